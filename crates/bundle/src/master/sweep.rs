//! The quadratic master problem, by block coordinate descent on its dual (Hildreth 1957).
//!
//! With thousands of components the active-set method makes thousands of pivots on a large factor. A
//! sweep costs one pass over the cuts that have or want a weight, and where the problem is well
//! conditioned a few dozen solve it. Where it is not, they still come near the right base.

use ottimo_core::kernels;

use super::{Problem, clamp};
use crate::bundle::Bundle;

/// Each move overshoots its minimum by this factor, which speeds up the slow modes.
const OVERRELAXATION: f64 = 1.6;
/// The weight in a move's curvature of a variable that is at a bound, and may leave it.
const AT_BOUND: f64 = 0.2;
/// A batch that leaves this fraction of the gap suggests that moves overshoot as variables leave bounds.
const STAGNATION: f64 = 0.9;
/// The duality gap accepted, over that of the active-set method. The last digits cost as much here as
/// the first.
const LENIENCY: f64 = 100.0;
/// Sweeps between two passes over all cuts, which measure the gap and choose the pairs.
const BATCH: usize = 10;
/// A sparse entry of a sweep costs about as much as this many multiplications.
const SPARSE_WORK: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Sweeper {
    z: Vec<f64>,
    pub(super) step: Vec<f64>,
    /// The duality gap at the last pricing, and the largest that would do.
    pub(super) gap: f64,
    allowed: f64,
    /// The components whose share of the gap is too large.
    pub(super) unsettled: usize,
    pairs: Vec<Pair>,
    /// The entries of the pairs' differences, end to end.
    entries: Vec<(usize, f64)>,
    gaps: Vec<f64>,
    zeros: Vec<f64>,
}

/// A cut that has or wants a weight, and the heaviest of its component, which trades weight with it.
#[derive(Clone, Debug)]
struct Pair {
    slots: [usize; 2],
    /// The first cut less the second: its height, and where its entries end.
    height: f64,
    end: usize,
    /// The weight to move for each unit by which the cuts differ at the step.
    rate: f64,
}

impl Sweeper {
    /// Computes the step from the weights, and measures the gap.
    pub(super) fn start(&mut self, bundle: &mut Bundle, problem: &Problem<'_>) {
        bundle.normalize();
        self.zeros.resize(problem.linear.len(), 0.0);
        self.z.clear();
        self.z.extend_from_slice(problem.linear);
        bundle.aggregate(&mut self.z);
        self.step.clear();
        self.step.extend((0..self.z.len()).map(|j| problem.step(j, self.z[j])));
        self.price(bundle, problem);
        let share = self.allowed / bundle.components() as f64;
        self.unsettled = self.gaps.iter().filter(|gap| **gap > share).count();
    }

    /// The pairs of the next batch.
    pub(super) fn pairs(&self) -> usize {
        self.pairs.len()
    }

    /// Sweeps until the gap is small enough, which it reports, or until it is clear that `budget`
    /// batches would not do.
    pub(super) fn solve(
        &mut self,
        bundle: &mut Bundle,
        problem: &Problem<'_>,
        budget: usize,
    ) -> bool {
        let (mut earlier, mut at_bound) = ((0, self.gap), AT_BOUND);
        for done in 1..=budget {
            self.list_differences(bundle, problem, at_bound);
            let gap = self.gap;
            (0..BATCH).for_each(|_| self.sweep(bundle, problem));
            // Most idle cuts are far below, and are priced only now and then, and at the end.
            let is_full = done.is_power_of_two();
            self.price(
                bundle,
                &Problem { max_idle: if is_full { problem.max_idle } else { 0 }, ..*problem },
            );
            if !is_full && self.gap <= self.allowed {
                self.price(bundle, problem);
            }
            // With the full weight no move can overshoot enough to cycle.
            if self.gap > STAGNATION * gap {
                at_bound = (2.0 * at_bound).min(1.0);
            }
            if self.gap <= self.allowed {
                return true;
            }
            // The rate is judged over the second half of the batches so far.
            if done >= 2 * earlier.0 {
                let rate = (earlier.1 / self.gap).ln() / (done - earlier.0) as f64;
                let will_do = rate * (budget - done) as f64 >= (self.gap / self.allowed).ln();
                if !will_do {
                    break;
                }
                earlier = (done, self.gap);
            }
            if problem.timer.is_up_after(SPARSE_WORK * (BATCH * self.entries.len() + bundle.size()))
            {
                break;
            }
        }
        self.price(bundle, problem);
        false
    }

    /// Evaluates every cut at the step: measures the gap, and chooses the pairs.
    fn price(&mut self, bundle: &Bundle, problem: &Problem<'_>) {
        self.pairs.clear();
        self.gaps.clear();
        let mut aggregate = kernels::dot(problem.linear, &self.step);
        for group in &bundle.groups()[..bundle.components()] {
            let (mut highest, mut heaviest, mut mean) = ((0, f64::NEG_INFINITY), (0, 0.0), 0.0);
            for (slot, cut) in group.iter().map(|&slot| (slot, &bundle[slot])) {
                if cut.weight > 0.0 || cut.idle <= problem.max_idle {
                    let value = cut.height + cut.slope.dot(&self.step);
                    mean += cut.weight * value;
                    highest = if value > highest.1 { (slot, value) } else { highest };
                    heaviest = if cut.weight > heaviest.1 { (slot, cut.weight) } else { heaviest };
                }
            }
            let partners = group.iter().filter(|&&slot| {
                slot != heaviest.0 && (slot == highest.0 || bundle[slot].weight > 0.0)
            });
            self.pairs.extend(partners.map(|&slot| Pair {
                slots: [slot, heaviest.0],
                height: 0.0,
                end: 0,
                rate: 0.0,
            }));
            self.gaps.push(highest.1 - mean);
            aggregate += mean;
        }
        self.gap = self.gaps.iter().sum();
        self.allowed =
            (LENIENCY * problem.accuracy * (problem.reference - aggregate)).max(problem.negligible);
    }

    fn list_differences(&mut self, bundle: &Bundle, problem: &Problem<'_>, at_bound: f64) {
        self.entries.clear();
        for pair in &mut self.pairs {
            let ([first, second], start) =
                (pair.slots.map(|slot| &bundle[slot]), self.entries.len());
            first.slope.list_difference(&second.slope, &mut self.zeros, &mut self.entries);
            let curvature = |&(j, entry): &(usize, f64)| {
                let is_free = (self.step[j] > problem.lower[j]) & (self.step[j] < problem.upper[j]);
                problem.metric[j] * entry * entry * if is_free { 1.0 } else { at_bound }
            };
            let curvature = problem.t * self.entries[start..].iter().map(curvature).sum::<f64>();
            (pair.height, pair.end, pair.rate) = (
                first.height - second.height,
                self.entries.len(),
                (OVERRELAXATION / curvature).min(f64::MAX),
            );
        }
    }

    /// Moves weight within each pair, towards the cut that is higher at the step.
    fn sweep(&mut self, bundle: &mut Bundle, problem: &Problem<'_>) {
        let mut start = 0;
        for &Pair { slots: [first, second], height, end, rate } in &self.pairs {
            let entries = &self.entries[std::mem::replace(&mut start, end)..end];
            let excess =
                entries.iter().fold(height, |excess, &(j, entry)| excess + entry * self.step[j]);
            let amount = clamp(rate * excess, -bundle[first].weight, bundle[second].weight);
            if amount != 0.0 {
                bundle[first].weight += amount;
                bundle[second].weight -= amount;
                for &(j, entry) in entries {
                    self.z[j] += amount * entry;
                    self.step[j] = problem.step(j, self.z[j]);
                }
            }
        }
    }
}

impl Problem<'_> {
    /// The step in variable `j` for the aggregate's entry `z`.
    #[inline]
    pub(super) fn step(&self, j: usize, z: f64) -> f64 {
        clamp(-self.t * self.metric[j] * z, self.lower[j], self.upper[j])
    }
}
