//! Recovering a hidden point from nonlinear measurements with outliers, in the 1-norm.
//!
//! Every measurement is read correctly once, and some are read a second time, grossly wrong. The two
//! misfits of such a pair add up to at least the error of the wrong reading, so the hidden point is a
//! global minimizer for every seed.

use ottimo_core::{Error, kernels};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::Known;
use crate::pieces::{distance, sign};
use crate::seeded::{at_least, gaussian, gaussian_rows};

/// The share of the measurements that have a wrong second reading.
const OUTLIERS: f64 = 0.15;

/// Robust phase retrieval: the mean of `|(a_i . x)^2 - b_i|` for Gaussian `a_i`, with outliers in `b`. The
/// start is 0.7 times as far from the signal as the origin is.
pub fn phase_retrieval(measurements: usize, variables: usize, seed: u64) -> Result<Known, Error> {
    at_least("variables", variables, 1)?;
    at_least("measurements", measurements, variables)?;
    let random = &mut Pcg64::seed_from_u64(seed);
    let mut signal = gaussian(random, variables);
    kernels::scale(1.0 / kernels::norm(&signal), &mut signal);
    let rows = gaussian_rows(random, measurements, variables);
    let truths = rows.iter().map(|row| kernels::dot(row, &signal).powi(2));
    let (readings, minimum) = read(truths, random);
    let start = disturbed(&signal, 0.7 / (variables as f64).sqrt(), random);
    Ok(Known::new("phase", &start, minimum, move |x, g| {
        let mut value = 0.0;
        for (row, reading) in rows.iter().zip(&readings) {
            let product = kernels::dot(row, x);
            let (misfit, slope) = reading.misfit(product * product);
            kernels::axpy(2.0 * slope * product, row, g);
            value += misfit;
        }
        value
    }))
}

/// Robust factorization: the mean of `|(U V')_ij - M_ij|`, where the square matrix `M` has this `order` and
/// `rank` but for outliers. The variables are the rows of `U` and then those of `V`, so the minimizers are not
/// isolated. The start is 0.7 times as far from the factors as the origin is.
pub fn robust_factorization(order: usize, rank: usize, seed: u64) -> Result<Known, Error> {
    at_least("rank", rank, 1)?;
    at_least("order", order, rank)?;
    let random = &mut Pcg64::seed_from_u64(seed);
    let factors = gaussian(random, 2 * order * rank);
    let rows = move |entry: usize| {
        [entry / order, order + entry % order].map(|row| row * rank..(row + 1) * rank)
    };
    let truths = (0..order * order).map(rows).map(|[u, v]| kernels::dot(&factors[u], &factors[v]));
    let (readings, minimum) = read(truths, random);
    Ok(Known::new("factorization", &disturbed(&factors, 0.7, random), minimum, move |x, g| {
        let mut value = 0.0;
        for (entry, reading) in readings.iter().enumerate() {
            let [u, v] = rows(entry);
            let (left, right) = (&x[u.clone()], &x[v.clone()]);
            let (misfit, slope) = reading.misfit(kernels::dot(left, right));
            kernels::axpy(slope, right, &mut g[u]);
            kernels::axpy(slope, left, &mut g[v]);
            value += misfit;
        }
        value
    }))
}

/// Locating `sensors` in a square: the mean of `||p_i - p_j| - d_ij|` over each sensor's eight nearest
/// neighbours, with outliers in `d`. Anchors at the corners and the middles of the sides are known. The
/// start is off by about a third of the sensors' spacing in each coordinate.
pub fn sensor_location(sensors: usize, seed: u64) -> Result<Known, Error> {
    const NEIGHBOURS: usize = 8;
    at_least("sensors", sensors, 1)?;
    let random = &mut Pcg64::seed_from_u64(seed);
    let side = (sensors as f64).sqrt();
    let places: Vec<f64> = (0..2 * sensors).map(|_| random.random_range(0.0..side)).collect();
    let anchors = [[0, 0], [0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1], [2, 2]]
        .map(|anchor| anchor.map(|halves| side * f64::from(halves) / 2.0));
    let points = [places.as_chunks().0, &anchors].concat();
    let length = |edge: &[usize; 2]| distance(&points, *edge, |_| 0.0, &mut []);
    let mut edges = Vec::new();
    for i in 0..sensors {
        let mut near: Vec<_> =
            (0..points.len()).filter(|&j| j != i).map(|j| [i.min(j), i.max(j)]).collect();
        near.sort_by(|a, b| length(a).total_cmp(&length(b)));
        edges.extend_from_slice(&near[..NEIGHBOURS]);
    }
    edges.sort_unstable();
    edges.dedup();
    let (readings, minimum) = read(edges.iter().map(length), random);
    Ok(Known::new("sensors", &disturbed(&places, 0.3, random), minimum, move |x, g| {
        let points = [x.as_chunks().0, &anchors].concat();
        let misfits = edges.iter().zip(&readings).map(|(edge, reading)| {
            reading.misfit(distance(&points, *edge, |length| reading.misfit(length).1, g)).0
        });
        misfits.sum()
    }))
}

/// What was read of one measurement, and its weight in the mean.
struct Reading {
    right: f64,
    wrong: Option<f64>,
    weight: f64,
}

impl Reading {
    /// The misfit of a `predicted` value, and its derivative.
    fn misfit(&self, predicted: f64) -> (f64, f64) {
        let residuals = [self.right].into_iter().chain(self.wrong).map(|read| predicted - read);
        residuals.fold((0.0, 0.0), |(misfit, slope), residual| {
            (misfit + self.weight * residual.abs(), slope + self.weight * sign(residual))
        })
    }
}

/// The readings of these `truths`, and their least misfit.
fn read(truths: impl ExactSizeIterator<Item = f64>, random: &mut Pcg64) -> (Vec<Reading>, f64) {
    let weight = 1.0 / truths.len() as f64;
    let reading = |right: f64| {
        let wrong = random.random_bool(OUTLIERS).then(|| right + random.random_range(-5.0..5.0));
        Reading { right, wrong, weight }
    };
    let readings: Vec<Reading> = truths.map(reading).collect();
    let least = readings.iter().map(|reading| reading.misfit(reading.right).0).sum();
    (readings, least)
}

fn disturbed(point: &[f64], deviation: f64, random: &mut Pcg64) -> Vec<f64> {
    let mut start = gaussian(random, point.len());
    kernels::axpby(1.0, point, deviation, &mut start);
    start
}
