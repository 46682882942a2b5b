//! A rough solution of a large master with one component: one pricing, a few entries and one descent.
//!
//! The proximal method converges if each master improves on the last aggregate by as much as its most
//! violated cut allows. A large base needs dozens of pivots a call to do better, and each is a pass over
//! all its slopes. The next masters go on from where this one ends.

use super::ActiveSet;
use crate::bundle::Bundle;
use crate::master::Problem;

/// With fewer dense entries in the base, the calls that exact masters save are worth their time.
const LARGE_BASE: usize = 100_000;
/// The share of the predicted decrease by which a cut must be violated. That of a null step is by 0.95.
const ACCURACY: f64 = 0.1;
/// The cuts let in. One takes a quarter more calls, and five take more time.
const ENTRIES: usize = 2;

impl ActiveSet {
    /// Improves the weights, if the base is large. Returns whether a violated cut has gained a weight.
    /// If none has, the weights are nearly optimal, or rounding is at work: both call for an exact solution.
    pub(super) fn improve(&mut self, bundle: &mut Bundle, problem: &Problem<'_>) -> bool {
        // Many components make few calls, so their masters cannot share the work. And only an exact
        // solution is sure to satisfy the constraints.
        if self.base.cost() < LARGE_BASE
            || bundle.components() > 1
            || !bundle.constraints().is_empty()
            || self.base.has_unfit_key(bundle)
        {
            return false;
        }
        self.price(bundle, &Problem { accuracy: ACCURACY, ..*problem });
        self.candidates.truncate(ENTRIES);
        for &(excess, slot) in &self.candidates {
            self.base.enter(bundle, slot, -excess);
        }
        (self.slack.allowed, self.residual) = (0.0, 0.0);
        self.descend(bundle, problem);
        self.candidates.iter().any(|&(_, slot)| bundle[slot].weight > 0.0)
    }
}
