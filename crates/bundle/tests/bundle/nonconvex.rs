//! The variable-metric method without convexity, and what its claims rest on.

use ottimo_bundle::{Constraint, Domain, Oracle, Proximal, Report, Status, VariableMetric, oracle};
use ottimo_core::kernels;
use ottimo_test_problems::{Known, classic, nonconvex};
use rand::{RngExt, SeedableRng};

use crate::{assert_solved, error};

fn solve(f: &mut dyn Oracle, start: &[f64]) -> Report {
    VariableMetric::new().convex(false).max_evaluations(5000).minimize(f, start).unwrap()
}

#[test]
fn it_solves_the_problems_of_the_literature() {
    for mut problem in nonconvex::all() {
        // That one needs thousands of calls with hundreds of cuts each.
        if problem.to_string() != "ChMifflin2/1000" {
            let start = problem.start();
            assert_solved(&solve(&mut problem, &start), problem.minimum(), 3e-6, problem);
        }
    }
}

#[test]
fn it_solves_convex_problems_too_and_claims_no_gap() {
    for mut problem in classic::all().into_iter().filter(|problem| problem.dimension() <= 50) {
        let (start, mut boxed) =
            (problem.start(), problem.clone().within(problem.bounding_box()).unwrap());
        for report in [solve(&mut problem, &start), solve(&mut boxed, &start)] {
            assert_solved(&report, problem.minimum(), 3e-6, problem.name());
            let certificate = report.certificate();
            assert_eq!((certificate.gap(), certificate.lower_bound()), (f64::INFINITY, None));
        }
    }
}

/// The length of the shortest convex combination of `slopes`. It is minus the least value of their maximum on
/// the unit ball, so the maximum plus `|d|^2/2` has the minimum `-length^2/2`.
fn shortest_combination(slopes: &[Vec<f64>], scale: f64) -> f64 {
    let n = slopes[0].len();
    let mut dual = oracle::from_fn(n, |d, g| {
        let highest =
            slopes.iter().max_by(|a, b| kernels::dot(a, d).total_cmp(&kernels::dot(b, d))).unwrap();
        (0..n).for_each(|j| g[j] = highest[j] / scale + d[j]);
        kernels::dot(highest, d) / scale + kernels::dot(d, d) / 2.0
    });
    let report = Proximal::new()
        .absolute_tolerance(1e-4)
        .max_evaluations(500)
        .minimize(&mut dual, &vec![0.0; n]);
    scale * (-2.0 * report.unwrap().value()).max(0.0).sqrt()
}

/// Solves `problem` with a bundle of this `size`, and checks its certificate against the oracle's own record.
fn check_certificate(problem: &Known, size: usize) {
    let mut calls = Vec::new();
    let mut recorded = oracle::from_fn(problem.dimension(), |x, g| {
        let value = problem.value(x, g);
        calls.push((x.to_vec(), g.to_vec()));
        value
    });
    let solver = VariableMetric::new().convex(false).bundle_size(size).max_evaluations(3000);
    let report = solver.minimize(&mut recorded, &problem.start()).unwrap();
    drop(recorded);
    assert_solved(&report, problem.minimum(), 1e-5, problem);
    let (radius, length) = (report.certificate().radius(), report.certificate().aggregate_length());
    assert!(radius < 0.02 && length < 1e-4, "{problem}: {radius} and {length}");
    let is_near =
        |x: &[f64]| kernels::distance_squared(x, report.point()).sqrt() <= 1.000001 * radius;
    let near: Vec<_> =
        calls.into_iter().filter(|call| is_near(&call.0)).map(|call| call.1).collect();
    assert!(shortest_combination(&near, length.max(1e-7)) <= 1.01 * length.max(1e-7), "{problem}");
}

#[test]
fn the_subgradients_within_the_radius_have_a_combination_of_that_length() {
    for problem in nonconvex::seeded(60).iter().filter(|problem| problem.dimension() <= 12) {
        check_certificate(problem, 100);
    }
    // Three cuts in two variables must be merged.
    for problem in nonconvex::small().iter().filter(|problem| problem.dimension() == 2) {
        check_certificate(problem, 3);
    }
}

#[test]
fn no_point_near_a_claim_is_clearly_lower() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(1);
    for mut problem in nonconvex::small().into_iter().filter(|problem| problem.dimension() <= 6) {
        for _ in 0..10 {
            let mut near = |point: &[f64], radius: f64| -> Vec<f64> {
                point.iter().map(|x| x + radius * random.random_range(-1.0..1.0)).collect()
            };
            let start = near(&problem.start(), 0.3);
            let report = solve(&mut problem, &start);
            for radius in [1e-5, 1e-4, 1e-3, 1e-2].repeat(50) {
                let value = problem.value(&near(report.point(), radius), &mut start.clone());
                let is_lower = error(value, report.value()) < -1e-5;
                assert!(
                    !(is_lower && report.status() == Status::Converged),
                    "{problem} from {start:?}"
                );
            }
        }
    }
}

#[test]
fn a_run_from_a_local_minimum_stays_there() {
    for mut problem in nonconvex::small().into_iter().filter(|problem| problem.dimension() <= 6) {
        let start = problem.start();
        let first = solve(&mut problem, &start);
        assert_solved(&solve(&mut problem, first.point()), problem.minimum(), 1e-6, problem);
    }
}

#[test]
fn a_start_on_the_floor_of_a_steep_bent_valley_is_no_minimum() {
    for penalty in [1e4, 1e6, 1e7] {
        // The floor is the line y = x. Along it the function is concave at first, and least at pi.
        let mut f = oracle::from_fn(2, |x, g| {
            let side = penalty * (x[1] - x[0]).signum();
            g.copy_from_slice(&[-x[0].sin() - side, side]);
            2.0 + x[0].cos() + side * (x[1] - x[0])
        });
        assert_solved(&solve(&mut f, &[0.3, 0.3]), 1.0, 1e-5, penalty);
    }
}

#[test]
fn a_ridge_is_no_minimum() {
    // The slopes on either side of the ridge at 0 cancel.
    let mut ridge = oracle::from_fn(2, |x, g| {
        g.copy_from_slice(&[2.0 * x[0] - x[0].signum(), x[1].signum()]);
        x[0] * x[0] - x[0].abs() + x[1].abs()
    });
    for start in [[0.0, 1.0], [1e-9, -3.0], [0.0, 0.0]] {
        assert_solved(&solve(&mut ridge, &start), -0.25, 1e-6, format!("the ridge from {start:?}"));
    }
}

#[test]
fn it_takes_components_and_constraints() {
    // Each term is least at 1 and at -1. The constraint pushes both variables to 1.5.
    let term = |j: usize| {
        oracle::from_fn(2, move |x, g| {
            g[j] = 2.0 * x[j] * (x[j] * x[j] - 1.0).signum();
            (x[j] * x[j] - 1.0).abs()
        })
    };
    let sum = || oracle::Sum::new([term(0), term(1)]).unwrap();
    assert_solved(&solve(&mut sum(), &[0.3, -2.0]), 0.0, 1e-6, "free");
    let domain = Domain::free(2).with(Constraint::at_least([(0, 1.0), (1, 1.0)], 3.0)).unwrap();
    let report = solve(&mut sum().within(domain).unwrap(), &[0.9, 2.5]);
    assert_solved(&report, 2.5, 1e-6, "constrained");
    assert!((report.certificate().constraint_multipliers()[0].abs() - 3.0).abs() < 0.01);
}
