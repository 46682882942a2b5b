//! The cost around an iterate, as the referee sees it: in the components of the tangents there.

use ottimo_core::referee::Neighbourhood;
use ottimo_core::{Ledger, Status, kernels};

use crate::descent::Sample;
use crate::spaces::ROUNDING;
use crate::{Cost, Manifold};

/// A map that moves the gradient by less than this share of it is taken for a projection.
const UNMOVED: f64 = 1e-8;

pub(super) struct Surroundings<'a, M: ?Sized, F: ?Sized> {
    pub(super) manifold: &'a M,
    pub(super) f: &'a mut F,
    pub(super) ledger: &'a mut Ledger,
    pub(super) centre: &'a Sample,
    pub(super) probe: &'a mut Sample,
    pub(super) best: &'a mut Sample,
    pub(super) partials: &'a mut [f64],
}

impl<M: Manifold + ?Sized, F: Cost + ?Sized> Neighbourhood for Surroundings<'_, M, F> {
    fn inner(&self, u: &[f64], v: &[f64]) -> f64 {
        self.manifold.inner(&self.centre.x, u, v)
    }

    /// Where the metric is that of the surrounding space, taking a gradient is the projection. This
    /// serves a manifold that does not say what its tangents are.
    fn project(&self, vector: &mut [f64]) {
        let Sample { x, gradient, .. } = self.centre;
        if vector.len() != x.len() {
            return;
        }
        let mut image = vec![0.0; x.len()];
        self.manifold.gradient(x, gradient, &mut image);
        kernels::axpy(-1.0, gradient, &mut image);
        if kernels::norm(&image) <= UNMOVED * kernels::norm(gradient) {
            image.copy_from_slice(vector);
            self.manifold.gradient(x, &image, vector);
        } else {
            self.manifold.velocity(x, vector, &mut image);
            self.manifold.tangent(x, &image, vector);
        }
    }

    /// Components that are not plain velocities mix the coordinates, and all get the same extents.
    fn extents(&self, x: &[f64], travel: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut way = vec![0.0; self.manifold.tangent_len()];
        self.manifold.tangent(x, travel, &mut way);
        if way == travel && self.manifold.resolution(x) <= ROUNDING * kernels::norm(x) {
            return (x.iter().map(|x| x.abs()).collect(), way);
        }
        let even = |length: f64| vec![length / (way.len() as f64).sqrt(); way.len()];
        (even(self.manifold.resolution(x) / ROUNDING), even(kernels::norm(&way)))
    }

    fn probe(&mut self, step: &[f64], change: &mut [f64]) -> Result<bool, Status> {
        self.ledger.check_target()?;
        let Self { manifold, centre, probe, .. } = self;
        if !manifold.retract(&centre.x, step, &mut probe.x)
            || manifold.validate_point(&probe.x).is_err()
        {
            return Ok(false);
        }
        probe.evaluate(self.f, *manifold, self.partials, self.ledger)?;
        self.best.keep_the_lower(probe, self.ledger);
        if !probe.is_finite() {
            return Ok(false);
        }
        change.copy_from_slice(&probe.gradient);
        manifold.transport(&probe.x, &centre.x, change);
        kernels::axpy(-1.0, &centre.gradient, change);
        Ok(true)
    }

    fn lowest_value(&self) -> f64 {
        self.best.value
    }
}
