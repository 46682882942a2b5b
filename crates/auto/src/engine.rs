//! The stages of a run, and the handover from one to the next.

use ottimo_bundle::{Proximal, t_after};
use ottimo_convex::{
    AnyEngine, Certificate, FeasibilityCut, Method, Options, Solver, Stage, Tolerance,
};
use ottimo_core::{Error, Gap, Ledger, Stall, Status};
use ottimo_oracle::Oracle;

use crate::policy::{self, Standing, Term};
use crate::solver::solver;

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    tolerance: Tolerance,
    /// The method of the present stage, its state and its evaluations.
    method: Method,
    solver: Box<dyn AnyEngine>,
    evaluations: u64,
    term: Term,
    earlier_stages: Vec<Stage>,
    /// Why the next step begins another stage, if it does.
    handover: Option<Cause>,
    /// A primal-dual stage that can go on, with its core, if the proximal method does not finish.
    paused: Option<Box<dyn AnyEngine>>,
    /// The least gap among the earlier stages, with its certificate.
    earlier: Option<(Gap, Certificate)>,
    /// Whether the proximal method has been asked to finish, and whether any method has had to give up.
    has_tried_finish: bool,
    has_given_up: bool,
    has_converged: bool,
    /// The start, if the variables stay the same, and the first value.
    start: Option<Vec<f64>>,
    first_value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    /// The stage has served its term.
    TermOver,
    /// Its method has stalled, or cannot use the oracle's answers.
    GaveUp,
}

impl ottimo_convex::Engine for Engine {
    fn step(&mut self, oracle: &mut dyn Oracle, ledger: &mut Ledger) -> Result<(), Status> {
        let evaluations = ledger.evaluations();
        // A stage can give up before it evaluates anything. The next then makes this step.
        while self.advance(oracle, ledger)?.is_some() && ledger.evaluations() == evaluations {}
        Ok(())
    }

    fn latest(&self) -> (&[f64], f64) {
        self.solver.latest()
    }

    fn gap(&self) -> Gap {
        self.better_earlier().map_or(self.solver.gap(), |earlier| earlier.0)
    }

    fn certificate(&self, ledger: &Ledger) -> Certificate {
        let latest = self.solver.certificate(ledger);
        let stages =
            [&self.earlier_stages[..], &[Stage::new(self.method, self.evaluations)]].concat();
        // The cuts of an earlier stage prove nothing either if the function is not convex.
        match self.better_earlier().filter(|_| !latest.refutes_convexity()) {
            Some((gap, earlier)) => {
                let bounds = earlier.lower_bound().into_iter().chain(latest.lower_bound());
                earlier.clone().with_gap(*gap, bounds.reduce(f64::max)).with_stages(stages)
            }
            None => latest.with_stages(stages),
        }
    }

    fn raise_lower_bound(&mut self, bound: f64) {
        self.solver.raise_lower_bound(bound);
        self.tolerance.known_lower_bound = self.tolerance.known_lower_bound.max(bound);
    }

    /// That of the present stage.
    fn work(&self) -> u64 {
        self.solver.work()
    }
}

impl Engine {
    pub(crate) fn new(
        tolerance: Tolerance,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Self, Error> {
        let (method, term) = policy::opening(oracle);
        Ok(Self {
            tolerance,
            method,
            solver: begin(&*solver(method), tolerance, oracle, start)?,
            evaluations: 0,
            term,
            earlier_stages: Vec::new(),
            handover: None,
            paused: None,
            earlier: None,
            has_tried_finish: false,
            has_given_up: false,
            has_converged: false,
            start: (!oracle.is_dynamic()).then(|| start.to_vec()),
            first_value: f64::INFINITY,
        })
    }

    /// Makes one step of a stage. Returns why that stage is over, if it is.
    fn advance(
        &mut self,
        oracle: &mut dyn Oracle,
        ledger: &mut Ledger,
    ) -> Result<Option<Cause>, Status> {
        if let Some(cause) = self.handover {
            ledger.check_evaluation()?;
            self.hand_over(cause, oracle, ledger).map_err(|error| ledger.fail(error.into()))?;
        }
        let before = ledger.evaluations();
        let outcome = self.solver.step(oracle, ledger);
        self.evaluations += ledger.evaluations() - before;
        if self.first_value == f64::INFINITY {
            self.first_value = ledger.best_value();
        }
        self.has_converged = outcome == Err(Status::Converged);
        let standing = Standing {
            evaluations: self.evaluations,
            work: self.solver.work() as f64,
            best_point: ledger.best_point(),
            best_value: ledger.best_value(),
            tolerance: self.tolerated(ledger.best_value(), ledger),
        };
        self.handover = match outcome {
            // A step that reaches the target is complete, and a resumed run must go on as any other.
            Ok(()) | Err(Status::TargetReached) => {
                self.term.is_over(&standing).then_some(Cause::TermOver)
            }
            Err(status) if self.can_be_relieved(status, oracle, ledger) => Some(Cause::GaveUp),
            Err(_) => None,
        };
        if self.handover == Some(Cause::GaveUp) {
            ledger.forget_ending();
        } else {
            outcome?;
        }
        Ok(self.handover)
    }

    /// Whether another method may get further than one that has ended with `status`.
    fn can_be_relieved(&self, status: Status, oracle: &dyn Oracle, ledger: &Ledger) -> bool {
        let is_own_fault = match status {
            // A fault of the function hinders every method, and the others need a feasible point.
            Status::Stalled => {
                !matches!(ledger.stall_cause(), Stall::Noise | Stall::NotConvex)
                    && ledger.best_value().is_finite()
            }
            Status::EvaluationFailed => ledger
                .failure()
                .is_some_and(|cause| cause.downcast_ref::<FeasibilityCut>().is_some()),
            _ => false,
        };
        // A subgradient stage that meets a feasibility cut must be relieved even as a last resort.
        is_own_fault
            && (!self.has_given_up || status == Status::EvaluationFailed)
            && policy::successor(self.method, oracle).is_some()
    }

    /// Begins the next stage at the best point.
    fn hand_over(
        &mut self,
        cause: Cause,
        oracle: &dyn Oracle,
        ledger: &Ledger,
    ) -> Result<(), Error> {
        let Some(method) = policy::successor(self.method, oracle) else {
            return Err(Error::input("the oracle has changed its shape during the run"));
        };
        let (certificate, best_point) = (self.solver.certificate(ledger), ledger.best_point());
        // The next stage could not take back a bound whose cuts it refutes, so it gets only those of a dual.
        if let Some(bound) =
            certificate.lower_bound().filter(|_| ottimo_convex::is_lagrangian(oracle))
        {
            self.tolerance.known_lower_bound = self.tolerance.known_lower_bound.max(bound);
        }
        let solver = match self.paused.take() {
            Some(mut paused) => {
                paused.raise_lower_bound(self.tolerance.known_lower_bound);
                paused
            }
            None => self.begin_after(cause, method, oracle, ledger)?,
        };
        if self.better_earlier().is_none() {
            let gap = Gap::new(certificate.gap(), certificate.gap_is_proven());
            self.earlier = Some((gap, certificate));
        }
        let old = std::mem::replace(&mut self.solver, solver);
        self.paused =
            Some(old).filter(|_| matches!((self.term, cause), (Term::SlowTail, Cause::TermOver)));
        self.has_given_up |= cause == Cause::GaveUp;
        self.term = match method {
            _ if self.has_given_up || self.has_tried_finish => Term::Unlimited,
            Method::Proximal => self.term.of_finish(best_point),
            _ => Term::of_first_order(oracle),
        };
        self.has_tried_finish |= method == Method::Proximal;
        self.earlier_stages.push(Stage::new(self.method, self.evaluations));
        (self.method, self.evaluations, self.handover) = (method, 0, None);
        Ok(())
    }

    /// A new run of `method` from the best point, which knows the scale that the earlier stages have found.
    fn begin_after(
        &self,
        cause: Cause,
        method: Method,
        oracle: &dyn Oracle,
        ledger: &Ledger,
    ) -> Result<Box<dyn AnyEngine>, Error> {
        // Near a minimum of zero, a stage cannot tell the scale of the function by itself.
        let mut tolerance = self.tolerance;
        if self.first_value.is_finite() {
            tolerance.absolute = Some(self.tolerated(0.0, ledger));
        }
        let (Method::Proximal, Some(start)) = (method, &self.start) else {
            return begin(&*solver(method), tolerance, oracle, ledger.best_point());
        };
        let (mut proximal, gain) = (Proximal::new(), self.first_value - ledger.best_value());
        if cause == Cause::TermOver
            && let Some(t) = t_after(start, ledger.best_point(), gain)
        {
            proximal = proximal.initial_t(t);
        }
        let mut engine = begin(&proximal, tolerance, oracle, ledger.best_point())?;
        engine.set_origin(start);
        Ok(engine)
    }

    /// The gap and the certificate of an earlier stage, if the present one has yet to match them.
    fn better_earlier(&self) -> Option<&(Gap, Certificate)> {
        let gap = self.solver.gap().size();
        self.earlier.as_ref().filter(|earlier| !self.has_converged && earlier.0.size() <= gap)
    }

    /// The gap that is small enough at `value`.
    fn tolerated(&self, value: f64, ledger: &Ledger) -> f64 {
        self.tolerance.gap(value, self.first_value.abs().max(ledger.best_value().abs()))
    }
}

/// A stage has no limits of its own: it runs in the accounts of the whole run.
fn begin(
    solver: &dyn Solver,
    tolerance: Tolerance,
    oracle: &dyn Oracle,
    start: &[f64],
) -> Result<Box<dyn AnyEngine>, Error> {
    let mut options = Options::default();
    options.tolerance = tolerance;
    Ok(solver.start_with(options, oracle, start)?.into_engine())
}
