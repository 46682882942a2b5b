//! From a solver's point to a solution that has passed the check.

use crate::program::{Program, Range};
use crate::proof;

/// A real column is rounded if it is this close to a whole number of its units. The run would take the
/// difference for a slope, and learn a huge unit from it.
const NOISE: f64 = 1e-12;

/// `x` within the `bounds`, and with whole numbers in its integer columns.
pub(crate) fn rounded(is_integer: &[bool], bounds: &[Range], x: &[f64]) -> Vec<f64> {
    let round = |((&is_integer, &[lower, upper]), &x): ((&bool, &Range), &f64)| {
        let is_whole = is_integer || (x - x.round()).abs() <= NOISE;
        if is_whole { x.round() } else { x }.max(lower).min(upper) + 0.0
    };
    is_integer.iter().zip(bounds).zip(x).map(round).collect()
}

/// `x` rounded, if it is then a solution of the `program`.
pub(crate) fn cleaned(program: &Program, bounds: &[Range], x: &[f64]) -> Option<Vec<f64>> {
    let near = rounded(&program.is_integer, bounds, x);
    (x.len() == near.len() && proof::is_solution(program, &near)).then_some(near)
}
