//! The convex methods on disguised problems.

use ottimo_bundle::VariableMetric;
use ottimo_core::{Limits, kernels};
use ottimo_oracle::{Answer, Domain, Oracle};
use ottimo_test_problems::classic::{self, Classic};
use ottimo_test_problems::generated::{self, Generated};
use rand::RngExt;

use super::{Disguise, Disguised, Label, Original, Verdict, labels, minimum};
use crate::convex::{Counted, Method, Outcome};
use crate::{Case, Context, Error, convex_method};

type Generator = fn(u64) -> Result<Generated, ottimo_core::Error>;

/// The generated families. Those that are sums run by component, and as `NAME-aggregated`.
const FAMILIES: [(&str, Generator); 12] = [
    ("commitment", |seed| generated::unit_commitment(12, 6, seed)),
    ("shortfall", |seed| generated::unit_commitment_with_shortfall(12, 6, 0.01, seed)),
    ("network", |seed| generated::network_design(6, 16, 4, seed)),
    ("facility", |seed| generated::facility_location(8, 20, seed)),
    ("two-stage", |seed| generated::two_stage(12, 20, seed)),
    ("eigenvalue", |seed| generated::largest_eigenvalue(6, 8, seed)),
    ("one-norm", |seed| generated::one_norm_regression(60, 10, seed)),
    ("chebyshev", |seed| generated::chebyshev_regression(60, 10, seed)),
    ("polyhedron", |seed| generated::polyhedron(8, 8, seed)),
    ("trend", |seed| generated::trend_filtering(32, penalty(seed), seed)),
    ("fused", |seed| generated::fused_lasso(24, penalty(seed), seed)),
    ("penalty", |seed| generated::exact_penalty(16, penalty(seed), seed)),
];

/// The steepness of a valley's walls.
fn penalty(seed: u64) -> f64 {
    [1e4, 1e2, 1e6][seed as usize % 3]
}

/// The usual stand-in for a missing bound.
const HUGE_BOUND: f64 = 1e20;
/// The published minima of the classic problems have 13 digits or more.
const PUBLISHED_ERROR: f64 = 1e-12;
/// A row may be violated by this share of its terms, in the original variables.
const ROW_TOLERANCE: f64 = 1e-6;
/// The methods with linear masters cost a hundred times more a call, so they get this share of the runs.
const LINEAR_SHARE: f64 = 0.1;

/// The convex methods, and the one that assumes no convexity: on a convex function its claim is as good.
pub(super) fn methods() -> Vec<Method> {
    let local = convex_method!("variable-metric/local", VariableMetric::new().convex(false));
    [crate::convex::methods(), vec![local]].concat()
}

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    for problem in small_classics() {
        for label in labels(context, problem.name()) {
            let reference = (problem.minimum(), PUBLISHED_ERROR * problem.minimum().abs());
            let mut oracle: Box<dyn Oracle> = match label.seed % 3 {
                0 => Box::new(problem.clone().within(problem.bounding_box())?),
                _ => Box::new(problem.clone()),
            };
            run_label(context, label, &mut oracle, problem.start(), reference)?;
        }
    }
    for (name, generate) in FAMILIES {
        let aggregated = (generate(0)?.components() > 1).then(|| format!("{name}-aggregated"));
        for family in [name].into_iter().chain(aggregated.as_deref()) {
            let all = labels(context, family);
            for labels in all.chunk_by(|a, b| a.seed == b.seed) {
                let problem = generate(labels[0].seed)?;
                let (start, reference) = (problem.start(), minimum(problem.reference())?);
                let mut oracle: Box<dyn Oracle> =
                    if family == name { Box::new(problem) } else { Box::new(problem.aggregated()) };
                for label in labels {
                    run_label(context, *label, &mut oracle, start.clone(), reference)?;
                }
            }
        }
    }
    Ok(())
}

/// The classic problems but for the three chains of a thousand variables.
pub(super) fn small_classics() -> impl Iterator<Item = Classic> {
    classic::all().into_iter().filter(|problem| problem.dimension() <= 50)
}

/// Draws the disguise of a `label`, and runs the methods that can take the result.
fn run_label(
    context: &mut Context,
    label: Label<'_>,
    oracle: &mut dyn Oracle,
    start: Vec<f64>,
    (minimum, uncertainty): (f64, f64),
) -> Result<(), Error> {
    let (domain, mut random) = (oracle.domain(), label.random());
    let may_rotate = domain.lower().iter().chain(domain.upper()).all(|bound| bound.is_infinite());
    let mut first = Answer::new();
    first.ask(oracle, &start)?;
    let gives_cuts = !first.is_feasible();
    let steepness =
        steepness(oracle, &first) + if minimum.is_finite() { minimum.abs() } else { 0.0 };
    let original = Original { start, minimum, uncertainty, steepness, may_rotate };
    let disguise = Disguise::draw(&original, label.decades, &mut random);
    let row_units = Disguise::draw_units(domain.constraints().len(), label.decades, &mut random);
    let has_huge_bounds = random.random_bool(0.2) && minimum.is_finite() && !domain.is_boxed();
    let infinity = if has_huge_bounds { HUGE_BOUND } else { f64::INFINITY };
    let runs_linear = random.random_bool(LINEAR_SHARE);
    let case = Case {
        name: label.to_string(),
        size: domain.dimension(),
        minimum: disguise.value(minimum),
    };
    if context.settings.problems.contains(&case.name) {
        let bounds = if has_huge_bounds { ", bounds of 1e20" } else { "" };
        context.note(format!("{label}: {disguise}{bounds}."));
    }
    let start = disguise.hide(&disguise.start);
    for method in methods() {
        let Some(calls) = calls(&method, &domain, gives_cuts, runs_linear) else { continue };
        let limits = Limits::new().max_evaluations(calls);
        let mut disguised = Disguised::new(oracle, &disguise, &row_units, infinity)?;
        let mut outcome = None;
        let record = context.measure_once(&case, method.name, |trace| {
            let mut counted = Counted { oracle: &mut disguised, trace };
            let solved = (method.solve)(&mut counted, &start, disguise.tolerance, limits);
            // A refusal of the input is an unsolved run like any other.
            Ok(solved.map_or("refused", |solved| outcome.insert(solved).status.name()))
        })?;
        match (record, outcome) {
            (Some(record), Some(outcome)) => {
                judge(&outcome, &mut disguised, &disguise, &original, &domain).write(record);
            }
            (Some(record), None) => record.figure(super::Fault::Unsolved.name(), 1.0),
            (None, _) => {}
        }
    }
    Ok(())
}

/// The calls that a `method` gets, or none if it does not run on this `domain`, or on an oracle that
/// gives feasibility cuts. No run has a time limit, so the counts do not depend on the machine's speed.
fn calls(method: &Method, domain: &Domain, gives_cuts: bool, runs_linear: bool) -> Option<u64> {
    let has_rows = !domain.constraints().is_empty();
    match method.name {
        "subgradient" | "volume" => (!has_rows && !gives_cuts).then_some(3000),
        "trust-region" => runs_linear.then_some(200),
        "cutting-plane" => (runs_linear && (domain.is_boxed() || has_rows)).then_some(200),
        _ => Some(1000),
    }
}

/// The sum of the 1-norms of the linear term and of the subgradient in an `answer`.
fn steepness(oracle: &dyn Oracle, answer: &Answer) -> f64 {
    let mut slope = vec![0.0; oracle.dimension()];
    answer.subgradient(None, &mut slope);
    slope.iter().chain(oracle.linear_term().unwrap_or(&[])).map(|entry| entry.abs()).sum()
}

fn judge(
    outcome: &Outcome,
    oracle: &mut Disguised<'_>,
    disguise: &Disguise,
    original: &Original,
    domain: &Domain,
) -> Verdict {
    let minimum = disguise.value(original.minimum);
    let size = if minimum.is_finite() { minimum } else { outcome.value };
    let by_gap = outcome.gap_is_proven.then_some(outcome.value - outcome.gap);
    Verdict {
        status: outcome.status,
        value: outcome.value,
        minimum,
        tolerated: disguise.tolerance * size.abs().max(oracle.magnitude().min(1.0)),
        resolution: disguise.resolution(original),
        gap: outcome.gap,
        lower_bound: outcome
            .lower_bound
            .into_iter()
            .chain(by_gap)
            .fold(f64::NEG_INFINITY, f64::max),
        // A run without a value has claimed no point.
        is_feasible: !outcome.value.is_finite()
            || is_feasible(&outcome.point, oracle, disguise, domain),
    }
}

/// Whether the disguised `point` is within its bounds, the rows of the original `domain` and the
/// domain of the function.
fn is_feasible(
    point: &[f64],
    oracle: &mut dyn Oracle,
    disguise: &Disguise,
    domain: &Domain,
) -> bool {
    let (mut clamped, mut answer) = (point.to_vec(), Answer::new());
    oracle.domain().clamp(&mut clamped);
    let x = disguise.reveal(point);
    let size = 1.0 + kernels::max_norm(&x);
    let holds = |row: &ottimo_oracle::Constraint| {
        row.violation(&x) <= ROW_TOLERANCE * size * kernels::norm(row.terms().values())
    };
    clamped == point
        && domain.constraints().iter().all(holds)
        && answer.ask(oracle, point).is_ok()
        && answer.is_feasible()
}
