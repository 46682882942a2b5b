//! The volume algorithms that are bundle methods with two cuts.

use ottimo_core::{Error, kernels, validate};
use ottimo_oracle::Change;

use crate::{Deflection, State};

/// The default share of the expected fall that makes a step serious.
const DESCENT: f64 = 0.001;

/// The bundle volume algorithm, BVA (Bahiense, Maculan and Sagastizábal 2002): a proximal bundle
/// method that keeps only the aggregate and the newest cut, with the step size as its `t`.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct BundleVolume {
    descent: f64,
}

impl Default for BundleVolume {
    fn default() -> Self {
        Self::new()
    }
}

impl BundleVolume {
    /// The rule with its defaults.
    pub fn new() -> Self {
        Self { descent: DESCENT }
    }

    /// Sets the share of the expected fall `v |d|^2 + e` that makes a step serious. Default: 0.001.
    pub fn descent(self, descent: f64) -> Self {
        Self { descent }
    }
}

impl Deflection for BundleVolume {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        best_weight(state, state.subgradient_error(), state.direction_error())
    }

    fn is_serious(&mut self, state: &State<'_>) -> bool {
        falls_enough(state, self.descent, state.direction_error())
    }

    fn validate(&self) -> Result<(), Error> {
        validate::fraction("descent", self.descent)
    }
}

/// The revised volume algorithm, RVA (Bahiense, Maculan and Sagastizábal 2002). It differs from
/// [`BundleVolume`] in measuring the errors at the average `p` of the points, whose value it never asks.
#[derive(Clone, Debug)]
#[must_use]
pub struct RevisedVolume {
    descent: f64,
    /// The points and their values, averaged with the weights of the direction.
    mean_point: Vec<f64>,
    mean_value: f64,
}

impl Default for RevisedVolume {
    fn default() -> Self {
        Self::new()
    }
}

impl RevisedVolume {
    /// The rule with its defaults.
    pub fn new() -> Self {
        Self { descent: DESCENT, mean_point: Vec::new(), mean_value: 0.0 }
    }

    /// Sets the share of the expected fall `v |d|^2 + |d . (p - c)| + e` that makes a step serious.
    /// Default: 0.001.
    pub fn descent(self, descent: f64) -> Self {
        Self { descent, ..self }
    }

    /// `d . (p - c) + e`, with `e` the error at `p`. The paper's recursion for `e` sums to the mean
    /// value less the aggregate's value at `p`, so no vector is needed here.
    fn shifted_error(&self, state: &State<'_>) -> f64 {
        self.mean_value - state.centre_value() + state.direction_error()
    }
}

impl Deflection for RevisedVolume {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        if state.is_fresh() {
            self.mean_point.clear();
            self.mean_point.extend_from_slice(state.point());
            self.mean_value = state.value();
            return 1.0;
        }
        let rise = state.value() - state.centre_value() + state.subgradient_error();
        let weight = best_weight(state, rise, self.shifted_error(state));
        kernels::axpby(weight, state.point(), 1.0 - weight, &mut self.mean_point);
        self.mean_value += weight * (state.value() - self.mean_value);
        weight
    }

    fn is_serious(&mut self, state: &State<'_>) -> bool {
        let d = state.aggregate();
        let shift = kernels::dot(d, &self.mean_point) - kernels::dot(d, state.centre());
        falls_enough(state, self.descent, shift.abs() + self.shifted_error(state) - shift)
    }

    fn validate(&self) -> Result<(), Error> {
        validate::fraction("descent", self.descent)
    }

    fn follow(&mut self, change: &Change) {
        change.apply(&mut self.mean_point, 0.0);
    }
}

fn falls_enough(state: &State<'_>, share: f64, error: f64) -> bool {
    let expected = state.step() * state.direction_squared() + error.max(0.0);
    state.value() <= state.centre_value() - share * expected
}

/// The `a` from 0 to 1 that minimizes `v/2 |a g + (1 - a) d|^2 + a new_error + (1 - a) old_error`.
pub(super) fn best_weight(state: &State<'_>, new_error: f64, old_error: f64) -> f64 {
    let (gd, dd) = (state.alignment(), state.direction_squared());
    let curvature = state.step() * (state.subgradient_squared() - 2.0 * gd + dd);
    let pull = old_error - new_error - state.step() * (gd - dd);
    if !(pull < curvature) { 1.0 } else { (pull / curvature.max(f64::MIN_POSITIVE)).max(0.0) }
}
