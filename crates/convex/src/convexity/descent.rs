//! Short steps from the best point, which trust no cut from far away.

use ottimo_core::kernels;

use super::samples::Sample;
use crate::units::own_norm;

/// The first step follows the negative subgradient. The others follow a kink that it has crossed.
const STEPS: u32 = 3;
/// A step aims at a gain of this many tolerances.
const DEPTH: f64 = 4.0;

/// Where the steps may go.
pub(crate) struct Neighbourhood<'a> {
    /// The radius within which the run claims that nothing can be gained, in own units.
    pub(crate) radius: f64,
    /// Each variable's own unit.
    pub(crate) units: &'a [f64],
    /// Moves a point into the domain, and says whether it could.
    pub(crate) project: &'a dyn Fn(&mut [f64]) -> bool,
}

/// Each step goes against the shortest combination of the last direction and the newest subgradient, as in
/// gradient sampling (Burke, Lewis and Overton 2005).
#[derive(Clone, Debug)]
pub(super) struct Descent {
    from: Vec<f64>,
    slope: Vec<f64>,
    newest: Option<Vec<f64>>,
    steps: u32,
}

impl Descent {
    pub(super) fn new(best: Sample<&[f64]>) -> Self {
        Self { from: best.point.to_vec(), slope: best.slope.to_vec(), newest: None, steps: 0 }
    }

    /// The next point, unless the steps are used up or the slopes near the best point support the claim.
    pub(super) fn aim(&mut self, tolerance: f64, near: &Neighbourhood<'_>) -> Option<Vec<f64>> {
        if self.steps == STEPS {
            return None;
        }
        self.steps += 1;
        let depth = DEPTH * tolerance;
        let mut free = self.free_part(&self.slope, depth, near)?;
        if let Some(newest) = self.newest.take() {
            let mut change = self.free_part(&newest, depth, near)?;
            kernels::axpy(-1.0, &free, &mut change);
            let share = -kernels::dot(&free, &change) / kernels::dot(&change, &change);
            let share = Some(share.min(1.0)).filter(|_| share > 0.0)?;
            kernels::axpby(share, &newest, 1.0 - share, &mut self.slope);
            free = self.free_part(&self.slope, depth, near)?;
        }
        let norm = kernels::norm(&free);
        let length = (depth / norm).min(near.radius);
        (length * norm > tolerance).then(|| self.step(&self.slope, length / norm, near))?
    }

    pub(super) fn learn(&mut self, slope: Option<&[f64]>) {
        self.newest = slope.map(<[f64]>::to_vec);
        if slope.is_none() {
            self.steps = STEPS;
        }
    }

    /// The part of `slope` that the domain does not block, in own units.
    fn free_part(&self, slope: &[f64], depth: f64, near: &Neighbourhood<'_>) -> Option<Vec<f64>> {
        let size = depth / own_norm(slope, near.units).powi(2);
        let size = Some(size).filter(|size| size.is_normal())?;
        let end = self.step(slope, size, near)?;
        Some((0..end.len()).map(|j| (self.from[j] - end[j]) / (size * near.units[j])).collect())
    }

    fn step(&self, slope: &[f64], size: f64, near: &Neighbourhood<'_>) -> Option<Vec<f64>> {
        let moved = |j: usize| self.from[j] - size * near.units[j].powi(2) * slope[j];
        let mut point: Vec<f64> = (0..slope.len()).map(moved).collect();
        (kernels::all_finite(&point) && (near.project)(&mut point)).then_some(point)
    }
}
