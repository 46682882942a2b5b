//! Seeded clouds of points.

use ottimo_manifold::{Geodesic, PoincareBall, Spd};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use crate::{Error, Size};

/// The clusters of a hyperbolic cloud. With a few, the mean is far from any symmetric guess.
const CLUSTERS: usize = 5;
/// The distance of the clusters from the origin, and the typical distance within one.
const REACH: f64 = 3.0;
const SPREAD: f64 = 1.5;

/// What the points of a cloud are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// Points of the unit Poincare ball of this dimension.
    Ball(usize),
    /// Positive definite matrices of this size.
    Matrices(usize),
}

/// A cloud, before it is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    /// Its space.
    pub space: Space,
    /// The number of points.
    pub count: usize,
}

/// The clouds of the suite.
pub fn recipes(size: Size) -> Vec<Recipe> {
    use Space::{Ball, Matrices};
    let all = [
        (Size::Usual, Ball(10), 1_000),
        (Size::Tour, Ball(10), 10_000),
        (Size::Tour, Ball(10), 100_000),
        (Size::Usual, Ball(10), 1_000_000),
        (Size::Full, Ball(10), 10_000_000),
        (Size::Usual, Ball(2), 100_000),
        (Size::Usual, Ball(50), 100_000),
        (Size::Usual, Ball(300), 10_000),
        (Size::Tour, Matrices(8), 1_000),
        (Size::Usual, Matrices(32), 1_000),
        (Size::Full, Matrices(32), 10_000),
        (Size::Full, Matrices(128), 100),
    ];
    let wanted = all.into_iter().filter(|(from, ..)| *from <= size);
    wanted.map(|(_, space, count)| Recipe { space, count }).collect()
}

impl Recipe {
    /// Its name in records, such as `ball-100000x10`.
    pub fn name(&self) -> String {
        match self.space {
            Space::Ball(dimension) => format!("ball-{}x{dimension}", self.count),
            Space::Matrices(size) => format!("spd-{}x{size}", self.count),
        }
    }

    /// Its manifold.
    pub fn manifold(&self) -> Result<Box<dyn Geodesic + Sync>, Error> {
        Ok(match self.space {
            Space::Ball(dimension) => Box::new(PoincareBall::new(dimension)?),
            Space::Matrices(size) => Box::new(Spd::new(size)?),
        })
    }

    /// Its points, row after row: Gaussian clusters wrapped onto the ball, or sample covariances
    /// of twice as many observations as variables.
    pub fn points(&self) -> Result<Vec<f64>, Error> {
        let (manifold, mut random) = (self.manifold()?, Pcg64::seed_from_u64(1));
        let mut gaussian = |length: usize, norm: f64| -> Vec<f64> {
            let deviation = norm / (length as f64).sqrt();
            (0..length).map(|_| deviation * random.sample::<f64, _>(StandardNormal)).collect()
        };
        let mut points = vec![0.0; self.count * manifold.point_len()];
        match self.space {
            Space::Ball(n) => {
                let mut centres = vec![vec![0.0; n]; CLUSTERS];
                for centre in &mut centres {
                    manifold.exp(&vec![0.0; n], &gaussian(n, REACH), centre);
                }
                for (point, centre) in points.chunks_exact_mut(n).zip(centres.iter().cycle()) {
                    manifold.exp(centre, &gaussian(n, SPREAD), point);
                }
            }
            Space::Matrices(n) => {
                for matrix in points.chunks_exact_mut(n * n) {
                    let variables: Vec<_> = (0..n).map(|_| gaussian(2 * n, 1.0)).collect();
                    for (e, entry) in matrix.iter_mut().enumerate() {
                        *entry = ottimo_core::kernels::dot(&variables[e / n], &variables[e % n]);
                    }
                }
            }
        }
        Ok(points)
    }
}

/// `count` points, uniform in the Euclidean unit disc.
pub(super) fn uniform_in_disc(count: usize, seed: u64) -> Vec<f64> {
    let mut random = Pcg64::seed_from_u64(seed);
    let point = |_| {
        let (radius, angle) =
            (random.random::<f64>().sqrt(), std::f64::consts::TAU * random.random::<f64>());
        [radius * angle.cos(), radius * angle.sin()]
    };
    (0..count).flat_map(point).collect()
}
