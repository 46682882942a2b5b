//! What the seeded generators share.

use ottimo_core::{Error, kernels, validate};
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

pub(crate) fn at_least(name: &'static str, count: usize, least: usize) -> Result<(), Error> {
    validate::option(name, count, count >= least, &format!("at least {least}"))
}

pub(crate) fn gaussian(random: &mut Pcg64, length: usize) -> Vec<f64> {
    (0..length).map(|_| random.sample(StandardNormal)).collect()
}

/// `rows` Gaussian vectors of this `length`.
pub(crate) fn gaussian_rows(random: &mut Pcg64, rows: usize, length: usize) -> Vec<Vec<f64>> {
    (0..rows).map(|_| gaussian(random, length)).collect()
}

/// Changes the `rows` as little as possible so that their sum with these `weights` is zero.
pub(crate) fn balance(rows: &mut [Vec<f64>], weights: &[f64]) {
    let mut shares = vec![0.0; rows[0].len()];
    let length = kernels::dot(weights, weights);
    rows.iter().zip(weights).for_each(|(row, w)| kernels::axpy(w / length, row, &mut shares));
    rows.iter_mut().zip(weights).for_each(|(row, w)| kernels::axpy(-w, &shares, row));
}
