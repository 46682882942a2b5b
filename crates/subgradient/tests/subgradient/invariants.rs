//! What holds at every iteration. Equation numbers are those of d'Antonio's report.

use std::cell::RefCell;

use ottimo_subgradient::deflection::{Deflected, Schedule};
use ottimo_subgradient::set::{Ball, Simplex};
use ottimo_subgradient::step::Polyak;
use ottimo_subgradient::{
    Control, Domain, Oracle, Order, Projection, State, Status, StepRule, Subgradient, Verdict,
    oracle,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{PROJECTIONS, Planted, dot, grid, step_rules};

/// The state in which a step was chosen.
#[derive(Debug)]
struct Seen {
    centre: Vec<f64>,
    aggregate: Vec<f64>,
    value: f64,
    error: f64,
    weight: f64,
}

#[derive(Clone)]
struct Spy<'a, S>(S, &'a RefCell<Vec<Seen>>);

impl<S: StepRule> StepRule for Spy<'_, S> {
    fn step(&mut self, state: &State<'_>) -> f64 {
        self.1.borrow_mut().push(Seen {
            centre: state.centre().to_vec(),
            aggregate: state.aggregate().to_vec(),
            value: state.centre_value(),
            error: state.direction_error(),
            weight: state.weight(),
        });
        self.0.step(state)
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        self.0.review(state)
    }
}

fn point() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((-2.0..4.0).prop_map(|entry: f64| entry.max(0.0)), Planted::ROWS)
}

fn rise(slope: &[f64], from: &[f64], to: &[f64]) -> f64 {
    dot(slope, to) - dot(slope, from)
}

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(64))]

    /// (2.19) when projected directions are averaged, (2.21) when unprojected ones are, and (2.23).
    #[test]
    fn the_error_follows_its_recursion_and_its_bound(
        seed in 0..1000_u64, start in point(), other in point(), weight in 0.05..1.0,
        relaxation in 0.1..1.0, scheme in 0..3_usize,
    ) {
        let (mut f, log) = (Planted::new(seed), RefCell::new(Vec::new()));
        Subgradient::new()
            .deflection(Deflected::new().schedule(Schedule::constant(weight)))
            .step_rule(Spy(Polyak::new(f.minimum).relaxation(relaxation), &log))
            .projection(PROJECTIONS[scheme])
            .max_evaluations(60)
            .minimize(&mut f, &start)?;
        let log = log.into_inner();
        prop_assert!(log.len() > 5 && log[0].error.abs() < 1e-12);
        for pair in log.windows(2) {
            let (old, new) = (&pair[0], &pair[1]);
            let moved = new.value - old.value - rise(&old.aggregate, &old.centre, &new.centre);
            prop_assert!((new.error - (1.0 - new.weight) * (moved + old.error)).abs() < 1e-10);
            prop_assert!(new.error <= (1.0 - new.weight) * (new.value - f.minimum) + 1e-10);
            for x in [&other, &f.minimizer] {
                let cut = new.value - new.error + rise(&new.aggregate, &new.centre, x);
                prop_assert!(cut <= f.value(x) + 1e-10);
            }
            let points_out = |i: usize| new.centre[i] == 0.0 && new.aggregate[i] > 0.0;
            let is_projected = PROJECTIONS[scheme] == Projection::AggregateProjected;
            prop_assert!(!is_projected || !(0..Planted::ROWS).any(points_out));
        }
    }
}

proptest! {
    #![proptest_config(config(8))]

    /// `Planted` itself asserts that every point is feasible, within cycles too.
    #[test]
    fn no_combination_leaves_the_domain_or_claims_too_much(
        seed in 0..1000_u64, start in point(), other in point(), order in 0..6_usize,
    ) {
        let mut f = Planted::new(seed);
        for mut method in grid(f.minimum) {
            if let Some(order) = [Order::Cyclic, Order::Shuffled, Order::Sampled].get(order) {
                method = method.incremental(*order, 3).seed(seed);
            }
            let report = method.clone().tolerance(1e-3).max_evaluations(400).minimize(&mut f, &start)?;
            let (value, certificate) = (report.value(), report.certificate());
            prop_assert!((value - f.value(report.point())).abs() < 1e-12 * (1.0 + value.abs()));
            for x in [&other, &f.minimizer] {
                let slope = certificate.aggregate_subgradient();
                let cut = value - certificate.aggregate_error() + rise(slope, report.point(), x);
                prop_assert!(cut <= f.value(x) + 1e-9, "{method:?}");
            }
            if report.status() == Status::Converged {
                let tolerance = 1e-3 * value.abs().max(1.0);
                prop_assert!(certificate.gap() <= tolerance, "{method:?}");
                prop_assert!(value - f.minimum <= tolerance, "{method:?}");
            }
        }
    }

    #[test]
    fn iterates_stay_in_boxes_simplices_and_balls(
        target in prop::collection::vec(-3.0..3.0, 37), scheme in 0..3_usize,
    ) {
        let n = target.len();
        let distance = || oracle::from_fn(n, |x, g| {
            (0..n).for_each(|i| g[i] = f64::signum(x[i] - target[i]));
            rise(g, &target, x)
        });
        let lower: Vec<f64> = (0..n).map(|i| -0.05 * i as f64).collect();
        let upper: Vec<f64> = (0..n).map(|i| (i % 3) as f64).collect();
        let least: f64 = (0..n).map(|i| (target[i] - f64::clamp(target[i], lower[i], upper[i])).abs()).sum();
        for step in step_rules(0.0) {
            let method = Subgradient::new().step_rule(step).projection(PROJECTIONS[scheme]).max_evaluations(100);
            let start = vec![7.0; n];
            let check = |holds: fn(&[f64]) -> bool| move |progress: &ottimo_subgradient::Progress<'_>| {
                assert!(holds(progress.point()), "{:?}", progress.point());
                Control::Continue
            };
            let mut f = distance();
            method.clone().feasible_set(Simplex::new()).start(&f, &start)?.finish_observed(&mut f,
                check(|x| x.iter().all(|x| *x >= 0.0) && (x.iter().sum::<f64>() - 1.0).abs() < 1e-12));
            method.clone().feasible_set(Ball::new(&vec![0.0; n], 2.0)).start(&f, &start)?
                .finish_observed(&mut f, check(|x| dot(x, x) <= 4.0 + 1e-12));
            let mut f = f.within(Domain::boxed(&lower, &upper)?)?;
            let report = method.start(&f, &start)?.finish_observed(&mut f, |progress| {
                assert!((0..n).all(|i| (lower[i]..=upper[i]).contains(&progress.point()[i])));
                Control::Continue
            });
            prop_assert!(report.certificate().lower_bound().unwrap() <= least + 1e-10);
        }
    }
}

#[test]
fn a_steady_iteration_allocates_nothing() {
    let mut f = Planted::new(3);
    for method in [Subgradient::new(), Subgradient::volume().incremental(Order::Shuffled, 2)] {
        let mut run = method.tolerance(0.0).start(&f, &[0.0; Planted::ROWS]).unwrap();
        let mut steps = || (0..100).for_each(|_| assert_eq!(run.step(&mut f), Status::Running));
        steps();
        assert_eq!(allocation_counter::measure(steps).count_total, 0);
    }
}
