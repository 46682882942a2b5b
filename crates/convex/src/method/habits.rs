//! How a run should treat its method.

use crate::stopping::Ending;

/// The settings in which methods differ. Change the fields of the default.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Habits {
    /// The iterations without progress after which the run has stalled. Default: 1,000.
    pub patience: u64,
    /// Which gaps can end the run. Default: either.
    pub ending: Ending,
    /// The most variables for which the probes go on towards a proof. Default: 250, up to which the run's
    /// own probes take a fraction of a second.
    pub provable_dimension: usize,
    /// The units stay equal while those of the problem differ by less than about this factor. Default: 30.
    pub tolerated_spread: f64,
    /// The units learn from a subgradient whenever the iterations have grown by one part in this many, and
    /// from none if there is no such number. Default: `u64::MAX`, which means from all.
    pub lesson_spacing: Option<u64>,
    /// The evaluations between two revisions of a dynamic oracle. Default: none, which refuses such oracles.
    pub revision_period: Option<u64>,
    /// Whether the method tells the components of a sum apart. Default: no.
    pub wants_components: bool,
    /// Whether it learns from feasibility cuts. Default: no, so that one fails the run.
    pub takes_feasibility_cuts: bool,
    /// Whether it can [restart](crate::ConvexMethod::restart). Default: no.
    pub can_restart: bool,
    /// Whether it takes its cuts to lie below the function. If not, the run proves no bound and claims no gap,
    /// and converges only on an aggregate that the method has [gathered](crate::ConvexMethod::gather) near the
    /// best point. Default: yes.
    pub assumes_convexity: bool,
    /// Whether such a method has seen the function bend downwards. Until then its estimates are probed, which
    /// can only refute them.
    pub has_seen_a_bend: bool,
    /// Whether it is still looking for a first point with a value, so that there is nothing to test.
    pub is_seeking: bool,
}

impl Default for Habits {
    fn default() -> Self {
        Self {
            patience: 1000,
            ending: Ending::OnEither,
            provable_dimension: 250,
            tolerated_spread: 30.0,
            lesson_spacing: Some(u64::MAX),
            revision_period: None,
            wants_components: false,
            takes_feasibility_cuts: false,
            can_restart: false,
            assumes_convexity: true,
            has_seen_a_bend: false,
            is_seeking: false,
        }
    }
}
