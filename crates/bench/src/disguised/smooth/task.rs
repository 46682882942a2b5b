//! A smooth problem in disguise.

use ottimo_core::Objective;
use ottimo_manifold::Manifold;
use rand_pcg::Pcg64;

use crate::Error;
use crate::disguised::{Disguise, Original};

/// The relative error of a minimum, whether from a formula or from Newton's method.
const UNCERTAINTY: f64 = 1e-14;

/// A family's name, and how it draws a task whose units are spread over so many decades.
pub(super) type Family = (&'static str, fn(i32, &mut Pcg64) -> Result<Task, Error>);

pub(super) struct Task {
    pub(super) manifold: Box<dyn Manifold>,
    pub(super) is_flat: bool,
    /// The disguised function and start.
    pub(super) f: Box<dyn Objective>,
    pub(super) start: Vec<f64>,
    /// The least value of the original function.
    pub(super) minimum: f64,
    pub(super) disguise: Disguise,
}

impl Task {
    /// The error that the tolerance allows: relative to the minimum, or to a unit of the original
    /// values if that is larger.
    pub(super) fn tolerated(&self) -> f64 {
        let Disguise { tolerance, scale, .. } = self.disguise;
        tolerance * self.disguise.value(self.minimum).abs().max(scale)
    }
}

/// What the drawing of a disguise must know of a smooth problem.
pub(super) fn original(start: Vec<f64>, minimum: f64) -> Original {
    let uncertainty = UNCERTAINTY * minimum.abs();
    Original { start, minimum, uncertainty, steepness: 1.0, may_rotate: true }
}
