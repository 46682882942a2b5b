//! Problems on curved spaces. Their coordinates have no free origin, so the units weigh the terms of
//! the cost instead.

use ottimo_core::{kernels, objective};
use ottimo_manifold::{Manifold, PoincareBall, Spd, Sphere};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::task::{Family, Task, original};
use crate::Error;
use crate::disguised::Disguise;

/// The coordinates of a point, or the order of a matrix.
const SIZE: usize = 4;

pub(super) const FAMILIES: &[Family] = &[
    ("sphere", sphere),
    ("ball", |decades, random| hyperbolic(false, decades, random)),
    ("hyperboloid", |decades, random| hyperbolic(true, decades, random)),
    ("covariance", covariance),
];

/// The Rayleigh quotient of a diagonal matrix, whose least eigenvalue is 0 and the next 1.
fn sphere(decades: i32, random: &mut Pcg64) -> Result<Task, Error> {
    let disguise = draw(0.0, decades, random);
    let weights = [vec![0.0], weights(&disguise)].concat();
    let start = with_norm(SIZE + 1, 1.0, random);
    Ok(task(Sphere::new(SIZE + 1)?, start, (0.0, disguise), bowl(weights, vec![0.0; SIZE + 1])))
}

/// A bowl in the coordinates of the ball, divided by `1 - x.x` so that it grows towards the rim.
fn hyperbolic(is_lifted: bool, decades: i32, random: &mut Pcg64) -> Result<Task, Error> {
    let (ball, disguise) = (PoincareBall::new(SIZE)?, draw(0.0, decades, random));
    let [start, bottom] = [(); 2].map(|()| with_norm(SIZE, random.random_range(0.0..0.9), random));
    let mut bowl = bowl(weights(&disguise), bottom);
    let mut cost = move |x: &[f64], partials: &mut [f64]| {
        let gap = 1.0 - kernels::dot(x, x);
        let value = bowl(x, partials) / gap;
        kernels::axpby(2.0 * value / gap, x, 1.0 / gap, partials);
        if gap > 0.0 { value } else { f64::INFINITY }
    };
    if !is_lifted {
        return Ok(task(ball, start, (0.0, disguise), cost));
    }
    let mut lifted = vec![0.0; SIZE + 1];
    ball.to_hyperboloid(&start, &mut lifted)?;
    Ok(task(ball.hyperboloid(), lifted, (0.0, disguise), move |point, partials| {
        let shrink = 1.0 / (1.0 + point[SIZE]);
        let x: [f64; SIZE] = std::array::from_fn(|i| shrink * point[i]);
        let value = cost(&x, &mut partials[..SIZE]);
        partials[SIZE] = -kernels::dot(&x, &partials[..SIZE]);
        kernels::scale(shrink, partials);
        value
    }))
}

/// `trace(S X) - ln det(S X)` from the identity, for the covariance `S` of correlated variables in
/// their units. It is least at the inverse of `S`.
fn covariance(decades: i32, random: &mut Pcg64) -> Result<Task, Error> {
    let disguise = draw(SIZE as f64, decades, random);
    let (units, correlation) = (disguise.units.clone(), random.random_range(0.0..0.9f64));
    let sample = faer::Mat::from_fn(SIZE, SIZE, |i, j| correlation.powi(i.abs_diff(j) as i32));
    let log_determinant = (SIZE - 1) as f64 * (1.0 - correlation * correlation).ln();
    let cost = move |x: &[f64], partials: &mut [f64]| {
        use faer::linalg::solvers::DenseSolveCore;
        let scaled = faer::Mat::from_fn(SIZE, SIZE, |i, j| units[i] * x[i * SIZE + j] * units[j]);
        let Ok(factors) = scaled.llt(faer::Side::Lower) else { return f64::INFINITY };
        let (inverse, mut value) = (factors.inverse(), -log_determinant);
        for (i, j) in (0..SIZE * SIZE).map(|entry| (entry / SIZE, entry % SIZE)) {
            partials[i * SIZE + j] = units[i] * (sample[(i, j)] - inverse[(i, j)]) * units[j];
            value += sample[(i, j)] * scaled[(i, j)];
        }
        value - (0..SIZE).map(|i| 2.0 * factors.L()[(i, i)].ln()).sum::<f64>()
    };
    let identity = (0..SIZE * SIZE).map(|entry| f64::from(entry % (SIZE + 1) == 0)).collect();
    Ok(task(Spd::new(SIZE)?, identity, (SIZE as f64, disguise), cost))
}

/// A disguise of which only the units, the values and the tolerance are used.
fn draw(minimum: f64, decades: i32, random: &mut Pcg64) -> Disguise {
    let mut original = original(vec![0.0; SIZE], minimum);
    original.may_rotate = false;
    let mut disguise = Disguise::draw(&original, decades, random);
    disguise.origin.fill(0.0);
    disguise
}

/// The squares of the units, with the least of them 1.
fn weights(disguise: &Disguise) -> Vec<f64> {
    let least = disguise.units.iter().copied().fold(f64::INFINITY, f64::min);
    disguise.units.iter().map(|unit| (unit / least).powi(2)).collect()
}

fn bowl(weights: Vec<f64>, bottom: Vec<f64>) -> impl FnMut(&[f64], &mut [f64]) -> f64 {
    move |x, partials| {
        partials.fill(0.0);
        (0..weights.len()).fold(0.0, |value, i| {
            partials[i] = 2.0 * weights[i] * (x[i] - bottom[i]);
            value + weights[i] * (x[i] - bottom[i]).powi(2)
        })
    }
}

fn with_norm(n: usize, norm: f64, random: &mut Pcg64) -> Vec<f64> {
    let mut vector: Vec<f64> = (0..n).map(|_| random.random_range(-1.0..1.0)).collect();
    kernels::scale(norm / kernels::norm(&vector), &mut vector);
    vector
}

fn task(
    manifold: impl Manifold + 'static,
    start: Vec<f64>,
    (minimum, disguise): (f64, Disguise),
    mut cost: impl FnMut(&[f64], &mut [f64]) -> f64 + 'static,
) -> Task {
    let Disguise { scale, offset, .. } = disguise;
    let f = objective::from_fn(start.len(), move |x, partials| {
        let value = cost(x, partials);
        kernels::scale(scale, partials);
        scale * value + offset
    });
    Task { manifold: Box::new(manifold), is_flat: false, f: Box::new(f), start, minimum, disguise }
}
