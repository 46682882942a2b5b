//! The method that learns curvature, on convex functions.

use ottimo_bundle::{
    Constraint, Domain, Limits, Oracle, Proximal, Report, Status, VariableMetric, oracle,
};
use ottimo_test_problems::{classic, curved};

use crate::{assert_solved, error};

/// The geometric mean of the calls of the second report over those of the first.
fn ratio(pairs: &[[Report; 2]]) -> f64 {
    let log = |[old, new]: &[Report; 2]| (new.evaluations() as f64 / old.evaluations() as f64).ln();
    (pairs.iter().map(log).sum::<f64>() / pairs.len() as f64).exp()
}

fn both(f: &mut dyn Oracle, start: &[f64]) -> [Report; 2] {
    [Proximal::new().minimize(f, start), VariableMetric::new().minimize(f, start)]
        .map(Result::unwrap)
}

#[test]
fn it_solves_the_classic_problems() {
    for mut problem in classic::all() {
        let start = problem.start();
        let solver = VariableMetric::new().known_lower_bound(match problem.name() {
            // Its ending alone takes a cut for each of its thousand kinks.
            "ChLQ" => problem.minimum(),
            _ => f64::NEG_INFINITY,
        });
        let report = solver.minimize(&mut problem, &start).unwrap();
        assert_solved(&report, problem.minimum(), 1e-6, problem.name());
    }
}

#[test]
fn it_needs_fewer_calls_on_curved_functions() {
    let mut pairs = Vec::new();
    for mut problem in curved::of_size(30, 50).unwrap() {
        pairs.push(both(&mut problem, &[0.0; 30]));
        assert_solved(&pairs.last().unwrap()[1], problem.minimum(), 1e-6, problem);
    }
    assert!(ratio(&pairs) < 0.85, "{}", ratio(&pairs));
}

#[test]
fn it_gains_within_bounds_and_constraints_and_keeps_them() {
    let mut pairs = Vec::new();
    for problem in curved::of_size(30, 51).unwrap() {
        let mut domain = Domain::boxed(&[-0.2; 30], &[0.5; 30]).unwrap();
        for j in 0..3 {
            let equation = Constraint::equal([(j, 1.0), (j + 1, 2.0), (29 - j, -1.0)], 0.1);
            let limit = Constraint::at_most([(j + 5, 1.0), (j + 9, -2.0), (20 - j, 1.0)], -0.1);
            domain = domain.with(equation).unwrap().with(limit).unwrap();
        }
        let [old, new] = both(&mut problem.clone().within(domain.clone()).unwrap(), &[0.0; 30]);
        assert_eq!(new.status(), Status::Converged, "{problem}");
        assert!(error(new.value(), old.value()).abs() < 1e-6, "{problem}");
        assert!(new.point().iter().all(|x| (-0.2..=0.5).contains(x)));
        assert!(domain.constraints().iter().all(|row| row.violation(new.point()) < 1e-9));
        pairs.push([old, new]);
    }
    assert!(ratio(&pairs) < 0.9, "{}", ratio(&pairs));
}

#[test]
fn a_sum_has_the_same_minimum_with_few_components_or_many() {
    for components in [3, 20] {
        let terms = (0..components).map(|seed| curved::max_of_quadratics(12, 4, seed).unwrap());
        let [old, new] = both(&mut oracle::Sum::new(terms).unwrap(), &[0.0; 12]);
        assert_solved(&new, old.certificate().lower_bound().unwrap(), 2e-6, components);
    }
}

#[test]
fn with_hundreds_of_bounds_held_it_is_the_proximal_method() {
    // The minimum is at 1 in the first ten variables, and at the bound in the others.
    let f = oracle::from_fn(600, |x, g| {
        let offset = |j: usize| x[j] - if j < 10 { 1.0 } else { -1.0 };
        (0..600).for_each(|j| g[j] = 2.0 * offset(j) * (1 + j % 10) as f64);
        (0..600).map(|j| g[j] * offset(j) / 2.0).sum()
    });
    let mut f = f.within(Domain::boxed(&[0.0; 600], &[9.0; 600]).unwrap()).unwrap();
    let [old, new] = both(&mut f, &[0.0; 600]);
    assert_solved(&new, 59.0 * 55.0, 1e-6, "a box");
    assert_eq!((old.point(), old.evaluations()), (new.point(), new.evaluations()));
}

#[test]
fn a_warm_start_saves_calls() {
    let mut pairs = Vec::new();
    for mut problem in (52..55).flat_map(|seed| curved::of_size(10, seed).unwrap()) {
        let mut run = VariableMetric::new().start(&problem, &[0.0; 10]).unwrap();
        let row = Constraint::at_most([(0, 1.0)], run.finish(&mut problem).point()[0] - 0.01);
        let mut child = problem.within(Domain::free(10).with(row).unwrap()).unwrap();
        run.restart(&child).unwrap();
        let cold = VariableMetric::new().minimize(&mut child, &[0.0; 10]).unwrap();
        let warm = run.finish(&mut child);
        assert_solved(&warm, cold.certificate().lower_bound().unwrap(), 2e-6, "warm");
        pairs.push([cold, warm]);
    }
    assert!(ratio(&pairs) < 0.85, "{}", ratio(&pairs));
}

#[test]
fn its_memory_is_linear_in_the_variables() {
    // Enough calls for the metric to outgrow its span, and be narrowed.
    let peak = |n: usize| {
        let [mut chain, ..] = classic::chains(n);
        let (start, minimum) = (chain.start(), chain.minimum());
        let solver =
            VariableMetric::new().bundle_size(20).limits(Limits::new().max_evaluations(150));
        let solve =
            || assert!(error(solver.minimize(&mut chain, &start).unwrap().value(), minimum) < 1e-4);
        allocation_counter::measure(solve).bytes_max as f64 / n as f64
    };
    let (small, large) = (peak(6000), peak(18_000));
    assert!(large < 1.1 * small && large < 8.0 * 400.0, "{small} and {large} bytes a variable");
}
