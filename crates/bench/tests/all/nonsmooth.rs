//! The suites `curved`, `polyhedral` and `nonconvex`, and the minima that their generators claim.

use indicatif::ProgressBar;
use ottimo_bench::nonconvex::{LOWER_NEARBY, lower_nearby};
use ottimo_bench::{Context, Record, Settings, suites};
use ottimo_bundle::Proximal;
use ottimo_test_problems::{curved, nonconvex};

/// Runs a suite on the seeds 5 and 6.
fn run(suite: &str, methods: &[&str], problems: &[&str]) -> Vec<Record> {
    let names = |names: &[&str]| names.iter().map(ToString::to_string).collect();
    let settings = Settings {
        methods: names(methods),
        problems: names(problems),
        seeds: Some(5..7),
        time_limit: Some(600.0),
        ..Settings::default()
    };
    let mut context = Context::new(settings, ProgressBar::hidden());
    context.run(suites().iter().find(|known| known.name == suite).unwrap()).unwrap();
    context.records
}

/// A minimum that is set too high gives a negative error, and one that is too low is never reached.
fn assert_solved(records: &[Record], count: usize) {
    assert_eq!(records.len(), count);
    for record in records {
        let (name, error) = (&record.problem, record.error.unwrap());
        assert!((-1e-9..1e-5).contains(&error), "{name} by {}: {error:e}", record.method);
        assert!(!record.figures.contains_key(LOWER_NEARBY), "{name} by {}", record.method);
    }
}

#[test]
fn curved_problems_are_solved_to_their_constructed_minima() {
    assert_solved(&run("curved", &["proximal", "variable-metric"], &["/10/", "/30/6"]), 30);
}

#[test]
fn duals_with_one_cut_a_call_reach_the_minima_of_their_components() {
    assert_solved(&run("polyhedral", &["variable-metric"], &["/30/"]), 10);
}

#[test]
fn nonconvex_problems_are_solved_to_their_known_minima() {
    let problems = ["/10/", "/12/", "Crescent/2", "Wolfe", "Steiner2", "Brown2/50"];
    assert_solved(&run("nonconvex", &["wolfe-bfgs"], &problems), 12);
    let ours = run("nonconvex", &["lbfgs", "proximal"], &["Wolfe"]);
    assert_solved(&ours, 2);
    assert!(ours.iter().all(|record| record.status == "converged" && !record.is_peer));
}

#[test]
fn a_run_that_falls_without_end_solves_nothing() {
    let record = &run("nonconvex", &["wolfe-bfgs"], &["HS78"])[0];
    assert_eq!((&*record.status, record.evaluations_to("1e-6")), ("unbounded", None));
}

#[test]
fn the_local_search_follows_kinks_and_spares_minima() {
    // On the unit circle nearly every direction climbs, but the circle itself falls.
    let [_, _, mifflin2, ..] = nonconvex::chains(20);
    assert!(lower_nearby(&mifflin2, &[[0.6, 0.8]; 10].concat()).is_some());
    for mut problem in curved::of_size(10, 1).unwrap() {
        let start = problem.start();
        let mut stop_at = |error: f64| {
            let target = problem.minimum() + error * (1.0 + problem.minimum());
            let solver = Proximal::new().tolerance(1e-9).target(target);
            solver.minimize(&mut problem, &start).unwrap().into_point()
        };
        let (early, late) = (stop_at(1e-2), stop_at(1e-7));
        assert!(lower_nearby(&problem, &early).is_some(), "{problem}");
        assert_eq!(lower_nearby(&problem, &late), None, "{problem}");
    }
}
