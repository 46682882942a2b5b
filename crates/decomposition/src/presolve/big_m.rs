//! Shrinking the coefficients of integer columns that are larger than their rows need (Savelsbergh 1994).

use ottimo_core::kernels::CompensatedSum;

use super::implied::least;
use super::scaling;
use crate::program::{Entry, Program, Range};

/// A coefficient is shrunk if it is this many times what its row needs.
const WORTHWHILE: f64 = 2.0;

/// The `program` with the same solutions, and with smaller coefficients where its bounds allow them.
pub(super) fn shrink(program: &Program) -> Program {
    let (mut shrunk, mut row) = (program.without_rows(), Vec::new());
    for (entries, sides) in program.rows() {
        entries.clone_into(&mut row);
        let sides = shrink_row(program, &mut row, sides);
        shrunk.add_row(row.iter().copied(), sides);
    }
    shrunk
}

/// The `program` without the rows that its bounds imply.
pub(crate) fn without_idle_rows(program: &Program) -> Program {
    let mut rest = program.without_rows();
    for row in (0..program.height()).filter(|&row| !is_idle(program, row)) {
        rest.add_row(program.row(row).iter().copied(), program.sides[row]);
    }
    rest
}

/// Whether the bounds imply a `row`.
pub(crate) fn is_idle(program: &Program, row: usize) -> bool {
    excesses(program, program.row(row), program.sides[row]) == [0.0; 2]
}

/// The most by which a point within the bounds can pass each side. Decimal data may seem to by rounding.
fn excesses(program: &Program, entries: &[Entry], sides: Range) -> [f64; 2] {
    [(1.0, sides[0]), (-1.0, sides[1])].map(|(sign, side)| {
        let terms = entries.iter().map(|&entry| -least(sign, entry, &program.bounds));
        let sum = terms.fold(CompensatedSum::default(), CompensatedSum::plus).plus(sign * side);
        let is_rounding =
            sum.value() <= 2.0 * f64::EPSILON * sum.magnitude && sum.value().is_finite();
        if side.is_infinite() || is_rounding { 0.0 } else { sum.value() }
    })
}

/// Returns the new sides.
fn shrink_row(program: &Program, entries: &mut Vec<Entry>, mut sides: Range) -> Range {
    let excesses = excesses(program, entries, sides);
    let end = match excesses.map(|excess| excess <= 0.0) {
        [true, true] if !scaling::is_balanced(entries, sides) => {
            entries.clear();
            return [f64::NEG_INFINITY, f64::INFINITY];
        }
        [false, true] => 0,
        [true, false] => 1,
        _ => return sides,
    };
    // A step of such a column away from its worst bound satisfies the side, whatever the others do.
    let (excess, mut side) = (excesses[end], CompensatedSum::default().plus(sides[end]));
    for (column, factor) in entries.iter_mut() {
        if program.is_integer[*column] && factor.abs() >= WORTHWHILE * excess {
            let worst = program.bounds[*column][usize::from((*factor > 0.0) == (end == 1))];
            side = side.plus(-*factor * worst).plus(excess.copysign(*factor) * worst);
            *factor = excess.copysign(*factor);
            sides = [f64::NEG_INFINITY, f64::INFINITY];
            sides[end] = side.value();
        }
    }
    sides
}
