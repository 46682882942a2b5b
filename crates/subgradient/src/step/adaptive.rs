//! The step rule of the presets.

use ottimo_core::{Error, validate};

use crate::{State, StepRule, Verdict};

// The constants were measured on the same problems as those of the relaxed volume rule.

/// The first step, in unit lengths.
const FIRST_LENGTH: f64 = 0.5;
/// The scale grows by this factor until the first failure, which soon repairs a poor guess.
const SEARCH: f64 = 1.65;
/// The factors after a success and after a failure. They balance at three successes in eight.
const GROWTH: f64 = 1.28;
const DECAY: f64 = 0.86;
/// A descent that leaves this share of the slope along the direction was too short.
const STEEP: f64 = 0.5;
/// A step that changes the value by less than this share of the tolerance tells nothing, and the next
/// is a little longer. Shorter steps would all find the same subgradient, and spoil the average.
const FAINT: f64 = 0.1;
const RECOVERY: f64 = 1.03;

/// A step that steers itself, with no target and no estimate of the minimum. It has no proof of
/// convergence.
///
/// Its scale grows after a record, and shrinks after a rise, as in the volume algorithm of Barahona
/// and Anbil. But a rise that is small beside the [`recent_gain`](State::recent_gain) does not count.
/// So the steps shrink no faster than the gap does, where that algorithm's collapse.
///
/// The step size is the scale over `sqrt(|d|)`: halfway between a fixed size, which starves as the
/// direction shortens, and a fixed length, which overshoots.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Adaptive {
    leniency: f64,
    /// In units of the first step.
    scale: f64,
    is_searching: bool,
    /// The record and the centre's value before the latest evaluation.
    record: f64,
    centre_value: f64,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self::new()
    }
}

impl Adaptive {
    /// The rule with its defaults.
    pub fn new() -> Self {
        let unknown = f64::INFINITY;
        Self {
            leniency: 0.7,
            scale: 1.0,
            is_searching: true,
            record: unknown,
            centre_value: unknown,
        }
    }

    /// Sets the rise that does not count, as a share of the recent gain. More keeps the steps long:
    /// the early digits come later, and the late ones sooner. Default: 0.7.
    pub fn leniency(self, leniency: f64) -> Self {
        Self { leniency, ..self }
    }

    fn factor(&mut self, state: &State<'_>) -> f64 {
        let rise = state.value() - self.centre_value;
        let is_steep = state.alignment() > STEEP * state.direction_squared();
        if state.best_value() < self.record || rise < 0.0 && is_steep {
            return if self.is_searching { SEARCH } else { GROWTH };
        }
        if rise < 0.0 {
            return 1.0;
        }
        self.is_searching = false;
        if state.value() - state.best_value() < FAINT * state.tolerance() {
            RECOVERY
        } else if rise > self.leniency * state.recent_gain() {
            DECAY
        } else {
            1.0
        }
    }
}

impl StepRule for Adaptive {
    fn step(&mut self, state: &State<'_>) -> f64 {
        let shortening = state.unit_slope() / state.direction_squared().sqrt();
        self.scale * FIRST_LENGTH * state.unit_length() / state.unit_slope() * shortening.sqrt()
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        if state.is_estimate() {
            return Verdict::Continue;
        }
        if state.step() > 0.0 {
            self.scale *= self.factor(state);
        }
        (self.record, self.centre_value) = (state.best_value(), state.centre_value());
        Verdict::Continue
    }

    fn validate(&self) -> Result<(), Error> {
        validate::non_negative("leniency", self.leniency)
    }
}
