//! Polyak's step.

use ottimo_core::{Error, validate};

use super::towards;
use crate::{State, StepRule, Verdict};

/// Polyak's step (1969), `v = b (f(c) - target) / |d|^2`, where the target should be the minimum.
/// The factor `b` is the relaxation times the weight, as d'Antonio's proof for deflections needs.
///
/// The target is not trusted as a bound. If it is too high the run ends when it gets there, or stalls
/// just above; if too low, the run stalls. To converge at it, also give it as `known_lower_bound`.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Polyak {
    target: f64,
    relaxation: f64,
}

impl Polyak {
    /// Steps that aim at `target`.
    pub fn new(target: f64) -> Self {
        Self { target, relaxation: 1.0 }
    }

    /// Scales the steps by a factor between 0 and 2. Above 1, only the ordinary method has a proof.
    /// Default: 1.
    pub fn relaxation(self, relaxation: f64) -> Self {
        Self { relaxation, ..self }
    }
}

impl StepRule for Polyak {
    fn step(&mut self, state: &State<'_>) -> f64 {
        self.relaxation * towards(self.target, state)
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        if state.best_value() <= self.target { Verdict::TargetReached } else { Verdict::Continue }
    }

    fn validate(&self) -> Result<(), Error> {
        let Self { target, relaxation } = *self;
        validate::option("target", target, target.is_finite(), "finite")?;
        let is_valid = relaxation > 0.0 && relaxation < 2.0;
        validate::option("relaxation", relaxation, is_valid, "strictly between 0 and 2")
    }
}
