//! The suite `disguised`: its references, its disguises, its names, and a small seeded part.

use indicatif::ProgressBar;
use ottimo_bench::disguised::{Disguise, Disguised, Fault, Label, Original, minimum};
use ottimo_bench::{Context, Record, Settings, suites};
use ottimo_bundle::Proximal;
use ottimo_oracle::{Answer, Oracle, check_oracle};
use ottimo_test_problems::generated::{self, Generated};

fn run(settings: Settings) -> Vec<Record> {
    let mut context = Context::new(settings, ProgressBar::hidden());
    for suite in suites().iter().filter(|suite| suite.name == "disguised") {
        context.run(suite).unwrap();
    }
    context.records
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

fn problems(seed: u64) -> [Generated; 8] {
    [
        generated::unit_commitment(8, 4, seed),
        generated::network_design(5, 12, 3, seed),
        generated::facility_location(5, 12, seed),
        generated::two_stage(6, 10, seed),
        generated::largest_eigenvalue(5, 6, seed),
        generated::one_norm_regression(40, 5, seed),
        generated::chebyshev_regression(40, 5, seed),
        generated::polyhedron(6, 5, seed),
    ]
    .map(Result::unwrap)
}

#[test]
fn each_generated_problem_is_convex_and_has_the_minimum_of_its_reference() {
    let valleys = [generated::trend_filtering, generated::fused_lasso, generated::exact_penalty];
    let valleys = (0..4).flat_map(|seed| valleys.map(|generate| generate(12, 2.0, seed).unwrap()));
    for (index, mut problem) in (0..4).flat_map(problems).chain(valleys).enumerate() {
        let (minimum, uncertainty) = minimum(problem.reference()).unwrap();
        let start = problem.start();
        let report = Proximal::new()
            .tolerance(1e-9)
            .max_evaluations(2000)
            .minimize(&mut problem, &start)
            .unwrap();
        let size = 1.0 + minimum.abs();
        assert!(uncertainty <= 1e-10 * size, "problem {index}: {uncertainty}");
        assert!(
            (report.value() - minimum).abs() <= 1e-8 * size,
            "problem {index}: {} for {minimum}",
            report.value()
        );
        check_oracle(&mut problem, report.point(), 1).unwrap();
    }
}

#[test]
fn a_disguise_keeps_the_values_the_cuts_and_the_rows() {
    for (mut problem, seed) in (0..4).flat_map(problems).zip(0..) {
        let (domain, mut plain, mut hidden) = (problem.domain(), Answer::new(), Answer::new());
        let may_rotate = domain.lower().iter().all(|bound| bound.is_infinite());
        let start = vec![30.0; problem.dimension()];
        let original =
            Original { start, minimum: 1.0, uncertainty: 0.0, steepness: 1.0, may_rotate };
        let disguise =
            Disguise::draw(&original, 4, &mut Label { family: "", decades: 4, seed }.random());
        let (x, other) = (&disguise.start, problem.start());
        let (y, other_y) = (disguise.hide(x), disguise.hide(&other));
        plain.ask(&mut problem, x).unwrap();
        let expected = disguise.value(along(&plain, &problem, x, &other));
        let mut disguised = Disguised::new(&mut problem, &disguise, &[], f64::INFINITY).unwrap();
        hidden.ask(&mut disguised, &y).unwrap();
        let close = |a: f64, b: f64, size: f64| (a - b).abs() <= 1e-6 * size;
        let size = disguise.scale * plain.value().abs() + disguise.offset.abs();
        assert!(close(hidden.value(), disguise.value(plain.value()), size), "{disguise}");
        assert!(close(along(&hidden, &disguised, &y, &other_y), expected, size), "{disguise}");
        for (row, hidden) in domain.constraints().iter().zip(disguised.domain().constraints()) {
            assert!(close(row.violation(x), hidden.violation(&y), 1.0), "{disguise}");
        }
    }
}

/// The value at `to` of the cut that `oracle` gave at `from`.
fn along(answer: &Answer, oracle: &dyn Oracle, from: &[f64], to: &[f64]) -> f64 {
    let mut slope = vec![0.0; from.len()];
    answer.subgradient(oracle.linear_term(), &mut slope);
    (0..from.len()).fold(answer.value(), |value, j| value + slope[j] * (to[j] - from[j]))
}

#[test]
fn no_convex_run_says_anything_false_and_most_bundle_runs_converge() {
    let records = run(Settings {
        seeds: Some(1000..1001),
        problems: names(&["/1e0/", "/1e2/", "/1e4/", "/1e6/"]),
        methods: ottimo_bench::convex::methods().iter().map(|method| method.name.into()).collect(),
        ..Settings::default()
    });
    for record in &records {
        for fault in [Fault::FalseEnding, Fault::Infeasible, Fault::FalseBound] {
            assert!(
                !fault.is_in(record),
                "{} by {}: {}",
                record.problem,
                record.method,
                fault.name()
            );
        }
    }
    // Never claiming convergence would pass the test above.
    let by_default = records.iter().filter(|record| record.method == "proximal");
    let converged = by_default.filter(|record| record.status == "converged").count();
    assert!(records.len() > 500 && converged >= 100, "{converged} of {}", records.len());
}

#[test]
fn runs_that_are_hard_to_end_say_nothing_false() {
    for (problem, methods) in [
        ("eigenvalue/1e2/0124", ["subgradient", "volume"]),
        ("L1HILB/1e0/0203", ["subgradient", "proximal"]),
        ("penalty/1e2/0203", ["proximal", "level"]),
        ("penalty/1e2/0316", ["subgradient", "volume"]),
        ("trend/1e0/0401", ["proximal", "level"]),
        ("network-aggregated/1e0/0411", ["subgradient", "volume"]),
        ("MAXL/1e2/0500", ["subgradient", "volume"]),
        ("network-aggregated/1e8/0511", ["proximal", "nonmonotone"]),
        ("penalty/1e2/0218", ["proximal", "nonmonotone"]),
        ("penalty/1e2/0611", ["proximal", "level"]),
        ("penalty/1e4/0830", ["proximal", "variable-metric/local"]),
        ("penalty/1e0/0800", ["proximal", "variable-metric/local"]),
        ("shortfall-aggregated/1e2/0802", ["proximal", "variable-metric/local"]),
        ("trend/1e2/1106", ["level", "variable-metric/local"]),
        ("trend/1e0/1118", ["level", "proximal"]),
        ("trend/1e0/1107", ["level", "proximal"]),
        ("penalty/1e2/1218", ["proximal", "level"]),
        ("polyhedron-aggregated/1e2/0214", ["proximal", "nonmonotone"]),
        ("polyhedron/1e2/0203", ["proximal", "level"]),
        ("polyhedron/1e8/0311", ["proximal", "level"]),
    ] {
        let records = run(Settings {
            problems: names(&[problem]),
            methods: names(&methods),
            ..Settings::default()
        });
        assert_eq!(records.len(), 2);
        for fault in [Fault::FalseEnding, Fault::Infeasible, Fault::FalseBound] {
            assert!(
                !records.iter().any(|record| fault.is_in(record)),
                "{problem}: {}",
                fault.name()
            );
        }
    }
}

#[test]
fn its_name_alone_reproduces_a_run() {
    let settings = Settings { methods: names(&["proximal"]), ..Settings::default() };
    let all = run(Settings {
        seeds: Some(40..43),
        problems: names(&["facility/1e2"]),
        ..settings.clone()
    });
    let one = run(Settings { problems: vec![all[2].problem.clone()], ..settings });
    let facts = |record: &Record| (record.problem.clone(), record.evaluations, record.error);
    assert_eq!((all.len(), one.len()), (3, 1));
    assert_eq!(facts(&one[0]), facts(&all[2]));
    assert_ne!(all[1].error, all[2].error);
}
