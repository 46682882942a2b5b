//! The two-loop recursion, in three passes over memory.
//!
//! Each loop of the textbook's takes a product with a vector that the turn before has changed, and
//! so makes two passes a pair. With the products `s_i'y_j` at hand, both loops run on scalars. What
//! is left reads the steps `S` twice and the gradient changes `Y` once.

use ottimo_algebra::Algebra;
use ottimo_core::Error;
use ottimo_core::kernels::{dot, vectorized};

use super::history::History;
use super::initial::{Conclusion, Initial, InitialMatrix};
use crate::frame::Spectral;
use crate::model::Step;
use crate::tile::{Sum, TILE, load, store, tile};
use crate::update::Sums;

/// A conjugate pair must keep this share of the curvature, or cancellation has eaten it.
const LEAST_REMAINDER: f64 = 1e-4;

/// The departure from a quadratic up to which a pair is made conjugate. Evaluations vary little
/// from 1e-3 to 1e-1, and rise beyond.
const MAX_ASYMMETRY: f64 = 1e-2;

pub(super) struct Recursion {
    memory: usize,
    conjugate_pairs: bool,
    initial: Initial,
    steps: History,
    changes: History,
    /// The slots in use, from the oldest pair to the newest.
    order: Vec<usize>,
    /// `s_i'y_j` at `i * memory + j`, where pair `i` is no newer than pair `j`.
    products: Vec<f64>,
    /// `S'g`, for this gradient and for the one before.
    slopes: Vec<f64>,
    old_slopes: Vec<f64>,
    /// The weights of the two loops.
    first: Vec<f64>,
    second: Vec<f64>,
    /// The products that a pass is adding up.
    sums: Vec<Sum>,
    /// `g'd` for the latest direction.
    slope: f64,
}

/// The pair to store: `s - of_step s_p` and `y - of_change y_p`, where `p` is the `previous` slot.
#[derive(Clone, Copy)]
struct Pair {
    slot: usize,
    previous: usize,
    of_step: f64,
    of_change: f64,
    curvature: f64,
}

impl Spectral for Recursion {
    fn slope(&self) -> Option<f64> {
        Some(self.slope)
    }

    fn forget(&mut self) {
        self.order.clear();
    }

    fn update(
        &mut self,
        step: Step<'_>,
        direction: &mut [f64],
        algebra: Option<&dyn Algebra>,
    ) -> Result<(), Error> {
        if self.order.is_empty() {
            self.initial.reset(&step);
        }
        let pair = self.next_pair(&step);
        let sums = self.store(&pair, &step, direction);
        let stored = (self.steps.vector(pair.slot), self.changes.vector(pair.slot), pair.curvature);
        let conclusion = self.initial.conclude(stored, sums, algebra)?;
        self.first_loop();
        self.apply_initial_matrix(conclusion, pair.slot, step.gradient, direction);
        self.second_loop();
        self.add_steps(direction);
        Ok(())
    }
}

impl Recursion {
    pub(super) fn new(n: usize, memory: usize, rule: InitialMatrix, conjugate_pairs: bool) -> Self {
        Self {
            memory,
            conjugate_pairs,
            initial: Initial::new(rule, n),
            steps: History::new(n, memory),
            changes: History::new(n, memory),
            order: Vec::with_capacity(memory),
            products: vec![0.0; memory * memory],
            slopes: vec![0.0; memory],
            old_slopes: vec![0.0; memory],
            first: vec![0.0; memory],
            second: vec![0.0; memory],
            sums: vec![Sum::default(); memory],
            slope: 0.0,
        }
    }

    fn product(&self, older: usize, newer: usize) -> f64 {
        self.products[older * self.memory + newer]
    }

    /// Claims a slot, and makes the step conjugate to the previous one if that is safe.
    fn next_pair(&mut self, step: &Step<'_>) -> Pair {
        let full = self.order.len() == self.memory;
        let slot = if full { self.order.remove(0) } else { self.order.len() };
        let previous = self.order.last().copied().unwrap_or(slot);
        self.order.push(slot);
        let plain =
            Pair { slot, previous, of_step: 0.0, of_change: 0.0, curvature: step.curvature };
        if !self.conjugate_pairs || previous == slot {
            return plain;
        }
        let slope = dot(self.steps.vector(previous), step.gradient);
        // The step was along -H g, and H y_p = s_p, which gives s'y_p without a pass.
        let (old_slope, b) = (self.slopes[previous], self.product(previous, previous));
        let (of_step, of_change) = (-step.length * old_slope / b, (slope - old_slope) / b);
        let curvature = step.curvature - of_step * of_change * b;
        // On a quadratic the two weights are equal.
        let asymmetry = (of_step - of_change).powi(2) * b;
        if curvature > LEAST_REMAINDER * step.curvature && asymmetry <= MAX_ASYMMETRY * curvature {
            Pair { of_step, of_change, curvature, ..plain }
        } else {
            plain
        }
    }

    /// The first pass: writes the pair and takes `S'g`, whose change gives `S'y`.
    fn store(&mut self, pair: &Pair, step: &Step<'_>, direction: &[f64]) -> Sums {
        let Pair { slot, previous, of_step, of_change, curvature } = *pair;
        let Step { length, gradient, old_gradient, .. } = *step;
        let (mut steps, mut changes) = (self.steps.tiles(), self.changes.tiles());
        let (initial, slopes) = (&self.initial, &mut self.sums[..self.order.len()]);
        let sums = vectorized(
            #[inline(always)]
            move || {
                let mut sums = Sums::default();
                for index in 0..direction.len().div_ceil(TILE) {
                    let (d, g) = (load(direction, index, 0.0), load(gradient, index, 0.0));
                    let old_g = load(old_gradient, index, 0.0);
                    let (mut s, mut y) = (tile(|i| length * d[i]), tile(|i| g[i] - old_g[i]));
                    if of_step != 0.0 || of_change != 0.0 {
                        let (s_p, y_p) = (steps.get(previous, index), changes.get(previous, index));
                        s = tile(|i| s[i] - of_step * s_p[i]);
                        y = tile(|i| y[i] - of_change * y_p[i]);
                    }
                    steps.set(slot, index, s);
                    changes.set(slot, index, y);
                    initial.observe(index, &s, &y, &mut sums);
                    steps.add_products::<false>(index, &g, slopes);
                }
                sums
            },
        );
        std::mem::swap(&mut self.slopes, &mut self.old_slopes);
        take_totals(&mut self.sums, &mut self.slopes);
        for &i in &self.order[..self.order.len() - 1] {
            let with_raw_change = self.slopes[i] - self.old_slopes[i];
            self.products[i * self.memory + slot] =
                with_raw_change - of_change * self.product(i, previous);
        }
        self.products[slot * self.memory + slot] = curvature;
        sums
    }

    /// Finds the weights for which `g + Y first` is the vector that the first loop leaves.
    fn first_loop(&mut self) {
        for (age, &i) in self.order.iter().enumerate().rev() {
            let newer = self.order[age + 1..].iter().map(|&j| self.first[j] * self.product(i, j));
            self.first[i] = -(self.slopes[i] + newer.sum::<f64>()) / self.product(i, i);
        }
    }

    /// The second pass: writes `r = -H0 (g + Y first)`, and leaves `Y'r` in `second` and `g'r` in
    /// `slope`.
    fn apply_initial_matrix(
        &mut self,
        conclusion: Conclusion,
        newest: usize,
        g: &[f64],
        r: &mut [f64],
    ) {
        let (steps, changes, initial) =
            (self.steps.tiles(), self.changes.tiles(), &mut self.initial);
        let (weights, sums) = (&self.first[..self.order.len()], &mut self.sums[..self.order.len()]);
        let slope = vectorized(
            #[inline(always)]
            move || {
                let mut slope = Sum::default();
                for index in 0..g.len().div_ceil(TILE) {
                    let g = load(g, index, 0.0);
                    let remainder = changes.combine(index, g, weights);
                    let pair = (steps.get(newest, index), changes.get(newest, index));
                    let solved = initial.solve(&conclusion, index, pair, remainder);
                    slope.add(|i| g[i] * solved[i]);
                    changes.add_products::<true>(index, &solved, sums);
                    store(r, index, solved);
                }
                slope.total()
            },
        );
        take_totals(&mut self.sums, &mut self.second);
        self.slope = slope;
    }

    /// Turns `Y'r` into the weights for which `r + S second` is the direction.
    fn second_loop(&mut self) {
        for (age, &i) in self.order.iter().enumerate() {
            let older = self.order[..age].iter().map(|&j| self.second[j] * self.product(j, i));
            let along = (self.second[i] + older.sum::<f64>()) / self.product(i, i);
            self.second[i] = self.first[i] - along;
        }
    }

    /// The third pass: adds `S second`.
    fn add_steps(&mut self, r: &mut [f64]) {
        self.slope += self.order.iter().map(|&i| self.second[i] * self.slopes[i]).sum::<f64>();
        let (steps, weights) = (self.steps.tiles(), &self.second[..self.order.len()]);
        vectorized(
            #[inline(always)]
            move || {
                for index in 0..r.len().div_ceil(TILE) {
                    store(r, index, steps.combine(index, load(r, index, 0.0), weights));
                }
            },
        );
    }
}

/// Writes the `totals` of the `sums`, which start again from zero.
fn take_totals(sums: &mut [Sum], totals: &mut [f64]) {
    totals.iter_mut().zip(sums).for_each(|(total, sum)| *total = std::mem::take(sum).total());
}
