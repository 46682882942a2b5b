//! The solvers of subproblems.

pub(crate) mod check;
pub(crate) mod checked;
pub(crate) mod embedded;
pub(crate) mod feasible;
#[cfg(feature = "highs")]
pub(crate) mod highs;
pub(crate) mod interface;

/// The nodes of an outside solver's search, for each unit of a request's effort.
const NODES: f64 = 64.0;
/// The nodes after which an outside solver that has found no solution leaves the block to our own search.
const NODES_TO_A_SOLUTION: u64 = 10_000;

/// The node limits with which an outside solver is run at this `effort`, until it has a solution.
fn node_limits(effort: f64) -> impl Iterator<Item = u64> {
    let first = (NODES * effort).ceil() as u64;
    std::iter::once(first).chain((first < NODES_TO_A_SOLUTION).then_some(NODES_TO_A_SOLUTION))
}
