//! How exactly the subproblems are solved: only as far as it takes to tell a point from the best so far,
//! in the manner of the on-demand accuracy of de Oliveira and Sagastizábal (2014).

use std::time::Duration;

use ottimo_core::Deadline;

/// The error allowed, as a share of the distance between a value and the best bound.
const SHARE: f64 = 0.1;
/// The distance that is assumed before any bound is known, relative to the value.
const FIRST_DISTANCE: f64 = 0.01;
/// The time that a run's first evaluation gets even after its deadline. It gives small models a value.
pub(crate) const GRACE: Duration = Duration::from_millis(250);
/// The factors by which the effort grows: after an evaluation that had too little, and when the run has stalled.
const GROWTH: (f64, f64) = (1.1, 8.0);
/// A gap that this much effort leaves is due to the numbers. No solve could use it all.
const MOST_EFFORT: f64 = 1e9;

/// How well a subproblem is to be solved: to within a `gap`, unless that takes more than the `effort`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) gap: f64,
    pub(crate) effort: f64,
}

impl Demand {
    pub(crate) const EXACT: Self = Self { gap: 0.0, effort: f64::INFINITY };
}

#[derive(Clone, Debug)]
pub(crate) struct Accuracy {
    share: f64,
    /// It starts low, so that hard blocks give a bound in the first seconds, and the multipliers move.
    pub(crate) effort: f64,
    has_been_loose: bool,
    has_lacked_effort: bool,
}

impl Accuracy {
    pub(crate) fn new() -> Self {
        Self { share: SHARE, effort: 1.0, has_been_loose: false, has_lacked_effort: false }
    }

    /// The total gap allowed where the best solutions give the Lagrangian this `value`.
    pub(crate) fn allowed(&self, value: f64, best_bound: f64) -> f64 {
        let distance = match (value.is_finite(), best_bound.is_finite()) {
            (true, true) => (value - best_bound).abs(),
            (true, false) => FIRST_DISTANCE * value.abs(),
            (false, _) => 0.0,
        };
        self.share * distance
    }

    /// Notes whether an evaluation has ended with a gap, and whether more effort would have made it smaller.
    pub(crate) fn note(&mut self, is_loose: bool, lacks_effort: bool) {
        self.has_been_loose |= is_loose;
        self.has_lacked_effort |= lacks_effort;
        if lacks_effort {
            self.effort *= GROWTH.0;
        }
    }

    /// Allows no more gaps, and more effort. Returns whether that changes anything.
    pub(crate) fn tighten(&mut self) -> bool {
        let has_lacked_effort =
            std::mem::take(&mut self.has_lacked_effort) && self.effort < MOST_EFFORT;
        self.effort *= GROWTH.1;
        (std::mem::take(&mut self.share) > 0.0 && self.has_been_loose) || has_lacked_effort
    }
}

/// The deadline for the subproblems in an evaluation with this `deadline`.
pub(crate) fn with_grace(deadline: &Deadline) -> Deadline {
    let is_short = deadline.remaining().is_some_and(|left| left < GRACE);
    if is_short && !deadline.can_interrupt() { Deadline::after(GRACE) } else { deadline.clone() }
}
