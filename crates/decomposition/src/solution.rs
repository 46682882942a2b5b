//! From a solver's point to a solution that has passed the check.

use crate::program::{Program, Range};
use crate::proof;

/// A real column is rounded if it is this close to a whole number of its units. The run would take the
/// difference for a slope, and learn a huge unit from it.
const NOISE: f64 = 1e-10;

/// `x` within the `bounds`, with whole numbers in its integer columns, and without noise in the others.
pub(crate) fn rounded(is_integer: &[bool], bounds: &[Range], x: &[f64]) -> Vec<f64> {
    rounded_within(NOISE, is_integer, bounds, x)
}

/// `x` rounded, if it is then a solution of the `program`. Beside a big-M, what looks like noise may be needed.
pub(crate) fn cleaned(program: &Program, bounds: &[Range], x: &[f64]) -> Option<Vec<f64>> {
    let mut candidates =
        [NOISE, 0.0].into_iter().map(|noise| rounded_within(noise, &program.is_integer, bounds, x));
    candidates.find(|near| x.len() == near.len() && proof::is_solution(program, near))
}

fn rounded_within(noise: f64, is_integer: &[bool], bounds: &[Range], x: &[f64]) -> Vec<f64> {
    let round = |((&is_integer, &[lower, upper]), &x): ((&bool, &Range), &f64)| {
        let is_whole = is_integer || (x - x.round()).abs() <= noise;
        if is_whole { x.round() } else { x }.max(lower).min(upper) + 0.0
    };
    is_integer.iter().zip(bounds).zip(x).map(round).collect()
}
