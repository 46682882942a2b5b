//! Changes that keep the points of a model, and spare solvers its worst numbers.

pub(crate) mod big_m;
mod cliques;
pub(crate) mod implied;
pub(crate) mod lattice;
pub(crate) mod scaling;
pub(crate) mod sizes;

use crate::program::{Program, Range};

/// A bound that is this many times further out than the whole model allows only stands for "large".
const LOOSE: f64 = 1e3;
/// It is brought in to this many times as far. Any closer, and it would cut off ordinary solutions of its block:
/// the multipliers would then no longer be the prices that prove the bound for the blocks as they were written.
const ROOMY: f64 = 64.0;

/// A `block` with tighter bounds, sides, big-Ms and conflicts, and with scaled rows. Its columns must be scaled already.
/// Rows keep their places, and one that is dropped is left empty. The error is a row that whole numbers
/// cannot satisfy.
///
/// The `outer` bounds hold in the whole model. They limit only the bounds that are loose, and those that an integer
/// column lacks.
pub(crate) fn tighten(block: &Program, outer: &[Range]) -> Result<Program, usize> {
    let mut tight = block.clone();
    lattice::round_sides(&mut tight)?;
    tight.bounds = implied::bounds(&tight, true);
    let own = tight.bounds.clone();
    for ((range, &outer), &is_integer) in tight.bounds.iter_mut().zip(outer).zip(&block.is_integer)
    {
        *range = without_loose_ends(*range, outer, is_integer);
    }
    if tight.bounds != own {
        tight.bounds = implied::bounds(&tight, true);
    }
    let mut tight = cliques::merge(big_m::shrink(&tight));
    scaling::scale_rows(&mut tight);
    Ok(tight)
}

/// The `range` of a column in its unit, with each loose end brought towards the `outer` one. An infinite end
/// stays, unless the column `needs_ends`. Whole ends stay whole.
pub(crate) fn without_loose_ends(range: Range, outer: Range, needs_ends: bool) -> Range {
    let end = |own: f64, outer: f64| {
        let size = outer.abs().max(1.0);
        let is_loose = own > LOOSE * size && (needs_ends || own.is_finite());
        if is_loose { (ROOMY * size).ceil() } else { own }
    };
    let ends = [-end(-range[0], outer[0]), end(range[1], outer[1])];
    if ends[0] <= ends[1] { ends } else { range }
}

/// The `range` without its ends beyond the `horizon`.
pub(crate) fn within_sight([lower, upper]: Range, horizon: f64) -> Range {
    let end = |upper: f64| if upper > horizon { f64::INFINITY } else { upper };
    [-end(-lower), end(upper)]
}
