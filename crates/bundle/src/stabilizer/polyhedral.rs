//! Stabilizers whose master problem is linear.

use ottimo_core::kernels;

use super::{Form, Stabilizer};

/// The box `|d_j| <= t` of the boxstep method (Marsten, Hogan and Blankenship 1975).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TrustRegion;

impl TrustRegion {
    /// The box.
    pub fn new() -> Self {
        Self
    }
}

impl Stabilizer for TrustRegion {
    fn penalty(&self, t: f64, d: &[f64]) -> f64 {
        if kernels::max_norm(d) <= t { 0.0 } else { f64::INFINITY }
    }

    fn gradient(&self, _: f64, _: &[f64], gradient: &mut [f64]) {
        gradient.fill(0.0);
    }

    fn conjugate(&self, t: f64, z: &[f64]) -> f64 {
        t * z.iter().map(|z| z.abs()).sum::<f64>()
    }

    fn conjugate_gradient(&self, t: f64, z: &[f64], d: &mut [f64]) {
        d.iter_mut().zip(z).for_each(|(entry, z)| *entry = t.copysign(*z));
    }

    fn has_own_units(&self) -> bool {
        false
    }

    fn form(&self, t: f64) -> Form {
        Form::polyhedral(t, 0.0)
    }
}

/// The penalty `|d|_1/t`.
///
/// It cannot hold back a steep model, so the solver also limits each step to a box that follows the
/// lengths of the last steps.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct OneNorm;

impl OneNorm {
    /// The penalty.
    pub fn new() -> Self {
        Self
    }
}

impl Stabilizer for OneNorm {
    fn penalty(&self, t: f64, d: &[f64]) -> f64 {
        d.iter().map(|d| d.abs()).sum::<f64>() / t
    }

    fn gradient(&self, t: f64, d: &[f64], gradient: &mut [f64]) {
        gradient
            .iter_mut()
            .zip(d)
            .for_each(|(entry, d)| *entry = if *d == 0.0 { 0.0 } else { d.signum() / t });
    }

    fn conjugate(&self, t: f64, z: &[f64]) -> f64 {
        if kernels::max_norm(z) <= 1.0 / t { 0.0 } else { f64::INFINITY }
    }

    fn conjugate_gradient(&self, _: f64, _: &[f64], d: &mut [f64]) {
        d.fill(0.0);
    }

    fn has_own_units(&self) -> bool {
        false
    }

    fn form(&self, t: f64) -> Form {
        Form::polyhedral(f64::INFINITY, 1.0 / t)
    }
}
