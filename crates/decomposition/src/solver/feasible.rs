//! Branch-and-cut by the crate `feasible`.

use std::sync::Arc;

use ::feasible::{Limit, Outcome};
use ottimo_core::Failure;
use ottimo_model::Model;

use super::interface::{Reply, Request, Solver, Subproblem};
use super::node_limits;
use crate::program::Program;
use crate::worker;

/// It drops a node that can gain no more than this share of the best cost.
const PRUNING: f64 = 1e-9;
/// Its simplex method can cycle. For each row and column, a solve gets one pivot a node, within these limits.
const PIVOTS: (u64, u64) = (1_000, 10_000);

/// The branch-and-cut of the crate [feasible](https://docs.rs/feasible), by Christopher Garay, for hard blocks.
/// It needs only Rust. Its bounds cannot be checked, and its path depends on the clock.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Feasible;

impl Feasible {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl Solver for Feasible {
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
        Ok(Box::new(Loaded(Arc::new(worker::model(&Program::of(block), true)))))
    }
}

struct Loaded(Arc<::feasible::Model>);

impl Subproblem for Loaded {
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
        worker::set_costs(&mut self.0, request.costs());
        let size = (self.0.num_vars() + self.0.num_constrs()) as u64;
        for nodes in node_limits(request.effort) {
            // No gap is passed on: the bound would leave out the nodes that are dropped within it, and a
            // second solve with a smaller gap would start from nothing.
            let options = worker::options().mip_gap(0.0).node_limit(nodes);
            let options = options.iteration_limit(size * nodes.clamp(PIVOTS.0, PIVOTS.1));
            let options = options.mip_start(request.hint.map(<[f64]>::to_vec));
            match worker::solve(&self.0, options, request.deadline) {
                Some(Outcome::Optimal(found)) => {
                    reply.add_solution(found.values());
                    // Its own bound can stay below the optimum if all costs are multiples of one step.
                    let pruned = found.objective() - PRUNING * (1.0 + found.objective().abs());
                    reply.set_bound(found.stats().best_bound.max(pruned));
                }
                // Without a bound, the block goes on to our own search.
                Some(Outcome::Stopped { limit: Limit::Iterations, best }) => {
                    best.iter().for_each(|found| reply.add_solution(found.values()));
                }
                Some(Outcome::Stopped { best: Some(found), .. }) => {
                    reply.add_solution(found.values());
                    reply.set_bound(found.stats().best_bound.max(f64::NEG_INFINITY));
                }
                Some(Outcome::Stopped { best: None, .. }) => continue,
                Some(Outcome::Infeasible) => reply.set_infeasible(),
                Some(Outcome::Unbounded) | None => {}
            }
            break;
        }
        Ok(())
    }
}
