//! The loop that all the descent methods share.

mod ending;
mod surroundings;

use ottimo_core::line_search::{Line, Noise, Verdict};
use ottimo_core::referee::{Occasion, Referee};
use ottimo_core::{Failure, Ledger, Method, Stall, Status, kernels};

use super::search::{Search, Test};
use super::{Common, Move, Rule, Sample};
use crate::spaces::ROUNDING;
use crate::{Certificate, Cost, Manifold};

/// The search that finds a rule its first step is fairly exact, as the rule will build on it.
const OPENING: Test = Test::Wolfe { flatness: 0.1 };

/// A step of this many resolutions is clear of rounding, and still measures local curvature.
const CLEAR: f64 = 1e3;

/// Over a step this long the terms of a cost can change their order of magnitude.
const LONG_STEP: f64 = 0.1;

pub(super) struct Descent<'m, M: ?Sized> {
    manifold: &'m M,
    rule: Box<dyn Rule<M>>,
    options: Common,
    current: Sample,
    trial: Sample,
    best: Sample,
    /// The unit direction of the search.
    direction: Vec<f64>,
    /// The direction and then the gradient, transported to the trial point.
    carried: Vec<f64>,
    partials: Vec<f64>,
    phase: Phase,
    search: Search,
    /// The distance to the minimum, by the curvature along the last step, and at least that step: a
    /// long one says little of the curvature at its end.
    remaining: f64,
    /// The curvature along the last step, and the decrease that its slope promised.
    curvature: f64,
    gain: f64,
    source: Source,
    noise: Noise,
    referee: Referee,
    /// Whether the target ended the last step in the middle of an iteration.
    is_cut_short: bool,
    /// The gradient norm that rounding the current point can cause, if it has been measured.
    floor: f64,
    /// The size of the value before the last long step, which rounding may still reflect.
    large_value: f64,
    /// The value and gradient norm to beat, and the iterations since one last was.
    progress: (f64, f64, u64),
    certificate: Certificate,
}

#[derive(Clone, Copy)]
enum Phase {
    Start,
    Propose,
    /// Try a step of this length.
    Search(f64),
    /// The run can go no farther by itself: find out whether rounding is the reason.
    Diagnose(Stall),
    /// Have the referee estimate what is left to gain.
    Inspect(Occasion),
    Converged,
    Stalled(Stall),
}

/// Where the direction of a search comes from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The gradient, with a length that owes nothing to the rule.
    Opening,
    Rule,
    Referee,
}

impl<M: Manifold + ?Sized, F: Cost + ?Sized> Method<F> for Descent<'_, M> {
    fn step(&mut self, f: &mut F, ledger: &mut Ledger) -> Result<(), Status> {
        if std::mem::take(&mut self.is_cut_short) {
            ledger.reopen_step();
        }
        loop {
            self.phase = match self.phase {
                Phase::Start => return self.begin(f, ledger),
                Phase::Propose => self.propose(ledger),
                Phase::Search(length) => {
                    let (value, slope) = self.try_length(length, f, ledger)?;
                    match self.judge(length, value, slope) {
                        Some(Verdict::Accept) => return self.accept(ledger),
                        Some(Verdict::Try(next)) => Phase::Search(next),
                        Some(Verdict::Unbounded) => return Err(Status::Unbounded),
                        Some(_) => self.recover(ledger),
                        None => self.yield_to_noise(ledger),
                    }
                }
                Phase::Diagnose(cause) => self.diagnose(cause, f, ledger)?,
                Phase::Inspect(occasion) => self.inspect(occasion, f, ledger)?,
                Phase::Converged | Phase::Stalled(_) => return self.outcome(ledger),
            };
            self.check_target(ledger)?;
        }
    }

    fn iterate(&self) -> (&[f64], f64) {
        (&self.current.x, self.current.value)
    }
}

impl<'m, M: Manifold + ?Sized> Descent<'m, M> {
    pub(super) fn new(
        manifold: &'m M,
        rule: Box<dyn Rule<M>>,
        options: Common,
        start: &[f64],
    ) -> Self {
        let n = manifold.tangent_len();
        Self {
            manifold,
            rule,
            options,
            current: Sample::new(start, n),
            trial: Sample::new(start, n),
            best: Sample::new(start, n),
            direction: vec![0.0; n],
            carried: vec![0.0; 2 * n],
            partials: vec![0.0; start.len()],
            phase: Phase::Start,
            search: Search { line: Line::new(0.0, 0.0), test: Test::Any, resolution: 0.0 },
            remaining: 0.0,
            curvature: 0.0,
            gain: 0.0,
            source: Source::Opening,
            noise: Noise::default(),
            referee: Referee::new(options.relative_tolerance(), start, n),
            is_cut_short: false,
            floor: 0.0,
            large_value: 0.0,
            progress: (f64::INFINITY, f64::INFINITY, 0),
            certificate: Certificate::UNKNOWN,
        }
    }

    fn begin<F: Cost + ?Sized>(&mut self, f: &mut F, ledger: &mut Ledger) -> Result<(), Status> {
        self.evaluate_trial(f, ledger)?;
        let Sample { value, gradient_norm, .. } = self.trial;
        if !self.trial.is_finite() {
            return Err(ledger.fail(Failure::new(format!(
                "at the start the value is {value} and the gradient has norm {gradient_norm}"
            ))));
        }
        self.current.copy_from(&self.trial);
        (self.large_value, self.noise) = (value.abs(), Noise::new(value));
        self.certificate.threshold =
            self.options.gradient_tolerance.max(self.options.tolerance * gradient_norm);
        self.phase = self.judge_iterate(ledger);
        self.outcome(ledger)
    }

    /// The result of an iteration that has reached a new iterate, or the end.
    fn outcome(&self, ledger: &mut Ledger) -> Result<(), Status> {
        match self.phase {
            Phase::Converged => Err(Status::Converged),
            Phase::Stalled(cause) => Err(ledger.stall(cause)),
            _ => ledger.check_target(),
        }
    }

    /// Ends the run in the middle of an iteration if the best point has reached the target.
    fn check_target(&mut self, ledger: &Ledger) -> Result<(), Status> {
        ledger.check_target().inspect_err(|_| self.is_cut_short = true)
    }

    fn propose(&mut self, ledger: &mut Ledger) -> Phase {
        let Some(test) = self.rule.propose(self.manifold, &self.current, &mut self.direction)
        else {
            return self.open();
        };
        self.source = Source::Rule;
        self.follow(test, ledger)
    }

    /// Begins a search whose first trial is the step in `direction`.
    fn follow(&mut self, test: Test, ledger: &mut Ledger) -> Phase {
        let length = self.manifold.norm(&self.current.x, &self.direction);
        kernels::scale(1.0 / length, &mut self.direction);
        self.begin_search(test);
        if self.source == Source::Referee {
            // The resolution is that of the largest coordinates, and this step may be in others.
            self.search.resolution = self.search.resolution.min(length / CLEAR / CLEAR);
        }
        let descends = self.search.line.origin().slope < 0.0 || !self.options.safeguarded;
        if descends && length.is_normal() && length > self.search.resolution {
            Phase::Search(length)
        } else {
            self.recover(ledger)
        }
    }

    /// A search along the gradient that starts at unit length, whatever the scale of the cost.
    fn open(&mut self) -> Phase {
        self.source = Source::Opening;
        self.current.gradient_step(1.0 / self.current.gradient_norm, &mut self.direction);
        self.begin_search(OPENING);
        Phase::Search((CLEAR * self.search.resolution).max(1.0))
    }

    fn begin_search(&mut self, test: Test) {
        let Sample { x, value, gradient, .. } = &self.current;
        let slope = self.manifold.inner(x, gradient, &self.direction);
        self.search.line.reset(*value, slope);
        self.search.line.raise_noise(self.level());
        (self.search.test, self.search.resolution) =
            (test, self.manifold.resolution(x).max(f64::MIN_POSITIVE));
    }

    /// The value and slope at this distance along the direction; NaN if there are none.
    fn try_length<F: Cost + ?Sized>(
        &mut self,
        length: f64,
        f: &mut F,
        ledger: &mut Ledger,
    ) -> Result<(f64, f64), Status> {
        let n = self.direction.len();
        let step = &mut self.carried[..n];
        step.copy_from_slice(&self.direction);
        kernels::scale(length, step);
        if !self.manifold.retract(&self.current.x, step, &mut self.trial.x) {
            return Ok((f64::NAN, f64::NAN));
        }
        self.evaluate_trial(f, ledger)?;
        if self.trial.value == f64::NEG_INFINITY {
            return Err(Status::Unbounded);
        } else if !self.trial.is_finite() {
            return Ok((f64::NAN, f64::NAN));
        }
        self.carried[..n].copy_from_slice(&self.direction);
        self.carried[n..].copy_from_slice(&self.current.gradient);
        self.manifold.transport(&self.current.x, &self.trial.x, &mut self.carried);
        let slope = self.manifold.inner(&self.trial.x, &self.trial.gradient, &self.carried[..n]);
        Ok((self.trial.value, slope))
    }

    /// What to do after a trial; `None` if neither values nor slopes can tell.
    fn judge(&mut self, length: f64, value: f64, slope: f64) -> Option<Verdict> {
        let verdict = self.search.judge(length, value, slope, &mut self.noise);
        let ratio = self.trial.gradient_norm / self.current.gradient_norm;
        match self.search.test {
            Test::Any => Some(verdict),
            _ => self.noise.review(&self.search.line, verdict, ratio),
        }
    }

    fn accept(&mut self, ledger: &mut Ledger) -> Result<(), Status> {
        let (direction, change) = self.carried.split_at_mut(self.direction.len());
        kernels::axpby(1.0, &self.trial.gradient, -1.0, change);
        let (line, length) = (&self.search.line, self.search.line.latest().step);
        let steps_left = self.trial.gradient_norm / self.manifold.norm(&self.trial.x, change);
        self.remaining = length * steps_left.max(1.0);
        let taken = Move {
            from: &self.current,
            to: &self.trial,
            length,
            direction,
            change,
            slopes: [line.origin().slope, line.latest().slope],
            at_first_try: line.trials().len() == 1,
        };
        self.curvature = (taken.slopes[1] - taken.slopes[0]) / length;
        self.gain = -length * taken.slopes[0];
        match self.source {
            Source::Referee => self.rule.be_moved(self.manifold, &taken),
            _ => self.rule.learn(self.manifold, &taken),
        }
        if length > LONG_STEP {
            self.large_value = self.current.value.abs();
        }
        std::mem::swap(&mut self.current, &mut self.trial);
        // Between level values, the shorter gradient marks the better point.
        if self.current.value <= self.best.value + self.level()
            && self.current.gradient_norm < self.best.gradient_norm
        {
            self.promote_current(ledger);
        }
        self.phase = self.judge_iterate(ledger);
        self.outcome(ledger)
    }

    fn evaluate_trial<F: Cost + ?Sized>(
        &mut self,
        f: &mut F,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        self.trial.evaluate(f, self.manifold, &mut self.partials, ledger)?;
        self.best.keep_the_lower(&self.trial, ledger);
        Ok(())
    }

    fn promote_current(&mut self, ledger: &mut Ledger) {
        self.best.copy_from(&self.current);
        ledger.replace_best(&self.best.x, self.best.value);
    }

    /// The certificate of the best point.
    pub(super) fn certificate(&self) -> Certificate {
        let (gradient_norm, resolution) =
            (self.best.gradient_norm, self.manifold.resolution(&self.best.x));
        Certificate { gradient_norm, resolution, ..self.certificate }
    }

    /// The difference of values that may be rounding. A value near zero can be what is left of
    /// larger terms.
    fn level(&self) -> f64 {
        self.noise.blur(self.best.value) + ROUNDING * self.large_value
    }
}
