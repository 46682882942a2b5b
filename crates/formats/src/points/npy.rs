//! NumPy's `.npy` format.

use half::f16;
use npyz::{Deserialize, NpyFile, Order};

use super::columns::Selection;
use super::{Layout, Points};
use crate::table::Cells;
use crate::{Error, Source};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn read(source: &Source, layout: &Layout) -> Result<Points, Error> {
    let damaged = |error| source.error(format!("cannot read this .npy file: {error}"));
    let mut rest = source.bytes();
    let file = NpyFile::new(&mut rest).map_err(damaged)?;
    let (rows, width) = match *file.shape() {
        [rows] if rows > 0 => (rows as usize, 1),
        [rows, width] if rows > 0 && width > 0 => (rows as usize, width as usize),
        ref shape => {
            let message =
                format!("expected an array with one row a point, found the shape {shape:?}");
            return Err(source.error(message));
        }
    };
    let (kind, by_columns) = (file.dtype().descr(), file.order() == Order::Fortran);
    let all = match kind.trim_matches(['\'', '<', '>']) {
        "f8" => widen(file, |x: f64| x),
        "f4" => widen(file, |x: f32| x.into()),
        "f2" => widen(file, f16::to_f64),
        "i8" => widen(file, |x: i64| x as f64),
        "i4" => widen(file, |x: i32| x.into()),
        _ => {
            return Err(source.error(format!(
                "expected an array of floats or integers (f2, f4, f8, i4 or i8), found {kind}"
            )));
        }
    };
    let mut values = all
        .ok()
        .filter(|all| rest.is_empty() && rows.checked_mul(width) == Some(all.len()))
        .ok_or_else(|| {
            source.error(format!(
                "the size of the file does not fit the {rows} rows of {width} numbers in its header"
            ))
        })?;
    let selection = Selection::of_array(source, layout, 0..width)?;
    if by_columns || !selection.columns.iter().copied().eq(0..width) {
        let at = |row, column| if by_columns { column * rows + row } else { row * width + column };
        let places =
            (0..rows).flat_map(|row| selection.columns.iter().map(move |&column| at(row, column)));
        values = places.map(|place| values[place]).collect();
    }
    selection.points(source, Cells { values, lines: Vec::new() })
}

fn widen<T: Deserialize>(
    file: NpyFile<&mut &[u8]>,
    to_f64: impl Fn(T) -> f64,
) -> std::io::Result<Vec<f64>> {
    file.data().map_err(std::io::Error::other)?.map(|x| x.map(&to_f64)).collect()
}
