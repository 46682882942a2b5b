//! The suite `classic`.

use ottimo_formats::{Source, numbers};
use ottimo_oracle::Oracle;
use ottimo_test_problems::classic::{self, Classic};

use super::{Task, methods};
use crate::{Context, Error, Size};

/// The fewest calls to 1e-6 of ConicBundle, NDOSolver, PBUN, PVAR, NonOpt and LMBM, in any of twelve
/// configurations. `docs/benchmarks.md` lists them.
const VIRTUAL_BEST: [(&str, u64); 18] = [
    ("CB2", 11),
    ("CB3", 13),
    ("DEM", 12),
    ("QL", 18),
    ("LQ", 7),
    ("Mifflin1", 19),
    ("Rosen", 27),
    ("Shor", 18),
    ("MAXQUAD", 33),
    ("MAXQ", 126),
    ("MAXL", 21),
    ("Goffin", 51),
    ("MXHILB", 14),
    ("L1HILB", 14),
    ("TR48", 141),
    ("ChLQ", 35),
    ("ChCB3I", 237),
    ("ChCB3II", 21),
];

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    let first = context.records.len();
    let mut problems: Vec<(String, Classic)> = classic::all()
        .into_iter()
        .chain(tr48(context)?)
        .map(|problem| (problem.name().to_owned(), problem))
        .collect();
    if context.size() == Size::Full {
        for factor in [10, 100] {
            let named = |problem: Classic| (format!("{} x{factor}", problem.name()), problem);
            problems.extend(classic::chains(1000 * factor).map(named));
        }
    }
    for (name, problem) in problems {
        let task = Task::new(context, &name, problem.start(), problem.minimum());
        let boxed = problem.clone().within(problem.bounding_box())?;
        for method in methods() {
            match method.needs_box {
                true => task.run(context, &method, method.name, || boxed.clone(), |_, _, _| {})?,
                false => {
                    task.run(context, &method, method.name, || problem.clone(), |_, _, _| {})?
                }
            }
        }
        if problem.dimension() <= 50 {
            task.run_warm(context, || problem.clone())?;
        }
    }
    for method in methods() {
        let records = context.records[first..].iter().filter(|record| record.method == method.name);
        let ratios: Vec<Option<f64>> = records
            .filter_map(|record| {
                let (_, best) = VIRTUAL_BEST.iter().find(|(name, _)| *name == record.problem)?;
                Some(record.evaluations_to("1e-6").map(|calls| (calls as f64 / *best as f64).ln()))
            })
            .collect();
        let solved = ratios.iter().flatten().count();
        if solved > 0 {
            let mean = (ratios.iter().flatten().sum::<f64>() / solved as f64).exp();
            context.note(format!("{}: 1e-6 on {solved} of {}, in {mean:.2} times the peers' fewest calls (geometric mean over those).", method.name, ratios.len()));
        }
    }
    Ok(())
}

fn tr48(context: &mut Context) -> Result<Option<Classic>, Error> {
    let Some(costs) = context.instance("classic/tr48_a.txt") else { return Ok(None) };
    let read = |name: &str| numbers::read(&Source::open(costs.with_file_name(name))?);
    Ok(Some(classic::tr48(&read("tr48_a.txt")?, &read("tr48_s.txt")?, &read("tr48_d.txt")?)?))
}
