//! Better multipliers for a linear program whose solver has stopped within its tolerances, by iterative
//! refinement (Gleixner, Steffy and Wolter 2016).

use ottimo_core::kernels;

use super::Lp;
use super::sparse::{Budget, Claim};
use crate::proof::NEGLIGIBLE;

/// A multiplier or a reduced cost that is this many times the largest error is taken to have the right sign.
const SETTLED: f64 = 1e6;
/// A multiplier below this share of the largest, or of its own terms, may be the rounding of a zero.
const NOISE: f64 = 1e-13;

/// Sets to zero what looks like noise. On a column without a bound, even that would cost the whole proof.
pub(super) fn drop_noise(duals: &mut [f64]) {
    let noise = NOISE * kernels::max_norm(duals);
    duals.iter_mut().filter(|dual| dual.abs() <= noise).for_each(|dual| *dual = 0.0);
}

impl Lp {
    /// Magnifies what is wrong with the reduced costs of these `duals`, and minimizes that over the face on which
    /// they are clearly right. Returns the new point and multipliers.
    pub(super) fn refine(
        &mut self,
        mut duals: Vec<f64>,
        budget: &mut Budget<'_>,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let slopes = self.slopes(&duals);
        let errors = slopes.iter().zip(&self.x).zip(&self.bounds);
        let errors = errors.filter(|((slope, x), range)| **x != range[usize::from(**slope < 0.0)]);
        let error = errors.map(|((slope, _), _)| slope.abs()).fold(0.0, f64::max);
        if !error.is_normal() {
            return None;
        }
        let mut face = self.sparse.clone()?;
        for (row, dual) in duals.iter_mut().enumerate() {
            let side = self.program.sides[row][usize::from(*dual < 0.0)];
            match dual.abs() > SETTLED * error && side.is_finite() {
                true => face.set_sides(row, [side; 2]),
                false => *dual = 0.0,
            }
        }
        let (mut costs, mut bounds) = (self.slopes(&duals), self.bounds.clone());
        for ((cost, range), &x) in costs.iter_mut().zip(&mut bounds).zip(&self.x) {
            *cost /= error;
            if cost.abs() > SETTLED && x == range[usize::from(*cost < 0.0)] {
                (*cost, *range) = (0.0, [x; 2]);
            }
        }
        face.set_costs(&costs);
        let Claim::Optimal { x, duals: mut changes } = face.solve(&bounds, budget) else {
            return None;
        };
        drop_noise(&mut changes);
        kernels::axpy(error, &changes, &mut duals);
        Some((x, duals))
    }

    /// The reduced costs, without those that are negligible.
    fn slopes(&mut self, duals: &[f64]) -> Vec<f64> {
        self.prove(duals);
        let reduced = self.proof.reduced.values.iter().zip(&self.proof.reduced.sizes);
        let of_column = |(&slope, size): (&f64, &f64)| {
            if slope.abs() > NEGLIGIBLE / 8.0 * size { slope } else { 0.0 }
        };
        reduced.map(of_column).collect()
    }
}
