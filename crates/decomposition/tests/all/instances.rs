//! Public models, against the values that other solvers have found.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use ottimo_bundle::{Proximal, Status};
use ottimo_decomposition::{Deadline, Decomposition, Relaxation};
use ottimo_formats::model::{Files, Instance};

use crate::support::assert_near;

/// Each file's name, its contents and its reference values.
fn instances() -> impl Iterator<Item = (String, Instance, BTreeMap<String, f64>)> {
    let folder = PathBuf::from(std::env::var_os("OTTIMO_INSTANCES").expect("set OTTIMO_INSTANCES"))
        .join("model");
    let mut references = BTreeMap::<String, BTreeMap<_, _>>::new();
    for line in std::fs::read_to_string(folder.join("reference.csv")).unwrap().lines().skip(1) {
        let fields: Vec<_> = line.split(',').collect();
        references
            .entry(fields[0].into())
            .or_default()
            .insert(fields[1].into(), fields[2].parse().unwrap());
    }
    assert!(references.len() >= 20);
    references.into_iter().map(move |(name, values)| {
        println!("{name}");
        let instance = Files::beside(folder.join(&name)).unwrap().read().unwrap();
        (name, instance, values)
    })
}

/// The references use the probabilities as they were written, before they were rescaled.
fn accuracy(instance: &Instance) -> f64 {
    if instance.notes().iter().any(|note| note.contains("rescaled")) { 2e-6 } else { 1e-8 }
}

fn divide(instance: &Instance) -> Decomposition<'_> {
    let decomposition = Decomposition::new(instance.model(), instance.blocks().unwrap()).unwrap();
    #[cfg(feature = "highs")]
    let decomposition = {
        use ottimo_decomposition::{Embedded, Highs};
        decomposition.solver(Embedded::new().fallback(Highs::new()))
    };
    decomposition
}

#[test]
#[ignore = "needs the public instances"]
fn structure_and_lp_value_are_those_of_the_references() {
    for (_, instance, expected) in instances() {
        let found = divide(&instance);
        for (quantity, count) in [
            ("blocks", instance.blocks().unwrap().len()),
            ("multipliers", found.multipliers()),
            ("linking_variables", found.linking_variables()),
            ("master_only_variables", found.master_only_variables()),
        ] {
            assert_eq!(count as f64, expected[quantity], "{quantity}");
        }
        assert_near(
            found.starts().unwrap().lp_bound().unwrap(),
            expected["lp"],
            accuracy(&instance),
        );
    }
}

#[test]
#[ignore = "needs the public instances"]
fn two_hundred_scenarios_pass_the_best_bound_that_was_known() {
    let (_, instance, expected) = instances().find(|found| found.0 == "dcap233_200.cor").unwrap();
    let mut dual = divide(&instance).dual().unwrap();
    let (start, known) = (dual.start(), expected["lagrangian_at_least"]);
    let solver = Proximal::new().target(-known).max_evaluations(60);
    let report = solver.minimize(&mut dual, &start).unwrap();
    assert_eq!(report.status(), Status::TargetReached);
    assert!(-report.value() <= expected["optimum"]);
}

#[test]
#[ignore = "needs the public instances"]
fn proven_bounds_are_reached_and_no_bound_is_invalid() {
    for (_, instance, expected) in instances() {
        let best = expected.get("lagrangian");
        let time = Duration::from_secs(if best.is_some() { 120 } else { 1 });
        let mut dual = divide(&instance).deadline(Deadline::after(time)).dual().unwrap();
        let start = dual.start();
        let report = Proximal::new().time_limit(time).minimize(&mut dual, &start).unwrap();
        let sense = dual.sense();
        if let Some(&best) = best {
            assert_eq!(report.status(), Status::Converged);
            assert_near(sense.bound(report.value()), best, 1e-6);
            let conclusion = dual.conclude(report.status(), report.point(), 1e-6, 100).unwrap();
            assert_eq!(conclusion.status(), Status::Converged);
        }
        let Some((bound, _)) = dual.best_bound() else { continue };
        let is_no_better = |a: f64, b: f64| {
            sense.bound(a) >= sense.bound(b) - accuracy(&instance) * b.abs().max(1.0)
        };
        assert!(dual.lp_bound().is_none() || is_no_better(expected["lp"], bound));
        for limit in
            ["lagrangian", "optimum", "best_solution"].iter().filter_map(|key| expected.get(*key))
        {
            assert!(is_no_better(bound, *limit), "{bound} passes {limit}");
        }
    }
}
