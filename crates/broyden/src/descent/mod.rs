//! The loop of every method: choose a direction, search along it, test the new point.

mod ending;
mod probes;

use std::sync::Arc;

use ottimo_core::kernels::{dot, norm};
use ottimo_core::line_search::{Line, LineSearch, Noise, Verdict};
use ottimo_core::referee::{Occasion, Referee};
use ottimo_core::{Error, Failure, Ledger, Method, Objective, Stall, Status, validate};

use self::probes::Best;
use crate::Certificate;
use crate::model::{Model, Step};
use crate::point::Point;
use crate::rescaled::Rescaled;
use crate::settings::Settings;
use crate::stopping::{Test, Watch};

/// What to do next. A limit may interrupt any evaluation, and the run resumes from here.
#[derive(Clone, Copy)]
enum Task {
    Start,
    /// Go to the best point seen, which no search accepted.
    Return,
    /// Forget the model, and head down the gradient.
    Restart,
    /// Teach the model the last step, and take its direction.
    Update,
    OpenLine,
    Search(Verdict),
    /// Go on after a failed search, if anything is left to try.
    Recover {
        may_restart: bool,
    },
    /// See whether a plateau is that of rounding.
    Doubt,
    /// Find out why the run can go no farther.
    GiveUp(Stall),
    /// Have the referee estimate what is left to gain.
    Inspect(Occasion),
    End(Status),
    Stall(Stall),
}

/// Where the direction of a search comes from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// A restart, so that another would change nothing.
    Gradient,
    Model,
    /// An inspection, which says how the run ends if its step leads nowhere.
    Referee,
}

pub(crate) struct Descent {
    model: Rescaled,
    line_search: Arc<dyn LineSearch + Send + Sync>,
    test: Test,
    watch: Watch,
    referee: Referee,
    task: Task,
    point: Point,
    /// The latest trial; between searches, the previous iterate.
    trial: Point,
    best: Best,
    direction: Vec<f64>,
    source: Source,
    line: Line,
    /// The decrease that the slope should promise over the first trial after a restart.
    promise: f64,
    /// The curvature along the last step, where it was worked out.
    stiffness: f64,
    failures: u32,
    noise: Noise,
    /// The gradient norm that rounding the iterate can cause, if it has been measured.
    rounding: f64,
}

impl<'a> Method<dyn Objective + 'a> for Descent {
    fn step(&mut self, f: &mut (dyn Objective + 'a), ledger: &mut Ledger) -> Result<(), Status> {
        validate::length("the start", self.point.x.len(), f.dimension())
            .map_err(|error| ledger.fail(error.into()))?;
        self.best.resume(ledger);
        loop {
            self.task = match self.task {
                Task::Start => return self.begin(f, ledger),
                Task::Restart => self.restart().map_err(|error| ledger.fail(error.into()))?,
                Task::Update => self.update().map_err(|error| ledger.fail(error.into()))?,
                Task::OpenLine => self.open_line(f, ledger)?,
                Task::Search(Verdict::Try(step)) => self.try_step(step, f, ledger)?,
                Task::Search(Verdict::Accept) => return self.advance(ledger),
                Task::Search(Verdict::Unbounded) => Task::End(Status::Unbounded),
                Task::Search(_) => self.fail_search(ledger),
                Task::Recover { may_restart } => self.recover(may_restart, f, ledger)?,
                Task::Return => return self.return_to_best(f, ledger),
                Task::Doubt => self.doubt(f, ledger)?,
                Task::GiveUp(cause) => self.give_up(cause, f, ledger)?,
                Task::Inspect(occasion) => self.inspect(occasion, f, ledger)?,
                Task::End(status) => return Err(status),
                Task::Stall(cause) => return Err(ledger.stall(cause)),
            };
            self.best.check_target(ledger)?;
        }
    }

    fn iterate(&self) -> (&[f64], f64) {
        self.best.at_target().unwrap_or((&self.point.x, self.point.value))
    }
}

impl Descent {
    pub(crate) fn new(settings: &Settings, model: Box<dyn Model>, start: &[f64]) -> Self {
        Self {
            model: Rescaled::new(model),
            line_search: Arc::clone(&settings.line_search),
            test: Test::new(settings.tolerance),
            watch: Watch::new(),
            referee: Referee::new(settings.tolerance.relative(), start, start.len()).patient(),
            task: Task::Start,
            point: Point::new(start.to_vec()),
            trial: Point::new(vec![0.0; start.len()]),
            best: Best::new(),
            direction: vec![0.0; start.len()],
            source: Source::Gradient,
            line: Line::new(0.0, 0.0),
            promise: 0.0,
            stiffness: 0.0,
            failures: 0,
            noise: Noise::default(),
            rounding: 0.0,
        }
    }

    pub(crate) fn certificate(&self) -> Certificate {
        Certificate { gradient_norm: self.best.gradient_norm, threshold: self.test.threshold }
    }

    fn begin(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<(), Status> {
        self.point.evaluate(f, ledger)?;
        require_finite(&self.point, "the start", ledger)?;
        self.test.begin(&self.point);
        self.promise = first_promise(&self.point);
        self.noise = Noise::new(self.point.value);
        self.start_afresh(ledger)
    }

    fn return_to_best(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<(), Status> {
        self.trial.x.copy_from_slice(ledger.best_point());
        self.trial.evaluate(f, ledger)?;
        require_finite(&self.trial, "a point evaluated before", ledger)?;
        std::mem::swap(&mut self.point, &mut self.trial);
        self.start_afresh(ledger)
    }

    fn start_afresh(&mut self, ledger: &mut Ledger) -> Result<(), Status> {
        self.best.replace(&self.point, ledger);
        self.referee.note(self.point.site());
        self.rounding = 0.0;
        self.task = Task::Restart;
        if self.test.is_met_outright(&self.point) {
            self.task = self.converge(ledger);
        }
        self.outcome(ledger)
    }

    fn restart(&mut self) -> Result<Task, Error> {
        self.source = Source::Gradient;
        self.model.restart(&self.point, self.promise, &mut self.direction).map(|()| Task::OpenLine)
    }

    fn update(&mut self) -> Result<Task, Error> {
        if !(self.curvature() > 0.0) {
            // No positive definite model fits this step.
            return Ok(Task::Restart);
        }
        let accepted = self.line.latest();
        let step = Step {
            length: accepted.step,
            slope: accepted.step * accepted.slope,
            curvature: self.curvature(),
            old_gradient: &self.trial.gradient,
            gradient: &self.point.gradient,
        };
        self.source = Source::Model;
        self.model.update(step, &mut self.direction).map(|()| Task::OpenLine)
    }

    fn open_line(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<Task, Status> {
        self.model.inner.refine(&self.point, &mut self.direction, f, ledger)?;
        Ok(self.begin_search())
    }

    fn begin_search(&mut self) -> Task {
        let Point { gradient, value, .. } = &self.point;
        let known = self.model.inner.slope().filter(|_| self.source == Source::Model);
        let slope = known.unwrap_or_else(|| dot(gradient, &self.direction));
        self.line.reset(*value, slope);
        self.line.raise_noise(self.noise.level(*value));
        let descends = slope < 0.0 && slope.is_finite();
        Task::Search(if descends { Verdict::Try(1.0) } else { Verdict::Fail })
    }

    fn try_step(
        &mut self,
        step: f64,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<Task, Status> {
        self.trial.place(&self.point.x, step, &self.direction);
        let unmoved = self.trial.x == self.point.x;
        if unmoved && step < self.line.latest().step {
            return Ok(Task::Search(Verdict::Fail));
        }
        let slope = self.trial.evaluate_along(&self.direction, f, ledger)?;
        self.line.push(step, self.trial.value, slope);
        self.best.offer(&self.trial, ledger);
        self.noise.learn(&mut self.line);
        let verdict = self.line_search.judge(&self.line);
        let ratio = self.trial.gradient_norm / self.point.gradient_norm;
        Ok(match self.noise.review(&self.line, verdict, ratio) {
            Some(verdict) => Task::Search(verdict),
            None if self.source == Source::Referee => Task::Search(Verdict::Fail),
            None => Task::GiveUp(Stall::Noise),
        })
    }

    /// Makes the accepted trial the iterate.
    fn advance(&mut self, ledger: &mut Ledger) -> Result<(), Status> {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.watch.note(&self.point, self.line.noise());
        self.referee.note(self.point.site());
        self.rounding = 0.0;
        // Doubling lets a search that only backtracks speed up where the function is not convex.
        self.promise = -2.0 * self.line.latest().step * self.line.origin().slope;
        self.task = self.judge_iterate(ledger);
        self.outcome(ledger)
    }

    /// `s'y` for the step just accepted.
    fn curvature(&self) -> f64 {
        let accepted = self.line.latest();
        accepted.step * (accepted.slope - self.line.origin().slope)
    }

    /// The result of an iteration that has just reached a new iterate.
    fn outcome(&self, ledger: &mut Ledger) -> Result<(), Status> {
        match self.task {
            Task::End(status) => Err(status),
            Task::Stall(cause) => Err(ledger.stall(cause)),
            _ => ledger.record(&self.point.x, self.point.value),
        }
    }
}

/// The first trial goes to where a parabola would reach zero, but no farther than the size of `x`.
/// Only a start with `x = 0` and `f = 0` offers no scale, and gets a step of length 1.
fn first_promise(start: &Point) -> f64 {
    let guesses = [2.0 * start.value.abs(), norm(&start.x) * start.gradient_norm];
    let usable = guesses.into_iter().filter(|guess| guess.is_normal());
    usable.reduce(f64::min).unwrap_or(start.gradient_norm)
}

fn require_finite(point: &Point, what: &str, ledger: &mut Ledger) -> Result<(), Status> {
    if point.is_finite() {
        return Ok(());
    }
    Err(ledger.fail(Failure::new(format!(
        "at {what} the value is {} and the gradient has norm {}, but both must be finite",
        point.value, point.gradient_norm
    ))))
}
