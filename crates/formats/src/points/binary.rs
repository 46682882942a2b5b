//! Binary word2vec: a line `count dimension`, then each word, a space and its vector in `f32`.

use super::columns::Selection;
use super::{Layout, Points};
use crate::table::Cells;
use crate::{Error, Source};

/// Two numbers of twenty digits fit in a line this long.
const LONGEST_HEADER: usize = 64;

/// Floats show a control byte long before this many bytes.
const SNIFFED: usize = 1 << 16;

pub(super) struct Header<'a> {
    count: usize,
    dimension: usize,
    body: &'a [u8],
}

impl<'a> Header<'a> {
    /// The header, if the file starts like one. A text file can too.
    pub(super) fn of(source: &'a Source) -> Option<Self> {
        let end = source.bytes().iter().take(LONGEST_HEADER).position(|byte| *byte == b'\n')?;
        let (count, dimension) =
            str::from_utf8(&source.bytes()[..end]).ok()?.trim().split_once(' ')?;
        let (count, dimension) = (count.parse().ok()?, dimension.parse().ok()?);
        (count > 0 && dimension > 0).then(|| Self {
            count,
            dimension,
            body: &source.bytes()[end + 1..],
        })
    }

    pub(super) fn has_control_bytes(&self) -> bool {
        let is_control =
            |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace() && *byte != 0x1a;
        self.body.iter().take(SNIFFED).any(is_control)
    }

    pub(super) fn read(&self, source: &Source, layout: &Layout) -> Result<Points, Error> {
        let Self { count, dimension, body: mut rest } = *self;
        let mismatch = |found: &str| {
            source.error(format!(
                "expected {count} binary word2vec vectors of dimension {dimension}, as the header says, but {found}"
            ))
        };
        let size = dimension.saturating_mul(size_of::<f32>());
        if size > rest.len() {
            return Err(mismatch("the file is too short for one"));
        }
        let selection = Selection::of_array(source, layout, 1..dimension + 1)?;
        let (mut cells, mut printable) = (Cells::default(), true);
        for row in 0..count {
            let word = rest.iter().position(|byte| *byte == b' ');
            let record = word.and_then(|end| rest[end + 1..].split_at_checked(size));
            let vector;
            (vector, rest) =
                record.ok_or_else(|| mismatch(&format!("the file ends after {row}")))?;
            printable &=
                vector.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
            let entries = vector.as_chunks().0;
            let entry = |column: &usize| f64::from(f32::from_le_bytes(entries[column - 1]));
            cells.values.extend(selection.columns.iter().map(entry));
        }
        if !rest.trim_ascii().is_empty() {
            return Err(mismatch(&format!("{} bytes follow them", rest.len())));
        }
        // Faulty text can happen to have the length of the vectors.
        if printable && self.body.is_ascii() && self.body.iter().any(u8::is_ascii_digit) {
            return Err(mismatch("they are text"));
        }
        selection.points(source, cells)
    }
}
