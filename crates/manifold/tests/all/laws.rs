//! The geometry of the five manifolds.

use ottimo_manifold::*;
use proptest::prelude::*;

use crate::support::*;

/// The laws at `x`, over a step of the order of 1 and over one of 1e-9.
fn obeys_the_laws(m: &dyn Geodesic, x: &[f64], unit: f64, seed: u64) {
    check_geodesic(m, x, seed).unwrap();
    let mut random = Random::new(seed);
    for length in [1e-9 * unit, unit] {
        let step = random.tangent(m, x, length);
        let y = exp(m, x, &step);
        let blur = 4.0 * (m.resolution(x) + m.resolution(&y)) + 1e-14 * length;
        let (there, back, d) = (log(m, x, &y), log(m, &y, x), m.distance(x, &y));
        assert!(apart(&there, &step) <= blur && (d - length).abs() <= blur);

        // Transport is parallel: it keeps angles, and a geodesic's own direction.
        let (u, v) = (random.tangent(m, x, 1.0), random.tangent(m, x, 1.0));
        let mut carried = [u.clone(), v.clone(), there].concat();
        m.transport(x, &y, &mut carried);
        let parts: Vec<_> = carried.chunks(u.len()).collect();
        assert!(
            (m.inner(&y, parts[0], parts[1]) - m.inner(x, &u, &v)).abs() <= 1e-13 + blur / unit
        );
        assert!(norm(&combine(1.0, parts[2], 1.0, &back)) <= blur);
    }
    assert_eq!(exp(m, x, &vec![0.0; m.tangent_len()]), x);
    assert!(log(m, x, x).iter().all(|entry| *entry == 0.0) && m.distance(x, x) == 0.0);
    for length in [100.0, 1e4, 1e300, f64::INFINITY] {
        let y = exp(m, x, &random.tangent(m, x, length));
        m.validate_point(&y).unwrap();
        assert!(
            m.distance(x, &y).is_finite() && log(m, x, &y).iter().all(|entry| entry.is_finite())
        );
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn hyperbolic_models_obey_the_laws_up_to_the_rim(
        seed: u64, n in 1..12usize, digits in 0..=12, c in prop::sample::select(vec![1.0, 2.5, 1e-4, 1e6]),
    ) {
        let (ball, radius) = (PoincareBall::with_curvature(n, -c)?, 1.0 / f64::sqrt(c));
        let x = Random::new(!seed).with_norm(n, radius * (1.0 - 0.1f64.powi(digits)));
        obeys_the_laws(&ball, &x, radius, seed);
        obeys_the_laws(&ball.hyperboloid(), &lifted(&ball, n, &x), radius, seed);
    }

    #[test]
    fn the_other_manifolds_obey_the_laws(seed: u64, n in 2..7usize, spread in 0.0..12.0) {
        let mut random = Random::new(!seed);
        obeys_the_laws(&Euclidean::new(n)?, &random.with_norm(n, spread), 1.0, seed);
        obeys_the_laws(&Sphere::new(n)?, &random.with_norm(n, 1.0), 1.0, seed);
        let spd = Spd::new(n)?;
        obeys_the_laws(&spd, &random.around(&spd, &identity(n), 1, spread), 1.0, seed);
    }

    #[test]
    fn the_models_agree_with_the_lorentz_formulas(seed: u64, n in 1..6usize) {
        let (ball, mut random) = (PoincareBall::new(n)?, Random::new(seed));
        let (sheet, points) = (ball.hyperboloid(), random.in_ball(2, n, 1.0));
        let images = lifted(&ball, n, &points);
        let ((x, y), (big_x, big_y)) = (points.split_at(n), images.split_at(n + 1));
        let lorentz = |u: &[f64], v: &[f64]| dot(&u[..n], &v[..n]) - u[n] * v[n];
        let velocity = |at: &[f64], z: &[f64]| {
            let mut v = vec![0.0; n + 1];
            sheet.velocity(at, z, &mut v);
            v
        };
        let (mut z, mut back) = (random.with_norm(n, 0.7), vec![0.0; n]);
        let (v, cosh) = (velocity(big_x, &z), -lorentz(big_x, big_y));
        let end = combine(0.7f64.cosh(), big_x, 0.7f64.sinh() / 0.7, &v);
        assert!(apart(&exp(&sheet, big_x, &z), &end) < 1e-12);
        assert!(apart(&lifted(&ball, n, &exp(&ball, x, &z)), &end) < 1e-12);
        assert!((ball.distance(x, y).cosh() - cosh).abs() < 1e-12);
        assert!(apart(&log(&ball, x, y), &log(&sheet, big_x, big_y)) < 1e-13);
        ball.transport(x, y, &mut z);
        let carried = combine(1.0, &v, lorentz(big_y, &v) / (1.0 + cosh), &combine(1.0, big_x, 1.0, big_y));
        assert!(apart(&velocity(big_y, &z), &carried) < 1e-11);
        sheet.to_ball(big_x, &mut back)?;
        assert!(apart(&back, x) < 1e-15);
    }

    #[test]
    fn matrix_distance_is_affine_invariant(seed: u64, n in 1..6usize) {
        let (spd, mut random) = (Spd::new(n)?, Random::new(seed));
        let (logs, a) = (random.gaussian(n), combine(0.2, &random.gaussian(n * n), 2.0, &identity(n)));
        let diagonal: Vec<_> = identity(n).iter().enumerate().map(|(e, one)| one * logs[e / n].exp()).collect();
        let d = spd.distance(&congruence(&a, &identity(n), n), &congruence(&a, &diagonal, n));
        assert!((d - norm(&logs)).abs() < 1e-12);
    }
}

#[test]
fn distance_keeps_its_relative_accuracy_at_the_rim() {
    // Along a diameter, the distance between 1 - s and 1 - t is ln(s (2 - t) / (t (2 - s))).
    let (disc, t) = (PoincareBall::new(2).unwrap(), 0.5f64.powi(40));
    for s in [t + f64::EPSILON / 2.0, 2.0 * t, 0.5, 2.0 - t] {
        let exact = ((s - t) / t).ln_1p() + ((s - t) / (2.0 - s)).ln_1p();
        assert!((disc.distance(&[0.0, 1.0 - s], &[0.0, 1.0 - t]) / exact - 1.0).abs() < 1e-15);
    }
}

#[test]
fn a_step_of_length_100_says_whether_it_arrived() {
    let (disc, mut end) = (PoincareBall::new(2).unwrap(), [0.0; 3]);
    assert!(!disc.exp(&[0.0, 0.0], &[60.0, 80.0], &mut end[..2]));
    assert!(apart(&end[..2], &[0.6, 0.8]) < 1e-15);
    assert!(disc.hyperboloid().exp(&[0.0, 0.0, 1.0], &[60.0, 80.0], &mut end));
    assert!((end[2] / 100f64.cosh() - 1.0).abs() < 1e-13);
    assert!(disc.hyperboloid().to_ball(&end, &mut [0.0; 2]).is_err());
}

#[test]
fn opposite_points_of_the_sphere_have_a_geodesic() {
    let (sphere, x, y) = (Sphere::new(3).unwrap(), [0.6, 0.0, 0.8], [-0.6, 0.0, -0.8]);
    let mut step = log(&sphere, &x, &y);
    assert!(apart(&exp(&sphere, &x, &step), &y) < 1e-15);
    sphere.transport(&x, &y, &mut step);
    assert!((norm(&step) - std::f64::consts::PI).abs() < 1e-15 && dot(&step, &y).abs() < 1e-15);
}

#[test]
fn what_is_not_a_point_is_refused() {
    let refusal = |m: &dyn Manifold, x: &[f64]| m.validate_point(x).unwrap_err().to_string();
    let (disc, spd) = (PoincareBall::new(2).unwrap(), Spd::new(2).unwrap());
    for on_the_rim in [[1.0, 0.0], [0.6, 0.8], [0.28, 0.96]] {
        assert!(refusal(&disc, &on_the_rim).contains("norm 1.0"));
    }
    assert!(refusal(&disc, &[1e200, 0.0]).contains("norm 1e200"));
    assert!(refusal(&disc, &[f64::NAN, 0.0]).contains("NaN"));
    assert!(refusal(&disc, &[0.0]).contains("length 1"));
    assert!(refusal(&disc.hyperboloid(), &[0.0, 0.0, -1.0]).contains("time -1.0"));
    assert!(refusal(&Sphere::new(2).unwrap(), &[3.0, 4.0]).contains("norm 5.0"));
    assert!(refusal(&spd, &[1.0, 0.5, 0.0, 1.0]).contains("symmetric"));
    assert!(refusal(&spd, &[1.0, 2.0, 2.0, 1.0]).contains("positive definite"));
    for curvature in [0.0, 1.0, f64::NAN, f64::NEG_INFINITY] {
        assert!(Hyperboloid::with_curvature(2, curvature).is_err());
    }
    assert!(
        PoincareBall::new(0).is_err() && Sphere::new(1).is_err() && Spd::new(usize::MAX).is_err()
    );
}
