//! Maxima of quadratics, convex or not, with a minimum by construction.

use ottimo_core::{Error, kernels};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::Known;
use crate::pieces::first_max;
use crate::seeded::{at_least, balance, gaussian, gaussian_rows};

/// `constant + slope . y + (sum diagonal_j y_j^2 + (ridge . y)^2)/2`.
struct Quadratic {
    constant: f64,
    slope: Vec<f64>,
    diagonal: Vec<f64>,
    ridge: Vec<f64>,
}

/// The largest of `pieces` quadratics in `y = M (x - solution)`, where half of them meet at the minimum.
///
/// A weighted mean of that half is convex and least at the solution, and lies below the maximum. So the
/// solution is a global minimizer whatever the `bend`, which adds curvature of either sign to each piece
/// and none to the mean.
pub(crate) fn maximum(
    name: &'static str,
    n: usize,
    pieces: usize,
    bend: f64,
    seed: u64,
) -> Result<Known, Error> {
    at_least("variables", n, 1)?;
    at_least("pieces", pieces, 3)?;
    let random = &mut Pcg64::seed_from_u64(seed);
    let (active, root) = (pieces.div_ceil(2), (n as f64).sqrt());
    let mut weights = vec![0.0; pieces];
    weights[..active].fill_with(|| random.random_range(0.2..1.0));
    let [slopes, bends] = [(); 2].map(|()| {
        let mut rows = gaussian_rows(random, pieces, n);
        balance(&mut rows, &weights);
        rows
    });
    let spectrum: Vec<f64> = (0..n).map(|_| 10f64.powf(random.random_range(-1.0..1.0))).collect();
    let quadratic = |(piece, slope): (usize, Vec<f64>)| Quadratic {
        constant: if piece < active { 1.0 } else { random.random_range(-1.0..0.9) },
        slope,
        diagonal: (0..n)
            .map(|j| spectrum[j] * (random.random_range(0.1..1.9) + bend * bends[piece][j]))
            .collect(),
        ridge: gaussian(random, n).iter().map(|entry| 2.0 * entry / root).collect(),
    };
    let quadratics: Vec<Quadratic> = slopes.into_iter().enumerate().map(quadratic).collect();
    // M is dense, so that no diagonal metric fits, and its condition number is about 5.
    let mut mixing = gaussian_rows(random, n, n);
    for (i, row) in mixing.iter_mut().enumerate() {
        kernels::scale(0.5 / root, row);
        row[i] += 1.0;
    }
    let solution = gaussian(random, n);
    Ok(Known::new(name, &vec![0.0; n], 1.0, move |x, g| {
        let offset: Vec<f64> = x.iter().zip(&solution).map(|(x, to)| x - to).collect();
        let y: Vec<f64> = mixing.iter().map(|row| kernels::dot(row, &offset)).collect();
        let (top, value) = first_max(quadratics.iter().map(|q| {
            let squares =
                kernels::weighted_dot(&q.diagonal, &y, &y) + kernels::dot(&q.ridge, &y).powi(2);
            q.constant + kernels::dot(&q.slope, &y) + 0.5 * squares
        }));
        let q = &quadratics[top];
        let along = kernels::dot(&q.ridge, &y);
        for (j, row) in mixing.iter().enumerate() {
            kernels::axpy(q.slope[j] + q.diagonal[j] * y[j] + along * q.ridge[j], row, g);
        }
        value
    }))
}
