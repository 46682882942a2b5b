//! Rounding limits to what whole numbers can attain.

use ottimo_model::Column;

use crate::program::{Program, Range, extremes};

/// A limit that misses a whole number by less than this, and than this share of itself, is taken for it.
const NEARLY_WHOLE: (f64, f64) = (1e-9, 1e-15);
/// Any two floats have a common divisor. Below this share of a row's largest coefficient it is an accident.
const FINEST_STEP: f64 = 1e-6;

/// The greatest whole number up to `limit`.
pub(super) fn floor(limit: f64) -> f64 {
    let is_whole = (limit - limit.round()).abs() <= NEARLY_WHOLE.0 + NEARLY_WHOLE.1 * limit.abs();
    if is_whole { limit.round() } else { limit.floor() }
}

/// The ends may then cross.
pub(super) fn whole_range([lower, upper]: Range) -> Range {
    [0.0 - floor(-lower), floor(upper)]
}

/// The bounds of a column, rounded inwards if it is integer.
pub(crate) fn attainable_bounds(column: &Column) -> Range {
    let range = [column.lower(), column.upper()];
    if column.is_integer() { whole_range(range) } else { range }
}

/// Rounds the sides of each row whose columns are all integer: its value is a multiple of the greatest common
/// divisor of its coefficients. Branching takes very long to find that out. The error is a row whose sides cross.
pub(super) fn round_sides(program: &mut Program) -> Result<(), usize> {
    for row in 0..program.height() {
        let entries = program.row(row);
        if !entries.iter().all(|entry| program.is_integer[entry.0]) {
            continue;
        }
        let sizes = entries.iter().map(|entry| entry.1.abs());
        let step = sizes.clone().fold(0.0, greatest_common_divisor);
        if step >= FINEST_STEP * extremes(sizes)[1] {
            let [lower, upper] = whole_range(program.sides[row].map(|side| side / step));
            if lower > upper {
                return Err(row);
            }
            program.sides[row] = [step * lower, step * upper];
        }
    }
    Ok(())
}

fn greatest_common_divisor(a: f64, b: f64) -> f64 {
    if b == 0.0 { a } else { greatest_common_divisor(b, a % b) }
}
