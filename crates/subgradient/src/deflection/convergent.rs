//! The deflection that converges with square-summable steps.

use ottimo_core::{Error, validate};

use super::Schedule;
use crate::step::PathLevel;
use crate::{Deflection, State};

/// d'Antonio's deflection (2006) for [`SquareSummable`](crate::step::SquareSummable) steps. The
/// weight follows a [`Schedule`], but is at least `s / (s + f(y) - level)`, where `s = v |d|^2` is
/// the fall that the last step aimed at.
///
/// The level is the minimum if that is given. Otherwise it lies below the record, by a margin that
/// halves whenever the path has grown long without gaining half of it.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ConvergentDeflected {
    schedule: Schedule,
    minimum: Option<f64>,
    level: PathLevel,
}

impl ConvergentDeflected {
    /// The rule with the default [`Schedule`], and a level that it finds by itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the weights wanted.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// Gives the least value of the function, to serve as the level.
    pub fn minimum(self, minimum: f64) -> Self {
        Self { minimum: Some(minimum), ..self }
    }
}

impl Deflection for ConvergentDeflected {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        let wanted = self.schedule.next(state);
        if state.step() == 0.0 || self.minimum.is_none() && self.level.has_halved(state) {
            return 1.0;
        }
        let level = self.minimum.unwrap_or_else(|| self.level.value(state));
        let aim = state.length() * state.length() / state.step();
        wanted.max(aim / (aim + (state.value() - level).max(0.0)))
    }

    fn validate(&self) -> Result<(), Error> {
        let minimum = self.minimum.unwrap_or(0.0);
        validate::option("minimum", minimum, minimum.is_finite(), "finite")?;
        self.schedule.validate()
    }
}
