//! Running the convex methods on a problem.

use std::time::{Duration, Instant};

use ottimo_bundle::Proximal;
use ottimo_core::{Failure, Limits};
use ottimo_oracle::{Answer, Domain, Oracle, Relaxation};
use ottimo_test_problems::Known;

use super::{Method, methods};
use crate::{Case, Context, Error, Record, Size, Trace};

/// The limit of the published comparisons.
pub(crate) const MAX_CALLS: u64 = 10_000;

/// Warm starts are tried on problems that take less than this, since they solve each eleven times.
const WARM_START_SECONDS: f64 = 0.1;

/// A problem for the convex methods.
#[derive(Clone, Debug)]
pub struct Task {
    /// Its description.
    pub case: Case,
    /// The start of every method.
    pub start: Vec<f64>,
    /// The tolerance of every method.
    pub tolerance: f64,
    /// The limits of every method.
    pub limits: Limits,
}

impl Task {
    /// A task with the default tolerance, 10,000 calls, and the time that the context allows.
    pub fn new(context: &Context, name: &str, start: Vec<f64>, minimum: f64) -> Self {
        let limits = Limits::new().max_evaluations(MAX_CALLS).time_limit(Self::time_limit(context));
        Self {
            case: Case { name: name.to_owned(), size: start.len(), minimum },
            start,
            tolerance: 1e-6,
            limits,
        }
    }

    pub(crate) fn time_limit(context: &Context) -> Duration {
        let usual = match (context.size(), context.settings.methods.is_empty()) {
            (Size::Tour, _) => 1.0,
            // When all methods run, the slow ones must not take hours.
            (Size::Usual, true) => 10.0,
            _ => 60.0,
        };
        Duration::from_secs_f64(context.settings.time_limit.unwrap_or(usual))
    }

    /// Measures these `methods`, each time on a new oracle from `make`.
    pub fn run_all<O: Oracle>(
        &self,
        context: &mut Context,
        methods: &[Method],
        make: impl Fn() -> O,
    ) -> Result<(), Error> {
        for method in methods {
            self.run(context, method, method.name, &make, |_, _, _| {})?;
        }
        Ok(())
    }

    /// Measures the proximal method with one cut a call, as `proximal/aggregated`.
    pub fn run_aggregated<O: Oracle>(
        &self,
        context: &mut Context,
        make: impl Fn() -> O,
    ) -> Result<(), Error> {
        self.run(
            context,
            &methods()[0],
            "proximal/aggregated",
            || make().aggregated(),
            |_, _, _| {},
        )
    }

    /// Adds to the proximal method's record the calls of a warm start over those of a cold one, after a
    /// bound has halved one variable of the solution. It sums over the first five that are not zero.
    pub fn run_warm<O: Oracle>(
        &self,
        context: &mut Context,
        make: impl Fn() -> O,
    ) -> Result<(), Error> {
        let is_ours =
            |record: &&mut Record| record.problem == self.case.name && record.method == "proximal";
        let Some(record) = context
            .records
            .iter_mut()
            .rev()
            .find(is_ours)
            .filter(|record| record.seconds < WARM_START_SECONDS)
        else {
            return Ok(());
        };
        let mut parent = Proximal::new().start(&make(), &self.start)?;
        let solution = parent.finish(&mut make()).into_point();
        let (mut warm, mut cold) = (0, 0);
        for (j, &entry) in
            solution.iter().enumerate().filter(|(_, entry)| entry.abs() > 1e-3).take(5)
        {
            let mut bounds =
                [f64::NEG_INFINITY, f64::INFINITY].map(|bound| vec![bound; solution.len()]);
            bounds[usize::from(entry > 0.0)][j] = entry / 2.0;
            let (mut child, mut run) =
                (make().within(Domain::boxed(&bounds[0], &bounds[1])?)?, parent.clone());
            run.restart(&child)?;
            warm += run.finish(&mut child).evaluations();
            cold += Proximal::new().minimize(&mut child, &self.start)?.evaluations();
        }
        record.figure("warm/cold", warm as f64 / cold as f64);
        Ok(())
    }

    /// Measures one method under a `label`. `inspect` gets the oracle as the run left it and the
    /// recovered primal, to add figures to the record.
    pub fn run<O: Oracle>(
        &self,
        context: &mut Context,
        method: &Method,
        label: &str,
        make: impl Fn() -> O,
        inspect: impl FnOnce(&O, &mut [f64], &mut Record),
    ) -> Result<(), Error> {
        let mut last = None;
        let record = context.measure(&self.case, label, |trace| {
            let mut counted = Counted { oracle: make(), trace };
            let outcome = (method.solve)(&mut counted, &self.start, self.tolerance, self.limits)?;
            last = Some((counted.oracle, outcome.primal));
            Ok(outcome.status)
        })?;
        if let (Some(record), Some((oracle, mut primal))) = (record, last) {
            inspect(&oracle, &mut primal, record);
        }
        Ok(())
    }
}

/// The family, the variables and the seed, as in `lasso/30/7`. Reports group such names by family.
pub(crate) fn seeded_name(problem: &Known, seed: u64) -> String {
    format!("{problem}/{seed}")
}

/// `dual`, after it has computed its start once more, so that a run's time includes that.
pub(super) fn with_start<R: Relaxation>(dual: R) -> R {
    std::hint::black_box(dual.start());
    dual
}

/// An oracle that notes its values in a trace.
pub(crate) struct Counted<'a, O> {
    pub(crate) oracle: O,
    pub(crate) trace: &'a mut Trace,
}

impl<O: Oracle> Oracle for Counted<'_, O> {
    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let began = Instant::now();
        self.oracle.evaluate(x, answer)?;
        let linear =
            self.oracle.linear_term().map_or(0.0, |linear| ottimo_core::kernels::dot(linear, x));
        // The answer learns the linear term's value only after this call.
        let value =
            answer.highest_cuts().fold(linear + answer.error(), |sum, cut| sum + cut.value());
        self.trace.note(began, if answer.is_feasible() { value } else { f64::INFINITY });
        Ok(())
    }

    ottimo_oracle::forward_oracle!(self => self.oracle; components, shape, sets, core);
}
