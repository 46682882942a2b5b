//! The deflection of the presets.

use ottimo_core::{Error, validate};

use super::two_cuts::best_weight;
use crate::{Deflection, State};

// The constants were measured on duals of set covering, assignment, Held-Karp and max-cut, and on the
// classic test problems.

/// The ceiling on the weight in the early iterations.
const MAX_WEIGHT: f64 = 0.15;
/// The floor on the weight, as a share of the ceiling: it keeps the direction turning. Once the value
/// has settled, a far lower floor lets the direction vanish, which is what certifies it.
const FLOOR: f64 = 0.2;
const SETTLED_FLOOR: f64 = 0.001;
/// A subgradient this many times longer than the usual ones, or than the first, comes from a wild
/// step. Its floor is lowered in proportion, or it would swamp the average.
const WILD: f64 = 3.0;
/// The usual norm moves by this factor towards each new one, and so tracks their median.
const TRACKING: f64 = 1.1;
/// The ceiling when the new cut is both flatter and closer than the whole average.
const STALE_WEIGHT: f64 = 0.5;
/// The errors' part in the master problem. Below 1, it prefers a short direction.
const ERROR_SHARE: f64 = 0.4;

/// A volume algorithm whose centre may climb a little, and whose direction has a memory that grows
/// with the run. It has no proof of convergence.
///
/// A point becomes the centre if it is lower, or within a slack of the record. That frees the centre
/// from the kinks at which a strict descent jams. The weight solves the master problem of
/// [`BundleVolume`](super::BundleVolume), but stays near a ceiling that falls as `1 / k`.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RelaxedVolume {
    slack: f64,
    memory: f64,
    /// The usual norm of a subgradient, as a share of the first.
    usual: f64,
}

impl Default for RelaxedVolume {
    fn default() -> Self {
        Self::new()
    }
}

impl RelaxedVolume {
    /// The rule with its defaults.
    pub fn new() -> Self {
        Self { slack: 0.45, memory: 0.15, usual: 1.0 }
    }

    /// Sets how far above the record the centre may be, as a share of the
    /// [`recent_gain`](State::recent_gain). With none, the last digits come slowly; with much
    /// more, the centre wanders. Default: 0.45.
    pub fn slack(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    /// Sets the share of the iterations so far that the direction averages, at least: the ceiling on
    /// the weight is `1 / (memory k)`. More helps the recovered primal, and costs calls. Default: 0.15.
    pub fn memory(self, memory: f64) -> Self {
        Self { memory, ..self }
    }

    /// 1 for an ordinary subgradient, and less for a wild one.
    fn tameness(&mut self, state: &State<'_>) -> f64 {
        let norm = state.subgradient_squared().sqrt() / state.unit_slope();
        if norm > 0.0 {
            self.usual *= if norm > self.usual { TRACKING } else { 1.0 / TRACKING };
            self.usual = self.usual.min(1.0);
        }
        (WILD * self.usual / norm).min(1.0)
    }
}

impl Deflection for RelaxedVolume {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        let count = state.iteration() as f64 + 1.0;
        let ceiling = MAX_WEIGHT.min(1.0 / (self.memory * count)).max(1.0 / count);
        let (new_error, old_error) = (state.subgradient_error(), state.direction_error());
        let is_stale =
            state.subgradient_squared() < state.direction_squared() && new_error < old_error;
        let is_settled = state.recent_gain() < state.tolerance();
        let tameness = self.tameness(state);
        best_weight(state, ERROR_SHARE * new_error, ERROR_SHARE * old_error)
            .max(ceiling * tameness * if is_settled { SETTLED_FLOOR } else { FLOOR })
            .min(if is_stale { ceiling.max(STALE_WEIGHT) } else { ceiling })
    }

    fn is_serious(&mut self, state: &State<'_>) -> bool {
        let tolerated = state.best_value() + self.slack * state.recent_gain();
        state.value() < state.centre_value().max(tolerated)
    }

    fn validate(&self) -> Result<(), Error> {
        validate::non_negative("slack", self.slack)?;
        validate::fraction("memory", self.memory)
    }
}
