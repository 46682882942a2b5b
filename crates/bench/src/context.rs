//! What a suite is given: the settings, and the means to measure.

use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use peak_alloc::PeakAlloc;

use crate::peers::Installations;
use crate::report::{LEGEND, Summary};
use crate::{Error, Record, Suite, Trace};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// Repeats stop once they have taken this long: a run of seconds is steady enough by itself.
const REPEAT_TIME: Duration = Duration::from_secs(3);

/// How much a suite should do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Size {
    /// A few small generated problems: about five seconds a suite.
    Tour,
    /// The usual problems.
    #[default]
    Usual,
    /// Every size of the published experiments, and ten times the usual size.
    Full,
}

/// What the user asked for.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// How much to do.
    pub size: Size,
    /// The folder of public instances.
    pub instances: Option<PathBuf>,
    /// The methods to run; all if empty.
    pub methods: Vec<String>,
    /// Only problems whose name contains one of these; all if empty. A final `$` marks the name's end.
    pub problems: Vec<String>,
    /// The seeds of the suites that take them, if not their own choice.
    pub seeds: Option<Range<u64>>,
    /// The most timed runs of each measurement. With more than one, a warm-up comes first.
    pub repeats: usize,
    /// The seconds that a run of a convex method may take, if not the suite's own choice.
    pub time_limit: Option<f64>,
    /// Whether to install and run other projects' solvers too.
    pub peers: bool,
}

/// A problem, as a record describes it.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name.
    pub name: String,
    /// Its size: the variables, unless the suite says otherwise.
    pub size: usize,
    /// Its least value, which no solver is told.
    pub minimum: f64,
}

/// A remark or a preformatted table that a suite adds to its results.
#[derive(Clone, Debug)]
pub struct Note {
    /// The suite.
    pub suite: &'static str,
    /// The text.
    pub text: String,
}

/// A plot that a suite adds to the HTML report.
#[derive(Clone, Debug)]
pub struct Figure {
    /// The suite.
    pub suite: &'static str,
    /// The plot, as SVG.
    pub svg: String,
}

/// The settings of a benchmark, and what it has measured so far.
#[derive(Debug)]
pub struct Context {
    /// What the user asked for.
    pub settings: Settings,
    /// The measurements.
    pub records: Vec<Record>,
    /// The remarks.
    pub notes: Vec<Note>,
    /// The plots.
    pub figures: Vec<Figure>,
    pub(crate) installations: Installations,
    suite: &'static str,
    bar: ProgressBar,
}

impl Context {
    /// A context that shows its progress on `bar`.
    pub fn new(settings: Settings, bar: ProgressBar) -> Self {
        Self {
            settings,
            records: Vec::new(),
            notes: Vec::new(),
            figures: Vec::new(),
            installations: Installations::default(),
            suite: "",
            bar,
        }
    }

    /// Runs a suite.
    pub fn run(&mut self, suite: &Suite) -> Result<(), Error> {
        self.suite = suite.name;
        (suite.run)(self)
    }

    /// How much to do.
    pub fn size(&self) -> Size {
        self.settings.size
    }

    /// The seeds that the user asked for, or else 0.
    pub fn seeds(&self) -> Range<u64> {
        self.settings.seeds.clone().unwrap_or(0..1)
    }

    /// Whether the user wants this method. Of a name such as `volume/aggregated`, the part before the
    /// slash selects it too.
    pub fn wants_method(&self, method: &str) -> bool {
        let family = method.split('/').next().unwrap_or(method);
        self.settings.methods.is_empty()
            || self.settings.methods.iter().any(|name| name == method || name == family)
    }

    /// Whether the user wants this problem. Ask before costly preparations.
    pub fn wants_problem(&self, problem: &str) -> bool {
        let matches = |part: &String| {
            part.strip_suffix('$').map_or(problem.contains(part), |end| problem.ends_with(end))
        };
        self.settings.problems.is_empty() || self.settings.problems.iter().any(matches)
    }

    /// The path of a file or folder among the instances. If it is not there, a note says that it
    /// was left out.
    pub fn instance(&mut self, relative: &str) -> Option<PathBuf> {
        let path = self
            .settings
            .instances
            .as_ref()
            .map(|folder| folder.join(relative))
            .filter(|path| path.exists());
        if path.is_none() {
            self.note(format!(
                "Left out: {relative}, which needs an --instances folder that has it."
            ));
        }
        path
    }

    /// The reference values of a `quantity` in the instances' `reference.csv`, with the paths of the
    /// wanted files of this `family`.
    pub fn references(
        &mut self,
        family: &str,
        quantity: &str,
    ) -> Result<Vec<(String, PathBuf, f64)>, Error> {
        let Some(folder) = self.instance(family) else { return Ok(Vec::new()) };
        let Some(table) = self.instance("reference.csv") else { return Ok(Vec::new()) };
        let mut found = Vec::new();
        for line in std::fs::read_to_string(table)?.lines() {
            if let [of, file, name, value] = line.trim().split(',').collect::<Vec<_>>()[..]
                && (of, name) == (family, quantity)
                && let problem = file.trim_end_matches(".txt").trim_end_matches(".tsp")
                && self.wants_problem(problem)
                && self.instance(&format!("{family}/{file}")).is_some()
            {
                let value = value
                    .parse()
                    .map_err(|_| format!("reference.csv: `{value}` is no number, in `{line}`"))?;
                found.push((problem.to_owned(), folder.join(file), value));
            }
        }
        Ok(found)
    }

    /// Measures `method` on `case`, unless the user left either out, and returns the record for more
    /// figures. `run` solves from scratch, notes each evaluation in the trace, and returns its status.
    pub fn measure<S: ToString>(
        &mut self,
        case: &Case,
        method: &str,
        mut run: impl FnMut(&mut Trace) -> Result<S, Error>,
    ) -> Result<Option<&mut Record>, Error> {
        if !self.wants_method(method) || !self.wants_problem(&case.name) {
            return Ok(None);
        }
        self.show(&format!("{} by {method}", case.name));
        let runs = self.repeat(|| {
            HEAP.reset_peak_usage();
            let held = HEAP.current_usage();
            let mut trace = Trace::default();
            let status = run(&mut trace)?;
            let seconds = trace.seconds();
            let peak_bytes = Some(HEAP.peak_usage().saturating_sub(held) as u64);
            Ok(Record {
                status: status.to_string(),
                peak_bytes,
                ..Record::new(case, &trace, seconds)
            })
        })?;
        Ok(Some(self.add(method, runs)))
    }

    /// As [`measure`](Self::measure), with one run whatever the settings say: for suites that count
    /// calls over thousands of runs.
    pub fn measure_once<S: ToString>(
        &mut self,
        case: &Case,
        method: &str,
        run: impl FnMut(&mut Trace) -> Result<S, Error>,
    ) -> Result<Option<&mut Record>, Error> {
        let repeats = std::mem::replace(&mut self.settings.repeats, 1);
        let measured = self.measure(case, method, run).map(|record| record.is_some());
        self.settings.repeats = repeats;
        Ok(if measured? { self.records.last_mut() } else { None })
    }

    /// The timed runs of `once`. A short first run is the warm-up, and does not count.
    pub(crate) fn repeat(
        &self,
        mut once: impl FnMut() -> Result<Record, Error>,
    ) -> Result<Vec<Record>, Error> {
        let began = Instant::now();
        let mut runs = vec![once()?];
        if self.settings.repeats > 1 && began.elapsed() < REPEAT_TIME {
            runs.clear();
            let began = Instant::now();
            while runs.len() < self.settings.repeats
                && (runs.is_empty() || began.elapsed() < REPEAT_TIME)
            {
                runs.push(once()?);
            }
        }
        Ok(runs)
    }

    /// Stores the median of `runs`, of which there is at least one.
    pub(crate) fn add(&mut self, method: &str, mut runs: Vec<Record>) -> &mut Record {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let (repeats, range) = (runs.len(), runs[runs.len() - 1].seconds - runs[0].seconds);
        let median = runs.swap_remove((repeats - 1) / 2);
        let spread = range / median.seconds.max(f64::MIN_POSITIVE);
        self.records.push(Record {
            suite: self.suite.to_owned(),
            method: method.to_owned(),
            repeats,
            spread,
            ..median
        });
        self.records.last_mut().expect("a record was just added")
    }

    /// Shows what is being done on the progress bar.
    pub fn show(&self, activity: &str) {
        self.bar.set_message(format!("{}: {activity}", self.suite));
    }

    /// Adds a remark, or a preformatted table, below the suite's results.
    pub fn note(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.notes.iter().any(|note| note.suite == self.suite && note.text == text) {
            self.notes.push(Note { suite: self.suite, text });
        }
    }

    /// Adds the methods of this suite side by side, as a remark.
    pub(crate) fn summarize(&mut self, title: &str) {
        let records = self.records.iter().filter(|record| record.suite == self.suite);
        let summary = Summary::new(title, records);
        if !summary.is_empty() {
            self.note(format!("{LEGEND}\n{summary}"));
        }
    }

    /// Adds an SVG plot to the HTML report.
    pub fn figure(&mut self, svg: String) {
        self.figures.push(Figure { suite: self.suite, svg });
    }
}
