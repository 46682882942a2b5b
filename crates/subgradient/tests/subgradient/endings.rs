//! Every way in which a run can end, or fail to start.

use ottimo_subgradient::deflection::*;
use ottimo_subgradient::oracle::{Answer, Constraint};
use ottimo_subgradient::set::{Ball, Simplex};
use ottimo_subgradient::step::*;
use ottimo_subgradient::{
    Control, Domain, Failure, Limits, Oracle, Order, Status, Subgradient, oracle,
};

use crate::support::{Planted, grid, method};

const START: [f64; Planted::ROWS] = [0.0; Planted::ROWS];

/// `1 + |x - 3|`
fn vee(x: &[f64], g: &mut [f64]) -> f64 {
    g[0] = (x[0] - 3.0).signum();
    1.0 + (x[0] - 3.0).abs()
}

#[test]
fn a_zero_subgradient_converges_at_once() {
    for method in grid(0.0) {
        for n in [0, 2] {
            let report =
                method.minimize(&mut oracle::from_fn(n, |_, _| 7.0), &vec![1.0; n]).unwrap();
            assert_eq!((report.status(), report.evaluations()), (Status::Converged, 1));
            assert!(report.value() == 7.0 && report.certificate().gap() < 1e-14);
        }
        let mut blocked =
            oracle::from_fn(1, vee).within(Domain::boxed(&[4.0], &[9.0]).unwrap()).unwrap();
        let report = method.minimize(&mut blocked, &[0.0]).unwrap();
        assert_eq!((report.status(), report.point()), (Status::Converged, &[4.0][..]));
    }
}

#[test]
fn a_nan_or_a_failure_keeps_the_best_point() {
    for method in grid(0.0) {
        for fault in 0..3 {
            let (mut calls, mut best) = (0, f64::INFINITY);
            let mut f = oracle::try_from_fn(1, |x, g| {
                let value = vee(x, g);
                calls += 1;
                match (calls, fault) {
                    (..3, _) => best = best.min(value),
                    (_, 0) => return Ok(f64::NAN),
                    (_, 1) => g[0] = f64::NAN,
                    _ => return Err(std::fmt::Error.into()),
                }
                Ok(value)
            });
            let report = method.minimize(&mut f, &[0.3]).unwrap();
            drop(f);
            assert_eq!((report.status(), report.value()), (Status::EvaluationFailed, best));
            assert_eq!(vee(report.point(), &mut [0.0]), best);
            let cause = report.failure().unwrap().downcast_ref::<std::fmt::Error>();
            assert_eq!(cause.is_some(), fault == 2);
        }
    }
    let report =
        Subgradient::new().minimize(&mut oracle::from_fn(1, |_, _| f64::NAN), &[2.0]).unwrap();
    assert_eq!((report.point(), report.certificate().gap()), (&[2.0][..], f64::INFINITY));
}

#[test]
fn extreme_slopes_never_give_a_false_convergence() {
    for method in grid(0.0) {
        for scale in [1e-300, 1e-160, 1e160, 1e300] {
            let mut f = oracle::from_fn(1, |x, g| {
                let value = vee(x, g);
                g[0] *= scale;
                scale * value
            });
            let report = method.clone().max_evaluations(100).minimize(&mut f, &[0.0]).unwrap();
            assert!(report.value() <= 4.0 * scale);
            assert!(report.status() != Status::Converged || report.value() < 1.001 * scale);
        }
    }
}

#[test]
fn a_wrong_polyak_target_is_not_convergence() {
    let mut f = Planted::new(5);
    for (offset, relaxation, status) in
        [(0.1, 1.5, Status::TargetReached), (-0.1, 1.0, Status::Stalled)]
    {
        let step = Polyak::new(f.minimum + offset).relaxation(relaxation);
        let report = method(Ordinary::new(), step).minimize(&mut f, &START).unwrap();
        assert_eq!(report.status(), status);
        assert!((0.0..=0.1).contains(&(report.value() - f.minimum)));
        assert!((report.value() - f.value(report.point())).abs() < 1e-12);
    }
}

#[test]
fn each_stopping_test_ends_a_run() {
    let mut f = Planted::new(6);
    let (minimum, strict) = (f.minimum, Subgradient::volume().tolerance(1e-3));
    let plain = strict.minimize(&mut f, &START).unwrap();
    assert_eq!(plain.status(), Status::Converged);
    for method in [
        strict.clone().known_lower_bound(minimum),
        strict.clone().direction_tolerance(0.5),
        strict.clone().horizon(0.1),
    ] {
        let report = method.minimize(&mut f, &START).unwrap();
        assert_eq!(report.status(), Status::Converged);
        assert!(
            report.evaluations() < plain.evaluations() && f.error(report.value()) < 1e-2,
            "{method:?}"
        );
    }
    let mut run = strict.start(&f, &START).unwrap();
    run.raise_lower_bound(minimum).unwrap();
    assert!(run.finish(&mut f).evaluations() < plain.evaluations());

    let crawling = method(Ordinary::new(), Diminishing::new().scale(1e-30)).patience(50);
    let report = crawling.minimize(&mut f, &START).unwrap();
    assert_eq!((report.status(), report.iterations()), (Status::Stalled, 50));
}

#[test]
fn an_unbounded_function_is_named() {
    let mut f = oracle::from_fn(2, |x, g| {
        g.copy_from_slice(&[-1.0, x[1].signum()]);
        x[1].abs() - x[0]
    });
    for preset in [Subgradient::new(), Subgradient::volume()] {
        assert_eq!(preset.minimize(&mut f, &[1.0, 1.0]).unwrap().status(), Status::Unbounded);
    }
}

#[test]
fn an_interrupted_run_goes_on_as_if_it_had_not_been() {
    let mut f = Planted::new(7);
    for method in grid(f.minimum - 1.0) {
        let method = method.incremental(Order::Shuffled, 3).tolerance(0.0);
        let whole = method.clone().max_evaluations(40).minimize(&mut f, &START).unwrap();
        let mut run = method.start(&f, &START).unwrap();
        for limit in 1..=40 {
            run.set_limits(Limits::new().max_evaluations(limit)).unwrap();
            assert_eq!(run.finish(&mut f).evaluations(), limit);
        }
        assert_eq!(run.report().point(), whole.point());
        assert_eq!(run.report().certificate().primal(), whole.certificate().primal());
    }
    let mut run = Subgradient::new().start(&f, &START).unwrap();
    assert_eq!(run.finish_observed(&mut f, |_| Control::Stop).status(), Status::Cancelled);
    assert_eq!(run.step(&mut oracle::from_fn(1, vee)), Status::EvaluationFailed);
}

/// `vee`, with cuts that lie `error` below it, or with a feasibility cut.
struct Rough {
    error: f64,
    refuses: bool,
}

impl Oracle for Rough {
    fn dimension(&self) -> usize {
        1
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        answer.set_error(self.error);
        let cut = if self.refuses { answer.feasibility_cut() } else { answer.cut() };
        let value = vee(x, cut.slope_mut());
        cut.set_value(value - self.error);
        Ok(())
    }
}

#[test]
fn an_inexact_oracle_converges_only_to_its_error() {
    let mut f = Rough { error: 0.01, refuses: false };
    for (tolerance, status) in [(1e-3, Status::Stalled), (0.05, Status::Converged)] {
        let report = Subgradient::new().tolerance(tolerance).minimize(&mut f, &[0.5]).unwrap();
        assert_eq!(report.status(), status);
        assert!(report.value() >= 1.0 - 1e-15 && report.certificate().gap() >= 0.0099);
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let report =
        Subgradient::new().minimize(&mut Rough { error: 0.0, refuses: true }, &[0.0]).unwrap();
    assert!(report.failure().unwrap().to_string().contains("feasibility cut"));

    let on_line = Domain::free(1).with(Constraint::equal([(0, 1.0)], 1.0)).unwrap();
    let (f, constrained) =
        (oracle::from_fn(1, vee), oracle::from_fn(1, vee).within(on_line).unwrap());
    let new = Subgradient::new;
    assert!(new().feasible_set(Simplex::new()).start(&constrained, &[0.0]).is_ok());
    for (error, words) in [
        (new().start(&constrained, &[0.0]).err(), "linear constraints"),
        (new().feasible_set(Ball::new(&[5.0], 1.0)).start(&constrained, &[0.0]).err(), "outside"),
        (
            new().feasible_set(Ball::new(&[0.0; 2], 1.0)).start(&f, &[0.0]).err(),
            "centre of the ball",
        ),
        (new().start(&f, &[f64::NAN]).err(), "the start"),
        (new().tolerance(-1.0).start(&f, &[0.0]).err(), "`tolerance`"),
        (new().incremental(Order::Cyclic, 0).start(&f, &[0.0]).err(), "`incremental`"),
        (new().step_rule(Polyak::new(f64::NAN)).start(&f, &[0.0]).err(), "`target`"),
        (new().deflection(CameriniFratta::new().tau(2.0)).start(&f, &[0.0]).err(), "`tau`"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}
