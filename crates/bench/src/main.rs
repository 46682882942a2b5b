//! The command line of the benchmark.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use ottimo_bench::table::Table;
use ottimo_bench::{Context, Error, Results, Settings, Size, Suite};

/// Measures Ottimo's methods. With no suite, it takes a quick tour of all of them.
#[derive(Parser)]
#[command(name = "cargo xtask bench", bin_name = "cargo xtask bench", after_help = suite_help())]
struct Arguments {
    /// The suites to run
    suites: Vec<String>,
    /// A folder of public instances, with reference.csv and a subfolder a family
    #[arg(long, value_name = "DIR")]
    instances: Option<PathBuf>,
    /// Run only this method (may be repeated)
    #[arg(long, value_name = "NAME")]
    method: Vec<String>,
    /// Run only problems whose name contains this (may be repeated)
    #[arg(long, value_name = "TEXT")]
    problem: Vec<String>,
    /// How much to do [default: usual for named suites, else tour]
    #[arg(long)]
    size: Option<Size>,
    /// The most timed runs of a measurement, after a warm-up; long runs are made once
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
    /// The seconds that a run of a convex method may take [default: 5, or 60 with --method]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    time_limit: Option<u32>,
    /// The threads that a method may use
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// Write the records to this file
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = select(&arguments).map_err(|error| (error, 2));
    match outcome.and_then(|suites| run(&arguments, &suites).map_err(|error| (error, 1))) {
        Ok(()) => ExitCode::SUCCESS,
        Err((error, code)) => {
            eprintln!("error: {error}");
            ExitCode::from(code)
        }
    }
}

fn suite_help() -> String {
    let lines = ottimo_bench::suites()
        .into_iter()
        .map(|suite| format!("\n  {:<12} {}", suite.name, suite.about));
    format!("Suites:{}", lines.collect::<String>())
}

/// The suites asked for, once the arguments are known to make sense.
fn select(arguments: &Arguments) -> Result<Vec<Suite>, Error> {
    let mut suites = ottimo_bench::suites();
    if let Some(name) =
        arguments.suites.iter().find(|name| suites.iter().all(|suite| suite.name != *name))
    {
        return Err(format!("there is no suite `{name}`\n{}", suite_help()).into());
    }
    suites.retain(|suite| {
        arguments.suites.is_empty() || arguments.suites.iter().any(|name| name == suite.name)
    });
    let mut methods: Vec<String> = suites.iter().flat_map(|suite| (suite.methods)()).collect();
    methods.sort();
    methods.dedup();
    let family = |name: &str| name.split('/').next().unwrap_or_default().to_owned();
    let is_known = |name: &String| methods.iter().any(|method| family(method) == family(name));
    if let Some(name) = arguments.method.iter().find(|name| !is_known(name)) {
        return Err(format!(
            "these suites have no method `{name}`; they have {}",
            methods.join(", ")
        )
        .into());
    }
    if let Some(folder) = arguments.instances.as_ref().filter(|folder| !folder.is_dir()) {
        return Err(format!("--instances {} is no folder", folder.display()).into());
    }
    Ok(suites)
}

fn run(arguments: &Arguments, suites: &[Suite]) -> Result<(), Error> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.into())
        .use_current_thread()
        .build_global()?;
    let settings = Settings {
        size: arguments.size.unwrap_or(if arguments.suites.is_empty() {
            Size::Tour
        } else {
            Size::Usual
        }),
        instances: arguments.instances.clone(),
        methods: arguments.method.clone(),
        problems: arguments.problem.clone(),
        repeats: arguments.repeats.into(),
        time_limit: arguments.time_limit.map(f64::from),
    };
    let bar = ProgressBar::new(suites.len() as u64);
    bar.set_style(ProgressStyle::with_template(
        "{bar:20} {pos}/{len} suites, {elapsed}  {wide_msg}",
    )?);
    let mut context = Context::new(settings, bar.clone());
    for suite in suites {
        let (records, notes) = (context.records.len(), context.notes.len());
        context.run(suite)?;
        bar.inc(1);
        bar.suspend(|| {
            println!("\n{}: {}", suite.name, suite.about);
            if context.records.len() > records {
                println!(
                    "{}",
                    Table::of_records(&context.records[records..].iter().collect::<Vec<_>>())
                );
            }
            context.notes[notes..].iter().for_each(|note| println!("{}", note.text));
        });
    }
    bar.finish_and_clear();
    if let Some(path) = &arguments.json {
        let json = serde_json::to_string(&Results { format: 1, records: context.records })?;
        std::fs::write(path, json + "\n")
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}
