//! Finding violated odd-cycle inequalities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ottimo_core::{Deadline, Interrupted};

use super::inequality::length;
use super::{Adjacency, OddCycle};

/// A search for violated inequalities, with its buffers.
#[derive(Clone, Debug)]
pub(super) struct Separator {
    pub(super) graph: Adjacency,
    /// For each edge, the most violated new triangle through it.
    best: Vec<(f64, [(u32, bool); 3])>,
    edge_to: Vec<u32>,
    /// In the doubled graph, node `2 v + parity`: its distance, and the node and edge before it.
    labels: Vec<(f64, u32, u32)>,
    reached: Vec<u32>,
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

const NONE: u32 = u32::MAX;

impl Separator {
    pub(super) fn new(graph: Adjacency) -> Self {
        let (edge_to, labels) =
            (vec![NONE; graph.nodes()], vec![(f64::INFINITY, NONE, NONE); 2 * graph.nodes()]);
        Self {
            graph,
            best: Vec::new(),
            edge_to,
            labels,
            reached: Vec::new(),
            heap: BinaryHeap::new(),
        }
    }

    /// For each edge, the triangle through it that `x` violates most, if by more than `threshold`.
    /// One an edge spreads the rows over the graph; the most violated of all crowd on a few edges.
    pub(super) fn triangles(
        &mut self,
        x: &[f64],
        threshold: f64,
        deadline: &Deadline,
        found: &mut impl FnMut(OddCycle),
    ) -> Result<(), Interrupted> {
        self.best.clear();
        self.best.resize(x.len(), (threshold, [(NONE, false); 3]));
        for (a, neighbours) in (0..).zip(&self.graph.neighbours) {
            deadline.check()?;
            neighbours.iter().for_each(|&(c, edge)| self.edge_to[c as usize] = edge);
            for &(b, ab) in above(neighbours, a) {
                for &(c, bc) in above(&self.graph.neighbours[b as usize], b) {
                    let ac = self.edge_to[c as usize];
                    if ac == NONE {
                        continue;
                    }
                    let edges = [ab, bc, ac];
                    let values = edges.map(|edge| x[edge as usize]);
                    let (sum, largest) = (
                        values[0] + values[1] + values[2],
                        values[0].max(values[1]).max(values[2]),
                    );
                    let excess = (sum - 2.0).max(2.0 * largest - sum);
                    if excess <= threshold {
                        continue;
                    }
                    // It goes to the edge that has the worst so far. With ties, that spreads them.
                    let place = edges
                        .into_iter()
                        .min_by(|&e, &f| {
                            self.best[e as usize].0.total_cmp(&self.best[f as usize].0)
                        })
                        .unwrap_or(ab);
                    if excess > self.best[place as usize].0 {
                        let is_odd = |k: usize| sum - 2.0 == excess || values[k] == largest;
                        self.best[place as usize] =
                            (excess, [0, 1, 2].map(|k| (edges[k], is_odd(k))));
                    }
                }
            }
            neighbours.iter().for_each(|&(c, _)| self.edge_to[c as usize] = NONE);
        }
        for (_, edges) in self.best.iter().filter(|best| best.0 > threshold) {
            found(OddCycle::new(edges.map(|(edge, is_odd)| (edge as usize, is_odd))));
        }
        Ok(())
    }

    /// For each node, a cycle near it that `x` violates by more than `threshold`, if there is one
    /// through it and later nodes. Each edge counts `toll` extra, which prefers short cycles; zero is exact.
    ///
    /// Each node has a twin, and an edge in `F` changes sides. A violated inequality is then a path
    /// shorter than 1 from a node to its twin (Barahona and Mahjoub 1986).
    pub(super) fn cycles(
        &mut self,
        x: &[f64],
        threshold: f64,
        toll: f64,
        deadline: &Deadline,
        found: &mut impl FnMut(OddCycle),
    ) -> Result<(), Interrupted> {
        for node in 0..self.graph.nodes() as u32 {
            deadline.check()?;
            if let Some(walk) = self.shortest_odd_walk(x, node, 1.0 - threshold, toll) {
                let cycle = simple_odd_cycle(&walk);
                if cycle.excess(x) > threshold {
                    found(cycle);
                }
            }
        }
        Ok(())
    }

    /// The steps (node, edge, changes sides) of the shortest odd closed walk through `source`, if it is
    /// shorter than `limit`. By symmetry it is two paths from `source` to a node and to its twin, so
    /// the search need only go half way. Earlier nodes are left out: their cycles have been searched.
    fn shortest_odd_walk(
        &mut self,
        x: &[f64],
        source: u32,
        mut limit: f64,
        toll: f64,
    ) -> Option<Vec<(u32, u32, bool)>> {
        self.reached.drain(..).for_each(|node| self.labels[node as usize].0 = f64::INFINITY);
        self.heap.clear();
        self.labels[2 * source as usize] = (0.0, NONE, NONE);
        self.reached.push(2 * source);
        self.heap.push(Reverse((0, 2 * source)));
        let mut meeting = None;
        while let Some(Reverse((bits, from))) = self.heap.pop() {
            let distance = f64::from_bits(bits);
            if 2.0 * distance >= limit {
                break;
            }
            if distance > self.labels[from as usize].0 {
                continue;
            }
            let neighbours = &self.graph.neighbours[from as usize / 2];
            for &(neighbour, edge) in
                neighbours.iter().rev().take_while(|neighbour| neighbour.0 >= source)
            {
                for is_odd in [false, true] {
                    let to = 2 * neighbour + ((from % 2) ^ u32::from(is_odd));
                    let further = distance + length(x[edge as usize], is_odd).max(0.0) + toll;
                    if further < self.labels[to as usize].0.min(limit) {
                        if self.labels[to as usize].0.is_infinite() {
                            self.reached.push(to);
                        }
                        self.labels[to as usize] = (further, from, edge);
                        self.heap.push(Reverse((further.to_bits(), to)));
                        let around = further + self.labels[to as usize ^ 1].0;
                        if around < limit {
                            (limit, meeting) = (around, Some(to));
                        }
                    }
                }
            }
        }
        // From the meeting node back to the source, then out again to its twin.
        let path = |end: u32| {
            let nodes = std::iter::successors(Some(end), |&node| {
                Some(self.labels[node as usize].1).filter(|&before| before != NONE)
            });
            nodes
                .map(|node| (node, self.labels[node as usize]))
                .filter(|(_, label)| label.1 != NONE)
                .collect::<Vec<_>>()
        };
        let back = path(meeting?)
            .into_iter()
            .map(|(node, (_, before, edge))| (node / 2, edge, (node ^ before) % 2 == 1));
        let out = path(meeting? ^ 1)
            .into_iter()
            .rev()
            .map(|(node, (_, before, edge))| (before / 2, edge, (node ^ before) % 2 == 1));
        Some(back.chain(out).collect())
    }
}

fn above(neighbours: &[(u32, u32)], node: u32) -> &[(u32, u32)] {
    &neighbours[neighbours.partition_point(|neighbour| neighbour.0 <= node)..]
}

/// An odd cycle within an odd closed `walk`, whose steps are (start node, edge, changes sides).
fn simple_odd_cycle(walk: &[(u32, u32, bool)]) -> OddCycle {
    let mut path: Vec<(u32, u32, bool)> = Vec::new();
    for step in walk {
        if let Some(first) = path.iter().position(|earlier| earlier.0 == step.0) {
            if path[first..].iter().filter(|step| step.2).count() % 2 == 1 {
                path.drain(..first);
                break;
            }
            path.truncate(first);
        }
        path.push(*step);
    }
    OddCycle::new(path.into_iter().map(|(_, edge, is_odd)| (edge as usize, is_odd)))
}
