//! The Lagrangian dual as an oracle.

mod conclusion;
mod verdict;

use std::fmt;
use std::sync::Arc;

use ottimo_core::{Deadline, Failure};
use ottimo_model::{Row, Sense};
use ottimo_oracle::{Answer, Domain, Oracle, Relaxation};

pub use self::conclusion::Conclusion;
use crate::accuracy::with_grace;
use crate::lagrangian::Lagrangian;
use crate::relaxation::Point;
use crate::standing::Standing;
use crate::structure::expansion::Expansion;
use crate::term::no_value;
use crate::{primal, start};

/// The Lagrangian dual of a model, made by [`Decomposition::dual`](crate::Decomposition::dual).
///
/// Its variables are the shadow prices of the dualized rows in [units](Self::multiplier_units) of their own, and
/// then those of the ties of linking variables. Each distinct subproblem is a component, and they are solved on
/// the threads of the current rayon pool. Primal solutions have an entry for each column of the model.
///
/// Far from the best bound a subproblem may stop with a gap, which is declared as the oracle's error.
/// If a limit stops a run before each block has a first solution, the run ends as failed and without a value.
/// [`best_bound`](Self::best_bound) then still has a bound.
pub struct Dual {
    expansion: Arc<Expansion>,
    lagrangian: Lagrangian,
    /// The columns that are in no block.
    outside: Vec<usize>,
    relaxed: Point,
    can_gain: bool,
    /// The mixture that has proven convergence, if column generation has gone beyond the run.
    mixture: Option<Vec<f64>>,
    start: Vec<f64>,
    /// The best bound so far, and the best of those that are checked in full.
    best: Record,
    best_checked: Record,
    /// Whether the last evaluation has failed for a reason that leaves other multipliers worth a try.
    can_go_on: bool,
    /// Whether a bound that a run was given has been withdrawn since.
    has_withdrawn: bool,
    deadline: Deadline,
}

/// A bound on the expansion.
#[derive(Clone)]
struct Record {
    bound: f64,
    multipliers: Vec<f64>,
}

impl Dual {
    pub(crate) fn new(
        expansion: Arc<Expansion>,
        outside: Vec<usize>,
        lagrangian: Lagrangian,
        relaxed: Point,
        start: Vec<f64>,
        can_gain: bool,
    ) -> Self {
        let best = Record { bound: relaxed.bound, multipliers: start.clone() };
        let (best_checked, deadline) = (best.clone(), Deadline::never());
        Self {
            expansion,
            lagrangian,
            outside,
            relaxed,
            can_gain,
            mixture: None,
            start,
            best,
            best_checked,
            can_go_on: false,
            has_withdrawn: false,
            deadline,
        }
    }

    /// The value of the linear relaxation, unless it was too large to be solved, or not solved by the deadline.
    pub fn lp_bound(&self) -> Option<f64> {
        self.relaxed.optimum.is_some().then(|| self.in_own_sense(self.relaxed.bound))
    }

    /// The best bound so far, and its multipliers. Unlike a run's report, it includes the linear relaxation and
    /// any evaluation that a limit cut short, and leaves out a solver's bound that has since been contradicted.
    pub fn best_bound(&self) -> Option<(f64, &[f64])> {
        let Record { bound, multipliers } = &self.best;
        bound.is_finite().then(|| (self.in_own_sense(*bound), &multipliers[..]))
    }

    /// Whether the [best bound](Self::best_bound) is checked in full against the model's data. If not, it rests on
    /// the bound that an outside MIP solver has given for a hard block.
    pub fn is_bound_checked(&self) -> bool {
        self.best_checked.bound >= self.best.bound
    }

    /// Whether any bound could be better than the linear relaxation's. It cannot without integer columns in
    /// the blocks.
    pub fn can_beat_lp(&self) -> bool {
        self.can_gain
    }

    /// The name of each multiplier: that of its row, or `tie(column,block)` with blocks counted from 1.
    pub fn multiplier_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.expansion.dualized_rows().iter().map(Row::name)
    }

    /// For each multiplier, the power of two that turns it into the shadow price of its row: the change of the
    /// bound for each unit added to the row's limit. Runs then do not depend on the scale of a row.
    pub fn multiplier_units(&self) -> &[f64] {
        &self.expansion.units
    }

    /// Fills in what a run cannot recover of a `primal` solution: the master-only columns with an infinite
    /// bound. The dualized rows then hold as well as the run has converged. If the linear relaxation or
    /// [`conclude`](Self::conclude) has an optimal solution that the run has not reached, that replaces it.
    pub fn complete_primal(&self, primal: &mut [f64]) {
        match self.optimum().map(|(x, _)| x).or(self.mixture.as_ref()) {
            Some(optimum) => primal.iter_mut().zip(optimum).for_each(|(x, best)| *x = *best),
            None => primal::complete(&self.expansion, &self.outside, primal, &self.deadline),
        }
    }

    /// Starts from an even split of the linking variables' costs instead, if that gives the better bound.
    pub(crate) fn try_even_split(&mut self, deadline: &Deadline) -> Result<(), Failure> {
        for multipliers in [start::split_evenly(&self.expansion, &self.start), self.start.clone()] {
            self.solve_at(&self.lagrangian.master.settle(&multipliers), deadline)?;
        }
        self.start.clone_from(&self.best.multipliers);
        self.has_withdrawn = false;
        Ok(())
    }

    fn in_own_sense(&self, bound: f64) -> f64 {
        self.expansion.sense.bound(-bound)
    }

    /// The solution of the linear relaxation and its cost, if no bound can be better.
    fn optimum(&self) -> Option<&(Vec<f64>, f64)> {
        self.relaxed.optimum.as_ref().filter(|_| !self.can_gain)
    }

    /// Solves the subproblems, and keeps the bound if it is the best.
    fn solve_at(&mut self, multipliers: &[f64], deadline: &Deadline) -> Result<Standing, Failure> {
        let standing = self.lagrangian.solve(multipliers, self.best.bound, deadline)?;
        if self.lagrangian.has_misled() {
            self.best.clone_from(&self.best_checked);
            self.has_withdrawn = true;
        }
        if !self.lagrangian.master.is_within_bounds(multipliers) {
            return Ok(standing);
        }
        let record = || Record { bound: standing.bound, multipliers: multipliers.to_vec() };
        if standing.bound > self.best.bound {
            self.best = record();
            self.lagrangian.rely();
        }
        if standing.is_checked && standing.bound > self.best_checked.bound {
            self.best_checked = record();
        }
        Ok(standing)
    }
}

impl Oracle for Dual {
    fn dimension(&self) -> usize {
        self.expansion.multipliers
    }

    fn evaluate(&mut self, multipliers: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let deadline = answer.deadline().clone();
        self.can_go_on = false;
        let multipliers = &self.lagrangian.master.settle(multipliers);
        let standing = self.solve_at(multipliers, &with_grace(&deadline))?;
        deadline.check()?;
        self.lagrangian.answer(multipliers, answer);
        let lacks_value = answer.is_feasible() && !standing.gap().is_finite();
        self.can_go_on = std::mem::take(&mut self.has_withdrawn) || lacks_value;
        if lacks_value {
            return Err(no_value(&deadline));
        } else if self.can_go_on {
            return Err(Failure::new(
                "a solution of a block contradicts an earlier bound of its solver",
            ));
        }
        answer.declare_rounding(standing.best, standing.allowance);
        Ok(())
    }

    fn components(&self) -> usize {
        self.lagrangian.master.components() + self.lagrangian.subproblems()
    }

    fn linear_term(&self) -> Option<&[f64]> {
        Some(&self.lagrangian.master.linear)
    }

    fn domain(&self) -> Domain {
        self.lagrangian.master.domain.clone()
    }

    fn lower_bound(&self) -> f64 {
        self.optimum().map_or(f64::NEG_INFINITY, |(_, cost)| -cost)
    }

    fn primal_dimension(&self) -> usize {
        self.expansion.own_columns
    }

    fn is_expensive(&self) -> bool {
        true
    }

    fn tighten(&mut self) -> bool {
        self.lagrangian.accuracy.tighten()
    }
}

impl Relaxation for Dual {
    fn sense(&self) -> Sense {
        self.expansion.sense
    }

    /// The duals of the linear relaxation, or an even split of the linking variables' costs if that is better.
    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn set_deadline(&mut self, deadline: Deadline) {
        self.deadline = deadline;
    }
}

impl fmt::Debug for Dual {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dual")
            .field("multipliers", &self.dimension())
            .field("subproblems", &self.lagrangian.subproblems())
            .finish_non_exhaustive()
    }
}
