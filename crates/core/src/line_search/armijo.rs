//! Backtracking.

use super::{DECREASE, Line, LineSearch, MAX_TRIALS, Verdict, interpolation};
use crate::{Error, validate};

/// Armijo's rule: shortens the step, by interpolation, until the value falls enough.
///
/// It never lengthens a step, and does not ensure the positive curvature that a quasi-Newton
/// update needs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Armijo {
    decrease: f64,
}

impl Armijo {
    /// The rule with a decrease of 1e-4.
    pub fn new() -> Self {
        Self { decrease: DECREASE }
    }

    /// The share, between 0 and 1, of the decrease promised by the slope that a step must achieve.
    pub fn decrease(mut self, decrease: f64) -> Self {
        self.decrease = decrease;
        self
    }
}

impl Default for Armijo {
    fn default() -> Self {
        Self::new()
    }
}

impl LineSearch for Armijo {
    fn judge(&self, line: &Line) -> Verdict {
        let latest = line.latest();
        if latest.value == f64::NEG_INFINITY {
            return Verdict::Unbounded;
        }
        if line.decreases(&latest, self.decrease) {
            return Verdict::Accept;
        }
        let step = interpolation::between(line, &line.origin(), &latest).min(0.5 * latest.step);
        if step > 0.0 && line.trials().len() < MAX_TRIALS {
            Verdict::Try(step)
        } else {
            Verdict::Fail
        }
    }

    fn validate(&self) -> Result<(), Error> {
        validate::fraction("decrease", self.decrease)
    }
}
