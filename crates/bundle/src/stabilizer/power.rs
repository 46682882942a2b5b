//! Powers of p-norms.

use ottimo_core::{Error, validate};

use super::Stabilizer;

/// The stabilizer `sum of |d_j|^p/(p t)`, for `1 < p < infinity`.
#[derive(Clone, Copy, Debug)]
pub struct Power {
    p: f64,
}

impl Power {
    /// The stabilizer with exponent `p`. Near 1 steps are sparse; for large `p` they fill a box.
    pub fn new(p: f64) -> Self {
        Self { p }
    }
}

impl Stabilizer for Power {
    fn penalty(&self, t: f64, d: &[f64]) -> f64 {
        d.iter().map(|d| d.abs().powf(self.p)).sum::<f64>() / (self.p * t)
    }

    fn gradient(&self, t: f64, d: &[f64], gradient: &mut [f64]) {
        gradient
            .iter_mut()
            .zip(d)
            .for_each(|(entry, d)| *entry = d.abs().powf(self.p - 1.0).copysign(*d) / t);
    }

    fn conjugate(&self, t: f64, z: &[f64]) -> f64 {
        let q = self.p / (self.p - 1.0);
        z.iter().map(|z| (t * z).abs().powf(q)).sum::<f64>() / (q * t)
    }

    fn conjugate_gradient(&self, t: f64, z: &[f64], d: &mut [f64]) {
        d.iter_mut()
            .zip(z)
            .for_each(|(entry, z)| *entry = (t * z).abs().powf(1.0 / (self.p - 1.0)).copysign(*z));
    }

    // Below p = 2 Newton's steps overshoot zero, so this gives the quadratic that lies above.
    fn curvature(&self, t: f64, d: &[f64], curvature: &mut [f64]) {
        let factor = (self.p - 1.0).max(1.0) / t;
        curvature
            .iter_mut()
            .zip(d)
            .for_each(|(entry, d)| *entry = factor * d.abs().powf(self.p - 2.0));
    }

    fn stretch(&self, factor: f64) -> f64 {
        factor.powf(self.p - 1.0)
    }

    fn has_own_units(&self) -> bool {
        false
    }

    fn prepare(&mut self, _: usize) -> Result<(), Error> {
        validate::option("p", self.p, self.p > 1.0 && self.p.is_finite(), "above 1 and finite")
    }
}
