//! Bounds a model in a file, with its blocks spread over the ranks.
//!
//! The files and flags are those of `ottimo bound model`, and every rank must be able to read the files.

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use ottimo_bundle::{Limits, Proximal, Status};
use ottimo_decomposition::{Deadline, Decomposition, Relaxation, Unsolvable};
use ottimo_formats::model::{Files, Instance};
use ottimo_mpi::oracle::Answer;
use ottimo_mpi::{Cluster, Failure, Oracle};

const USAGE: &str = "usage: bound_model FILE [--blocks FILE | --dualize PATTERN...] [--tolerance T] [--time-limit SECONDS]";

struct Arguments {
    files: Files,
    patterns: Vec<String>,
    solver: Proximal,
    time_limit: Option<Duration>,
}

/// How a run has ended. Its value is that of the dual, which is minimized.
struct Outcome {
    status: Status,
    evaluations: u64,
    value: f64,
    point: Vec<f64>,
}

fn main() -> ExitCode {
    let run = || {
        let mut cluster = Cluster::join()?;
        let arguments = Arguments::parse()?;
        let mut instance = arguments.files.read()?;
        if !arguments.patterns.is_empty() {
            instance.dualize(&arguments.patterns)?;
        }
        bound(&mut cluster, &instance, arguments).map_err(|failure| locate(&instance, failure))
    };
    let outcome = run().inspect_err(|failure| eprintln!("error: {failure}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

impl Arguments {
    fn parse() -> Result<Self, Failure> {
        let mut words = std::env::args();
        let file = words.nth(1).filter(|word| !word.starts_with('-'));
        let files = Files::beside(file.ok_or_else(|| Failure::new(USAGE))?)?;
        let mut parsed =
            Self { files, patterns: Vec::new(), solver: Proximal::new(), time_limit: None };
        let mut has_block_file = false;
        while let Some(flag) = words.next() {
            let value = words.next().ok_or_else(|| Failure::new(USAGE))?;
            let number = || {
                let number = value.parse().ok().filter(|number: &f64| (0.0..1e15).contains(number));
                number.ok_or_else(|| {
                    Failure::new(format!(
                        "{flag} needs a number that is not negative, not `{value}`"
                    ))
                })
            };
            match &*flag {
                "--blocks" if parsed.patterns.is_empty() => {
                    parsed.files = parsed.files.with_blocks(Some(Path::new(&value)));
                    has_block_file = true;
                }
                "--dualize" if !has_block_file => {
                    parsed.files = parsed.files.with_blocks(None);
                    parsed.patterns.push(value);
                }
                "--tolerance" => parsed.solver = parsed.solver.tolerance(number()?),
                "--time-limit" => parsed.time_limit = Some(Duration::from_secs_f64(number()?)),
                _ => return Err(Failure::new(USAGE)),
            }
        }
        Ok(parsed)
    }
}

fn bound(cluster: &mut Cluster, instance: &Instance, arguments: Arguments) -> Result<(), Failure> {
    let deadline = arguments.time_limit.map_or(Deadline::never(), Deadline::after);
    let (model, is_root) = (instance.model(), cluster.rank() == 0);
    let no_blocks =
        || Failure::new("the model has no blocks: give --blocks FILE or --dualize PATTERN");
    let blocks = instance.blocks().ok_or_else(no_blocks)?;
    let decomposition = Decomposition::new(model, blocks)?.deadline(deadline.clone());
    let terms = cluster.share(decomposition.terms()).map(|index| decomposition.term(index));
    let terms = terms.collect::<Result<Vec<_>, _>>()?;
    let starts = if is_root { decomposition.starts()? } else { Default::default() };
    let note_trust = || {
        if !decomposition.are_terms_checked() {
            eprintln!(
                "note: the bound rests on a MIP solver's bounds of hard blocks, which cannot be checked in full"
            );
        }
    };
    let Some(mut dual) = cluster.sum(terms)? else {
        note_trust();
        return Ok(());
    };

    instance.notes().iter().for_each(|note| eprintln!("note: {note}"));
    let Outcome { mut status, evaluations, value, point } =
        minimize(&mut dual, starts.points(), arguments.solver, &deadline)?;
    if matches!(status, Status::Unbounded | Status::Infeasible) {
        // The method only estimates that the model has no bound. The proof needs all blocks in one place.
        let mut whole = decomposition.dual()?;
        whole.set_deadline(deadline);
        whole.conclude(status, &point, 0.0, 0)?;
        status = Status::Stalled;
    }
    note_trust();
    let (sense, lp_bound) = (model.sense(), starts.lp_bound());
    let bound = sense.bound(lp_bound.map_or(value, |lp| value.min(sense.bound(lp))));
    println!("{status} after {evaluations} evaluations");
    println!("bound     {bound}");
    model.rounded_bound(bound).into_iter().for_each(|rounded| println!("rounded   {rounded}"));
    println!("LP bound  {}", lp_bound.map_or("unknown".into(), |lp| lp.to_string()));
    println!("blocks    {} ({} distinct subproblems)", blocks.len(), decomposition.subproblems());
    Ok(())
}

/// Runs from the best of the `starts`. They are tried beforehand, where the `deadline` can stop every rank:
/// it cannot in a run's first evaluation, which the subproblems then answer from memory.
fn minimize(
    dual: &mut dyn Oracle,
    starts: &[Vec<f64>],
    solver: Proximal,
    deadline: &Deadline,
) -> Result<Outcome, Failure> {
    let (mut answer, mut value, mut best) = (Answer::new(), f64::INFINITY, &starts[0]);
    answer.set_deadline(deadline.clone());
    for start in starts {
        match answer.ask(dual, start) {
            Ok(()) if answer.is_feasible() && answer.value() + answer.error() < value => {
                (value, best) = (answer.value() + answer.error(), start);
            }
            Ok(()) => {}
            Err(_) if deadline.has_passed() => {
                return Ok(Outcome {
                    status: Status::TimeLimit,
                    evaluations: 0,
                    value,
                    point: best.clone(),
                });
            }
            Err(failure) => return Err(failure),
        }
    }
    let limits = deadline.remaining().map_or(Limits::new(), |left| Limits::new().time_limit(left));
    let report = solver.limits(limits).minimize(dual, best)?;
    match (report.status(), report.failure()) {
        (_, Some(failure)) if !deadline.has_passed() => Err(failure.clone()),
        (status, _) => Ok(Outcome {
            status,
            evaluations: report.evaluations(),
            value: report.value().min(value),
            point: report.point().to_vec(),
        }),
    }
}

/// Adds the file and the line to the news that a model is infeasible or unbounded.
fn locate(instance: &Instance, failure: Failure) -> Failure {
    let located = failure.downcast_ref::<Unsolvable>().and_then(|cause| match cause.row() {
        Some(row) => Some(instance.error_at_row(row, cause)),
        None => Some(instance.error_at_column(cause.column()?, cause)),
    });
    located.map_or(failure, Failure::from)
}
