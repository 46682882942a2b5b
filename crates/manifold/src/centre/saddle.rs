//! Finds the way down from a stationary point that is no minimum.
//!
//! Conjugate gradients on a random right side cannot converge while the Hessian has a negative
//! eigenvalue: they meet a direction in which it is not positive.

use ottimo_core::{Interrupted, Status, kernels};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::system::System;
use super::{Sites, View, Workspace};

/// A random vector seldom has a smaller share than this along the eigenvector sought.
const ACCURACY: f64 = 1e-6;

/// The step of a difference of pulls, relative to the distance to the sites. Its error is about as
/// large, and far above the rounding of a logarithm.
const DIFFERENCE: f64 = 1e-6;

/// A stationary point, and what a pass found there.
pub(super) struct Stationary<'a> {
    pub(super) sites: &'a dyn Sites,
    pub(super) view: View<'a>,
    pub(super) pull: &'a [f64],
    pub(super) stiffness: f64,
    /// The typical distance to a site.
    pub(super) spread: f64,
}

impl Stationary<'_> {
    /// Writes a `step` as long as the spread, along which the cost bends down. Returns whether there is
    /// one.
    pub(super) fn find_way_down(
        &self,
        system: &mut System,
        workspace: &mut Workspace,
        step: &mut [f64],
    ) -> Result<bool, Status> {
        let (chart, x) = (self.sites.chart(), self.view.x);
        let mut random = Pcg64::seed_from_u64(0);
        let partials: Vec<f64> = x.iter().map(|_| random.random_range(-1.0..1.0)).collect();
        let mut right = vec![0.0; step.len()];
        chart.gradient(x, &partials, &mut right);
        let apply = |p: &[f64], product: &mut [f64]| {
            if self.sites.knows_its_curvature() {
                self.sites.hessian_product(self.view, self.stiffness, workspace, p, product);
            } else {
                self.difference(workspace, p, product);
            }
            workspace.sums.deadline.check().map_err(Interrupted::status)
        };
        let Some(way) = system.solve((chart, x), apply, &right, (ACCURACY, 1.0), step)? else {
            return Ok(false);
        };
        step.copy_from_slice(way);
        let length = self.spread.copysign(chart.inner(x, self.pull, step));
        kernels::scale(length / chart.norm(x, step), step);
        Ok(kernels::all_finite(step))
    }

    /// The product with the Hessian, from the pull a little way along `p`.
    fn difference(&self, workspace: &mut Workspace, p: &[f64], product: &mut [f64]) {
        let (chart, x) = (self.sites.chart(), self.view.x);
        let factor = DIFFERENCE * self.spread / chart.norm(x, p);
        let mut near = x.to_vec();
        product.iter_mut().zip(p).for_each(|(step, p)| *step = factor * p);
        chart.exp(x, product, &mut near);
        product
            .copy_from_slice(self.sites.survey(View { x: &near, ..self.view }, workspace).vector);
        chart.transport(&near, x, product);
        kernels::axpby(1.0 / factor, self.pull, -1.0 / factor, product);
    }
}
