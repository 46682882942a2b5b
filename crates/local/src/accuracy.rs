//! The accuracy that the bundle method is asked for, and when it has tried long enough.

use ottimo_convex::Options;

/// Up to this dimension, a bundle or a set of samples can hold all the subgradients that a claim needs.
pub(crate) const FEW_VARIABLES: usize = 100;

/// In a curved valley a claim can be ten tolerances off. With few variables, that digit costs 4% more calls.
const CAUTION: f64 = 0.1;

/// With more variables, the method seldom certifies more digits than this leaves.
const LENIENCE: f64 = 100.0;

/// A method that cannot certify its tolerance is asked for one so many times as large, up to the default
/// of the bundle methods.
const LOOSENING: f64 = 10.0;
const LOOSEST: f64 = 1e-6;

/// A value below this share of the first gives no scale, since it may be all rounding error.
const LEAST_SHARE: f64 = 1e-6;

/// A value is not zero once it is this many floors, and a floor then may be this many tolerances.
const MARGIN: f64 = 10.0;

/// A bundle is renewed within so many steps, so a method that has gained nothing in them is stuck. With more
/// variables, it may need a few steps for each to gather its certificate, and to probe it.
const PATIENCE: usize = 200;
const PATIENCE_A_VARIABLE: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    relative: f64,
    /// The size of values, where the minimum is zero. It is unknown before the first evaluation.
    scale: Option<f64>,
    /// The value at the start of the whole run.
    first: f64,
    /// The value that a gain is counted from, and the steps since it was reached.
    record: f64,
    idle_steps: usize,
    patience: usize,
}

impl Accuracy {
    /// For a run with this `tolerance` and `dimension`.
    pub(crate) fn new(tolerance: f64, dimension: usize) -> Self {
        let relative = tolerance * if dimension <= FEW_VARIABLES { CAUTION } else { LENIENCE };
        Self {
            relative,
            scale: None,
            first: f64::INFINITY,
            record: f64::INFINITY,
            idle_steps: 0,
            patience: PATIENCE.max(PATIENCE_A_VARIABLE * dimension),
        }
    }

    /// For a stage that starts at this `value`, in a run that began at `first`.
    pub(crate) fn after(self, first: f64, value: f64) -> Self {
        let scale = Some(value.abs().max(LEAST_SHARE * first.abs()).min(1.0));
        Self { scale, first, record: value, ..self }
    }

    /// About what the run has gained; no number before its first value.
    pub(crate) fn fall(&self) -> f64 {
        self.first - self.record
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.tolerance.relative = self.relative;
        options.tolerance.absolute = self.scale.map(|scale| self.relative * scale);
        options
    }

    /// Notes the best `value` after a step, and returns whether the method is stuck.
    pub(crate) fn is_stuck_at(&mut self, value: f64) -> bool {
        if !value.is_finite() {
            return false;
        }
        // The bundle method takes the same scale from its first value.
        let scale = *self.scale.get_or_insert(value.abs().min(1.0));
        if self.first == f64::INFINITY {
            self.first = value;
        }
        self.idle_steps += 1;
        if self.record - value > LOOSENING * self.relative * value.abs().max(scale) {
            (self.record, self.idle_steps) = (value, 0);
        }
        self.idle_steps >= self.patience
    }

    /// The next larger tolerance, if there is one.
    pub(crate) fn loosened(self) -> Option<Self> {
        let relative = LOOSENING * self.relative.max(f64::EPSILON);
        (relative < 2.0 * LOOSEST).then_some(Self { relative, idle_steps: 0, ..self })
    }

    /// The accuracy to go on with, if a claim at this `value` rests on a scale that a steep start has inflated.
    pub(crate) fn sharpened(self, value: f64) -> Option<Self> {
        let (scale, size) = (self.scale?, value.abs());
        let is_inflated = scale > MARGIN * size && size > MARGIN * self.relative * scale;
        is_inflated.then_some(Self { scale: Some(size), idle_steps: 0, ..self })
    }
}
