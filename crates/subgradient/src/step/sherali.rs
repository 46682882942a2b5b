//! The variable target value method.

use ottimo_core::{Error, validate};

use super::{towards, unit_fall};
use crate::{State, StepRule, Verdict};

/// A level counts as reached within this share of its distance from the record.
const ACCEPTANCE: f64 = 0.15;
/// A reached level is lowered by this share of what was gained on the way to it...
const AMBITION: f64 = 0.75;
/// ...or by a share of the value, which starts here and shrinks each time it is used.
const FIRST_SHARE: f64 = 0.1;
/// Iterations without a record that a level survives: at first, more each time, and at most.
const FAILURES: (u64, u64, u64) = (20, 10, 50);
/// The relaxation at first, and at least.
const RELAXATION: (f64, f64) = (0.95, 1e-6);

/// The variable target value method of Sherali, Choi and Tuncbilek (2000): Polyak's step towards a
/// level that is lowered when it is reached. When it is not, it is raised halfway to the record, and
/// the run restarts from the best point.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Sherali {
    patience: u64,
    level: Option<f64>,
    /// How close to the level the record must come.
    slack: f64,
    /// The record when the level was set, and now.
    reference: f64,
    record: f64,
    share: f64,
    relaxation: f64,
    age: u64,
    failures: u64,
    max_failures: u64,
}

impl Default for Sherali {
    fn default() -> Self {
        Self::new()
    }
}

impl Sherali {
    /// The rule with its defaults.
    pub fn new() -> Self {
        Self {
            patience: 200,
            level: None,
            slack: 0.0,
            reference: f64::INFINITY,
            record: f64::INFINITY,
            share: FIRST_SHARE,
            relaxation: RELAXATION.0,
            age: 0,
            failures: 0,
            max_failures: FAILURES.0,
        }
    }

    /// Sets the most iterations at one level. More are slower, and end closer. Default: 200.
    pub fn patience(self, iterations: u64) -> Self {
        Self { patience: iterations, ..self }
    }

    fn set_level(&mut self, level: f64, state: &State<'_>) {
        (self.level, self.reference) = (Some(level), state.best_value());
        self.slack = (ACCEPTANCE * (self.reference - level)).max(state.tolerance());
        (self.age, self.failures) = (0, 0);
    }
}

impl StepRule for Sherali {
    fn step(&mut self, state: &State<'_>) -> f64 {
        if self.level.is_none() {
            self.set_level(state.best_value() - unit_fall(state) / 2.0, state);
        }
        self.level.map_or(0.0, |level| self.relaxation * towards(level, state))
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        let best = state.best_value();
        self.failures = if best < self.record { 0 } else { self.failures + 1 };
        (self.record, self.age) = (best, self.age + 1);
        let Some(level) = self.level else { return Verdict::Continue };
        if best <= level + self.slack && best < self.reference {
            let by_gain = self.slack + AMBITION * (self.reference - best);
            let by_value = self.share * best.abs();
            if by_value > by_gain {
                self.share /= 1.0 + FIRST_SHARE;
            }
            self.set_level(best - by_gain.max(by_value), state);
        } else if self.age > self.patience || self.failures > self.max_failures {
            if self.failures > self.max_failures {
                self.max_failures = (self.max_failures + FAILURES.1).min(FAILURES.2);
            }
            let raised = (best - self.slack + level) / 2.0;
            if raised - level <= state.tolerance() {
                self.relaxation = (self.relaxation / 2.0).max(RELAXATION.1);
            }
            self.set_level(raised, state);
            return Verdict::Restart;
        }
        Verdict::Continue
    }

    fn validate(&self) -> Result<(), Error> {
        validate::option("patience", self.patience, self.patience > 0, "at least 1")
    }
}
