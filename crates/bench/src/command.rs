//! The command line of the benchmark.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};

use crate::{Context, Error, Results, Settings, Size, Suite, peers, report};

/// Measures Ottimo's methods. With no suite, it takes a quick tour of all of them.
#[derive(Parser)]
#[command(name = "cargo xtask bench", bin_name = "cargo xtask bench", after_help = suite_help())]
struct Arguments {
    /// The suites to run
    suites: Vec<String>,
    /// A folder of public instances, with reference.csv and a subfolder a family
    #[arg(long, value_name = "DIR")]
    instances: Option<PathBuf>,
    /// Run only this method, or this peer or variant such as highs/pdlp (may be repeated)
    #[arg(long, value_name = "NAME")]
    method: Vec<String>,
    /// Run only problems whose name contains this, or ends with it if `$` follows (may be repeated)
    #[arg(long, value_name = "TEXT")]
    problem: Vec<String>,
    /// The seeds of the suites `curved`, `nonconvex`, `disguised` and `manifolds`: one number, or a range such as 100..110 without its end
    #[arg(long, value_name = "RANGE", value_parser = seeds)]
    seeds: Option<Range<u64>>,
    /// How much to do [default: usual for named suites, else tour]
    #[arg(long)]
    size: Option<Size>,
    /// The most timed runs of a measurement, after a warm-up [default: 5, or 1 on a tour]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    repeats: Option<u16>,
    /// The seconds that a run of a convex method may take [default: 10, or 60 with --method]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    time_limit: Option<u32>,
    /// The threads that a method may use
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// On a tour, print a row for every run instead of the summary
    #[arg(long)]
    tables: bool,
    /// Install pinned solvers of other projects into the build folder, and run them too
    #[arg(long)]
    peers: bool,
    /// Compare with the records in this file, which --json wrote
    #[arg(long, value_name = "FILE")]
    compare: Option<PathBuf>,
    /// Run nothing, and report the records in this file (may be repeated)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["suites", "peers", "instances"])]
    from: Vec<PathBuf>,
    /// Write the report with its plots to this self-contained page [default on a tour: target/tour.html]
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the plot of the ratios to the peers to this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write the records to this file
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

/// Runs the benchmark on the arguments of this process, with any methods that have been registered.
pub fn main() -> ExitCode {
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

fn seeds(text: &str) -> Result<Range<u64>, String> {
    let number = |text: &str| text.parse::<u64>().map_err(|error| format!("`{text}`: {error}"));
    let range = match text.split_once("..") {
        Some((first, end)) => number(first)?..number(end)?,
        None => number(text)?..number(text)?.saturating_add(1),
    };
    if range.is_empty() { Err("the range is empty".to_owned()) } else { Ok(range) }
}

fn suite_help() -> String {
    let list = |suites: Vec<Suite>| -> String {
        suites.iter().map(|suite| format!("\n  {:<12} {}", suite.name, suite.about)).collect()
    };
    format!(
        "Suites:{}\n\nThe five source works:{}",
        list(crate::suites()),
        list(crate::source_works())
    )
}

/// The suites asked for, once the arguments are known to make sense.
fn select(arguments: &Arguments) -> Result<Vec<Suite>, Error> {
    let mut suites = crate::suites();
    suites.extend(crate::source_works().into_iter().filter(|_| !arguments.suites.is_empty()));
    if let Some(name) =
        arguments.suites.iter().find(|name| suites.iter().all(|suite| suite.name != *name))
    {
        return Err(format!("there is no suite `{name}`\n{}", suite_help()).into());
    }
    suites.retain(|suite| {
        arguments.suites.is_empty() || arguments.suites.iter().any(|name| name == suite.name)
    });
    let mut methods: Vec<String> = suites.iter().flat_map(|suite| (suite.methods)()).collect();
    methods.extend(peers::names().filter(|_| arguments.peers).map(String::from));
    methods.sort();
    methods.dedup();
    let family = |name: &str| name.split('/').next().unwrap_or_default().to_owned();
    // A suite can have variants that it does not list, but a mistyped variant of a peer would run them all.
    let is_known = |name: &String| {
        let is_of_peer =
            name.contains('/') && peers::names().any(|peer| family(peer) == family(name));
        methods
            .iter()
            .any(|method| if is_of_peer { method == name } else { family(method) == family(name) })
    };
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
    // Found out now, a bad path does not cost the whole run.
    for path in [&arguments.json, &arguments.html, &arguments.plot].into_iter().flatten() {
        if path.is_dir()
            || path
                .parent()
                .is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
        {
            return Err(
                format!("cannot write {}: it is a folder, or not in one", path.display()).into()
            );
        }
    }
    suites.retain(|_| arguments.from.is_empty());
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
        seeds: arguments.seeds.clone(),
        repeats: arguments
            .repeats
            .map_or(if arguments.suites.is_empty() { 1 } else { 5 }, usize::from),
        peers: arguments.peers,
        time_limit: arguments.time_limit.map(f64::from),
    };
    let bar = ProgressBar::new(suites.len() as u64);
    bar.set_style(ProgressStyle::with_template(
        "{bar:20} {pos}/{len} suites, {elapsed}  {wide_msg}",
    )?);
    let mut context = Context::new(settings, bar.clone());
    let earlier = arguments.compare.as_deref().map(Results::read).transpose()?;
    for path in &arguments.from {
        context.records.extend(Results::read(path)?.records);
    }
    print!("{}", report::text(&context.records));
    let is_tour = arguments.suites.is_empty() && arguments.from.is_empty();
    let has_tables = !is_tour || arguments.tables || arguments.peers;
    for suite in suites {
        let (records, notes) = (context.records.len(), context.notes.len());
        context.run(suite)?;
        bar.inc(1);
        if has_tables {
            bar.suspend(|| {
                println!("\n{}: {}", suite.name, suite.about);
                print!("{}", report::text(&context.records[records..]));
                context.notes[notes..].iter().for_each(|note| println!("{}", note.text));
            });
        }
    }
    bar.finish_and_clear();
    if !has_tables {
        print!("{}", report::tour(&context.records));
    }
    if let Some(earlier) = earlier {
        println!("\nNow against before:\n{}", report::changes(&earlier.records, &context.records));
    }
    write(&arguments.json, || {
        Ok(serde_json::to_string(&Results::new(context.records.clone()))? + "\n")
    })?;
    let html = match &arguments.html {
        None if is_tour => Some(peers::build_folder()?.join("tour.html")),
        given => given.clone(),
    };
    write(&html, || report::page(&context.records, &context.notes, &context.figures))?;
    if let Some(path) = html.filter(|_| is_tour) {
        print_next_steps(&path);
    }
    write(&arguments.plot, || report::headline(&context.records))
}

fn print_next_steps(page: &Path) {
    let here = std::env::current_dir().unwrap_or_default();
    let authors: Vec<&str> = crate::source_works().iter().map(|work| work.name).collect();
    println!(
        "Plots and all measurements are in {}.",
        page.strip_prefix(here).unwrap_or(page).display()
    );
    println!("Add --tables to print a row for every run, or --help to list the suites.");
    println!("To reproduce a source work: cargo xtask bench {}", authors.join("|"));
}

fn write(
    path: &Option<PathBuf>,
    contents: impl FnOnce() -> Result<String, Error>,
) -> Result<(), Error> {
    let Some(path) = path else { return Ok(()) };
    Ok(std::fs::write(path, contents()?)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}
