//! The Lagrangian dual over the semimetric polytope, with generated rows.

use std::collections::HashSet;

use ottimo_core::{Deadline, Error, Failure, Interrupted, kernels, validate};
use ottimo_oracle::{
    Answer, Component, Domain, Oracle, Relaxation, Revision, Sense, Sparse, rounding,
};
use rayon::prelude::*;

use super::repair::Incumbent;
use super::rooted::Rooted;
use super::separation::Separator;
use super::{Adjacency, MaxCut, OddCycle};

/// A row that is violated less than this fraction of those already there can wait.
const URGENCY: f64 = 0.1;
/// A row is slack if it is this far from its limit.
const SLACK: f64 = 1e-3;
/// The extra length of an edge in the search for cycles: short cycles make sparser, stronger rows.
const TOLL: f64 = 1e-2;
/// A row goes after this many revisions in a row with a zero multiplier and no violation.
const RETIREMENT: u8 = 3;
/// Violations below this are the rounding of the recovered primal.
const LEAST_VIOLATION: f64 = 1e-12;
/// The roundings from a reduced weight to that of a root: two for its share, and one for each tie.
const ROOT_ROUNDINGS: usize = 4;

/// The dual of [`MaxCut`] over the semimetric polytope. Its value is an upper bound on any cut.
///
/// The variables are the multipliers of [odd-cycle inequalities](OddCycle), which are generated as the
/// recovered primal violates them and dropped when idle. They describe the polytope on the graph's
/// own edges, so a sparse graph is never completed. The subproblem is the unit cube or, with
/// [`roots`](Self::roots), one rooted polytope a root.
#[derive(Clone, Debug)]
pub struct MaxCutDual<'a> {
    graph: &'a MaxCut,
    separator: Separator,
    blocks: usize,
    roots: Vec<Root>,
    rows: Vec<OddCycle>,
    known: HashSet<OddCycle>,
    /// For each row, the revisions that it has been idle.
    ages: Vec<u8>,
    /// For each edge, the variables of its rows with its coefficients there, ascending.
    columns: Vec<Vec<(u32, f32)>>,
    /// The length of the longest column.
    depth: usize,
    /// The sum of the positive weights.
    positive_weight: f64,
    linear: Vec<f64>,
    /// The weights less the rows' prices.
    reduced: Vec<f64>,
    /// The best point of the polytope known.
    incumbent: Incumbent,
    /// The deadline of a repair.
    deadline: Deadline,
}

#[derive(Clone, Debug)]
struct Root {
    solver: Rooted,
    weights: Vec<f64>,
    x: Vec<f64>,
    /// How far the best weight may lie above that of `x`.
    allowance: f64,
}

impl<'a> MaxCutDual<'a> {
    pub(super) fn new(graph: &'a MaxCut) -> Self {
        let edges = graph.edges.len();
        Self {
            graph,
            separator: Separator::new(Adjacency::new(graph)),
            blocks: edges.max(1),
            roots: Vec::new(),
            rows: Vec::new(),
            known: HashSet::new(),
            ages: Vec::new(),
            columns: vec![Vec::new(); edges],
            depth: 0,
            positive_weight: graph.weights.iter().map(|weight| weight.max(0.0)).sum(),
            linear: Vec::new(),
            reduced: vec![0.0; edges],
            incumbent: Incumbent::new(&graph.weights),
            deadline: Deadline::never(),
        }
    }

    /// Keeps in the subproblem the triangle inequalities through each of the `count` nodes with the
    /// most edges: the hybrid form of Frangioni, Lodi and Rinaldi (2005). Each root is a component
    /// with its own copy of `x`, and costs a minimum cut. The first `(count - 1) x edges` variables
    /// are then the free multipliers that tie the copies together. Default: none.
    #[must_use]
    pub fn roots(mut self, count: usize) -> Self {
        let graph = &self.separator.graph;
        let mut nodes: Vec<usize> = (0..graph.nodes()).collect();
        nodes.sort_by_key(|&node| std::cmp::Reverse(graph.neighbours[node].len()));
        let root = |&node: &usize| Root {
            solver: Rooted::new(graph, node),
            weights: self.reduced.clone(),
            x: self.reduced.clone(),
            allowance: 0.0,
        };
        self.roots = nodes.iter().take(count).map(root).collect();
        self.index();
        self
    }

    /// Sets the number of components into which the edges are dealt, if there are no roots. Default:
    /// one an edge.
    #[must_use]
    pub fn blocks(mut self, blocks: usize) -> Self {
        self.blocks = blocks.min(self.reduced.len()).max(1);
        self
    }

    /// The rows that the last variables belong to, in order.
    pub fn rows(&self) -> &[OddCycle] {
        &self.rows
    }

    /// Appends rows, as for a start from saved multipliers. If one is no odd cycle of the graph, or is
    /// there already, none is added.
    pub fn add_rows(&mut self, rows: &[OddCycle]) -> Result<(), Error> {
        let mut known = self.known.clone();
        for (index, row) in rows.iter().enumerate() {
            let ends: Option<Vec<[u32; 2]>> =
                row.edges().map(|(edge, _)| self.separator.graph.ends.get(edge).copied()).collect();
            let mut ends = ends.unwrap_or_default().concat();
            ends.sort_unstable();
            // The inequality holds wherever each node is met an even number of times.
            let is_closed = ends.len() >= 6 && ends.chunks(2).all(|pair| pair[0] == pair[1]);
            if !is_closed || row.right_side() % 2.0 != 0.0 || !known.insert(row.clone()) {
                return Err(Error::input(format!(
                    "row {} is not a new odd cycle of this graph",
                    index + 1
                )));
            }
        }
        self.known = known;
        self.rows.extend_from_slice(rows);
        self.index();
        Ok(())
    }

    /// Moves a recovered `primal` into the polytope, by projecting on violated inequalities and then mixing
    /// with the point whose entries are all 1/2. Returns its weight.
    pub fn make_feasible(&self, primal: &mut [f64]) -> Result<f64, Error> {
        validate::vector("the primal solution", primal, self.reduced.len())?;
        Ok(self.improve(Incumbent::centre(&self.graph.weights), primal))
    }

    /// Replaces `primal` by a feasible point near it, or by `best` if that is heavier.
    fn improve(&self, mut best: Incumbent, primal: &mut [f64]) -> f64 {
        // An interrupted repair leaves the best feasible point so far.
        let _ =
            best.repair(&mut self.separator.clone(), &self.graph.weights, primal, &self.deadline);
        primal.copy_from_slice(&best.x);
        best.value
    }

    /// The number of multipliers that tie the roots' copies together.
    fn ties(&self) -> usize {
        self.roots.len().saturating_sub(1) * self.reduced.len()
    }

    /// Rebuilds what follows from the rows.
    fn index(&mut self) {
        self.ages.resize(self.rows.len(), 0);
        self.linear.clear();
        self.linear.resize(self.ties(), 0.0);
        self.columns.iter_mut().for_each(Vec::clear);
        for row in &self.rows {
            row.terms().for_each(|(edge, sign)| {
                self.columns[edge].push((self.linear.len() as u32, sign as f32))
            });
            self.linear.push(row.right_side());
        }
        self.depth = self.columns.iter().map(Vec::len).max().unwrap_or(0);
    }

    fn price(&mut self, y: &[f64]) {
        for ((reduced, weight), column) in
            self.reduced.iter_mut().zip(&self.graph.weights).zip(&self.columns)
        {
            *reduced = column.iter().fold(*weight, |reduced, &(variable, sign)| {
                reduced - f64::from(sign) * y[variable as usize]
            });
        }
    }

    /// The cut of the edges of a block that have a positive reduced weight.
    fn answer_block(
        &self,
        block: usize,
        blocks: usize,
        with_primal: bool,
        component: &mut Component,
    ) {
        let cut = component.cut();
        if blocks == 1 {
            cut.slope_mut();
        }
        for edge in
            (block..self.reduced.len()).step_by(blocks).filter(|&edge| self.reduced[edge] > 0.0)
        {
            cut.set_value(cut.value() + self.reduced[edge]);
            self.columns[edge]
                .iter()
                .for_each(|&(variable, sign)| cut.add_slope(variable as usize, -f64::from(sign)));
            if with_primal {
                cut.add_primal(edge, 1.0);
            }
        }
    }

    /// Solves the subproblems of the roots that are `wanted`, on threads.
    fn answer_roots(
        &mut self,
        y: &[f64],
        wanted: impl Fn(usize) -> bool + Sync,
        answer: &mut Answer,
    ) -> Result<(), Interrupted> {
        let deadline = answer.deadline().clone();
        let (count, edges) = (self.roots.len(), self.reduced.len());
        let share = 1.0 / count as f64;
        let jobs = self.roots.par_iter_mut().zip(answer.components_mut()).enumerate();
        jobs.filter(|(index, _)| wanted(*index)).try_for_each(|(index, (root, component))| {
            // Tie `i` prices the difference between the copies `i` and `i + 1`.
            let ties = [(index.checked_sub(1), 1.0), ((index + 1 < count).then_some(index), -1.0)];
            let ties = ties
                .into_iter()
                .filter_map(|(tie, sign)| Some((tie? * edges..(tie? + 1) * edges, sign)));
            kernels::axpby(share, &self.reduced, 0.0, &mut root.weights);
            ties.clone()
                .for_each(|(range, sign)| kernels::axpy(sign, &y[range], &mut root.weights));
            let shortfall =
                root.solver.solve(&self.separator.graph, &root.weights, &deadline, &mut root.x)?;
            let size = root.weights.iter().zip(&root.x).map(|(weight, x)| (weight * x).abs()).sum();
            root.allowance = shortfall + rounding::of_sum(edges, size);

            let cut = component.cut();
            cut.set_value(kernels::dot(&root.weights, &root.x));
            ties.for_each(|(range, sign)| {
                kernels::axpy(sign, &root.x, &mut cut.slope_mut()[range])
            });
            cut.slope_mut();
            for (edge, &x) in root.x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                self.columns[edge].iter().for_each(|&(variable, sign)| {
                    cut.add_slope(variable as usize, -f64::from(sign) * share * x)
                });
                cut.add_primal(edge, share * x);
            }
            Ok(())
        })
    }

    /// The most that the rounding of the reduced weights at `y` changes the value.
    ///
    /// The point zero is in every subproblem, so the negative weights of a best point add up to no
    /// more than its positive ones. A large negative weight therefore does not count.
    fn pricing_allowance(&self, y: &[f64]) -> f64 {
        let (ties, multipliers) = y.split_at(self.ties());
        let prices =
            self.rows.iter().zip(multipliers).map(|(row, y)| row.terms().len() as f64 * y.abs());
        let prices = prices.sum::<f64>() + 2.0 * ties.iter().map(|y| y.abs()).sum::<f64>();
        rounding::of_sum(self.depth + ROOT_ROUNDINGS, 2.0 * (self.positive_weight + 2.0 * prices))
    }

    /// The rows that `x` violates by more than `threshold`, and that are not there yet.
    fn separate(
        &mut self,
        x: &[f64],
        threshold: f64,
        deadline: &Deadline,
    ) -> Result<Vec<OddCycle>, Interrupted> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let mut add = |row: OddCycle| {
            if !self.known.contains(&row) && seen.insert(row.clone()) {
                found.push(row);
            }
            found.len()
        };
        let mut count = 0;
        self.separator.triangles(x, threshold, deadline, &mut |row| count = add(row))?;
        if !self.separator.graph.is_complete() && count < self.separator.graph.nodes() {
            self.separator.cycles(x, threshold, TOLL, deadline, &mut |row| count = add(row))?;
            if count == 0 {
                self.separator.cycles(x, threshold, 0.0, deadline, &mut |row| count = add(row))?;
            }
        }
        Ok(found)
    }

    /// Drops the rows that have long been idle and slack.
    fn retire(&mut self, revision: &mut Revision<'_>) {
        let ties = self.ties();
        for (place, (row, age)) in self.rows.iter().zip(&mut self.ages).enumerate() {
            let is_idle = revision.is_idle(ties + place) && row.excess(revision.primal()) < -SLACK;
            *age = if is_idle { *age + 1 } else { 0 };
            if *age >= RETIREMENT {
                revision.remove(ties + place);
                self.known.remove(row);
            }
        }
        let mut ages = self.ages.iter();
        self.rows.retain(|_| ages.next().is_some_and(|age| *age < RETIREMENT));
        self.ages.retain(|age| *age < RETIREMENT);
    }
}

impl Oracle for MaxCutDual<'_> {
    fn dimension(&self) -> usize {
        self.linear.len()
    }

    fn evaluate(&mut self, y: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        self.price(y);
        let (value, allowance) = if self.roots.is_empty() {
            let (blocks, with_primal) =
                (if answer.wants_components() { self.blocks } else { 1 }, answer.wants_primal());
            for (block, component) in answer.components_mut().iter_mut().take(blocks).enumerate() {
                self.answer_block(block, blocks, with_primal, component);
            }
            let value = self.reduced.iter().map(|reduced| reduced.max(0.0)).sum();
            (value, rounding::of_sum(self.reduced.len().div_ceil(blocks), value))
        } else {
            self.answer_roots(y, |_| true, answer)?;
            let value = answer.highest_cuts().map(|cut| cut.value()).sum::<f64>();
            (value, self.roots.iter().map(|root| root.allowance).sum())
        };
        let whole = value + kernels::dot(&self.linear, y);
        rounding::declare(answer, whole, allowance + self.pricing_allowance(y));
        Ok(())
    }

    fn components(&self) -> usize {
        if self.roots.is_empty() { self.blocks } else { self.roots.len() }
    }

    fn evaluate_component(
        &mut self,
        component: usize,
        y: &[f64],
        answer: &mut Answer,
    ) -> Result<(), Failure> {
        self.price(y);
        if self.roots.is_empty() {
            self.answer_block(
                component,
                self.blocks,
                answer.wants_primal(),
                answer.component(component),
            );
        } else {
            self.answer_roots(y, |index| index == component, answer)?;
        }
        Ok(())
    }

    fn linear_term(&self) -> Option<&[f64]> {
        Some(&self.linear)
    }

    fn domain(&self) -> Domain {
        let mut lower = vec![0.0; self.dimension()];
        lower[..self.ties()].fill(f64::NEG_INFINITY);
        Domain::boxed(&lower, &vec![f64::INFINITY; lower.len()]).expect("no upper bound is finite")
    }

    // At the point with all entries 1/2 each row has a slack, and the slacks times the best
    // multipliers add up to no more than that point falls short of the best cut.
    fn enclosure(&self) -> Option<Domain> {
        let shortfall = self.graph.weights.iter().map(|weight| weight.abs() / 2.0).sum::<f64>();
        let upper: Vec<f64> = self
            .rows
            .iter()
            .map(|row| shortfall / (row.terms().len() as f64 / 2.0 - 1.0))
            .collect();
        Domain::boxed(&vec![0.0; upper.len()], &upper).ok().filter(|_| self.ties() == 0)
    }

    fn lower_bound(&self) -> f64 {
        self.incumbent.value
    }

    fn primal_dimension(&self) -> usize {
        self.reduced.len()
    }

    fn is_dynamic(&self) -> bool {
        true
    }

    fn revise(&mut self, revision: &mut Revision<'_>) -> Result<(), Failure> {
        let x = revision.primal();
        validate::length("the recovered primal", x.len(), self.reduced.len())?;
        // Mixing with the point of halves cures a violation v, and loses at most 2 v times this.
        let advantage: f64 =
            self.graph.weights.iter().zip(x).map(|(weight, x)| weight * (x - 0.5)).sum();
        let matters = (revision.tolerance() / (4.0 * advantage.abs()).max(f64::MIN_POSITIVE))
            .clamp(LEAST_VIOLATION, 0.1);
        let present = self.rows.iter().fold(0.0, |worst: f64, row| worst.max(row.excess(x)));
        let threshold = if revision.is_final() { matters } else { matters.max(URGENCY * present) };

        // Nothing changes before the separation has ended, so an interrupted revision can be repeated.
        let found = self.separate(x, threshold, revision.deadline())?;
        self.incumbent.round(&self.separator.graph, &self.graph.weights, x);
        self.retire(revision);
        revision.add(found.len());
        self.known.extend(found.iter().cloned());
        self.rows.extend(found);
        self.index();
        Ok(())
    }

    fn extend(&mut self, primal: Sparse<'_>, slope: &mut [f64]) -> Result<(), Failure> {
        let first = self.dimension() - slope.len();
        for (edge, x) in primal.iter() {
            for &(variable, sign) in
                self.columns[edge].iter().rev().take_while(|entry| entry.0 as usize >= first)
            {
                slope[variable as usize - first] -= f64::from(sign) * x;
            }
        }
        Ok(())
    }
}

impl Relaxation for MaxCutDual<'_> {
    fn sense(&self) -> Sense {
        Sense::Maximize
    }

    /// As [`make_feasible`](Self::make_feasible), unless rounding during the run has found a better point.
    fn repair(&self, primal: &mut [f64]) -> Option<f64> {
        (primal.len() == self.reduced.len()).then(|| self.improve(self.incumbent.clone(), primal))
    }

    fn set_deadline(&mut self, deadline: Deadline) {
        self.deadline = deadline;
    }
}
