//! Linear regression in the 1-norm and in the maximum norm.

use ottimo_core::{Error, Failure, kernels};
use ottimo_oracle::{Answer, Oracle};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Generated, Reference, at_least, gaussian};
use crate::seeded::{balance, gaussian_rows};

/// The components of a sum of residuals: enough to tell a sum from a single function.
const BLOCKS: usize = 5;

/// The sum of the absolute residuals of a Gaussian linear model, in up to five components.
pub fn one_norm_regression(samples: usize, features: usize, seed: u64) -> Result<Generated, Error> {
    let mut random = checked_generator(samples, features, seed)?;
    let mut residuals = gaussian(&mut random, samples);
    let mut weights: Vec<f64> = residuals.iter().map(|residual| residual.signum()).collect();
    for sample in 0..features {
        (residuals[sample], weights[sample]) = (0.0, random.random_range(-1.0..1.0));
    }
    let data = Data::with_solution(features, &residuals, &weights, &mut random);
    let minimum = residuals.iter().map(|residual| residual.abs()).sum();
    Ok(Generated::new(OneNorm(data), Reference::Minimum(minimum)))
}

/// The largest absolute residual of a Gaussian linear model.
pub fn chebyshev_regression(
    samples: usize,
    features: usize,
    seed: u64,
) -> Result<Generated, Error> {
    let mut random = checked_generator(samples, features, seed)?;
    let mut residuals: Vec<f64> = (0..samples).map(|_| random.random_range(-1.0..1.0)).collect();
    let mut weights = vec![0.0; samples];
    for sample in 0..=features {
        residuals[sample] = residuals[sample].signum();
        weights[sample] = residuals[sample] * random.random_range(0.1..1.0);
    }
    let data = Data::with_solution(features, &residuals, &weights, &mut random);
    Ok(Generated::new(Chebyshev(data), Reference::Minimum(1.0)))
}

fn checked_generator(samples: usize, features: usize, seed: u64) -> Result<Pcg64, Error> {
    at_least("features", features, 1)?;
    at_least("samples", samples, features.saturating_add(1))?;
    Ok(Pcg64::seed_from_u64(seed))
}

struct Data {
    rows: Vec<Vec<f64>>,
    targets: Vec<f64>,
}

impl Data {
    /// Data that have these `residuals` at a random point. Every column is orthogonal to `weights`, so
    /// the point is a minimizer of any norm whose subgradient at `residuals` they are a multiple of.
    fn with_solution(
        features: usize,
        residuals: &[f64],
        weights: &[f64],
        random: &mut Pcg64,
    ) -> Self {
        let mut rows = gaussian_rows(random, weights.len(), features);
        balance(&mut rows, weights);
        let solution = gaussian(random, features);
        let targets = rows.iter().zip(residuals).map(|(row, r)| kernels::dot(row, &solution) - r);
        Self { targets: targets.collect(), rows }
    }

    fn residuals(&self, x: &[f64]) -> impl Iterator<Item = (&[f64], f64)> {
        let samples = self.rows.iter().zip(&self.targets);
        samples.map(move |(row, target)| (&row[..], kernels::dot(row, x) - target))
    }
}

struct OneNorm(Data);

impl Oracle for OneNorm {
    fn dimension(&self) -> usize {
        self.0.rows[0].len()
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let (mut residuals, block) = (self.0.residuals(x), self.0.rows.len().div_ceil(BLOCKS));
        for component in answer.components_mut() {
            let cut = component.cut();
            for (row, residual) in residuals.by_ref().take(block) {
                kernels::axpy(residual.signum(), row, cut.slope_mut());
                cut.set_value(cut.value() + residual.abs());
            }
        }
        Ok(())
    }

    fn components(&self) -> usize {
        self.0.rows.len().min(BLOCKS)
    }
}

struct Chebyshev(Data);

impl Oracle for Chebyshev {
    fn dimension(&self) -> usize {
        self.0.rows[0].len()
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let worst = self.0.residuals(x).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let (row, residual) = worst.expect("there is a sample");
        let cut = answer.cut();
        kernels::axpy(residual.signum(), row, cut.slope_mut());
        cut.set_value(residual.abs());
        Ok(())
    }
}
