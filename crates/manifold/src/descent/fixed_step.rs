//! Gradient descent with a fixed step.

use ottimo_core::{Error, validate};

use super::{Common, Move, Rule, Sample, Test, solver_methods};

/// Asking for a tenth of the promised decrease rules out steps close to the edge of stability,
/// which converge very slowly.
const SAFEGUARD: Test = Test::Armijo { fraction: 0.1, contraction: 0.5, by_values: false };

/// Gradient descent with a fixed step: `x <- R(x, -alpha g)`, where `R` is the retraction.
///
/// With the safeguard, `alpha` comes from a line search unless you give one, and is halved for good
/// whenever it fails to lower the value.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct FixedStep {
    common: Common,
    alpha: Option<f64>,
}

impl FixedStep {
    solver_methods!();

    /// Sets `alpha`. In the plain form the default is 1.
    pub fn step_size(mut self, alpha: f64) -> Self {
        self.alpha = Some(alpha);
        self
    }

    /// With `false`, takes every step as it comes, and may diverge: the plain form of the method.
    pub fn safeguarded(mut self, safeguarded: bool) -> Self {
        self.common.safeguarded = safeguarded;
        self
    }

    fn rule(&self) -> Result<State, Error> {
        validate::positive("step_size", self.alpha.unwrap_or(1.0))?;
        Ok(State { alpha: self.alpha, safeguarded: self.common.safeguarded })
    }
}

struct State {
    alpha: Option<f64>,
    safeguarded: bool,
}

impl<M: ?Sized> Rule<M> for State {
    fn propose(&mut self, _: &M, at: &Sample, step: &mut [f64]) -> Option<Test> {
        let (alpha, test) = match self.safeguarded {
            true => (self.alpha?, SAFEGUARD),
            false => (self.alpha.unwrap_or(1.0), Test::Any),
        };
        at.gradient_step(alpha, step);
        Some(test)
    }

    fn learn(&mut self, _: &M, taken: &Move<'_>) {
        if self.safeguarded && (self.alpha.is_none() || !taken.at_first_try) {
            self.alpha = Some(taken.alpha());
        }
    }

    fn forget(&mut self) {
        self.alpha = None;
    }
}
