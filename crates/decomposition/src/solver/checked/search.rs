//! Branch-and-bound (Land and Doig 1960). A node is dropped only on a proof, and one that cannot be solved
//! keeps its bound.

use std::rc::Rc;

use ottimo_core::kernels;

use super::branching::{self, Pseudocosts};
use super::frontier::{Branch, Frontier, Node, Path};
use crate::lp::{Found, Lp};
use crate::solution;
use crate::solver::interface::{Reply, Request};

/// The work, in entries of a tableau, before a gap is allowed: a few milliseconds. A block that needs no
/// more is solved exactly, which gives the run exact values.
const EXACT_WORK: u64 = 20_000_000;
/// The work of a node outside its linear program: for itself, and for each of its ancestors and columns.
const NODE_WORK: (u64, u64) = (2000, 30);
/// A value this close to a whole number is taken for it, if the rows then still hold.
const NEARLY_WHOLE: f64 = 1e-6;
/// A node is closed if it can gain less than this share of the terms of the best solution's cost.
const NEGLIGIBLE: f64 = 1e-11;
/// A dive that is this much deeper than there are columns follows a ray.
const EXTRA_DEPTH: usize = 200;

/// The work after which a search stops: with a solution, and without.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub(super) with_solution: u64,
    pub(super) without: u64,
}

/// The state of one solve.
pub(super) struct Search<'a> {
    lp: &'a mut Lp,
    pseudocosts: &'a mut Pseudocosts,
    request: &'a Request<'a>,
    reply: &'a mut Reply,
    frontier: Frontier,
    /// The cost of the best solution, and the least improvement that matters.
    best: f64,
    resolution: f64,
    gap: f64,
    /// The weakest bound of all that has been closed.
    closed: f64,
}

impl<'a> Search<'a> {
    /// Replies with a valid bound however it ends.
    pub(super) fn run(
        lp: &'a mut Lp,
        pseudocosts: &'a mut Pseudocosts,
        request: &'a Request<'a>,
        patience: Patience,
        reply: &'a mut Reply,
    ) {
        lp.set_costs(request.costs);
        lp.work = 0;
        let mut search = Self {
            lp,
            pseudocosts,
            request,
            reply,
            frontier: Frontier::new(),
            best: f64::INFINITY,
            resolution: 0.0,
            gap: 0.0,
            closed: f64::INFINITY,
        };
        request.hint.into_iter().for_each(|x| search.accept(x));
        while !request.deadline.has_passed() && search.lp.work <= search.limit(patience) {
            if search.lp.work > EXACT_WORK {
                search.gap = request.gap;
            }
            let Some(node) = search.frontier.pop() else { break };
            search.visit(&node);
        }
        search.reply.prove(search.closed.min(search.frontier.bound()).min(search.best));
    }

    fn limit(&self, patience: Patience) -> u64 {
        if self.best.is_finite() { patience.with_solution } else { patience.without }
    }

    fn visit(&mut self, node: &Node) {
        // The root is always solved, so that no gap makes the bound weaker than the linear relaxation's.
        let cutoff = if node.depth == 0 { f64::INFINITY } else { self.cutoff() };
        if node.bound >= cutoff {
            return self.close(node.bound);
        }
        self.lp.work += NODE_WORK.0 + NODE_WORK.1 * (node.depth + self.lp.x.len()) as u64;
        self.lp.bounds.copy_from_slice(&self.lp.program.bounds);
        node.narrow(&mut self.lp.bounds);
        let (mut bound, mut branch) = (node.bound, node.branch);
        for &attempt in self.lp.attempts() {
            let found = self.lp.solve(attempt, cutoff, self.request.deadline);
            bound = bound.max(self.lp.proof.bound);
            if let Some(branch) = branch.take() {
                self.pseudocosts.observe(&branch, bound.min(self.best) - node.bound);
            }
            if bound >= self.cutoff() || self.request.deadline.has_passed() {
                return self.close(bound);
            } else if found != Found::Optimum {
                continue;
            }
            let enough = self.cutoff() - bound;
            let branches = match self.pseudocosts.choose(self.lp, NEARLY_WHOLE, enough) {
                None if self.accept_rounded() => return self.close(bound),
                None => self.pseudocosts.choose(self.lp, 0.0, enough),
                branches => branches,
            };
            if let Some(branches) = branches {
                let fixings = self.fixings();
                return self.divide(node, bound, fixings, branches);
            }
        }
        self.accept_rounded();
        let x = solution::rounded(&self.lp.program.is_integer, &self.lp.bounds, &self.lp.x);
        match branching::blindly(self.lp, &x) {
            Some(branches) => self.divide(node, bound, Vec::new(), branches),
            None => self.close(bound),
        }
    }

    fn divide(
        &mut self,
        node: &Node,
        bound: f64,
        mut changes: Vec<(usize, [f64; 2])>,
        branches: [Branch; 2],
    ) {
        if node.depth > self.lp.x.len() + EXTRA_DEPTH {
            return self.close(bound);
        }
        changes.extend(node.branch.map(|branch| (branch.column, branch.bounds)));
        let (path, depth) = (Rc::new(Path { parent: node.path.clone(), changes }), node.depth + 1);
        for branch in branches.map(Some) {
            self.frontier.push(Node { bound, depth, path: Some(path.clone()), branch });
        }
    }

    /// The bound from which a node is of no interest.
    fn cutoff(&self) -> f64 {
        if self.best.is_finite() { self.best - self.gap.max(self.resolution) } else { self.best }
    }

    fn close(&mut self, bound: f64) {
        self.give_up(bound);
        self.frontier.reach_leaf();
    }

    /// Notes that points whose cost is at least `bound` will not be searched.
    fn give_up(&mut self, bound: f64) {
        self.closed = self.closed.min(bound);
    }

    /// The integer columns that cannot leave their bound without passing the cutoff.
    fn fixings(&mut self) -> Vec<(usize, [f64; 2])> {
        let (mut fixings, cutoff) = (Vec::new(), self.cutoff());
        for column in 0..self.lp.x.len() {
            let (slope, bounds) = (self.lp.proof.reduced.values[column], self.lp.bounds[column]);
            let beyond = self.lp.proof.bound + self.lp.proof.rise(column);
            let end = bounds[usize::from(slope < 0.0)];
            if beyond >= cutoff
                && self.lp.program.is_integer[column]
                && bounds[0] < bounds[1]
                && end == self.lp.x[column]
            {
                self.give_up(beyond);
                fixings.push((column, [end, end]));
            }
        }
        fixings
    }

    /// Takes the relaxation's solution if rounding leaves it feasible. Returns whether it is optimal in its node.
    fn accept_rounded(&mut self) -> bool {
        let x = solution::cleaned(&self.lp.program, &self.lp.bounds, &self.lp.x);
        x.is_some_and(|x| {
            self.accept(&x);
            self.lp.is_optimal(&x)
        })
    }

    fn accept(&mut self, x: &[f64]) {
        self.reply.add_solution(x);
        let cost = kernels::dot(self.request.costs(), x);
        if cost < self.best {
            (self.best, self.resolution) = (cost, self.request.costs.slack_at(x, NEGLIGIBLE));
        }
    }
}
