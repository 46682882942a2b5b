//! What a subgradient method can say about its result.

use ottimo_core::Gap;

/// The numbers behind the status of a subgradient method.
///
/// For every feasible `x`, `f(x) >= value - aggregate_error + aggregate_subgradient . (x - point)`,
/// where `value` and `point` are those of the report. If the oracle adds variables, this and the gap
/// speak of those it has, unless the run has converged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    pub(crate) gap: Gap,
    pub(crate) radius: f64,
    pub(crate) lower_bound: Option<f64>,
    pub(crate) aggregate_subgradient: Vec<f64>,
    pub(crate) aggregate_error: f64,
    pub(crate) primal: Vec<f64>,
}

impl Certificate {
    /// How far the value may be above the minimum; infinite if the run has neither a bound nor an estimate
    /// that it can support. An estimate holds within the [`radius`](Self::radius) at least. The gap includes
    /// the errors of an inexact oracle, and is often far above the true error.
    pub fn gap(&self) -> f64 {
        self.gap.size()
    }

    /// Whether the [`gap`](Self::gap) is the distance to a lower bound, and not an estimate.
    pub fn gap_is_proven(&self) -> bool {
        self.gap.is_proven()
    }

    /// The distance from the best point within which no value is lower by more than the gap. By
    /// convexity, at `k` times this distance none is lower by more than `k` gaps.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// A proven lower bound on the minimum, if one was given, or the feasible set or the oracle's
    /// enclosure is bounded.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// The average of the subgradients, with the share of the feasible set.
    pub fn aggregate_subgradient(&self) -> &[f64] {
        &self.aggregate_subgradient
    }

    /// The linearization error of the aggregate at the best point; infinite before the first value.
    pub fn aggregate_error(&self) -> f64 {
        self.aggregate_error
    }

    /// The recovered primal: the oracle's primal solutions, averaged as the
    /// [`Recovery`](crate::Recovery) says.
    pub fn primal(&self) -> &[f64] {
        &self.primal
    }
}
