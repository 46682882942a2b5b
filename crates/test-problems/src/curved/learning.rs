//! The lasso and the hinge loss, on data that are made to fit a chosen solution.

use ottimo_core::{Error, kernels};
use ottimo_oracle::Answer;
use ottimo_problems::learning::{Dataset, Hinge};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::Known;
use crate::pieces::sign;
use crate::seeded::{at_least, balance, gaussian, gaussian_rows};

/// The lasso (Tibshirani 1996): `|Ax - b|^2/2 + lambda |x|_1`, for a nearly Gaussian `A`. A fifth of the
/// minimizer's entries are not zero.
pub fn lasso(samples: usize, features: usize, seed: u64) -> Result<Known, Error> {
    at_least("samples", samples, 1)?;
    at_least("features", features, 1)?;
    let random = &mut Pcg64::seed_from_u64(seed);
    let mut solution = gaussian(random, features);
    solution[features.div_ceil(5)..].fill(0.0);
    let residual = with_norm(gaussian(random, samples), 1.0);
    // Twice the typical product of a column and the residual, so the columns need little change.
    let lambda = 2.0 / (samples as f64).sqrt();
    let mut targets: Vec<f64> = residual.iter().map(|entry| -entry).collect();
    let mut columns = Vec::new();
    for &entry in &solution {
        let slope = if entry == 0.0 { random.random_range(-0.9..0.9) } else { sign(entry) };
        let mut column = with_norm(gaussian(random, samples), 1.0);
        set_product(&mut column, &residual, -lambda * slope);
        kernels::axpy(entry, &column, &mut targets);
        columns.push(column);
    }
    let minimum = 0.5 + lambda * solution.iter().map(|entry| entry.abs()).sum::<f64>();
    Ok(Known::new("lasso", &vec![0.0; features], minimum, move |x, g| {
        let mut misfit = targets.clone();
        columns.iter().zip(x).for_each(|(column, x)| kernels::axpy(-x, column, &mut misfit));
        for (j, column) in columns.iter().enumerate() {
            g[j] = lambda * sign(x[j]) - kernels::dot(column, &misfit);
        }
        0.5 * kernels::dot(&misfit, &misfit) + lambda * x.iter().map(|x| x.abs()).sum::<f64>()
    }))
}

/// The regularized [`Hinge`] loss of nearly Gaussian samples, with a `lambda` near 0.01. At the minimum, a
/// quarter of the samples have a loss, and one for every three features lies on the margin.
pub fn hinge(samples: usize, features: usize, seed: u64) -> Result<Known, Error> {
    at_least("features", features, 1)?;
    at_least("samples", samples, features.max(2))?;
    let random = &mut Pcg64::seed_from_u64(seed);
    let solution = with_norm(gaussian(random, features), 3.0);
    let (losing, touching) = (samples.div_ceil(4), features.div_ceil(3));
    // Evenly spaced losses keep the weighted sum of the margins, and so lambda, positive.
    let (margins, weights): (Vec<f64>, Vec<f64>) = (0..samples)
        .map(|i| match i {
            _ if i < losing => (1.0 - 1.5 * (i as f64 + 0.5) / losing as f64, 1.0),
            _ if i < losing + touching => (1.0, random.random_range(0.1..0.9)),
            _ => (random.random_range(1.0..5.0), 0.0),
        })
        .unzip();
    // The weighted mean of the samples becomes lambda times the solution, which proves it optimal.
    let mut rows = gaussian_rows(random, samples, features);
    balance(&mut rows, &weights);
    rows.iter_mut().zip(&margins).for_each(|(row, margin)| set_product(row, &solution, *margin));
    let squared = kernels::dot(&solution, &solution);
    let lambda = kernels::dot(&weights, &margins) / (samples as f64 * squared);
    let loss: f64 = margins[..losing].iter().map(|margin| 1.0 - margin).sum();
    let minimum = 0.5 * lambda * squared + loss / samples as f64;
    let rows = rows.into_iter().map(|row| (true, row.into_iter().enumerate()));
    let data = Dataset::new(features, rows)?;
    Ok(Known::new("hinge", &vec![0.0; features], minimum, move |w, g| {
        let mut loss = Hinge::new(&data, lambda).expect("lambda is positive").blocks(1);
        let mut answer = Answer::new();
        if answer.ask(&mut loss, w).is_err() {
            return f64::NAN;
        }
        answer.subgradient(None, g);
        answer.value()
    }))
}

fn with_norm(mut vector: Vec<f64>, norm: f64) -> Vec<f64> {
    kernels::scale(norm / kernels::norm(&vector), &mut vector);
    vector
}

/// Moves `vector` along `axis` until their dot product is `product`.
fn set_product(vector: &mut [f64], axis: &[f64], product: f64) {
    kernels::axpy((product - kernels::dot(vector, axis)) / kernels::dot(axis, axis), axis, vector);
}
