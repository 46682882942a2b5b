//! The multipliers at which no column outside the blocks lowers the Lagrangian without end.

use std::borrow::Cow;

use ottimo_core::kernels;

use super::{Master, Outsider};

/// Solvers keep the constraints of a domain more closely than this, relative to the multipliers and the costs.
const SLIGHT: f64 = 1e-7;
/// The most sweeps of projections that mend such a violation.
const SWEEPS: usize = 100;

impl Master {
    /// Whether the `multipliers` have the signs and the limits that the rows and the columns allow.
    pub(crate) fn is_within_bounds(&self, multipliers: &[f64]) -> bool {
        let (lower, upper) = (self.domain.lower(), self.domain.upper());
        multipliers.iter().enumerate().all(|(index, x)| (lower[index]..=upper[index]).contains(x))
    }

    /// The `multipliers`, moved onto the constraints of the domain that they miss only by a solver's tolerance.
    /// Any multipliers give a bound, but these would give minus infinity.
    pub(crate) fn settle<'a>(&self, multipliers: &'a [f64]) -> Cow<'a, [f64]> {
        if self.improving_directions(multipliers).next().is_none() {
            return multipliers.into();
        }
        let size = kernels::max_norm(multipliers) + self.typical_cost;
        let mut settled = multipliers.to_vec();
        for _ in 0..SWEEPS {
            // On a constraint through the origin, only exact zeros are close enough.
            settled.iter_mut().filter(|x| x.abs() <= f64::EPSILON * size).for_each(|x| *x = 0.0);
            self.domain.clamp(&mut settled);
            if self.improving_directions(&settled).next().is_none() {
                let is_slight =
                    kernels::distance_squared(&settled, multipliers).sqrt() <= SLIGHT * size;
                return if is_slight { settled.into() } else { multipliers.into() };
            }
            self.unbounded.iter().for_each(|column| self.project(column, &mut settled));
        }
        multipliers.into()
    }

    /// Gives a `column` a reduced cost of zero if it improves, through the multipliers that are free to move.
    fn project(&self, column: &Outsider, multipliers: &mut [f64]) {
        let Some(slope) = column.improving_slope(multipliers) else { return };
        let (lower, upper) = (self.domain.lower(), self.domain.upper());
        let can_move = |&&(row, entry): &&(usize, f64)| {
            multipliers[row] != if slope * entry > 0.0 { upper[row] } else { lower[row] }
        };
        let links: Vec<_> = column.priced.links.iter().filter(can_move).copied().collect();
        let squares: f64 = links.iter().map(|link| link.1 * link.1).sum();
        links.into_iter().for_each(|(row, entry)| multipliers[row] += slope * entry / squares);
    }
}
