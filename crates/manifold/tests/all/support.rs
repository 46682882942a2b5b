//! Seeded points, and textbook formulas to compare with.

use ottimo_manifold::{Geodesic, PoincareBall};
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

pub(crate) fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub(crate) struct Random(Pcg64);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub(crate) fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub(crate) fn weights(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| 0.01 + self.uniform()).collect()
    }

    pub(crate) fn gaussian(&mut self, n: usize) -> Vec<f64> {
        (0..n).map(|_| self.0.sample(StandardNormal)).collect()
    }

    pub(crate) fn with_norm(&mut self, n: usize, length: f64) -> Vec<f64> {
        let v = self.gaussian(n);
        scaled(length / norm(&v), &v)
    }

    /// Points of the unit ball, up to `10^-digits` from the rim.
    pub(crate) fn in_ball(&mut self, count: usize, n: usize, digits: f64) -> Vec<f64> {
        let point = |_| {
            let radius = 1.0 - 10f64.powf(-digits * self.uniform());
            self.with_norm(n, radius)
        };
        (0..count).flat_map(point).collect()
    }

    /// A tangent at `x` of this length.
    pub(crate) fn tangent(&mut self, m: &dyn Geodesic, x: &[f64], length: f64) -> Vec<f64> {
        let mut v = self.gaussian(m.tangent_len());
        if v.len() == x.len() {
            m.gradient(x, &v.clone(), &mut v);
        }
        scaled(length / m.norm(x, &v), &v)
    }

    /// Points within this `distance` of `x`.
    pub(crate) fn around(
        &mut self,
        m: &dyn Geodesic,
        x: &[f64],
        count: usize,
        distance: f64,
    ) -> Vec<f64> {
        let point = |_| {
            let length = distance * self.uniform();
            exp(m, x, &self.tangent(m, x, length))
        };
        (0..count).flat_map(point).collect()
    }
}

pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

pub(crate) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

pub(crate) fn scaled(a: f64, x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| a * x).collect()
}

pub(crate) fn combine(a: f64, x: &[f64], b: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| a * x + b * y).collect()
}

pub(crate) fn apart(x: &[f64], y: &[f64]) -> f64 {
    norm(&combine(1.0, x, -1.0, y))
}

pub(crate) fn exp(m: &dyn Geodesic, x: &[f64], step: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    m.exp(x, step, &mut y);
    y
}

pub(crate) fn log(m: &dyn Geodesic, x: &[f64], y: &[f64]) -> Vec<f64> {
    let mut step = vec![0.0; m.tangent_len()];
    m.log(x, y, &mut step);
    step
}

pub(crate) fn lifted(ball: &PoincareBall, n: usize, points: &[f64]) -> Vec<f64> {
    let lift = |x| {
        let mut image = vec![0.0; n + 1];
        ball.to_hyperboloid(x, &mut image).unwrap();
        image
    };
    points.chunks(n).flat_map(lift).collect()
}

pub(crate) fn identity(n: usize) -> Vec<f64> {
    (0..n * n).map(|i| f64::from(i % (n + 1) == 0)).collect()
}

/// `a m a'`.
pub(crate) fn congruence(a: &[f64], m: &[f64], n: usize) -> Vec<f64> {
    let entry =
        |i: usize, j: usize| (0..n * n).map(|e| a[i * n + e / n] * m[e] * a[j * n + e % n]).sum();
    (0..n * n).map(|e| entry((e / n).max(e % n), (e / n).min(e % n))).collect()
}

/// Mobius addition in the unit ball: the isometry that takes the origin to `a`, applied to `x`.
pub(crate) fn translated(a: &[f64], x: &[f64]) -> Vec<f64> {
    let (ax, aa, xx) = (dot(a, x), dot(a, a), dot(x, x));
    let denominator = 1.0 + 2.0 * ax + aa * xx;
    combine((1.0 + 2.0 * ax + xx) / denominator, a, (1.0 - aa) / denominator, x)
}
