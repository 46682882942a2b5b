//! The solver whose every bound is proven.

mod branching;
mod frontier;
mod knapsack;
mod search;
mod single_row;
#[cfg(test)]
mod tests;

use ottimo_core::Failure;
use ottimo_model::Model;

use self::branching::Pseudocosts;
use self::search::{Patience, Search};
use self::single_row::SingleRow;
use super::interface::{Reply, Request, Solver, Subproblem};
use crate::lp::{Found, Lp};
use crate::presolve::big_m;
use crate::program::Program;
use crate::solution;

/// The work of a search for each unit of effort, in entries of a tableau: about a tenth of a second.
const WORK: f64 = 5e8;
/// An integer column with more values than this is as good as unbounded.
pub(crate) const OPEN_RANGE: f64 = 1e5;

/// Our own solver, whose bounds are checked in full. A block that is a knapsack goes to a dynamic program. Any
/// other goes to a branch-and-bound that keeps its basis from one solve to the next. It adds no cutting
/// planes, so it is slow on hard blocks.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Checked;

impl Checked {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl Solver for Checked {
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
        Ok(Box::new(Prover::new(&Program::of(block))))
    }
}

/// A block in our own solver.
pub(crate) struct Prover {
    knapsack: Option<SingleRow>,
    lp: Lp,
    pseudocosts: Pseudocosts,
}

impl Prover {
    pub(crate) fn new(block: &Program) -> Self {
        let block = big_m::without_idle_rows(block);
        let (knapsack, pseudocosts) = (SingleRow::new(&block), Pseudocosts::new(block.width()));
        Self { knapsack, lp: Lp::new(block), pseudocosts }
    }

    /// The block, without its idle rows.
    pub(crate) fn block(&self) -> &Program {
        &self.lp.program
    }

    /// Searches within the request's effort, whether or not it finds a solution.
    pub(crate) fn try_briefly(&mut self, request: &Request<'_>, reply: &mut Reply) {
        let work = (WORK * request.effort) as u64;
        self.search(request, Patience { with_solution: work, without: work }, reply);
    }

    /// The best solution that has the whole numbers of `x`.
    pub(crate) fn complete(&mut self, x: &[f64], request: &Request<'_>) -> Option<Vec<f64>> {
        let lp = &mut self.lp;
        let whole = solution::rounded(&lp.program.is_integer, &lp.program.bounds, x);
        for (column, &x) in whole.iter().enumerate() {
            let is_integer = lp.program.is_integer[column];
            lp.bounds[column] = if is_integer { [x; 2] } else { lp.program.bounds[column] };
        }
        lp.set_costs(request.costs);
        for &attempt in lp.attempts() {
            if lp.solve(attempt, f64::INFINITY, request.deadline) == Found::Infeasible {
                break;
            } else if let Some(x) = solution::cleaned(&lp.program, &lp.bounds, &lp.x) {
                return Some(x);
            }
        }
        None
    }

    fn search(&mut self, request: &Request<'_>, patience: Patience, reply: &mut Reply) {
        if self.knapsack.as_ref().is_some_and(|knapsack| knapsack.solve(request.costs, reply)) {
            let block = &self.lp.program;
            let is_sound = |x: &Vec<f64>| solution::cleaned(block, &block.bounds, x).is_some();
            if reply.solutions.last().is_none_or(is_sound) {
                return;
            }
            reply.solutions.clear();
        }
        Search::run(&mut self.lp, &mut self.pseudocosts, request, patience, reply);
    }
}

impl Subproblem for Prover {
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
        let work = (WORK * request.effort) as u64;
        let without = if has_open_integers(&self.lp.program) { work } else { u64::MAX };
        let patience = Patience { with_solution: work, without };
        self.search(request, patience, reply);
        Ok(())
    }
}

/// Whether a search of the `block` might never end.
pub(crate) fn has_open_integers(block: &Program) -> bool {
    let mut columns = block.bounds.iter().zip(&block.is_integer);
    columns.any(|([lower, upper], &is_integer)| is_integer && upper - lower > OPEN_RANGE)
}
