//! The suite `nonconvex`: nonsmooth functions that need not be convex.

mod methods;
mod nearby;
mod wolfe_bfgs;

use ottimo_core::{Failure, Objective, Status};
use ottimo_test_problems::{Known, nonconvex};

use self::methods::methods;
pub(crate) use self::nearby::CLEARLY;
pub use self::nearby::lower_nearby;
use crate::convex::{MAX_CALLS, Task, seeded_name};
use crate::smooth::Counted;
use crate::{Context, Error, Record, Size, Suite, peers};

pub(crate) const SUITES: &[Suite] = &[Suite {
    name: "nonconvex",
    about: "20 nonconvex nonsmooth problems of the literature, and four seeded families",
    methods: || methods().iter().map(|method| method.name.to_owned()).collect(),
    run,
}];

/// The name of the peer that needs no installation.
pub(crate) const WOLFE_BFGS: &str = "wolfe-bfgs";

/// The figure of a converged run that says how much lower a nearby point is, if it is clearly lower.
pub const LOWER_NEARBY: &str = "lower nearby";

/// The most variables on a tour.
const TOUR: usize = 5;

fn run(context: &mut Context) -> Result<(), Error> {
    let first = context.records.len();
    for problem in nonconvex::all() {
        compare(context, &problem.to_string(), &problem)?;
    }
    for seed in context.seeds() {
        for problem in nonconvex::seeded(seed) {
            compare(context, &seeded_name(&problem, seed), &problem)?;
        }
    }
    let refuted = context.records[first..].iter().filter_map(|record| {
        let gain = record.figures.get(LOWER_NEARBY)?;
        Some(format!("\n  {} by {}: {gain:.1e} lower", record.problem, record.method))
    });
    let list = Some(refuted.collect::<String>()).filter(|list| !list.is_empty());
    let list = list.as_deref().unwrap_or(" none.");
    context.note(format!("Converged, but a nearby point is clearly lower:{list}"));
    Ok(())
}

fn compare(context: &mut Context, name: &str, problem: &Known) -> Result<(), Error> {
    if context.size() == Size::Tour && problem.dimension() > TOUR {
        return Ok(());
    }
    let task = Task::new(context, name, problem.start(), problem.minimum());
    // A tour shows only our own methods.
    let has_peers = context.size() > Size::Tour || context.settings.peers;
    for method in methods().iter().filter(|method| has_peers || method.name != WOLFE_BFGS) {
        let mut f = Watched::new(problem);
        let record = context.measure(&task.case, method.name, |trace| {
            Ok((method.solve)(&mut Counted { f: &mut f, trace }, &task)?)
        })?;
        if let Some(record) = record {
            record.is_peer = method.name == WOLFE_BFGS;
            f.check(record);
        }
    }
    let limits = (MAX_CALLS, Task::time_limit(context).as_secs_f64());
    for peer in &peers::NONCONVEX {
        let mut f = Watched::new(problem);
        if let Some(record) =
            context.measure_to_its_end(&task.case, peer, (&mut f, &task.start), limits)
        {
            f.check(record);
        }
    }
    Ok(())
}

/// A problem that remembers its best point, so that every solver's claim is checked in the same way.
struct Watched<'a> {
    problem: &'a Known,
    least: f64,
    best: Vec<f64>,
}

impl<'a> Watched<'a> {
    fn new(problem: &'a Known) -> Self {
        Self { problem, least: f64::INFINITY, best: problem.start() }
    }

    fn check(&self, record: &mut Record) {
        // Two of the problems are unbounded far from the start. A run that leaves for there solves nothing.
        if record.error.is_some_and(|error| error < -CLEARLY) {
            record.evaluations_to.values_mut().for_each(|calls| *calls = None);
            record.seconds_to.values_mut().for_each(|seconds| *seconds = None);
            record.curve.clear();
        }
        if record.status == Status::Converged.name()
            && let Some(gain) = lower_nearby(self.problem, &self.best)
        {
            record.figure(LOWER_NEARBY, gain);
        }
    }
}

impl Objective for Watched<'_> {
    fn dimension(&self) -> usize {
        self.problem.dimension()
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        let value = self.problem.value(x, gradient);
        if value.is_finite() && value < self.least {
            self.least = value;
            self.best.copy_from_slice(x);
        }
        Ok(value)
    }
}
