//! Resting a claim on subgradients from near the best point alone.

use ottimo_convex::Context;
use ottimo_core::kernels;

use super::state::Engine;

impl Engine {
    /// Returns whether the aggregate comes from near the best point. If not, the run goes on from near there,
    /// without the other cuts.
    pub(super) fn gather(&mut self, run: &Context<'_>) -> bool {
        let (best, nearness) = (self.best_point(run), run.nearness());
        if self.model.spread(&best) <= nearness {
            return true;
        }
        if !self.model.drop_cuts_beyond(&best, nearness)
            || self.model.distance_to(&best) > nearness / 4.0
        {
            // The values there are no longer known, so it is evaluated like a first centre.
            (self.trial.x, self.has_centre) = (best, false);
            self.model.move_centre(&self.trial);
        }
        false
    }

    /// The distance from the best point, in the oracle's variables, within which the aggregate was taken.
    pub(super) fn spread(&self, run: &Context<'_>) -> f64 {
        self.model.spread(&self.best_point(run)) * kernels::max_norm(run.units())
    }

    fn best_point(&self, run: &Context<'_>) -> Vec<f64> {
        let mut best = run.best_point().to_vec();
        self.model.frame().scaling().divide(&mut best);
        best
    }
}
