//! The bounds that rows imply for their columns (Brearley, Mitra and Williams 1975).

use crate::program::{Entry, Program, Range};

/// Sweeps over the rows, forwards and backwards in turn. Each follows a chain of rows to its end.
const SWEEPS: usize = 8;
/// An implied bound is moved out by this share of itself. That keeps solutions away from it: a distance of mere
/// rounding would pass for a slope, or for a violation.
const MARGIN: f64 = 1.0 / 1024.0;
/// A bound of a real column is replaced only if this share of its distance from the other goes.
const WORTHWHILE: f64 = 0.5;

/// The bounds of the columns, tightened by the rows. Those of integer columns stay whole if the program is
/// `with_integers`. None cross: an infeasible program is left to a solver, whose verdict is checked.
pub(crate) fn bounds(program: &Program, with_integers: bool) -> Vec<Range> {
    after_sweeps(program, with_integers, SWEEPS)
}

pub(super) fn after_sweeps(program: &Program, with_integers: bool, sweeps: usize) -> Vec<Range> {
    let mut bounds = program.bounds.clone();
    let is_integer = |column: usize| with_integers && program.is_integer[column];
    for sweep in 0..sweeps {
        let mut has_changed = false;
        for place in 0..program.height() {
            let row = if sweep % 2 == 0 { place } else { program.height() - 1 - place };
            let [lower, upper] = program.sides[row];
            for (sign, limit) in [(1.0, upper), (-1.0, -lower)] {
                if limit.is_finite() {
                    has_changed |= apply(program.row(row), sign, limit, &mut bounds, is_integer);
                }
            }
        }
        if !has_changed {
            break;
        }
    }
    bounds
}

/// The `sides` of a row, with an infinite one replaced where the `bounds` of the columns allow it.
pub(crate) fn sides(entries: &[Entry], sides: Range, bounds: &[Range]) -> Range {
    let [lower, upper] = [(1.0, sides[0]), (-1.0, sides[1])].map(|(sign, own)| {
        let ends = entries.iter().map(|&entry| least(sign, entry, bounds));
        if own.is_finite() {
            own
        } else {
            sign * ends.map(|end| end - MARGIN * end.abs()).sum::<f64>()
        }
    });
    if lower <= upper { [lower, upper] } else { sides }
}

/// The least value of `sign` times a term.
pub(super) fn least(sign: f64, (column, factor): Entry, bounds: &[Range]) -> f64 {
    sign * factor * bounds[column][usize::from(sign * factor < 0.0)]
}

/// Applies `sign * entries . x <= limit` to the `bounds`, and returns whether any has changed.
fn apply(
    entries: &[Entry],
    sign: f64,
    limit: f64,
    bounds: &mut [Range],
    is_integer: impl Fn(usize) -> bool,
) -> bool {
    let (mut sum, mut size, mut infinite) = (0.0, limit.abs(), 0);
    for term in entries.iter().map(|&entry| least(sign, entry, bounds)) {
        match term.is_finite() {
            true => (sum, size) = (sum + term, size + term.abs()),
            false => infinite += 1,
        }
    }
    let (rounding, mut has_changed) = ((entries.len() + 2) as f64 * f64::EPSILON * size, false);
    for &(column, factor) in entries.iter().take_while(|_| infinite <= 1) {
        let term = least(sign, (column, factor), bounds);
        if infinite > usize::from(term.is_infinite()) {
            continue;
        }
        // The column, turned so that the row limits it from above.
        let (end, turn) = if sign * factor > 0.0 { (1, 1.0) } else { (0, -1.0) };
        let (near, far) = (turn * bounds[column][1 - end], turn * bounds[column][end]);
        let room = limit - if term.is_finite() { sum - term } else { sum };
        if room >= far * factor.abs() {
            continue;
        }
        let (reach, safe) = (room / factor.abs(), (room + rounding) / factor.abs());
        let (implied, is_worthwhile) = match is_integer(column) {
            true => (super::lattice::floor(safe), true),
            // A range that only rounding had left would pass for the column's size.
            false if reach <= near && near <= safe => (near, true),
            false => {
                let implied = if room == 0.0 { 0.0 } else { safe + MARGIN * safe.abs() };
                let from = near.max(-far.abs());
                (implied, far.is_infinite() || implied - from <= WORTHWHILE * (far - from))
            }
        };
        if is_worthwhile && near <= implied && implied < far && implied.abs() < super::scaling::HUGE
        {
            (bounds[column][end], has_changed) = (turn * implied + 0.0, true);
        }
    }
    has_changed
}
