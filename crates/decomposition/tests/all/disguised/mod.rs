//! Seeded models in every disguise that has fooled a solver, against an independent referee.
//!
//! `OTTIMO_SEEDS=1000..21000` runs other seeds than the usual few.

mod disguise;
mod plan;
mod referee;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use ottimo_bundle::{Proximal, Status};
use ottimo_decomposition::{
    Checked, Decomposition, Embedded, Feasible, Model, Relaxation, Solver, Unsolvable,
};
use rand::SeedableRng;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use self::disguise::Disguise;
use self::plan::Plan;

/// A run that needs more does not end by itself.
const MOST_EVALUATIONS: u64 = 5000;
/// It only keeps such a run from holding up the tests. Most runs take a millisecond.
const PATIENCE: Duration = Duration::from_secs(120);
/// A converged bound may miss the best by ten times the tolerance.
const WEAK: f64 = 1e-5;

/// What a run has claimed.
#[derive(Debug)]
enum Claim {
    Bounds { status: Status, best: Option<f64>, others: Vec<f64>, lp: Option<f64> },
    Infeasible { even_relaxed: bool },
    Unbounded,
}

fn run(decomposition: &Decomposition<'_>, model: &Model) -> Claim {
    let of_verdict = |verdict: &Unsolvable| match verdict.to_string() {
        text if text.contains("unbounded") => Claim::Unbounded,
        text => Claim::Infeasible { even_relaxed: text.contains("linear relaxation") },
    };
    let mut dual = match decomposition.dual() {
        Ok(dual) => dual,
        Err(failure) => return of_verdict(failure.downcast_ref().expect("only verdicts")),
    };
    let start = dual.start();
    let report = Proximal::new()
        .time_limit(PATIENCE)
        .max_evaluations(MOST_EVALUATIONS)
        .minimize(&mut dual, &start)
        .unwrap();
    if let Some(verdict) = report.failure().and_then(|failure| failure.downcast_ref()) {
        return of_verdict(verdict);
    }
    let status = match dual.conclude(report.status(), report.point(), 1e-6, MOST_EVALUATIONS) {
        Ok(conclusion) => conclusion.status(),
        Err(failure) => return of_verdict(failure.downcast_ref().expect("only verdicts")),
    };
    let best = dual.best_bound().map(|best| best.0);
    let rounded = best.and_then(|bound| model.rounded_bound(bound));
    let others = rounded.into_iter().chain([model.sense().bound(report.value())]).collect();
    Claim::Bounds { status, best, others, lp: dual.lp_bound() }
}

/// The kind of ending, or what is wrong with it.
fn examine(seed: u64, solver: impl Solver + 'static) -> Result<&'static str, String> {
    let random = &mut Pcg64::seed_from_u64(seed);
    let plan = Plan::random(random);
    let facts = referee::judge(&plan);
    let disguise = Disguise::random(&plan, !facts.is_unbounded, random);
    let (model, blocks) = disguise.model(&plan);
    let claim = run(&Decomposition::new(&model, &blocks).unwrap().solver(solver), &model);
    let cost =
        |x: &Option<Vec<f64>>| x.as_ref().map_or(f64::INFINITY, |x| disguise.cost_of(&plan, x));
    let is_past = |bound: f64, x: &Option<Vec<f64>>| {
        disguise.undo(&model, bound) > cost(x) + 1e-12 * disguise.constant
    };
    let is_weak = |bound: Option<f64>| {
        let bound = bound.map_or(f64::NEG_INFINITY, |bound| disguise.undo(&model, bound));
        bound < facts.hull - WEAK * (1.0 + bound.abs() + disguise.constant)
    };
    let fault = match &claim {
        Claim::Unbounded if facts.is_unbounded => return Ok("unbounded"),
        Claim::Infeasible { even_relaxed }
            if facts.solution.is_none() && !(*even_relaxed && facts.relaxed.is_some()) =>
        {
            return Ok("infeasible");
        }
        Claim::Unbounded | Claim::Infeasible { .. } => "a false verdict",
        Claim::Bounds { lp: Some(lp), .. }
            if facts.is_unbounded || is_past(*lp, &facts.relaxed) =>
        {
            "an LP bound past the LP's optimum"
        }
        Claim::Bounds { best, others, .. }
            if best.iter().chain(others).any(|bound| is_past(*bound, &facts.solution)) =>
        {
            "a bound past the optimum"
        }
        Claim::Bounds { best: Some(_), .. }
            if facts.is_unbounded && facts.hull.is_infinite() && facts.solution.is_some() =>
        {
            "a bound on an unbounded model"
        }
        Claim::Bounds { status: Status::EvaluationLimit | Status::TimeLimit, .. } => "no end",
        Claim::Bounds { status: Status::Converged, best, .. } if is_weak(*best) => {
            "a weak `converged`"
        }
        Claim::Bounds { status: Status::Converged, lp: None, .. } => {
            return Ok("converged without the LP");
        }
        Claim::Bounds { status: Status::Converged, .. } => return Ok("converged"),
        Claim::Bounds { best: None, .. } => return Ok("no bound"),
        Claim::Bounds { status: Status::EvaluationFailed, .. } => return Ok("failed with a bound"),
        Claim::Bounds { .. } if facts.hull == f64::INFINITY => {
            return Ok("stalled, though infeasible");
        }
        Claim::Bounds { best, .. } if is_weak(*best) => return Ok("stalled below the best bound"),
        Claim::Bounds { .. } => return Ok("stalled at the best bound"),
    };
    let found = if let Claim::Bounds { best: Some(best), .. } = claim {
        disguise.undo(&model, best)
    } else {
        f64::NAN
    };
    Err(format!(
        "seed {seed}: {fault}: {found} for {} to {}; {claim:?}",
        facts.hull,
        cost(&facts.solution)
    ))
}

fn holds<S: Solver + 'static>(usual: Range<u64>, solver: fn() -> S) {
    let chosen = std::env::var("OTTIMO_SEEDS").ok().map(|text| {
        let (first, end) = text.split_once("..").expect("OTTIMO_SEEDS is a range such as 0..100");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let seeds = chosen.unwrap_or(usual).into_par_iter();
    let endings: Vec<_> = seeds.map(|seed| (seed, examine(seed, solver()))).collect();
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for (seed, ending) in &endings {
        ending.iter().for_each(|kind| kinds.entry(*kind).or_default().push(seed));
    }
    for (kind, seeds) in &kinds {
        println!("{kind}: {}, such as {:?}", seeds.len(), &seeds[..seeds.len().min(8)]);
    }
    let faults: Vec<_> = endings.iter().filter_map(|(_, ending)| ending.clone().err()).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    let count = |kind| kinds.get(kind).map_or(0, Vec::len);
    let decided = count("converged") + count("infeasible") + count("unbounded");
    assert!(decided * 100 >= endings.len() * 97, "only {decided} runs have reached an answer");
}

#[test]
fn no_disguise_fools_the_default_solver() {
    holds(0..1000, Embedded::new);
}

#[test]
fn no_disguise_fools_our_own_solver() {
    holds(1000..1200, Checked::new);
}

#[test]
fn no_disguise_fools_feasible() {
    holds(1200..1400, Feasible::new);
}

#[test]
fn a_run_ends_where_the_simplex_method_of_feasible_cycles() {
    assert_eq!(examine(401_091, Feasible::new()), Ok("converged"));
}

#[test]
#[cfg(feature = "highs")]
fn no_disguise_fools_highs() {
    holds(1400..1600, ottimo_decomposition::Highs::new);
}
