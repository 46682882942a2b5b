//! Problems that fool a test on the norms of whole vectors, or that keep a run from ending.

use ottimo_broyden::{
    Broyden, Lbfgs, Limits, Newton, Objective, Report, Stall, Status, SteepestDescent, objective,
};
use ottimo_core::kernels::{dot, norm};
use ottimo_test_problems::smooth::{self, Problem};

use crate::common;

fn reports(f: &mut dyn Objective, start: &[f64]) -> Vec<(&'static str, Report)> {
    common::runs(f, start, None).into_iter().map(|(name, mut run)| (name, run.finish(f))).collect()
}

fn solve_by_all(f: &mut dyn Objective, start: &[f64], ceiling: f64) {
    for (name, report) in reports(f, start) {
        let solved = report.status() == Status::Converged && report.value() <= ceiling;
        assert!(solved, "{name}: {report:?}");
    }
}

fn solve(f: &mut Problem) -> Report {
    let start = f.start().to_vec();
    Lbfgs::new().minimize(f, &start).unwrap()
}

#[test]
fn one_stiff_variable_hides_no_other() {
    for (unit, offset) in [(1e8, 0.0), (1e12, 0.0), (1e-9, 0.0), (1e8, 1e4), (1e6, -3.0)] {
        let mut f = objective::from_fn(2, |x, g| {
            (g[0], g[1]) = (2.0 * unit * (unit * x[0] - 1.0), 2.0 * (x[1] - 1.0));
            offset + (unit * x[0] - 1.0).powi(2) + (x[1] - 1.0).powi(2)
        });
        solve_by_all(&mut f, &[0.0, 0.0], offset + 1e-10);
    }
}

#[test]
fn a_column_of_unix_times_changes_no_minimum() {
    for (seed, span) in (0..20).zip([3e7, 1e6, 1e5].into_iter().cycle()) {
        let mut tame = smooth::timestamp_logistic(0.0, 1.0, seed);
        let minimum = Newton::new().minimize(&mut tame, &[0.0; 5]).unwrap().value();
        let mut raw = smooth::timestamp_logistic(1.7e9, span, seed);
        assert_eq!(solve(&mut raw).status(), Status::Converged, "{seed}");
        let all = if seed < 3 { reports(&mut raw, &[0.0; 5]) } else { vec![("", solve(&mut raw))] };
        for (name, report) in all {
            assert!((report.value() - minimum).abs() < 1e-8, "{seed}, {name}: {report:?}");
        }
    }
}

#[test]
fn one_far_variable_hides_no_other() {
    let mut streg = smooth::streg();
    let start = streg.start().to_vec();
    solve_by_all(&mut streg, &start, 1e-6);
    for (start, goal, offset) in [(1e10, 0.0, 0.0), (0.0, 1e10, 0.0), (1e8, 1.0, 1e3)] {
        let mut valley = smooth::rosenbrock(2, 1).unwrap();
        let mut f = objective::try_from_fn(3, |x, g| {
            g[2] = x[2] - goal;
            Ok(offset + 0.5 * g[2] * g[2] + valley.evaluate(&x[..2], &mut g[..2])?)
        });
        solve_by_all(&mut f, &[-1.2, 1.0, start], offset + 1e-6);
    }
}

/// At a stationary point every sum sits at the bottom of one of its two wells.
fn scurly10_becomes_stationary(n: usize) {
    let mut f = smooth::scurly10(n).unwrap();
    let (report, mut gradient) = (solve(&mut f), vec![0.0; n]);
    f.evaluate(report.point(), &mut gradient).unwrap();
    (0..n).for_each(|i| gradient[i] /= (12.0 * i as f64 / (n - 1) as f64).exp());
    assert_eq!(report.status(), Status::Converged);
    assert!(report.value() < -99.68 * n as f64 && norm(&gradient) < 1e-2, "{}", norm(&gradient));
}

#[test]
fn a_start_at_1e27_in_spread_units_ends_at_a_stationary_point() {
    scurly10_becomes_stationary(500);
    let mut large = smooth::scurly10(10_000).unwrap();
    let start = large.start().to_vec();
    let early = Lbfgs::new().max_evaluations(2000).minimize(&mut large, &start).unwrap();
    assert!(early.status() == Status::EvaluationLimit && early.value() < -9.9e5);
}

#[test]
#[ignore = "it takes minutes"]
fn so_it_does_with_ten_thousand_variables() {
    scurly10_becomes_stationary(10_000);
}

#[test]
fn meyers_valley_is_followed_to_its_end_or_nothing_is_claimed() {
    let mut f = smooth::mgh10ls();
    let (start, minimum) = (f.start().to_vec(), f.minimum().unwrap());
    let report = solve(&mut f);
    assert!(report.status() == Status::Converged && (report.value() - minimum).abs() < 1e-6);
    for (name, mut run) in common::runs(&f, &start, None) {
        run.set_limits(Limits::new().max_evaluations(30_000)).unwrap();
        let report = run.finish(&mut f);
        let is_true = report.status() != Status::Converged || report.value() < minimum + 1e-4;
        assert!(is_true, "{name}: {report:?}");
    }
}

#[test]
fn single_precision_ends_promptly_and_blames_the_noise() {
    let mut total = 0;
    for seed in 0..20 {
        let mut f = smooth::single_precision_logistic(500, 10, seed).unwrap();
        let report = solve(&mut f);
        assert!(report.stall() == Some(Stall::Noise) && report.evaluations() <= 35, "{report:?}");
        assert!(report.certificate().gradient_norm() < 1e-3);
        total += report.evaluations();
    }
    assert!(total <= 20 * 25, "{total}");
    let mut f = smooth::single_precision_logistic(500, 10, 0).unwrap();
    for (name, report) in reports(&mut f, &[0.0; 10]) {
        assert_eq!(report.stall(), Some(Stall::Noise), "{name}");
    }
    let loose = Lbfgs::new().tolerance(1e-4).minimize(&mut f, &[0.0; 10]).unwrap();
    assert_eq!(loose.status(), Status::Converged);
}

#[test]
fn a_singular_minimum_is_reached_or_soon_given_up() {
    let report = solve(&mut smooth::denschnd());
    assert!(report.status() == Status::Converged && report.evaluations() < 1500, "{report:?}");
    assert!(report.value() < 1e-24);
    let report = solve(&mut smooth::flat_valley());
    assert!(
        report.stall() == Some(Stall::SlowProgress) && report.evaluations() < 100,
        "{report:?}"
    );
    assert!(report.value() < 1e-12);
}

#[test]
fn the_first_step_does_not_fix_the_scale_of_the_dense_model() {
    let mut f = objective::from_fn(10, |x, g| {
        (0..10).for_each(|i| g[i] = 1e6_f64.powf(i as f64 / 9.0) * x[i]);
        0.5 * dot(x, g)
    });
    let report = Broyden::new().minimize(&mut f, &[1.0; 10]).unwrap();
    assert!(report.status() == Status::Converged && report.value() < 1e-20);
    assert!(report.evaluations() <= 55, "{}", report.evaluations());
}

#[test]
fn a_hopeless_crawl_ends_by_itself_whatever_the_limits() {
    let mut f = smooth::mgh10ls();
    let start = f.start().to_vec();
    let free = SteepestDescent::new().minimize(&mut f, &start).unwrap();
    assert_eq!(free.stall(), Some(Stall::SlowProgress));
    let limited =
        SteepestDescent::new().max_evaluations(u64::MAX).minimize(&mut f, &start).unwrap();
    assert_eq!((limited.evaluations(), limited.point()), (free.evaluations(), free.point()));
}
