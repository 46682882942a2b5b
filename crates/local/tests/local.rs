//! The hand-over at kinks, linear constraints, and what the stages share.

use ottimo_local::{
    Certificate, Constraint, Control, Lbfgs, Limits, Local, Objective, Report, Status, objective,
};
use ottimo_test_problems::{classic, nonconvex};

const START: [f64; 2] = [-1.2, 1.0];

/// On its floor it is `(1 - x)^2`.
fn valley(x: &[f64], g: &mut [f64]) -> f64 {
    let side = 8.0 * (x[1] - x[0] * x[0]).signum();
    (g[0], g[1]) = (-2.0 * x[0] * side - 2.0 * (1.0 - x[0]), side);
    side * (x[1] - x[0] * x[0]) + (1.0 - x[0]).powi(2)
}

fn rosenbrock(x: &[f64], g: &mut [f64]) -> f64 {
    let across = x[1] - x[0] * x[0];
    (g[0], g[1]) = (-400.0 * x[0] * across - 2.0 * (1.0 - x[0]), 200.0 * across);
    100.0 * across * across + (1.0 - x[0]).powi(2)
}

fn limited() -> Local {
    Local::new().limits(Limits::new().max_evaluations(15_000))
}

fn below(sum: f64) -> Local {
    Local::new().constraints([Constraint::at_most([(0, 1.0), (1, 1.0)], sum)])
}

fn ends_in_the_bundle_method(report: &Report) -> bool {
    matches!(report.certificate(), Certificate::Bundle(_))
}

#[track_caller]
fn assert_solved(name: &str, report: &Report, minimum: f64) {
    let error = (report.value() - minimum) / (1.0 + minimum.abs());
    let status = report.status();
    assert!(status == Status::Converged && error.abs() < 1e-6, "{name}: {status}, {error:e}");
}

#[test]
fn it_solves_the_classic_problems() {
    for problem in classic::all() {
        let mut f = objective::from_fn(problem.start().len(), |x, g| problem.value(x, g));
        let report = limited().minimize(&mut f, &problem.start()).unwrap();
        assert_solved(problem.name(), &report, problem.minimum());
    }
}

#[test]
fn it_solves_the_small_nonconvex_problems_in_fewer_calls_than_lbfgs() {
    let mut ratios = Vec::new();
    for mut f in nonconvex::small().into_iter().chain(nonconvex::chains(50)) {
        let start = f.start();
        let report = Local::new().minimize(&mut f, &start).unwrap();
        assert_solved(f.name(), &report, f.minimum());
        let alone = Lbfgs::new().kinks(true).minimize(&mut f, &start).unwrap();
        ratios.push(report.evaluations() as f64 / alone.evaluations() as f64);
    }
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    assert!(mean < 0.5, "{ratios:?}");
}

#[test]
fn it_solves_the_long_chains_but_one() {
    // That one takes thousands of calls, and ends without a claim.
    for mut f in nonconvex::chains(1000).into_iter().filter(|f| f.name() != "ChMifflin2") {
        let start = f.start();
        let report = limited().minimize(&mut f, &start).unwrap();
        assert_solved(f.name(), &report, f.minimum());
    }
}

#[test]
fn a_smooth_function_gets_the_run_of_lbfgs() {
    let mut f = objective::from_fn(2, rosenbrock);
    let ours = Local::new().minimize(&mut f, &START).unwrap();
    let alone = Lbfgs::new().minimize(&mut f, &START).unwrap();
    assert_eq!((ours.evaluations(), ours.point()), (alone.evaluations(), alone.point()));
}

#[test]
fn bounds_and_an_l1_term_hold_after_the_hand_over() {
    for (upper, weight, minimum) in [(0.5, 0.0, 0.25), (3.0, 0.5, 0.4375)] {
        let mut f = objective::from_fn(2, |x, g| {
            assert!(x[0] <= upper);
            valley(x, g)
        });
        let local = Local::from(Lbfgs::new().l1(&[weight, 0.0])).bounds(&[-3.0; 2], &[upper, 3.0]);
        let report = local.minimize(&mut f, &START).unwrap();
        assert_solved("the valley", &report, minimum);
        assert!(ends_in_the_bundle_method(&report));
    }
}

#[test]
fn the_bundle_method_gets_neither_differences_at_a_kink_nor_a_limit_on_steps() {
    let mut values = objective::from_values(2, |x| valley(x, &mut [0.0; 2]));
    let short = Local::from(Lbfgs::new().max_step(0.5));
    for report in [
        Local::new().minimize(&mut values, &START).unwrap(),
        short.minimize(&mut objective::from_fn(2, valley), &START).unwrap(),
    ] {
        assert!(report.value() < 1e-6 && !ends_in_the_bundle_method(&report), "{report:?}");
    }
}

#[test]
fn under_constraints_differences_support_a_claim_only_on_a_smooth_function() {
    let mut bowl = objective::from_values(2, |x| (x[0] - 1.0).powi(2) + 3.0 * (x[1] - 2.0).powi(2));
    assert_solved("the bowl", &below(1.0).minimize(&mut bowl, &[5.0, 5.0]).unwrap(), 3.0);

    let mut kinked = objective::from_values(2, |x| valley(x, &mut [0.0; 2]));
    let report = below(0.75).minimize(&mut kinked, &START).unwrap();
    assert!(report.status() == Status::Stalled && report.value() < 0.251, "{report:?}");
}

#[test]
fn a_value_that_is_no_number_shortens_the_step() {
    let mut f = objective::from_fn(2, |x, g| {
        (g[0], g[1]) = (100.0 - 1.0 / x[0], -1.0 / x[1]);
        100.0 * x[0] - x[0].ln() - x[1].ln()
    });
    let report = below(50.0).minimize(&mut f, &[9.0, 1.0]).unwrap();
    assert_solved("the barrier", &report, 1.0 + 100f64.ln() - 49.99f64.ln());
}

#[test]
fn constraints_without_a_common_point_are_infeasible() {
    let local = below(-1.0).bounds(&[0.0; 2], &[1.0; 2]);
    let report = local.minimize(&mut objective::from_fn(2, valley), &START).unwrap();
    assert_eq!(report.status(), Status::Infeasible);
}

#[test]
fn a_wrong_gradient_gives_no_claim() {
    for local in [Local::new(), below(9.0)] {
        let mut f = objective::from_fn(2, |x, g| {
            (g[0], g[1]) = (-2.0 * x[0], -2.0 * x[1]);
            x[0] * x[0] + x[1] * x[1]
        });
        assert_eq!(local.minimize(&mut f, &[1.0, 2.0]).unwrap().status(), Status::Stalled);
    }
}

#[test]
fn a_failure_after_the_hand_over_keeps_the_best_point() {
    let whole = Local::new().minimize(&mut objective::from_fn(2, valley), &START).unwrap();
    let (mut values, mut seen) = (Vec::new(), 0);
    let mut f = objective::try_from_fn(2, |x, g| {
        if values.len() as u64 + 1 == whole.evaluations() {
            return Err(std::fmt::Error.into());
        }
        values.push(valley(x, g));
        Ok(values[values.len() - 1])
    });
    let report = Local::new().start(&f, &START).unwrap().finish_observed(&mut f, |progress| {
        seen = progress.evaluations();
        Control::Continue
    });
    drop(f);
    assert!(ends_in_the_bundle_method(&report) && report.failure().is_some());
    assert_eq!((report.evaluations(), seen), (whole.evaluations(), whole.evaluations()));
    assert_eq!(Some(report.value()), values.into_iter().reduce(f64::min));
}

#[test]
fn limits_are_exact_and_pauses_change_nothing() {
    let calls = std::cell::Cell::new(0);
    let counted = |value: f64| {
        calls.set(calls.get() + 1);
        value
    };
    let values = objective::from_values(2, |x| counted(rosenbrock(x, &mut [0.0; 2])));
    let cases: [(Local, Box<dyn Objective>); 3] = [
        (Local::new(), Box::new(objective::from_fn(2, |x, g| counted(valley(x, g))))),
        (below(0.75), Box::new(objective::from_fn(2, |x, g| counted(valley(x, g))))),
        (below(1.0), Box::new(values)),
    ];
    for (local, mut f) in cases {
        let whole = local.minimize(&mut f, &START).unwrap();
        let mut parts = local.start(&f, &START).unwrap();
        calls.set(0);
        for limit in 1..=whole.evaluations() {
            parts.set_limits(Limits::new().max_evaluations(limit)).unwrap();
            assert_eq!((parts.finish(&mut f).evaluations(), calls.get()), (limit, limit));
        }
        let facts = |r: Report| (r.status(), r.evaluations(), r.iterations(), r.into_point());
        assert_eq!(facts(whole), facts(parts.report()));
    }
}
