//! Rules for the step size `v`. All but [`Polyak`]'s find their own scale.
//!
//! | Rule | The step size |
//! |---|---|
//! | [`Adaptive`] | grows while steps pay, and shrinks while they do not |
//! | [`Polyak`] | aims at a known minimum |
//! | [`Diminishing`], [`SquareSummable`] | falls as `1 / sqrt(k)` or `1 / k` |
//! | [`Kiwiel`], [`Sherali`], [`Fumero`] | aims at a level below the record, which each moves in its own way |

mod adaptive;
mod diminishing;
mod fumero;
mod kiwiel;
mod polyak;
mod sherali;

pub use adaptive::Adaptive;
pub use diminishing::{Diminishing, Normalization, SquareSummable};
pub use fumero::Fumero;
pub use kiwiel::Kiwiel;
pub(crate) use kiwiel::PathLevel;
use ottimo_core::Error;
use ottimo_oracle::Change;
pub use polyak::Polyak;
pub use sherali::Sherali;

use crate::State;

/// A rule for the step size. Each run works on a clone, so a rule may keep memory.
/// [`check_step_rule`](crate::check_step_rule) tests its laws.
///
/// ```
/// use ottimo_subgradient::{State, StepRule, check_step_rule};
///
/// /// Steps whose length falls geometrically.
/// #[derive(Clone)]
/// struct Geometric;
///
/// impl StepRule for Geometric {
///     fn step(&mut self, state: &State<'_>) -> f64 {
///         let length = state.unit_length() * 0.99_f64.powf(state.iteration() as f64);
///         length / state.direction_squared().sqrt()
///     }
/// }
/// check_step_rule(&Geometric, 1)?;
/// # Ok::<(), ottimo_subgradient::Error>(())
/// ```
pub trait StepRule {
    /// The size of the next step: finite and not negative, or else the run has stalled. The direction
    /// is never zero here, and the state's units are known.
    fn step(&mut self, state: &State<'_>) -> f64;

    /// Sees each new value, before its subgradient enters the direction, and says how to go on.
    fn review(&mut self, state: &State<'_>) -> Verdict {
        let _ = state;
        Verdict::Continue
    }

    /// Checks the rule's options before a run.
    fn validate(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Brings any vectors that the rule keeps to the new variables of a dynamic oracle.
    fn follow(&mut self, change: &Change) {
        let _ = change;
    }
}

/// How a [`StepRule`] wants a run to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// With a step from the centre.
    Continue,
    /// From the best point, which is evaluated again, and with a new direction.
    Restart,
    /// Not at all: the value that the rule aims at is reached.
    TargetReached,
}

/// The step size at which a linear function with slope `d` falls from the centre's value to `level`,
/// times the weight. Without that factor, a direction that has nearly cancelled makes a wild step.
/// The estimate of a cycle can lie below the record, which then stands in.
fn towards(level: f64, state: &State<'_>) -> f64 {
    let fall = (state.centre_value().max(state.best_value()) - level).max(0.0);
    state.weight() * fall / state.direction_squared()
}

/// A guess at how far the start's value is above the minimum.
fn unit_fall(state: &State<'_>) -> f64 {
    state.unit_length() * state.unit_slope()
}
