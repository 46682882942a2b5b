//! Turning a method's estimate that the dual is unbounded, or has no point, into a proof about the model.

use ottimo_core::{Deadline, Failure, kernels};

use crate::Unsolvable;
use crate::lagrangian::Lagrangian;
use crate::relaxation::{self, Purpose, Relaxed};
use crate::structure::expansion::Expansion;
use crate::unsolvable::heaviest;

/// Multipliers that have run away keep a part that only pays for the costs. Each of these shares of the
/// largest is tried as the limit below which that part lies.
const REMAINDERS: [f64; 4] = [0.0, 1e-12, 1e-8, 1e-4];

/// The model is infeasible if its `lagrangian` without costs is positive at these `multipliers`.
pub(super) fn infeasibility(
    expansion: &Expansion,
    mut lagrangian: Lagrangian,
    multipliers: &[f64],
    deadline: &Deadline,
) -> Option<Unsolvable> {
    let largest = kernels::max_norm(multipliers);
    for remainder in REMAINDERS {
        let kept = |&x: &f64| if x.abs() <= remainder * largest { 0.0 } else { x };
        let mut direction: Vec<_> = multipliers.iter().map(kept).collect();
        lagrangian.master.domain.clamp(&mut direction);
        let direction = lagrangian.master.settle(&direction);
        match is_positive(&mut lagrangian, &direction, deadline) {
            Ok(true) => return Some(conflict(expansion, &direction)),
            Ok(false) => {}
            Err(failure) => return failure.downcast_ref().cloned(),
        }
    }
    None
}

fn is_positive(
    lagrangian: &mut Lagrangian,
    direction: &[f64],
    deadline: &Deadline,
) -> Result<bool, Failure> {
    loop {
        let standing = lagrangian.solve(direction, 0.0, deadline)?;
        let may_be = standing.best > standing.allowance && standing.bound.is_finite();
        if standing.bound > 0.0
            || !may_be
            || deadline.has_passed()
            || !lagrangian.accuracy.tighten()
        {
            return Ok(standing.bound > 0.0);
        }
    }
}

/// Names the linking row with the largest of these `multipliers`, or else the most disputed linking variable.
fn conflict(expansion: &Expansion, multipliers: &[f64]) -> Unsolvable {
    let ties = || expansion.hubs.iter().flat_map(|hub| hub.ties.iter().map(move |tie| (hub, tie)));
    let of_rows = &multipliers[..multipliers.len() - ties().count()];
    let row = heaviest(if of_rows.iter().any(|x| *x != 0.0) { of_rows } else { multipliers });
    match ties().find(|(_, tie)| tie.multiplier == row) {
        Some((hub, _)) => Unsolvable::disputed_column(&expansion.model, hub.column),
        None => {
            let origin = expansion.row_origin(row).unwrap_or(0);
            Unsolvable::unsatisfied_row(origin, expansion.model.rows()[row].name())
        }
    }
}

/// What the linear relaxation shows when it gets all the work that it needs.
pub(super) fn of_relaxation(expansion: &Expansion, deadline: &Deadline) -> Option<Unsolvable> {
    match relaxation::solve(&expansion.model, &expansion.sizes, Purpose::Answer, deadline) {
        Relaxed::Point(_) => None,
        Relaxed::Infeasible(mut weights) => {
            let ties = (0..weights.len()).filter(|&row| expansion.row_origin(row).is_none());
            ties.for_each(|row| weights[row] = 0.0);
            let row = heaviest(&weights);
            Some(Unsolvable::infeasible_relaxation(
                expansion.row_origin(row)?,
                expansion.model.rows()[row].name(),
            ))
        }
        // Only the model's own columns have costs.
        Relaxed::Unbounded(gains) => {
            Some(Unsolvable::unbounded(&expansion.model, heaviest(&gains)))
        }
    }
}
