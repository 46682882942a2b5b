//! Deflections whose weight does not look at the subgradient.

use ottimo_core::{Error, validate};

use crate::{Deflection, State};

/// A weight that is constant, or shrinks whenever the record has stopped falling.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Schedule {
    weight: f64,
    least: f64,
    factor: f64,
    interval: u64,
    threshold: f64,
    /// The iteration and the record when the interval began.
    mark: (u64, f64),
}

impl Default for Schedule {
    /// Shrinks from 0.1 to 0.005.
    fn default() -> Self {
        Self::shrinking(0.1, 0.005)
    }
}

impl Schedule {
    /// Always `weight`, which is above 0 and at most 1.
    pub fn constant(weight: f64) -> Self {
        Self::shrinking(weight, weight)
    }

    /// From `first` down to `least`. A small weight averages more subgradients, which helps the
    /// recovered primal, and makes the direction slow to turn.
    pub fn shrinking(first: f64, least: f64) -> Self {
        let mark = (0, f64::INFINITY);
        Self { weight: first, least, factor: 0.5, interval: 200, threshold: 0.01, mark }
    }

    /// Multiplies the weight by `factor` after every `interval` iterations in which the record fell
    /// by at most the fraction `threshold`. Default: 0.5, 200 and 0.01.
    pub fn pace(self, factor: f64, interval: u64, threshold: f64) -> Self {
        Self { factor, interval, threshold, ..self }
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let Self { weight, least, interval, .. } = *self;
        validate::option("weight", weight, weight > 0.0 && weight <= 1.0, "above 0 and at most 1")?;
        let rule = "above 0 and at most the first weight";
        validate::option("least", least, least > 0.0 && least <= weight, rule)?;
        validate::fraction("factor", self.factor)?;
        validate::option("interval", interval, interval > 0, "at least 1")?;
        validate::non_negative("threshold", self.threshold)
    }

    pub(super) fn next(&mut self, state: &State<'_>) -> f64 {
        let best = state.best_value();
        if self.mark.1.is_infinite() || state.iteration() - self.mark.0 >= self.interval {
            if self.mark.1 - best <= self.threshold * best.abs() {
                self.weight = self.least.max(self.factor * self.weight);
            }
            self.mark = (state.iteration(), best);
        }
        self.weight
    }
}

/// The ordinary subgradient method (Shor 1962): the direction is the latest subgradient.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Ordinary;

impl Ordinary {
    /// The rule, which has no options.
    pub fn new() -> Self {
        Self
    }
}

impl Deflection for Ordinary {
    fn weight(&mut self, _: &State<'_>) -> f64 {
        1.0
    }
}

/// The deflected subgradient method: every step is taken, against a moving average of subgradients.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Deflected {
    schedule: Schedule,
}

impl Deflected {
    /// The rule with the default [`Schedule`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the weights.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule }
    }
}

impl Deflection for Deflected {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        self.schedule.next(state)
    }

    fn validate(&self) -> Result<(), Error> {
        self.schedule.validate()
    }
}

/// The volume algorithm (Barahona and Anbil 2000): as [`Deflected`], but the centre moves only to a
/// lower value. It has no proof of convergence.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct StandardVolume {
    schedule: Schedule,
}

impl StandardVolume {
    /// The rule with the default [`Schedule`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the weights.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule }
    }
}

impl Deflection for StandardVolume {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        self.schedule.next(state)
    }

    fn is_serious(&mut self, state: &State<'_>) -> bool {
        state.value() < state.centre_value()
    }

    fn validate(&self) -> Result<(), Error> {
        self.schedule.validate()
    }
}
