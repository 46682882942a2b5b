//! Averages of primal solutions, at a cost that follows their nonzeros and not their length.

use ottimo_oracle::{Oracle, Sparse};

use crate::Recovery;

/// The common factor is multiplied into the entries before they can overflow.
const LEAST_SCALE: f64 = 1e-100;
/// Entries that have decayed below this are dropped then, before they turn subnormal.
const NEGLIGIBLE: f64 = 1e-200;

/// A sparse vector under construction. Entries with the same index add up.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Solution {
    pub(super) fn clear(&mut self) {
        self.indices.clear();
        self.values.clear();
    }

    pub(super) fn add(&mut self, part: Sparse<'_>) {
        self.indices.extend_from_slice(part.indices());
        self.values.extend_from_slice(part.values());
    }

    pub(super) fn view(&self) -> Sparse<'_> {
        Sparse::new(&self.indices, &self.values)
    }
}

/// The vector `scale * entries`, so that shrinking it is one multiplication.
#[derive(Clone, Debug)]
pub(super) struct Average {
    scale: f64,
    entries: Vec<f64>,
    /// The indices that may be nonzero, each once.
    support: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Average {
    fn new(dimension: usize) -> Self {
        Self {
            scale: 1.0,
            entries: vec![0.0; dimension],
            support: Vec::with_capacity(dimension),
            is_listed: vec![false; dimension],
        }
    }

    /// Becomes `weight * solution + (1 - weight) * self`.
    fn mix(&mut self, weight: f64, solution: Sparse<'_>) {
        self.scale *= 1.0 - weight;
        if self.scale < LEAST_SCALE {
            self.settle();
        }
        let factor = weight / self.scale;
        for (index, amount) in solution.iter() {
            self.entries[index] += factor * amount;
            if !std::mem::replace(&mut self.is_listed[index], true) {
                self.support.push(index as u32);
            }
        }
    }

    /// Multiplies the scale into the entries, and returns them.
    pub(super) fn settle(&mut self) -> &[f64] {
        let scale = std::mem::replace(&mut self.scale, 1.0);
        self.support.retain(|&index| {
            let entry = &mut self.entries[index as usize];
            *entry *= scale;
            let stays = entry.abs() >= NEGLIGIBLE;
            if !stays {
                (*entry, self.is_listed[index as usize]) = (0.0, false);
            }
            stays
        });
        &self.entries
    }

    pub(super) fn write_to(&self, solution: &mut Solution) {
        solution.clear();
        solution.indices.extend_from_slice(&self.support);
        let values = self.support.iter().map(|&index| self.scale * self.entries[index as usize]);
        solution.values.extend(values);
    }
}

/// The averages that a run needs.
#[derive(Clone, Debug)]
pub(super) struct Primal {
    /// With the direction's weights: a dynamic oracle needs it whatever the recovery.
    pub(super) by_weight: Option<Average>,
    by_step: Option<Average>,
    step_sum: f64,
}

impl Primal {
    pub(super) fn new(recovery: Recovery, oracle: &dyn Oracle) -> Self {
        let average = || Average::new(oracle.primal_dimension());
        Self {
            by_weight: (recovery == Recovery::Direction || oracle.is_dynamic()).then(average),
            by_step: (recovery == Recovery::Ergodic).then(average),
            step_sum: 0.0,
        }
    }

    /// Notes a solution whose subgradient has entered the direction with this `weight`.
    pub(super) fn weigh(&mut self, weight: f64, solution: &Solution) {
        if let Some(average) = &mut self.by_weight {
            average.mix(weight, solution.view());
        }
        // A run may end before its first step.
        if self.step_sum == 0.0 {
            self.follow_step(0.0, solution);
        }
    }

    /// Notes a solution from which a step of this size is made.
    pub(super) fn follow_step(&mut self, step: f64, solution: &Solution) {
        self.step_sum += step;
        if let Some(average) = &mut self.by_step {
            let share = if self.step_sum > 0.0 { step / self.step_sum } else { 1.0 };
            average.mix(share, solution.view());
        }
    }

    pub(super) fn recovered(&self) -> Vec<f64> {
        let average = self.by_step.as_ref().or(self.by_weight.as_ref());
        average.map_or(Vec::new(), |of| of.entries.iter().map(|entry| of.scale * entry).collect())
    }
}
