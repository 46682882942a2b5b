//! The loop of every method: choose a direction, search along it, test the new point.

use std::sync::Arc;

use ottimo_core::kernels::{dot, norm};
use ottimo_core::line_search::{Line, LineSearch, Verdict};
use ottimo_core::{Error, Failure, Ledger, Method, Objective, Status, validate};

use crate::Certificate;
use crate::model::{Model, Step};
use crate::point::Point;
use crate::settings::Settings;
use crate::stopping::{Runaway, Test, Watch};

/// A smooth function fails few searches. This many mean kinks or a wrong gradient.
const MAX_FAILURES: u32 = 30;

/// No jump between values larger than this fraction of them is put down to noise.
const MAX_NOISE: f64 = 1e-6;

/// The noise is taken as this multiple of the largest jump that a search happened to see.
const NOISE_MARGIN: f64 = 4.0;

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
    /// See whether a plateau is that of rounding.
    Doubt,
    /// Decide how the run ends, since it can go no farther.
    GiveUp,
    End(Status),
}

pub(crate) struct Descent {
    model: Box<dyn Model>,
    line_search: Arc<dyn LineSearch + Send + Sync>,
    test: Test,
    watch: Watch,
    task: Task,
    point: Point,
    /// The latest trial; between searches, the previous iterate.
    trial: Point,
    trial_reached_target: bool,
    direction: Vec<f64>,
    line: Line,
    /// The decrease that the slope should promise over the first trial after a restart.
    promise: f64,
    /// Whether the direction comes from a restart, so that another would change nothing.
    restarted: bool,
    failures: u32,
    /// The error of the values, as far as failed searches have shown it.
    noise: f64,
    /// The largest value that the noise may come from, by cancellation.
    value_scale: f64,
    best_gradient_norm: f64,
}

impl<'a> Method<dyn Objective + 'a> for Descent {
    fn step(&mut self, f: &mut (dyn Objective + 'a), ledger: &mut Ledger) -> Result<(), Status> {
        validate::length("the start", self.point.x.len(), f.dimension())
            .map_err(|error| ledger.fail(error.into()))?;
        self.trial_reached_target = false;
        loop {
            self.task = match self.task {
                Task::Start => return self.begin(f, ledger),
                Task::Restart => self.restart().map_err(|error| ledger.fail(error.into()))?,
                Task::Update => self.update().map_err(|error| ledger.fail(error.into()))?,
                Task::OpenLine => self.open_line(f, ledger)?,
                Task::Search(Verdict::Try(step)) => self.try_step(step, f, ledger)?,
                Task::Search(Verdict::Accept) => return self.advance(ledger),
                Task::Search(Verdict::Unbounded) => Task::End(Status::Unbounded),
                Task::Search(_) => self.recover(f, ledger)?,
                Task::Return => return self.return_to_best(f, ledger),
                Task::Doubt => self.doubt(f, ledger)?,
                Task::GiveUp => self.give_up(f, ledger)?,
                Task::End(status) => return Err(status),
            };
        }
    }

    fn iterate(&self) -> (&[f64], f64) {
        let point = if self.trial_reached_target { &self.trial } else { &self.point };
        (&point.x, point.value)
    }
}

impl Descent {
    pub(crate) fn new(settings: &Settings, model: Box<dyn Model>, start: &[f64]) -> Self {
        Self {
            model,
            line_search: Arc::clone(&settings.line_search),
            test: Test::new(settings.tolerance),
            watch: Watch::new(),
            task: Task::Start,
            point: Point::new(start.to_vec()),
            trial: Point::new(vec![0.0; start.len()]),
            trial_reached_target: false,
            direction: vec![0.0; start.len()],
            line: Line::new(0.0, 0.0),
            promise: 0.0,
            restarted: false,
            failures: 0,
            noise: 0.0,
            value_scale: 0.0,
            best_gradient_norm: f64::INFINITY,
        }
    }

    pub(crate) fn certificate(&self) -> Certificate {
        Certificate { gradient_norm: self.best_gradient_norm, threshold: self.test.threshold }
    }

    fn begin(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<(), Status> {
        self.point.evaluate(f, ledger)?;
        require_finite(&self.point, "the start", ledger)?;
        self.test.begin(&self.point);
        self.promise = first_promise(&self.point);
        self.value_scale = self.point.value.abs();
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
        self.make_point_best(ledger);
        self.task = Task::Restart;
        if self.test.holds(&self.point, || f64::INFINITY) {
            self.task = self.converge(ledger);
        }
        self.outcome(ledger)
    }

    fn restart(&mut self) -> Result<Task, Error> {
        let Point { gradient, gradient_norm, .. } = &self.point;
        let length = self.promise / gradient_norm;
        for (d, g) in self.direction.iter_mut().zip(gradient) {
            *d = -length * (g / gradient_norm);
        }
        self.restarted = true;
        self.model.restart(gradient, &self.direction).map(|()| Task::OpenLine)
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
        self.restarted = false;
        self.model.update(step, &mut self.direction).map(|()| Task::OpenLine)
    }

    fn open_line(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<Task, Status> {
        let Point { x, gradient, value, .. } = &self.point;
        let mut probe = |x: &[f64], g: &mut [f64]| ledger.evaluate(|| f.evaluate(x, g)).map(drop);
        self.model.refine(x, gradient, &mut self.direction, &mut probe)?;
        let known = self.model.slope().filter(|_| !self.restarted);
        let slope = known.unwrap_or_else(|| dot(gradient, &self.direction));
        self.line.reset(*value, slope);
        self.line.raise_noise(self.noise);
        let descends = slope < 0.0 && slope.is_finite();
        Ok(Task::Search(if descends { Verdict::Try(1.0) } else { Verdict::Fail }))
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
        self.task = Task::Search(self.line_search.judge(&self.line));

        // Of equal values, which are common near a minimum, the smaller gradient is the better.
        let rank = (self.trial.value, self.trial.gradient_norm);
        if self.trial.is_finite() && rank < (ledger.best_value(), self.best_gradient_norm) {
            ledger.replace_best(&self.trial.x, self.trial.value);
            self.best_gradient_norm = self.trial.gradient_norm;
            let reached = ledger.record(&self.trial.x, self.trial.value);
            self.trial_reached_target = reached.is_err();
            reached?;
        }
        Ok(self.task)
    }

    /// Makes the accepted trial the iterate.
    fn advance(&mut self, ledger: &mut Ledger) -> Result<(), Status> {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.watch.note(&self.point, self.line.noise());
        let (length, curvature) = (self.line.latest().step, self.curvature());
        // Doubling lets a search that only backtracks speed up where the function is not convex.
        self.promise = -2.0 * length * self.line.origin().slope;
        let flatness = || (length * norm(&self.direction)).powi(2) / curvature.max(0.0);

        self.task = if let Some(runaway) = self.test.runaway(&self.trial, &self.point) {
            match runaway {
                Runaway::Falling => Task::End(Status::Unbounded),
                Runaway::Flat => Task::GiveUp,
            }
        } else if self.test.holds(&self.point, flatness) {
            self.converge(ledger)
        } else if self.watch.is_stuck() {
            Task::GiveUp
        } else if self.watch.has_doubts() {
            Task::Doubt
        } else {
            Task::Update
        };
        self.outcome(ledger)
    }

    /// Goes on after a failed search, if anything is left to try.
    fn recover(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<Task, Status> {
        if self.gradient_is_rounding(f, ledger)? {
            return Ok(self.converge(ledger));
        }
        self.failures += 1;
        let noisier = self.learn_noise();
        Ok(if self.failures > MAX_FAILURES {
            Task::End(Status::Stalled)
        } else if self.has_seen_better(ledger) {
            Task::Return
        } else if noisier || !self.restarted {
            Task::Restart
        } else {
            Task::GiveUp
        })
    }

    fn doubt(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<Task, Status> {
        Ok(if self.gradient_is_rounding(f, ledger)? { self.converge(ledger) } else { Task::Update })
    }

    fn give_up(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<Task, Status> {
        let small = self.test.gradient_is_small(&self.point);
        if !self.has_seen_better(ledger) && (small || self.gradient_is_rounding(f, ledger)?) {
            return Ok(self.converge(ledger));
        }
        Ok(Task::End(Status::Stalled))
    }

    /// Ends at the iterate, which has passed the test, unless a trial was clearly lower.
    fn converge(&mut self, ledger: &mut Ledger) -> Task {
        if self.has_seen_better(ledger) {
            return Task::Return;
        }
        self.make_point_best(ledger);
        Task::End(Status::Converged)
    }

    fn gradient_is_rounding(
        &mut self,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<bool, Status> {
        let Some(mut neighbour) = self.test.neighbour(&self.point) else { return Ok(false) };
        neighbour.evaluate(f, ledger)?;
        Ok(self.test.allow_for_rounding(&self.point, &neighbour))
    }

    /// Takes as noise the changes of value, in a failed search, that the slopes cannot explain.
    fn learn_noise(&mut self) -> bool {
        let origin = self.line.origin();
        let credible = MAX_NOISE * origin.value.abs().max(MAX_NOISE * self.value_scale);
        let jumps = self.line.trials().iter().filter_map(|trial| {
            let jump = (trial.value - origin.value).abs();
            let explained = trial.step * (origin.slope.abs() + trial.slope.abs());
            (jump > explained && jump <= credible).then_some(jump)
        });
        self.noise = self.noise.max(NOISE_MARGIN * jumps.fold(0.0, f64::max));
        self.noise > self.line.noise()
    }

    /// `s'y` for the step just accepted.
    fn curvature(&self) -> f64 {
        let accepted = self.line.latest();
        accepted.step * (accepted.slope - self.line.origin().slope)
    }

    fn has_seen_better(&self, ledger: &Ledger) -> bool {
        ledger.best_value() < self.point.value - self.line.noise().max(self.noise)
    }

    fn make_point_best(&mut self, ledger: &mut Ledger) {
        ledger.replace_best(&self.point.x, self.point.value);
        self.best_gradient_norm = self.point.gradient_norm;
    }

    /// The result of an iteration that has just reached a new iterate.
    fn outcome(&self, ledger: &mut Ledger) -> Result<(), Status> {
        match self.task {
            Task::End(status) => Err(status),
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
