//! `ottimo bound`: from an instance file to a bound on its optimum.

mod method;
mod summary;

use std::path::PathBuf;

use ottimo_core::Limits;
use ottimo_formats::set_cover;
use ottimo_oracle::{Oracle, Relaxation};

use self::method::{Job, Method};
use self::summary::Summary;
use crate::error::Error;
use crate::options::Options;
use crate::output;
use crate::watch::Watch;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The kind of problem in the file
    family: Family,
    /// The instance; it may be compressed with gzip, and `-` is standard input
    file: PathBuf,
    /// The method that optimizes the multipliers
    #[arg(long, value_name = "NAME", default_value = "proximal")]
    method: Method,
    /// Stop when the bound is this close to the best possible, relatively
    #[arg(long, value_name = "T", default_value = "1e-6", allow_negative_numbers = true)]
    tolerance: f64,
    /// Stop as soon as the bound reaches this value, as branch-and-bound would
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    cutoff: Option<f64>,
    /// Model the dual with one cut an evaluation, not one a component
    #[arg(long)]
    aggregate: bool,
    /// For set-cover: the layout of the file [default: told from its content]
    #[arg(long)]
    layout: Option<Layout>,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Family {
    /// Set covering, in either layout of the OR-Library
    SetCover,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Layout {
    /// All costs, then each row's columns
    Rows,
    /// Each column's cost and rows
    Columns,
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Error> {
    arguments.options.start_threads()?;
    let source = arguments.options.open(&arguments.file)?;
    match arguments.family {
        Family::SetCover => {
            let instance = match arguments.layout {
                None => set_cover::read(&source),
                Some(Layout::Rows) => set_cover::read_as(&source, set_cover::Layout::Rows),
                Some(Layout::Columns) => set_cover::read_as(&source, set_cover::Layout::Columns),
            }?;
            bound(arguments, &mut instance.dual())
        }
    }
}

fn bound(arguments: &Arguments, dual: &mut dyn Relaxation) -> Result<(), Error> {
    let sense = dual.sense();
    let limits: Limits = arguments.options.limits();
    let mut watch = Watch::start(arguments.options.quiet);
    let job = Job {
        start: &dual.start(),
        tolerance: arguments.tolerance,
        limits: arguments.cutoff.map_or(limits, |cutoff| limits.target(sense.bound(cutoff))),
        observer: &mut |progress| {
            watch.observe(progress, || format!("bound {:.9}", sense.bound(progress.best_value())))
        },
    };
    let mut outcome = match arguments.aggregate {
        true => arguments.method.solve(&mut (&mut *dual).aggregated(), job),
        false => arguments.method.solve(dual, job),
    }?;
    drop(watch);
    let summary = Summary::new(arguments.method, dual, &mut outcome)?;
    if arguments.options.json { output::print(summary.json()) } else { output::print(summary) }
}
