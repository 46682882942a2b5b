//! Points of the semimetric polytope, made from a recovered primal that is not yet in it.

use ottimo_core::{Deadline, Interrupted, kernels};

use super::Adjacency;
use super::separation::Separator;

/// Rounds of projection on violated inequalities. More gain little.
const ROUNDS: usize = 20;
/// Violations that mixing removes at no visible cost.
const NEGLIGIBLE: f64 = 1e-12;
/// Passes of the local search. The first few make nearly all the gain.
const PASSES: usize = 5;

/// The best point of the polytope so far, and its weight.
#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
}

impl Incumbent {
    /// Starts from the best point with entries between 1/3 and 2/3, all of which are in the polytope.
    pub(super) fn new(weights: &[f64]) -> Self {
        let x: Vec<f64> = weights
            .iter()
            .map(|weight| if *weight > 0.0 { 2.0 / 3.0 } else { 1.0 / 3.0 })
            .collect();
        Self { value: kernels::dot(weights, &x), x }
    }

    /// The point with all entries 1/2.
    pub(super) fn centre(weights: &[f64]) -> Self {
        Self { value: weights.iter().sum::<f64>() / 2.0, x: vec![0.5; weights.len()] }
    }

    /// Tries the cut that agrees with `x` on a spanning forest of its most decided edges, after moving
    /// single nodes across while that gains.
    pub(super) fn round(&mut self, graph: &Adjacency, weights: &[f64], x: &[f64]) {
        let mut order: Vec<usize> = (0..x.len()).collect();
        order.sort_by(|&e, &f| (x[f] - 0.5).abs().total_cmp(&(x[e] - 0.5).abs()));
        let mut side = vec![false; graph.nodes()];
        let mut tree: Vec<usize> = (0..graph.nodes()).collect();
        let mut members: Vec<Vec<usize>> = tree.iter().map(|&node| vec![node]).collect();
        for edge in order {
            let [a, b] = graph.ends[edge].map(|node| node as usize);
            if tree[a] != tree[b] {
                let flips = (side[a] != side[b]) != (x[edge] > 0.5);
                let (small, large) = if members[tree[a]].len() < members[tree[b]].len() {
                    (tree[a], tree[b])
                } else {
                    (tree[b], tree[a])
                };
                for node in std::mem::take(&mut members[small]) {
                    (side[node], tree[node]) = (side[node] ^ flips, large);
                    members[large].push(node);
                }
            }
        }
        for node in (0..graph.nodes()).cycle().take(PASSES * graph.nodes()) {
            let gain = |&(other, edge): &(u32, u32)| {
                if side[other as usize] == side[node] {
                    weights[edge as usize]
                } else {
                    -weights[edge as usize]
                }
            };
            side[node] ^= graph.neighbours[node].iter().map(gain).sum::<f64>() > 0.0;
        }
        self.offer(
            weights,
            graph
                .ends
                .iter()
                .map(|&[a, b]| f64::from(side[a as usize] != side[b as usize]))
                .collect(),
        );
    }

    /// Tries points of the polytope near `x`.
    ///
    /// The point with all entries 1/2 satisfies every inequality with a slack of 1/2 or more, so mixing
    /// with it cures any violation. Projections first make the violation, and so the loss, smaller.
    pub(super) fn repair(
        &mut self,
        separator: &mut Separator,
        weights: &[f64],
        x: &[f64],
        deadline: &Deadline,
    ) -> Result<(), Interrupted> {
        let mut point: Vec<f64> = x.iter().map(|x| x.clamp(0.0, 1.0)).collect();
        let mut violated = Vec::new();
        for _ in 0..ROUNDS {
            // A point cannot gain by being made feasible, but for chance.
            if kernels::dot(weights, &point) <= self.value {
                break;
            }
            separator.triangles(&point, 0.0, deadline, &mut |row| violated.push(row))?;
            if !separator.graph.is_complete() {
                separator.cycles(&point, 0.0, 0.0, deadline, &mut |row| violated.push(row))?;
            }
            let violation =
                violated.iter().fold(0.0, |worst: f64, row| worst.max(row.excess(&point)));
            self.offer(
                weights,
                point.iter().map(|x| x + violation / (violation + 0.5) * (0.5 - x)).collect(),
            );
            if violation <= NEGLIGIBLE {
                break;
            }
            for row in violated.drain(..) {
                let shift = row.excess(&point).max(0.0) / row.terms().len() as f64;
                row.terms().for_each(|(edge, sign)| {
                    point[edge] = (point[edge] - sign * shift).clamp(0.0, 1.0)
                });
            }
        }
        Ok(())
    }

    fn offer(&mut self, weights: &[f64], x: Vec<f64>) {
        let value = kernels::dot(weights, &x);
        if value > self.value {
            *self = Self { x, value };
        }
    }
}
