//! `ottimo bound`: from an instance file to a bound on its optimum.

mod arguments;
mod clock;
mod fingerprint;
mod instance;
mod method;
mod model;
mod plot;
mod saved;
mod summary;

use std::io::IsTerminal;
use std::path::Path;

use ottimo_core::{Cancellation, Deadline, Progress};
use ottimo_oracle::{Oracle, Relaxation, Sense};

pub(crate) use self::arguments::Arguments;
use self::clock::Clock;
use self::instance::{Dual, Family, Instance};
use self::method::{Job, Method, Outcome};
use self::plot::History;
use self::saved::Best;
use self::summary::{Summary, describe_gap};
use crate::error::Error;
use crate::output::{self, OutputFile};
use crate::watch::Watch;

/// The result of `ottimo bound`, for a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bound {
    /// What `--json` prints.
    pub json: String,
    /// The best multipliers, as `--multipliers` writes them.
    pub multipliers: Vec<f64>,
    /// Their names, if they are those of a model.
    pub names: Option<Vec<String>>,
}

/// A run that has a bound.
struct Finished {
    summary: Summary,
    best: Best,
    /// Whether all its files were written.
    written: Result<(), Error>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Error> {
    let options = &arguments.options;
    options.start_threads()?;
    let Finished { summary, written, .. } = read_and_bound(arguments, Watch::start(options))?;
    let printed =
        if options.json { output::print(summary.json()) } else { output::print(&summary) };
    written.and(printed)
}

/// As [`run`], but it returns the result, and leaves the process alone.
pub(crate) fn call(arguments: &Arguments, cancellation: &Cancellation) -> Result<Bound, Error> {
    let work = || read_and_bound(arguments, Watch::silent(cancellation));
    let Finished { summary, best, written } = arguments.options.own_threads()?.install(work)?;
    written.map(|()| Bound {
        json: summary.json().to_string(),
        multipliers: best.point,
        names: best.names,
    })
}

fn read_and_bound(arguments: &Arguments, mut watch: Watch) -> Result<Finished, Error> {
    let Arguments { family, options, choices, .. } = arguments;
    choices.check(*family)?;
    let [multipliers_file, primal_file, plot_file] = prepare_files(arguments)?;
    // A display would write over what is typed.
    if arguments.file != Path::new("-") || !std::io::stdin().is_terminal() {
        watch.show("reading");
    }
    let instance = Instance::read(*family, (&arguments.file, options), choices, &mut watch)?;
    let saved_start = arguments.start.as_ref().map(|path| options.open(path)).transpose()?;
    let clock = Clock::start(options.time_limit, &watch.listen("bound", options.has_limit()));
    watch.show("preparing");
    let mut dual = instance.dual(choices, clock.deadline(), &mut watch)?;
    check_method(arguments, dual.relaxation())?;
    let start = match &saved_start {
        Some(source) => Some(saved::restore(source, arguments, &instance, &mut dual)?),
        None => None,
    };

    let (mut outcome, best, history) = solve(arguments, &mut dual, start, &clock, &mut watch)?;
    watch.show("repairing the primal solution");
    let mut findings = None;
    if let Dual::Model(own) = &mut dual {
        own.dual.set_deadline(clock.deadline_with_grace());
        if primal_file.is_some() {
            own.complete_primal(&mut outcome, &mut watch);
        }
        findings = Some(own.findings(&outcome, arguments.tolerance, &mut watch));
    }
    let mut summary = Summary::new(&mut dual, &mut outcome, &clock)?;
    (summary.model, summary.notes) = (findings, watch.remarks().to_vec());
    if let Some(failure) = &outcome.failure {
        watch.note(format!("warning: an evaluation failed: {failure}"));
        summary.notes.push(format!("an evaluation failed: {failure}"));
    }
    watch.show("writing");

    // Each result is tried, so that a full disk for one does not lose the others.
    let write = |file: Option<OutputFile>, contents: &mut dyn FnMut() -> Result<String, Error>| {
        file.map_or(Ok(()), |file| file.write(contents()?.as_bytes()))
    };
    let written = [
        write(multipliers_file, &mut || {
            Ok(saved::multipliers(arguments, &instance, dual.sense(), &best, summary.bound))
        }),
        write(primal_file, &mut || {
            Ok(saved::primal(arguments, &instance, &outcome.primal, summary.primal_value))
        }),
        write(plot_file, &mut || {
            history.draw(&summary.titles(&arguments.subject()), outcome.value, outcome.evaluations)
        }),
    ];
    Ok(Finished { summary, best, written: written.into_iter().collect() })
}

/// Refuses a method that cannot do what is asked for this dual.
fn check_method(arguments: &Arguments, dual: &dyn Oracle) -> Result<(), Error> {
    let Arguments { method, family, .. } = arguments;
    if matches!(method, Method::PrimalDual) && !dual.has_core() {
        let what = if *family == Family::MaxCut { "--roots" } else { family.name() };
        return Err(Error::Input(format!(
            "the primal-dual method is not available for {what}, whose dual has no linear core: leave out --method"
        )));
    }
    let has_primal = dual.primal_dimension() > 0 || method.has_sparse_primal();
    if arguments.primal.is_some() && *family == Family::Tsp && !has_primal {
        return Err(Error::Input(
            "--primal is not available for so many cities with this method: leave out --method"
                .into(),
        ));
    }
    Ok(())
}

/// The files of the multipliers, the primal and the plot. Only the first may replace the start.
fn prepare_files(arguments: &Arguments) -> Result<[Option<OutputFile>; 3], Error> {
    if arguments.file == Path::new("-") && arguments.start.as_ref() == Some(&arguments.file) {
        return Err(Error::Input("standard input cannot be both the instance and --start".into()));
    }
    let inputs = match arguments.family {
        Family::Model => {
            arguments.choices.model.files(&arguments.file)?.paths().map(Path::to_owned).collect()
        }
        _ => Vec::new(),
    };
    let mut files: [Option<OutputFile>; 3] = Default::default();
    for (index, path) in
        [&arguments.multipliers, &arguments.primal, &arguments.plot].iter().enumerate()
    {
        let Some(path) = path else { continue };
        let is_start = |file: &OutputFile| arguments.start.iter().any(|start| file.is_at(start));
        let file = OutputFile::prepare(path, &arguments.file)?;
        if inputs.iter().any(|input| file.is_at(input)) {
            let path = path.display();
            return Err(Error::Input(format!("cannot write {path}: it is an input file")));
        }
        if files.iter().flatten().any(|other| other.is_at(path)) || (index > 0 && is_start(&file)) {
            let path = path.display();
            return Err(Error::Input(format!("cannot write {path}: another flag names it too")));
        }
        files[index] = Some(file);
    }
    Ok(files)
}

/// Runs the method. Also gives the best multipliers and the history, if a file needs them.
fn solve(
    arguments: &Arguments,
    dual: &mut Dual<'_>,
    start: Option<Vec<f64>>,
    clock: &Clock,
    watch: &mut Watch,
) -> Result<(Outcome, Best, History), Error> {
    let needs_enclosure = matches!(arguments.method, Method::CuttingPlane);
    if needs_enclosure && dual.relaxation().enclosure().is_none() {
        return Err(Error::Input(
            "the cutting-plane method needs limits on the multipliers, and none are known here: choose another --method".into(),
        ));
    }
    let hopeless = dual.hopeless_bound();
    let (sense, limits) = (dual.sense(), arguments.options.limits());
    let targets =
        [arguments.cutoff, hopeless].into_iter().flatten().map(|bound| sense.bound(bound));
    let mut history = History::default();
    dual.relaxation().set_deadline(clock.deadline());
    watch.show("finding a start");
    let start = start.unwrap_or_else(|| dual.relaxation().start());
    watch.show("evaluating the start");
    if needs_enclosure {
        dual.relaxation().set_deadline(Deadline::never());
    }
    let job = Job {
        start: &start,
        tolerance: arguments.tolerance,
        limits: targets.reduce(f64::max).map_or(limits, |target| limits.target(target)),
        clock,
        observer: &mut |progress| {
            if arguments.plot.is_some() {
                history.note(progress.evaluations(), progress.value(), progress.best_value());
            }
            watch.observe(progress, || state(sense, progress))
        },
    };
    let oracle: &mut dyn Oracle = dual.relaxation();
    let mut outcome = match arguments.aggregate {
        true => arguments.method.solve(&mut oracle.aggregated(), job),
        false => arguments.method.solve(oracle, job),
    }?;
    dual.conclude(&mut outcome, &arguments.options, arguments.tolerance, &clock.deadline())?;
    let point =
        outcome.point.iter().enumerate().map(|(i, x)| x * dual.multiplier_unit(i)).collect();
    let best = Best { point, rows: dual.rows().to_vec(), names: dual.multiplier_names() };
    Ok((outcome, best, history))
}

/// The result so far, for the progress line.
fn state(sense: Sense, progress: &Progress<'_>) -> String {
    let bound = format!("bound {:.9}", sense.bound(progress.best_value()));
    match progress.gap() {
        gap if gap.is_finite() => {
            format!("{bound}, gap {}", describe_gap(gap, progress.gap_is_proven()))
        }
        _ => bound,
    }
}
