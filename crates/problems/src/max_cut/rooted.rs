//! The rooted semimetric polytope, optimized by one minimum cut (Frangioni, Lodi and Rinaldi 2005).

use ottimo_core::{Deadline, Interrupted, kernels};
use ottimo_oracle::rounding;

use super::Adjacency;

/// A residual or an excess below this, relative to the largest weight, is rounding.
const ROUNDING: f64 = 1e-14;
/// No best point cuts even half of an edge that costs this many times all positive weights. A larger
/// capacity would only make the others look like rounding.
const PROHIBITIVE: f64 = 4.0;
const UNREACHED: u32 = u32::MAX;

/// Maximizes over the points that satisfy the triangle inequalities through a root.
///
/// Each node `v` has two copies, `2v` and `2v + 1`. A positive edge joins opposite copies of its ends,
/// and a negative one equal copies. The cut separates the root's copies. The flow of the last call,
/// clipped to the new capacities, is the start of the next: what it leaves over or lacks at a node
/// becomes a further source or sink there.
#[derive(Clone, Debug)]
pub(super) struct Rooted {
    root: usize,
    /// For each edge: whether it was positive, its capacity, and the flow out of each copy of its first end.
    arcs: Vec<(bool, f64, [f64; 2])>,
    excess: Vec<f64>,
    level: Vec<u32>,
    next: Vec<usize>,
    queue: Vec<usize>,
    /// The arcs being followed: the node, the edge, the copy and the direction.
    path: Vec<(usize, Arc)>,
}

#[derive(Clone, Copy, Debug)]
struct Arc {
    head: usize,
    edge: usize,
    copy: usize,
    sign: f64,
}

impl Rooted {
    pub(super) fn new(graph: &Adjacency, root: usize) -> Self {
        let nodes = 2 * graph.nodes();
        let arcs = vec![(false, 0.0, [0.0; 2]); graph.ends.len()];
        Self {
            root,
            arcs,
            excess: vec![0.0; nodes],
            level: vec![0; nodes],
            next: vec![0; nodes],
            queue: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Writes a maximizer of `weights . x` into `x`. Its entries are 0, 1/2 or 1. Returns how much
    /// more weight a point may have, because of rounding.
    pub(super) fn solve(
        &mut self,
        graph: &Adjacency,
        weights: &[f64],
        deadline: &Deadline,
        x: &mut [f64],
    ) -> Result<f64, Interrupted> {
        let gains: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
        let ceiling = if gains > 0.0 { PROHIBITIVE * gains } else { f64::INFINITY };
        let zero = ROUNDING * kernels::max_norm(weights).min(ceiling);
        for (arc, &weight) in self.arcs.iter_mut().zip(weights) {
            let (is_positive, capacity) = (weight > 0.0, weight.abs().min(ceiling));
            let limit = if is_positive == arc.0 { capacity } else { 0.0 };
            *arc = (is_positive, capacity, arc.2.map(|flow| flow.max(-limit).min(limit)));
        }
        self.balance(graph);
        while self.label(graph, zero) {
            deadline.check()?;
            self.next.fill(0);
            for source in 0..self.level.len() {
                while self.level[source] == 0
                    && self.excess[source] > zero
                    && self.augment(graph, source, zero)
                {}
            }
        }
        let side = |node: usize| f64::from(self.level[node] != UNREACHED);
        let position =
            |node: u32| (side(2 * node as usize) + 1.0 - side(2 * node as usize + 1)) / 2.0;
        for ((x, arc), &[a, b]) in x.iter_mut().zip(&self.arcs).zip(&graph.ends) {
            *x = if arc.0 {
                1.0 - (position(a) + position(b) - 1.0).abs()
            } else {
                (position(a) - position(b)).abs()
            };
        }
        Ok(self.shortfall(graph))
    }

    /// Computes each node's excess from the flows.
    fn balance(&mut self, graph: &Adjacency) {
        self.excess.fill(0.0);
        for (&(is_positive, _, flows), &[a, b]) in self.arcs.iter().zip(&graph.ends) {
            for copy in 0..2 {
                self.excess[2 * a as usize + copy] -= flows[copy];
                self.excess[2 * b as usize + (copy ^ usize::from(is_positive))] += flows[copy];
            }
        }
        (self.excess[2 * self.root], self.excess[2 * self.root + 1]) =
            (f64::NEG_INFINITY, f64::INFINITY);
    }

    /// By how much the flow fails to prove that the cut of the labelled nodes is a minimum: the
    /// residuals that leave them, and the excesses on the wrong side.
    fn shortfall(&mut self, graph: &Adjacency) -> f64 {
        self.balance(graph);
        let side = |node: usize| if self.level[node] == UNREACHED { -1.0 } else { 1.0 };
        let misplaced = |(node, excess): (usize, &f64)| (-side(node) * excess).max(0.0);
        let mut shortfall: f64 = self.excess.iter().enumerate().map(misplaced).sum();
        let mut size = 0.0;
        for (&(is_positive, capacity, flows), &[a, b]) in self.arcs.iter().zip(&graph.ends) {
            for copy in 0..2 {
                let from = side(2 * a as usize + copy);
                if from != side(2 * b as usize + (copy ^ usize::from(is_positive))) {
                    shortfall += (capacity - from * flows[copy]).abs();
                }
                size += flows[copy].abs();
            }
        }
        let degree = graph.neighbours.iter().map(Vec::len).max().unwrap_or(0);
        shortfall + rounding::of_sum(degree, size)
    }

    /// Labels each node with its distance from the sources. Returns whether a sink was reached.
    fn label(&mut self, graph: &Adjacency, zero: f64) -> bool {
        self.level.fill(UNREACHED);
        self.queue.clear();
        self.queue.extend((0..self.excess.len()).filter(|&node| self.excess[node] > zero));
        self.queue.iter().for_each(|&node| self.level[node] = 0);
        let (mut done, mut has_sink) = (0, false);
        while let Some(&node) = self.queue.get(done) {
            done += 1;
            has_sink |= self.excess[node] < -zero;
            for place in 0..graph.neighbours[node / 2].len() {
                let arc = self.arc(graph, node, place);
                if self.level[arc.head] == UNREACHED && self.residual(arc) > zero {
                    self.level[arc.head] = self.level[node] + 1;
                    self.queue.push(arc.head);
                }
            }
        }
        has_sink
    }

    /// Sends flow from `source` to a sink along rising labels, as Dinic does. Returns false if it cannot.
    fn augment(&mut self, graph: &Adjacency, source: usize, zero: f64) -> bool {
        self.path.clear();
        let mut node = source;
        while self.excess[node] >= -zero {
            if self.next[node] == graph.neighbours[node / 2].len() {
                let Some((before, _)) = self.path.pop() else { return false };
                node = before;
                self.next[node] += 1;
                continue;
            }
            let arc = self.arc(graph, node, self.next[node]);
            if self.level[arc.head] == self.level[node] + 1 && self.residual(arc) > zero {
                self.path.push((node, arc));
                node = arc.head;
            } else {
                self.next[node] += 1;
            }
        }
        let amount =
            self.path.iter().fold(self.excess[source].min(-self.excess[node]), |amount, step| {
                amount.min(self.residual(step.1))
            });
        self.path.iter().for_each(|(_, arc)| self.arcs[arc.edge].2[arc.copy] += arc.sign * amount);
        self.excess[source] -= amount;
        self.excess[node] += amount;
        true
    }

    #[inline]
    fn arc(&self, graph: &Adjacency, node: usize, place: usize) -> Arc {
        let (neighbour, edge) = graph.neighbours[node / 2][place];
        let head = 2 * neighbour as usize + ((node % 2) ^ usize::from(self.arcs[edge as usize].0));
        let (copy, sign) = if node < head { (node % 2, 1.0) } else { (head % 2, -1.0) };
        Arc { head, edge: edge as usize, copy, sign }
    }

    #[inline]
    fn residual(&self, arc: Arc) -> f64 {
        self.arcs[arc.edge].1 - arc.sign * self.arcs[arc.edge].2[arc.copy]
    }
}
