//! Where a proof is affordable, a run ends on one, and is not fooled by a narrow valley.

use ottimo_auto::{Method, Options, solver};
use ottimo_bundle::Proximal;
use ottimo_core::{Limits, Status};
use ottimo_oracle::{Oracle, Relaxation, Sense, from_fn};
use ottimo_problems::assignment::{Assignment, Class};
use ottimo_test_problems::generated::{self, Generated, Reference};

const BUNDLE: [Method; 5] =
    [Method::Auto, Method::Proximal, Method::Level, Method::Nonmonotone, Method::TrustRegion];

fn solve(method: Method, f: &mut dyn Oracle) -> ottimo_auto::Report {
    let (options, start) =
        (Options::new(1e-6, Limits::new().max_evaluations(5000)), vec![0.0; f.dimension()]);
    solver(method).start_with(options, f, &start).unwrap().finish(f)
}

fn minimum(problem: &Generated) -> f64 {
    let Reference::Minimum(minimum) = problem.reference() else { panic!("it is known") };
    *minimum
}

#[track_caller]
fn assert_proven(report: &ottimo_auto::Report, minimum: f64, what: impl std::fmt::Debug) {
    let (bound, value) = (report.certificate().lower_bound(), report.value());
    let what = format!("{what:?}: {} at {value}, above {bound:?}", report.status());
    assert!(report.status() == Status::Converged && report.certificate().gap_is_proven(), "{what}");
    let (bound, size) = (bound.unwrap(), minimum.abs().max(1.0));
    assert!(bound <= minimum + 1e-9 * size && value - bound <= 1.001e-6 * size, "{what}");
}

/// Trend filtering of a wavy line.
fn waves(n: usize) -> impl Oracle {
    let wave = |i: f64| (50.0 * (i / 7.0).sin() + 3.0 * i + 10.0 * (3.0 * i).cos()).round();
    let sign = |entry: f64| if entry >= 0.0 { 1.0 } else { -1.0 };
    from_fn(n, move |x, g| {
        let mut value = 0.0;
        for i in 0..n {
            g[i] = sign(x[i] - wave(i as f64));
            value += (x[i] - wave(i as f64)).abs();
        }
        for i in 0..n - 2 {
            let bend = x[i] - 2.0 * x[i + 1] + x[i + 2];
            (0..3).for_each(|k| g[i + k] += 1e4 * sign(bend) * [1.0, -2.0, 1.0][k]);
            value += 1e4 * bend.abs();
        }
        value
    })
}

#[test]
fn trend_filtering_ends_at_the_value_of_its_linear_program() {
    for (n, minimum) in [(60, 1863.689655), (80, 2393.888889)] {
        for method in [Method::Auto, Method::Proximal, Method::Level] {
            assert_proven(&solve(method, &mut waves(n)), minimum + 1e-6, (method, n));
        }
    }
}

#[test]
fn no_method_converges_in_a_valley_above_its_end() {
    for (seed, penalty) in [1e2, 1e4, 1e6].into_iter().enumerate() {
        for generate in
            [generated::trend_filtering, generated::fused_lasso, generated::exact_penalty]
        {
            let mut f = generate(8, penalty, seed as u64).unwrap();
            let minimum = minimum(&f);
            for method in BUNDLE.into_iter().chain([Method::Subgradient, Method::Volume]) {
                let report = solve(method, &mut f);
                let is_right = report.value() - minimum <= 2e-6 * minimum.max(1.0);
                let what =
                    format!("{method:?} at {penalty}: {}, {}", report.status(), report.value());
                assert!(is_right || report.status() != Status::Converged, "{what}");
                assert!(is_right || method != Method::Proximal, "{what}");
            }
        }
    }
}

#[test]
fn walls_too_steep_for_a_master_problem_lead_to_no_claim() {
    for (seed, penalty) in [1e7, 1e8, 1e10].into_iter().enumerate() {
        for generate in [generated::trend_filtering, generated::exact_penalty] {
            let mut f = generate(12, penalty, seed as u64).unwrap();
            for method in [Method::Proximal, Method::Level] {
                let options = Options::new(1e-6, Limits::new().max_evaluations(150));
                let report =
                    solver(method).start_with(options, &f, &[0.0; 12]).unwrap().finish(&mut f);
                let is_right = report.value() <= (1.0 + 1e-5) * minimum(&f);
                let what = format!("{method:?} at {penalty}: {}", report.value());
                assert!(is_right || report.status() != Status::Converged, "{what}");
            }
        }
    }
}

#[test]
fn a_polyhedral_function_is_proven_without_bounds() {
    for seed in 0..3 {
        let sum = || generated::one_norm_regression(100, 20, seed).unwrap();
        let mut largest = generated::chebyshev_regression(100, 20, seed).unwrap();
        for method in BUNDLE {
            assert_proven(&solve(method, &mut sum()), minimum(&sum()), (method, seed));
            assert_proven(&solve(method, &mut sum().aggregated()), minimum(&sum()), (method, seed));
            assert_proven(&solve(method, &mut largest), 1.0, (method, seed));
        }
    }
}

#[test]
fn a_bundle_that_is_too_small_for_a_proof_leaves_it_to_the_run() {
    let mut f = generated::exact_penalty(6, 1.0, 1).unwrap();
    let report = Proximal::new().bundle_size(6).minimize(&mut f, &[0.0; 6]).unwrap();
    assert_proven(&report, 1.0, "six cuts");
}

#[test]
fn the_dual_of_an_assignment_is_proven_within_its_tolerance() {
    for (class, agents, seed) in [(Class::E, 20, 1), (Class::E, 20, 2), (Class::D, 10, 3)] {
        let instance = Assignment::generate(class, agents, 400, seed).unwrap();
        let [usual, tight] = [1e-6, 1e-10].map(|tolerance| {
            let (mut dual, options) =
                (instance.dual(Sense::Minimize), Options::new(tolerance, Limits::new()));
            solver(Method::Auto)
                .start_with(options, &dual, &dual.start())
                .unwrap()
                .finish(&mut dual)
        });
        assert_proven(&usual, tight.value(), (class, seed));
        assert!(usual.evaluations() <= 2 * tight.evaluations());
    }
}
