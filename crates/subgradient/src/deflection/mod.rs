//! Rules for the centre, and for the weight of a new subgradient in the direction.
//!
//! | Rule | The centre moves | The weight |
//! |---|---|---|
//! | [`RelaxedVolume`] | on descent, or a small rise | as in `BundleVolume`, near a falling ceiling |
//! | [`Ordinary`] | always | 1 |
//! | [`Deflected`] | always | follows a [`Schedule`] |
//! | [`ConvergentDeflected`] | always | follows a schedule, above a safe floor |
//! | [`CameriniFratta`] | always | just undoes a zigzag |
//! | [`StandardVolume`] | on any descent | follows a schedule |
//! | [`RevisedVolume`], [`BundleVolume`] | on enough descent | solves a master problem of two cuts |

mod camerini_fratta;
mod convergent;
mod relaxed;
mod scheduled;
mod two_cuts;

pub use camerini_fratta::CameriniFratta;
pub use convergent::ConvergentDeflected;
use ottimo_core::Error;
use ottimo_oracle::Change;
pub use relaxed::RelaxedVolume;
pub use scheduled::{Deflected, Ordinary, Schedule, StandardVolume};
pub use two_cuts::{BundleVolume, RevisedVolume};

use crate::State;

/// A rule for the centre and the direction. Each run works on a clone, so a rule may keep memory.
/// [`check_deflection`](crate::check_deflection) tests its laws.
///
/// ```
/// use ottimo_subgradient::{Deflection, State, check_deflection};
///
/// /// The direction is the plain mean of all subgradients.
/// #[derive(Clone)]
/// struct Mean;
///
/// impl Deflection for Mean {
///     fn weight(&mut self, state: &State<'_>) -> f64 {
///         1.0 / (state.iteration() + 1) as f64
///     }
/// }
/// check_deflection(&Mean, 1)?;
/// # Ok::<(), ottimo_subgradient::Error>(())
/// ```
pub trait Deflection {
    /// The weight of the new subgradient in the direction, from 0 to 1.
    fn weight(&mut self, state: &State<'_>) -> f64;

    /// Whether the point just evaluated becomes the centre. By default it always does.
    ///
    /// Of that point the state knows only the value so far, which is infinite after an incremental
    /// cycle. The rest describes the step that led there.
    fn is_serious(&mut self, state: &State<'_>) -> bool {
        let _ = state;
        true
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
