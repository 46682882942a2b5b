//! Costs that fool a test on the norms of whole vectors, or that keep a run from ending.

use ottimo_manifold::*;
use ottimo_test_problems::smooth;

use crate::descent::each_method;
use crate::support::*;

fn reports(m: &dyn Manifold, f: &mut impl Objective, start: &[f64]) -> [Report; 6] {
    each_method!(m, &*f, start).map(|mut run| run.finish(f))
}

fn in_flat_space(f: &mut smooth::Problem) -> [Report; 6] {
    let start = f.start().to_vec();
    reports(&Euclidean::new(start.len()).unwrap(), f, &start)
}

fn assert_solved(reports: [Report; 6], ceiling: f64) {
    for (method, report) in reports.into_iter().enumerate() {
        let solved = report.status() == Status::Converged && report.value() <= ceiling;
        assert!(solved, "{method}: {report:?}");
    }
}

#[test]
fn one_stiff_or_far_variable_hides_no_other() {
    for (unit, offset) in [(1e8, 0.0), (1e12, 0.0), (1e-9, 0.0), (1e8, 1e4)] {
        let mut f = objective::from_fn(2, |x, g| {
            (g[0], g[1]) = (2.0 * unit * (unit * x[0] - 1.0), 2.0 * (x[1] - 1.0));
            offset + (unit * x[0] - 1.0).powi(2) + (x[1] - 1.0).powi(2)
        });
        assert_solved(reports(&Euclidean::new(2).unwrap(), &mut f, &[0.0; 2]), offset + 1e-10);
    }
    assert_solved(in_flat_space(&mut smooth::streg()), 1e-6);
    for seed in 0..5 {
        let minimum = in_flat_space(&mut smooth::timestamp_logistic(0.0, 1.0, seed))[3].value();
        let raw = in_flat_space(&mut smooth::timestamp_logistic(1.7e9, 1e7, seed));
        assert_solved(raw, minimum + 1e-8);
    }
}

#[test]
fn one_huge_eigenvalue_does_not_hide_the_least() {
    let (sphere, diagonal) = (Sphere::new(4).unwrap(), [3.0, 1.0, 1e12, 2.0]);
    let mut f = objective::from_fn(4, |x, g| {
        (0..4).for_each(|i| g[i] = 2.0 * diagonal[i] * x[i]);
        0.5 * dot(x, g)
    });
    for seed in 0..5 {
        assert_solved(reports(&sphere, &mut f, &Random::new(seed).with_norm(4, 1.0)), 1.0 + 1e-7);
    }
}

#[test]
fn meyers_valley_is_followed_to_its_end_or_nothing_is_claimed() {
    let reports = in_flat_space(&mut smooth::mgh10ls());
    assert_eq!(reports[3].status(), Status::Converged);
    assert!(reports.iter().all(|r| r.status() != Status::Converged || r.value() < 87.946));
}

#[test]
fn single_precision_ends_promptly_and_blames_the_noise() {
    for seed in 0..10 {
        let reports = in_flat_space(&mut smooth::single_precision_logistic(500, 10, seed).unwrap());
        assert!(reports.iter().all(|r| r.stall() == Some(Stall::Noise)), "{reports:?}");
        assert!(reports[3].evaluations() <= 35, "{:?}", reports[3]);
        assert!(reports.iter().all(|r| (r.value() - reports[3].value()).abs() < 1e-5));
    }
}

#[test]
fn a_singular_minimum_is_reached_or_soon_given_up() {
    let solve = |mut f: smooth::Problem| {
        let (space, start) = (Euclidean::new(f.dimension()).unwrap(), f.start().to_vec());
        Lbfgs::new().minimize(&space, &mut f, &start).unwrap()
    };
    let report = solve(smooth::denschnd());
    assert!(report.status() == Status::Converged && report.evaluations() < 1000, "{report:?}");
    assert!(report.value() < 1e-24);
    let report = solve(smooth::flat_valley());
    assert!(
        report.stall() == Some(Stall::SlowProgress) && report.evaluations() < 100,
        "{report:?}"
    );
    assert!(report.value() < 1e-11);
}

#[test]
fn a_hopeless_crawl_ends_by_itself() {
    // Each step gains a billionth of what is left.
    let mut f = objective::from_fn(1, |x, g| {
        g[0] = x[0];
        0.5 * x[0] * x[0]
    });
    let creeping = FixedStep::new().safeguarded(false).step_size(1e-9).limits(Limits::new());
    let report = creeping.minimize(&Euclidean::new(1).unwrap(), &mut f, &[1.0]).unwrap();
    assert_eq!(report.stall(), Some(Stall::SlowProgress));
    assert!(report.evaluations() < 300_000);
}
