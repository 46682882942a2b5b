//! The values of a run, their errors, and the bounds on the minimum.

use crate::tolerance::Tolerance;

/// A run that starts at a minimum of zero sees only tiny values. Its scale is at least this share of the
/// terms `g_j x_j`, so that its tolerance stays above the rounding of the point.
const RESOLUTION: f64 = 1e-8;

/// What a run knows about the least value, apart from any estimate.
#[derive(Clone, Debug)]
pub(crate) struct Values {
    tolerance: Tolerance,
    /// Whether variables may still be added, so that a bound over the present ones proves nothing.
    is_dynamic: bool,
    /// Whether the cuts are meant to lie below the function. If not, they show neither bounds nor noise.
    pub(crate) assumes_convexity: bool,
    /// The largest absolute value that the best has had, and that any has had.
    magnitude: f64,
    largest: f64,
    first: f64,
    /// The best value as the oracle's cuts gave it, and with its declared error.
    best: f64,
    best_upper: f64,
    /// The largest error that the oracle has declared, and the most that a cut has passed above a
    /// value beyond that.
    declared: f64,
    noise: f64,
    /// The best bound that an aggregate has proved.
    lower_bound: f64,
}

impl Values {
    pub(crate) fn new(tolerance: Tolerance, is_dynamic: bool) -> Self {
        Self {
            tolerance,
            is_dynamic,
            assumes_convexity: true,
            magnitude: 0.0,
            largest: 0.0,
            first: f64::INFINITY,
            best: f64::INFINITY,
            best_upper: f64::INFINITY,
            declared: 0.0,
            noise: 0.0,
            lower_bound: f64::NEG_INFINITY,
        }
    }

    /// The values of a new run on the same function. It keeps the function's scale, which its own first
    /// value, near a minimum of zero, would not show.
    pub(crate) fn restarted(&self, tolerance: Tolerance) -> Self {
        let Self { magnitude, assumes_convexity, .. } = *self;
        Self { magnitude, assumes_convexity, ..Self::new(tolerance, self.is_dynamic) }
    }

    /// Notes by how much a cut has passed above a value.
    pub(crate) fn observe_excess(&mut self, excess: f64) {
        if self.assumes_convexity {
            self.noise = self.noise.max(excess - self.declared);
        }
    }

    /// Notes a bound on the minimum that the user or the oracle gave.
    pub(crate) fn raise_known_bound(&mut self, bound: f64) {
        self.tolerance.known_lower_bound = self.tolerance.known_lower_bound.max(bound);
    }

    /// Notes a bound on the minimum over the present variables.
    pub(crate) fn raise_lower_bound(&mut self, bound: f64) {
        if self.assumes_convexity {
            self.lower_bound = self.lower_bound.max(bound);
        }
    }

    /// Whether the best value has met the bound that the user or the oracle gave.
    pub(crate) fn meets_known_bound(&self) -> bool {
        self.best_upper + self.noise - self.tolerance.known_lower_bound <= self.tolerance()
    }

    /// The gap that is small enough.
    pub(crate) fn tolerance(&self) -> f64 {
        self.tolerance_at(self.best)
    }

    pub(crate) fn tolerance_at(&self, value: f64) -> f64 {
        // A step that goes too far can make a value anything, so it counts only if nothing else does.
        let magnitude = if self.magnitude > 0.0 { self.magnitude } else { self.largest };
        self.tolerance.gap(value, magnitude)
    }

    /// The best value, without its declared error.
    pub(crate) fn best(&self) -> f64 {
        self.best
    }

    /// The most that a cut has passed above a value, beyond the declared errors.
    pub(crate) fn noise(&self) -> f64 {
        self.noise
    }

    /// The best bound that an aggregate has proved over the present variables.
    pub(crate) fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The best bound on the minimum of the whole problem, from the cuts too if the run `trusts_cuts`.
    pub(crate) fn proven_bound(&self, trusts_cuts: bool) -> f64 {
        let own =
            if trusts_cuts && !self.is_dynamic { self.lower_bound } else { f64::NEG_INFINITY };
        own.max(self.tolerance.known_lower_bound)
    }

    pub(crate) fn observe(&mut self, value: f64, error: f64) {
        if self.first == f64::INFINITY {
            self.first = value;
        }
        self.best = self.best.min(value);
        self.magnitude = self.magnitude.max(self.best.abs());
        self.largest = self.largest.max(value.abs());
        self.best_upper = self.best_upper.min(value + error);
        self.declared = self.declared.max(error);
    }

    pub(crate) fn observe_terms(&mut self, point: &[f64], slope: &[f64]) {
        let terms: f64 = point.iter().zip(slope).map(|(x, g)| (x * g).abs()).sum();
        self.magnitude = self.magnitude.max(RESOLUTION * terms);
    }

    pub(crate) fn forget_lower_bound(&mut self) {
        self.lower_bound = f64::NEG_INFINITY;
    }

    /// How far the value has fallen since the start.
    pub(crate) fn gain(&self) -> f64 {
        self.first - self.best
    }

    /// The distance from the best value to the best bound over the present variables.
    pub(crate) fn bounded_gap(&self) -> f64 {
        self.best - self.lower_bound.max(self.tolerance.known_lower_bound)
    }

    /// How far the best value that is safe lies above the best of the cuts.
    pub(crate) fn error_of_best(&self) -> f64 {
        self.best_upper - self.best
    }

    pub(crate) fn asked(&self) -> &Tolerance {
        &self.tolerance
    }

    pub(crate) fn is_dynamic(&self) -> bool {
        self.is_dynamic
    }
}
