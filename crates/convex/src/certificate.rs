//! What a convex method can say about its result.

use ottimo_core::{Gap, kernels};

use crate::names::Stage;

/// The numbers behind the status of a convex method.
///
/// If the function is convex, then for every `x` in the domain,
/// `f(x) >= value - aggregate_error + aggregate_subgradient . (x - point)`, where `value` and `point`
/// are those of the report. If the oracle adds variables, this speaks of those that it has, unless the run
/// has converged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    gap: Gap,
    lower_bound: Option<f64>,
    pub(crate) radius: f64,
    pub(crate) aggregate_subgradient: Vec<f64>,
    pub(crate) aggregate_error: f64,
    pub(crate) noise: f64,
    pub(crate) refutes_convexity: bool,
    primal: Vec<f64>,
    primal_entries: Vec<(usize, f64)>,
    constraint_multipliers: Vec<f64>,
    centre_value: f64,
    merit: Option<f64>,
    violation: f64,
    passes: u64,
    stages: Vec<Stage>,
}

/// What every method reports.
impl Certificate {
    /// How far the value may be above the minimum; infinite if the run has neither a bound nor an estimate
    /// that it can support. An estimate holds within the [`radius`](Self::radius) at least. The gap includes
    /// the errors of an inexact oracle.
    pub fn gap(&self) -> f64 {
        self.gap.size()
    }

    /// Whether the [`gap`](Self::gap) is the distance to a lower bound, and not an estimate.
    pub fn gap_is_proven(&self) -> bool {
        self.gap.is_proven()
    }

    /// A proven lower bound on the minimum: one that was given, or the least value that the cuts allow.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// The recovered primal: the oracle's primal solutions, averaged with the weights of their cuts.
    pub fn primal(&self) -> &[f64] {
        &self.primal
    }

    /// The entries of the primal solution that are not zero, as (index, amount) in ascending order. The
    /// primal-dual method gives them even where the program is too large for a dense solution.
    pub fn primal_entries(&self) -> &[(usize, f64)] {
        &self.primal_entries
    }
}

/// What the bundle and subgradient methods report.
impl Certificate {
    /// The distance within which no value is lower by more than the gap. By convexity, at `k` times this
    /// distance none is lower by more than about `k` gaps.
    ///
    /// For a method that assumes no convexity, it is instead the distance within which the subgradients of
    /// the aggregate were taken.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The aggregate subgradient, with the share of the bounds and constraints.
    pub fn aggregate_subgradient(&self) -> &[f64] {
        &self.aggregate_subgradient
    }

    /// The Euclidean length of the aggregate subgradient; infinite if there is no aggregate.
    pub fn aggregate_length(&self) -> f64 {
        match self.aggregate_error.is_finite() {
            true => kernels::norm(&self.aggregate_subgradient),
            false => f64::INFINITY,
        }
    }

    /// The linearization error of the aggregate at the best point; infinite if there is no aggregate.
    pub fn aggregate_error(&self) -> f64 {
        self.aggregate_error
    }

    /// The largest undeclared error seen in the oracle: how far a cut passed above a value. It is
    /// zero for an exact oracle of a convex function.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// Whether the run has found that the function is not convex. Its cuts then prove nothing.
    pub fn refutes_convexity(&self) -> bool {
        self.refutes_convexity
    }
}

/// What only some methods report.
impl Certificate {
    /// In a bundle method, the multiplier of each linear constraint of the domain, on
    /// `terms . x - right_side`.
    pub fn constraint_multipliers(&self) -> &[f64] {
        &self.constraint_multipliers
    }

    /// In a bundle method, the value at the centre, which need not be the best point. It is infinite if
    /// there is no centre.
    pub fn centre_value(&self) -> f64 {
        self.centre_value
    }

    /// In the nonmonotone method, the merit `delta + lambda f` of the centre.
    pub fn merit(&self) -> Option<f64> {
        self.merit
    }

    /// In the primal-dual method, the most by which the primal solution violates a row of the core. It is
    /// infinite before the first round, and in other methods.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// In the primal-dual method, the iterations of all rounds. Each is one pass over the columns of the
    /// core and one over its rows.
    pub fn passes(&self) -> u64 {
        self.passes
    }

    /// In the automatic method, the stages in their order. Their evaluations add up to the run's.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }
}

/// For those who write a method.
impl Certificate {
    /// The certificate that says nothing.
    pub fn unknown() -> Self {
        Self {
            gap: Gap::Unknown,
            lower_bound: None,
            radius: 0.0,
            aggregate_subgradient: Vec::new(),
            aggregate_error: f64::INFINITY,
            noise: 0.0,
            refutes_convexity: false,
            primal: Vec::new(),
            primal_entries: Vec::new(),
            constraint_multipliers: Vec::new(),
            centre_value: f64::INFINITY,
            merit: None,
            violation: f64::INFINITY,
            passes: 0,
            stages: Vec::new(),
        }
    }

    /// Sets the gap and the lower bound.
    #[must_use]
    pub fn with_gap(self, gap: Gap, lower_bound: Option<f64>) -> Self {
        Self { gap, lower_bound, ..self }
    }

    /// Sets the radius, for a method that assumes no convexity.
    #[must_use]
    pub fn with_radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Sets the primal solution.
    #[must_use]
    pub fn with_primal(self, primal: Vec<f64>) -> Self {
        let entries = primal.iter().copied().enumerate().filter(|(_, amount)| *amount != 0.0);
        Self { primal_entries: entries.collect(), primal, ..self }
    }

    /// Sets the primal solution by its `entries`. Its dense form gets those within this `dimension`.
    #[must_use]
    pub fn with_primal_entries(self, mut entries: Vec<(usize, f64)>, dimension: usize) -> Self {
        entries.sort_unstable_by_key(|entry| entry.0);
        let mut primal = vec![0.0; dimension];
        for &(index, amount) in entries.iter().filter(|entry| entry.0 < dimension) {
            primal[index] += amount;
        }
        Self { primal, primal_entries: entries, ..self }
    }

    /// Sets the multipliers of the linear constraints.
    #[must_use]
    pub fn with_constraint_multipliers(self, constraint_multipliers: Vec<f64>) -> Self {
        Self { constraint_multipliers, ..self }
    }

    /// Sets the value at the centre, and its merit.
    #[must_use]
    pub fn with_centre(self, centre_value: f64, merit: Option<f64>) -> Self {
        Self { centre_value, merit, ..self }
    }

    /// Sets the violation of a core, and the passes over it.
    #[must_use]
    pub fn with_core(self, violation: f64, passes: u64) -> Self {
        Self { violation, passes, ..self }
    }

    /// Sets the stages.
    #[must_use]
    pub fn with_stages(self, stages: Vec<Stage>) -> Self {
        Self { stages, ..self }
    }
}
