//! What one disguise at a time costs: calls on the classic problems, and accuracy on a regression.

use ottimo_core::Limits;
use ottimo_oracle::Oracle;
use ottimo_test_problems::generated;

use super::convex::small_classics;
use super::{Disguise, Disguised, Label, minimum};
use crate::convex::{Counted, Method, methods};
use crate::report::geometric_mean;
use crate::table::{Table, number, or_dash};
use crate::{Case, Context, Error, Record, Size};

/// Every problem's name starts with this, so that `--problem` can ask for these figures alone.
const PREFIX: &str = "cost";
/// The draws of the units. They take the first seeds of the run.
const DRAWS: u64 = 3;
const TOLERANCE: f64 = 1e-6;
const CLASSIC_CALLS: u64 = 2000;
const REGRESSION_CALLS: u64 = 5000;

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    if context.size() == Size::Tour {
        return Ok(());
    }
    let first = context.settings.seeds.as_ref().map_or(0, |seeds| seeds.start);
    let seeds: Vec<u64> = (0..DRAWS).map(|draw| first.wrapping_add(draw)).collect();
    let (mut classic, mut regression) = (Vec::new(), Vec::new());
    for method in methods() {
        match method.name {
            "proximal" | "variable-metric" | "level" | "nonmonotone" => {
                classic.extend(classic_row(context, &method, &seeds)?);
            }
            "subgradient" | "volume" => {
                regression.extend(regression_row(context, &method, &seeds)?)
            }
            _ => {}
        }
    }
    let mut note = |header: &[&str], rows: Vec<Vec<String>>| {
        if !rows.is_empty() {
            let header = header.iter().map(ToString::to_string).collect();
            context.note(format!("{}\n", Table { header, rows, names: 1 }));
        }
    };
    let titles = ["original", "units over 1e4", "ratio", "shift of 1e6", "ratio"];
    note(&[&["classic, mean calls"], &titles[..]].concat(), classic);
    note(&["regression 500 x 40, worst error", "original", "columns over 1e3"], regression);
    Ok(())
}

/// Two rows of geometric means: of the calls to the tolerance, and of those to the end of the run. A run
/// that does not reach the tolerance counts as one that used all its calls.
fn classic_row(
    context: &mut Context,
    method: &Method,
    seeds: &[u64],
) -> Result<Vec<Vec<String>>, Error> {
    let mut columns: [Vec<Record>; 3] = Default::default();
    for mut problem in small_classics() {
        let (name, n) = (problem.name(), problem.dimension());
        let plain = Disguise::none(problem.start(), TOLERANCE);
        let mut shifted = plain.clone();
        shifted.origin = vec![1e6; n];
        let mut runs =
            vec![(0, "original".to_owned(), plain.clone()), (2, "shift".to_owned(), shifted)];
        for &seed in seeds {
            runs.push((
                1,
                format!("units {seed}"),
                spread(&plain, Label { family: name, decades: 4, seed }),
            ));
        }
        for (column, kind, disguise) in runs {
            let case = Case {
                name: format!("{PREFIX} {name} {kind}"),
                size: n,
                minimum: problem.minimum(),
            };
            columns[column].extend(solve(
                context,
                method,
                &case,
                &mut problem,
                &disguise,
                CLASSIC_CALLS,
            )?);
        }
    }
    let row = |end: &str, calls: fn(&Record, u64) -> u64| {
        let [original, units, shift] = columns.each_ref().map(|records| {
            let calls = |record: &Record| {
                record
                    .evaluations_to("1e-6")
                    .map_or(CLASSIC_CALLS, |reached| calls(record, reached))
            };
            geometric_mean(records.iter().map(|record| calls(record) as f64))
        });
        let ratio = |calls: Option<f64>| Some(calls? / original?);
        let cells = [Some(original?), units, ratio(units), shift, ratio(shift)];
        let cells = cells.map(|cell| or_dash(cell, number));
        Some([format!("{} to {end}", method.name)].into_iter().chain(cells).collect())
    };
    let rows = [row("1e-6", |_, reached| reached), row("its end", |record, _| record.evaluations)];
    Ok(rows.into_iter().flatten().collect())
}

fn regression_row(
    context: &mut Context,
    method: &Method,
    seeds: &[u64],
) -> Result<Option<Vec<String>>, Error> {
    let mut row = vec![method.name.to_owned()];
    for decades in [0, 3] {
        let mut errors = Vec::new();
        for &seed in seeds {
            let problem = generated::one_norm_regression(500, 40, seed)?;
            let name = format!("{PREFIX} regression 1e{decades} {seed}");
            let case =
                Case { name, size: problem.dimension(), minimum: minimum(problem.reference())?.0 };
            let plain = Disguise::none(problem.start(), TOLERANCE);
            let disguise = spread(&plain, Label { family: "regression", decades, seed });
            let mut problem = problem.aggregated();
            let record = solve(context, method, &case, &mut problem, &disguise, REGRESSION_CALLS)?;
            errors.extend(record.map(|record| record.error.unwrap_or(f64::INFINITY)));
        }
        let Some(worst) = errors.into_iter().reduce(f64::max) else { return Ok(None) };
        row.push(format!("{worst:.1e}"));
    }
    Ok(Some(row))
}

fn spread(plain: &Disguise, label: Label<'_>) -> Disguise {
    let mut disguise = plain.clone();
    disguise.units = Disguise::spread_units(plain.units.len(), label.decades, &mut label.random());
    disguise
}

fn solve(
    context: &mut Context,
    method: &Method,
    case: &Case,
    oracle: &mut dyn Oracle,
    disguise: &Disguise,
    calls: u64,
) -> Result<Option<Record>, Error> {
    let (start, limits) = (disguise.hide(&disguise.start), Limits::new().max_evaluations(calls));
    let record = context.measure_once(case, method.name, |trace| {
        let oracle = Disguised::new(oracle, disguise, &[], f64::INFINITY)?;
        Ok((method.solve)(&mut Counted { oracle, trace }, &start, TOLERANCE, limits)?.status)
    })?;
    Ok(record.cloned())
}
