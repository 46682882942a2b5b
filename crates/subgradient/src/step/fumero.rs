//! Fumero's target value.

use ottimo_core::{Error, validate};

use super::{towards, unit_fall};
use crate::{State, StepRule, Verdict};

/// After `r` failures the bound's share in the level is `exp(-0.6933 (r / HALF_LIFE)^3.26)`: Fumero's
/// constants, which make it a half at `HALF_LIFE`.
const DECAY: (f64, f64) = (0.6933, 3.26);
const HALF_LIFE: f64 = 3.0;
/// The second phase begins when the share has fallen to this.
const LEAST_SHARE: f64 = 0.01;
/// In the second phase, a failure restarts the run once the relaxation is below this.
const SMALL_RELAXATION: f64 = 1e-3;

/// Fumero's rule (2001): Polyak's step towards a level between a lower bound and the record.
///
/// In a first phase each run of failures moves the level towards the record, shortens the steps and
/// restarts from the best point. In the second, failures halve the steps and a gain doubles them.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Fumero {
    bound: Option<f64>,
    patience: u64,
    /// The record at the last gain.
    reference: f64,
    share: f64,
    relaxation: f64,
    rounds: f64,
    failures: u64,
}

impl Default for Fumero {
    fn default() -> Self {
        Self::new()
    }
}

impl Fumero {
    /// The rule with its defaults.
    pub fn new() -> Self {
        Self {
            bound: None,
            patience: 40,
            reference: f64::INFINITY,
            share: 1.0,
            relaxation: 1.0,
            rounds: 0.0,
            failures: 0,
        }
    }

    /// Sets a value below the minimum, which may be rough. Default: a guess from the start. Either is
    /// lowered if the record comes close to it.
    pub fn lower_bound(self, bound: f64) -> Self {
        Self { bound: Some(bound), ..self }
    }

    /// Sets the iterations without a gain that make a run of failures. More are slower, and end
    /// closer. Default: 40.
    pub fn patience(self, iterations: u64) -> Self {
        Self { patience: iterations, ..self }
    }
}

impl StepRule for Fumero {
    fn step(&mut self, state: &State<'_>) -> f64 {
        let (best, unit) = (state.best_value(), unit_fall(state));
        let bound = self.bound.filter(|bound| best - bound > LEAST_SHARE * unit);
        let bound = *self.bound.insert(bound.unwrap_or(best - unit));
        self.relaxation * towards(best - self.share * (best - bound), state)
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        let is_first_phase = self.share > LEAST_SHARE;
        if state.best_value() < self.reference - state.tolerance() {
            (self.reference, self.failures) = (state.best_value(), 0);
            if !is_first_phase {
                self.relaxation = (2.0 * self.relaxation).min(1.0);
            }
            return Verdict::Continue;
        }
        self.failures += 1;
        if self.failures <= self.patience {
            return Verdict::Continue;
        }
        (self.rounds, self.failures) = (self.rounds + 1.0, 0);
        self.share = (-DECAY.0 * (self.rounds / HALF_LIFE).powf(DECAY.1)).exp().max(LEAST_SHARE);
        self.relaxation /= if is_first_phase { 2.0 * self.relaxation + 1.0 } else { 2.0 };
        let restarts = is_first_phase || self.relaxation < SMALL_RELAXATION;
        if restarts { Verdict::Restart } else { Verdict::Continue }
    }

    fn validate(&self) -> Result<(), Error> {
        let bound = self.bound.unwrap_or(0.0);
        validate::option("lower_bound", bound, bound.is_finite(), "finite")?;
        validate::option("patience", self.patience, self.patience > 0, "at least 1")
    }
}
