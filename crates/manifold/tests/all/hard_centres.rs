//! Means and medians where rounding is large, or where the cost has saddles.

use std::f64::consts::{FRAC_PI_2, TAU};

use ottimo_manifold::*;
use proptest::prelude::*;

use crate::support::*;

/// A space that keeps its nature from the solvers, as one from outside the crate does.
pub(crate) struct Foreign<M>(pub(crate) M);

impl<M: Manifold> Manifold for Foreign<M> {
    fn point_len(&self) -> usize {
        self.0.point_len()
    }

    fn validate_point(&self, x: &[f64]) -> Result<(), Error> {
        self.0.validate_point(x)
    }

    fn gradient(&self, x: &[f64], partials: &[f64], gradient: &mut [f64]) {
        self.0.gradient(x, partials, gradient);
    }

    fn retract(&self, x: &[f64], step: &[f64], y: &mut [f64]) -> bool {
        self.0.retract(x, step, y)
    }

    fn transport(&self, x: &[f64], y: &[f64], tangents: &mut [f64]) {
        self.0.transport(x, y, tangents);
    }
}

impl<M: Geodesic> Geodesic for Foreign<M> {
    fn exp(&self, x: &[f64], step: &[f64], y: &mut [f64]) -> bool {
        self.0.exp(x, step, y)
    }

    fn log(&self, x: &[f64], y: &[f64], step: &mut [f64]) {
        self.0.log(x, y, step);
    }
}

/// Equally spaced points on a great circle of the sphere with `n` coordinates.
pub(crate) fn equator(count: usize, n: usize, phase: f64) -> Vec<f64> {
    let point = |k: usize| {
        let (sine, cosine) = (phase + TAU * k as f64 / count as f64).sin_cos();
        [cosine, sine].into_iter().chain(std::iter::repeat_n(0.0, n - 2))
    };
    (0..count).flat_map(point).collect()
}

#[test]
fn the_mean_of_points_around_the_equator_is_a_pole() {
    for (count, n) in [(3, 3), (4, 3), (5, 3), (12, 3), (3, 4), (7, 40)] {
        let (sphere, points) = (Sphere::new(n).unwrap(), equator(count, n, 0.1 * n as f64 - 0.3));
        for m in [&sphere as &(dyn Geodesic + Sync), &Foreign(sphere)] {
            let report = Mean::new().minimize(&Cloud::new(m, &points).unwrap()).unwrap();
            assert_eq!(report.status(), Status::Converged);
            assert!((report.value() - FRAC_PI_2 * FRAC_PI_2).abs() < 1e-12, "{count}: {report:?}");
        }
    }
}

#[test]
fn a_start_at_the_maximum_is_left() {
    let (sphere, mut points) = (Sphere::new(3).unwrap(), equator(3, 3, 0.0));
    points.chunks_mut(3).for_each(|x| x.copy_from_slice(&[0.6 * x[0], 0.6 * x[1], 0.8]));
    for m in [&sphere as &(dyn Geodesic + Sync), &Foreign(sphere)] {
        let (cloud, south) = (Cloud::new(m, &points).unwrap(), [0.0, 0.0, -1.0]);
        for run in
            [Mean::new().start_from(&cloud, &south), Median::new().start_from(&cloud, &south)]
        {
            let report = run.unwrap().finish(&cloud);
            assert_eq!(report.status(), Status::Converged);
            assert!(apart(report.point(), &[0.0, 0.0, 1.0]) < 1e-9, "{report:?}");
        }
    }
}

proptest! {
    #![proptest_config(cases(300))]

    /// Points on a great circle keep every iterate on it, unless the method looks sideways.
    #[test]
    fn no_neighbour_of_a_centre_is_lower(seed: u64, count in 2..9usize, n in 3..6usize) {
        let (sphere, mut random) = (Sphere::new(n)?, Random::new(seed));
        let points: Vec<f64> = (0..count).flat_map(|_| equator(1, n, TAU * random.uniform())).collect();
        for m in [&sphere as &(dyn Geodesic + Sync), &Foreign(sphere)] {
            let cloud = Cloud::new(m, &points)?;
            for (power, report) in [(2, Mean::new().minimize(&cloud)?), (1, Median::new().minimize(&cloud)?)] {
                let angle = |x: &[f64], y: &[f64]| 2.0 * apart(x, y).atan2(norm(&combine(1.0, x, 1.0, y)));
                let cost = |x: &[f64]| points.chunks(n).map(|y| angle(x, y).powi(power)).sum::<f64>();
                let lowest = random.around(&sphere, report.point(), 50, 1e-4).chunks(n).map(cost).fold(f64::MAX, f64::min);
                assert!(report.status() != Status::Converged || lowest > cost(report.point()) - 1e-12, "{power}: {report:?}");
                assert!(report.status() == Status::Converged || power == 1, "{report:?}");
            }
        }
    }
}

#[test]
fn the_certificate_covers_the_rounding_of_ill_conditioned_matrices() {
    let (spd, mut fibonacci) = (Spd::new(2).unwrap(), [2.0, 1.0, 1.0]);
    while fibonacci[0] < 2e7 {
        // The determinant is 1, so the inverse is exact, and the mean is the identity. That of their
        // images under an integer congruence is the image of the identity.
        let [a, b, c] = fibonacci;
        for factor in [[1.0, 0.0, 0.0, 1.0], [1.0, 1.0, 0.0, 1.0], [0.0, 4.0, 0.125, 0.0]] {
            let image = |matrix: [f64; 4]| congruence(&factor, &matrix, 2);
            let points = [image([a, b, b, c]), image([c, -b, -b, a])].concat();
            let Ok(cloud) = Cloud::new(&spd, &points) else { continue };
            let report = Mean::new().minimize(&cloud).unwrap();
            let bound = report.certificate().gradient_norm() + report.certificate().resolution();
            let error = spd.distance(report.point(), &image([1.0, 0.0, 0.0, 1.0]));
            assert!(report.status() == Status::Converged && error <= bound, "{error}: {report:?}");
            assert!(bound <= 1e-9 + 1e-13 * a * a, "{report:?}");
        }
        fibonacci = [2.0 * a + b, a + b, a];
    }
}
