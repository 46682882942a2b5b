//! The target value that is steered by the length of the path.

use ottimo_core::{Error, validate};

use super::{towards, unit_fall};
use crate::{State, StepRule, Verdict};

/// The path-based target value of Brännlund, and of Goffin and Kiwiel (1999): Polyak's step towards
/// a level that lies a margin below the record. A gain of half the margin lowers the level. A path
/// longer than the radius without such a gain halves the margin, and restarts from the best point.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Kiwiel {
    level: PathLevel,
    factor: f64,
    interval: u64,
}

impl Default for Kiwiel {
    fn default() -> Self {
        Self::new()
    }
}

impl Kiwiel {
    /// The rule with its defaults.
    pub fn new() -> Self {
        Self { level: PathLevel::default(), factor: 0.5, interval: 200 }
    }

    /// Sets the first margin, which never grows. Default: the fall of the first subgradient over the
    /// [`unit_length`](State::unit_length).
    pub fn margin(mut self, margin: f64) -> Self {
        self.level.margin = Some(margin);
        self
    }

    /// Sets the first radius. Default: the [`unit_length`](State::unit_length).
    pub fn radius(mut self, radius: f64) -> Self {
        self.level.radius = Some(radius);
        self
    }

    /// Multiplies the radius by `factor` after every `interval` iterations at one level, as d'Antonio
    /// does: short steps take long to use up a fixed radius. The proof needs a factor of 1.
    /// Default: 0.5 and 200.
    pub fn shrinking(self, factor: f64, interval: u64) -> Self {
        Self { factor, interval, ..self }
    }
}

impl StepRule for Kiwiel {
    fn step(&mut self, state: &State<'_>) -> f64 {
        towards(self.level.value(state), state)
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        if state.unit_length() == 0.0 || state.is_fresh() {
            return Verdict::Continue;
        }
        if self.level.has_halved(state) {
            return Verdict::Restart;
        }
        if self.level.age > 0 && self.level.age.is_multiple_of(self.interval) {
            self.level.radius = self.level.radius.map(|radius| self.factor * radius);
        }
        Verdict::Continue
    }

    fn validate(&self) -> Result<(), Error> {
        let Self { level, factor, interval } = *self;
        validate::positive("margin", level.margin.unwrap_or(1.0))?;
        validate::positive("radius", level.radius.unwrap_or(1.0))?;
        validate::option("factor", factor, factor > 0.0 && factor <= 1.0, "above 0 and at most 1")?;
        validate::option("interval", interval, interval > 0, "at least 1")
    }
}

/// A level below the record, with the path walked since it was set.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PathLevel {
    margin: Option<f64>,
    radius: Option<f64>,
    /// The record when the level was set.
    reference: Option<f64>,
    path: f64,
    age: u64,
}

impl PathLevel {
    pub(crate) fn value(&mut self, state: &State<'_>) -> f64 {
        let margin = *self.margin.get_or_insert(unit_fall(state));
        *self.reference.get_or_insert(state.best_value()) - margin
    }

    /// Follows the latest step, and returns whether it has shown the level to be too low.
    pub(crate) fn has_halved(&mut self, state: &State<'_>) -> bool {
        let level = self.value(state);
        let half = self.margin.unwrap_or_default() / 2.0;
        (self.path, self.age) = (self.path + state.length(), self.age + 1);
        let has_gained = state.best_value() <= level + half;
        let is_lost = !has_gained && self.path > *self.radius.get_or_insert(state.unit_length());
        if has_gained || is_lost {
            (self.reference, self.path, self.age) = (Some(state.best_value()), 0.0, 0);
        }
        if is_lost {
            self.margin = Some(half);
        }
        is_lost
    }
}
