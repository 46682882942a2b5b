//! Quadratic stabilizers.

use ottimo_core::{Error, kernels, validate};

use super::{Form, Stabilizer};

/// The proximal term `|d|^2/(2t)`: the default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Quadratic;

impl Quadratic {
    /// The proximal term.
    pub fn new() -> Self {
        Self
    }
}

impl Stabilizer for Quadratic {
    fn has_own_units(&self) -> bool {
        false
    }

    fn penalty(&self, t: f64, d: &[f64]) -> f64 {
        kernels::dot(d, d) / (2.0 * t)
    }

    fn gradient(&self, t: f64, d: &[f64], gradient: &mut [f64]) {
        gradient.iter_mut().zip(d).for_each(|(entry, d)| *entry = d / t);
    }

    fn conjugate(&self, t: f64, z: &[f64]) -> f64 {
        t * kernels::dot(z, z) / 2.0
    }

    fn conjugate_gradient(&self, t: f64, z: &[f64], d: &mut [f64]) {
        d.iter_mut().zip(z).for_each(|(entry, z)| *entry = t * z);
    }

    fn curvature(&self, t: f64, _: &[f64], curvature: &mut [f64]) {
        curvature.fill(1.0 / t);
    }

    fn form(&self, _: f64) -> Form {
        Form::Quadratic
    }
}

/// The weight of the past in a learned metric: about the last ten serious steps count.
const MEMORY: f64 = 0.9;
/// A learned weight stays within this factor of the mean. Convergence needs such a bound.
const SPREAD: f64 = 1e3;
/// A new metric costs a new factor of the master, so it waits until a weight is off by this factor.
const WORTH_CHANGING: f64 = 2.0;

/// The variable metric `sum of h_j d_j^2/(2t)`, for variables of different scales.
#[derive(Clone, Debug)]
pub struct DiagonalMetric {
    weights: Vec<f64>,
    /// If the metric is learned: the fading sums of squared steps and changes of the subgradient.
    history: Option<Vec<[f64; 2]>>,
}

impl DiagonalMetric {
    /// The metric with these positive `weights` `h`.
    pub fn fixed(weights: &[f64]) -> Self {
        Self { weights: weights.to_vec(), history: None }
    }

    /// A metric that the proximal method learns: `h_j` is the ratio of the change of the subgradient
    /// to the step in variable `j`, in the mean square over recent serious steps.
    pub fn learned() -> Self {
        Self { weights: Vec::new(), history: Some(Vec::new()) }
    }
}

impl Stabilizer for DiagonalMetric {
    fn penalty(&self, t: f64, d: &[f64]) -> f64 {
        kernels::weighted_dot(&self.weights, d, d) / (2.0 * t)
    }

    fn gradient(&self, t: f64, d: &[f64], gradient: &mut [f64]) {
        (0..d.len()).for_each(|j| gradient[j] = self.weights[j] * d[j] / t);
    }

    fn conjugate(&self, t: f64, z: &[f64]) -> f64 {
        t * z.iter().zip(&self.weights).map(|(z, weight)| z * z / weight).sum::<f64>() / 2.0
    }

    fn conjugate_gradient(&self, t: f64, z: &[f64], d: &mut [f64]) {
        (0..z.len()).for_each(|j| d[j] = t * z[j] / self.weights[j]);
    }

    fn curvature(&self, t: f64, _: &[f64], curvature: &mut [f64]) {
        curvature.iter_mut().zip(&self.weights).for_each(|(entry, weight)| *entry = weight / t);
    }

    fn form(&self, _: f64) -> Form {
        Form::Quadratic
    }

    fn has_own_units(&self) -> bool {
        self.history.is_none()
    }

    fn prepare(&mut self, dimension: usize) -> Result<(), Error> {
        if let Some(history) = self.history.as_mut().filter(|history| history.len() != dimension) {
            (*history, self.weights) = (vec![[0.0; 2]; dimension], vec![1.0; dimension]);
        }
        validate::length("the vector of weights of the metric", self.weights.len(), dimension)?;
        self.weights.iter().try_for_each(|&weight| validate::positive("weights", weight))
    }

    fn learn(&mut self, step: &[f64], change: &[f64]) -> bool {
        let Some(history) = &mut self.history else { return false };
        let inner = kernels::dot(step, change);
        if !(inner > 0.0) {
            return false;
        }
        for (j, sums) in history.iter_mut().enumerate() {
            *sums = [
                MEMORY * sums[0] + step[j] * step[j] / inner,
                MEMORY * sums[1] + change[j] * change[j] / inner,
            ];
        }
        let ratio =
            |sums: &[f64; 2]| Some((sums[1] / sums[0]).sqrt()).filter(|ratio| ratio.is_normal());
        let (logs, count) = history
            .iter()
            .filter_map(ratio)
            .fold((0.0, 0.0), |(logs, count), ratio| (logs + ratio.ln(), count + 1.0));
        let mean = f64::exp(logs / count);
        let weight = |sums: &[f64; 2]| {
            ratio(sums).map_or(1.0, |ratio| (ratio / mean).clamp(1.0 / SPREAD, SPREAD))
        };
        let is_off = |(sums, old): (&[f64; 2], &f64)| {
            (weight(sums) / old).max(old / weight(sums)) > WORTH_CHANGING
        };
        let changes = history.iter().zip(&self.weights).any(is_off);
        if changes {
            // Halfway, on a log scale: one step says little about a nonsmooth function.
            self.weights
                .iter_mut()
                .zip(history.iter())
                .for_each(|(old, sums)| *old = (*old * weight(sums)).sqrt());
        }
        changes
    }
}
