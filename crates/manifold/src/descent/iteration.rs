//! The loop that all the descent methods share.

use ottimo_core::line_search::{Line, Verdict};
use ottimo_core::{Failure, Ledger, Method, Status, kernels};

use super::search::{Search, Test};
use super::{Common, Move, Rule, Sample};
use crate::spaces::ROUNDING;
use crate::{Certificate, Cost, Manifold, cost};

/// The relative error expected of a value, as in the line searches: that of a sum of many terms.
const VALUE_NOISE: f64 = 1e-12;

/// The search that finds a rule its first step is fairly exact, as the rule will build on it.
const OPENING: Test = Test::Wolfe { flatness: 0.1 };

/// A step of this many resolutions is clear of rounding, and still measures local curvature.
const CLEAR: f64 = 1e3;

/// Over a step this long the terms of a cost can change their order of magnitude.
const LONG_STEP: f64 = 0.1;

/// After this many iterations without a lower value or a shorter gradient, the run has stalled.
const PATIENCE: u64 = 200;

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
    /// Whether the search under way owes nothing to the rule.
    opening: bool,
    /// The size of the value before the last long step, which rounding may still reflect.
    large_value: f64,
    /// The value and gradient norm to beat, and the iteration at which one last was.
    progress: (f64, f64, u64),
    certificate: Certificate,
}

#[derive(Clone, Copy)]
enum Phase {
    Start,
    Propose,
    /// Try a step of this length.
    Search(f64),
    /// No step helps: find out whether rounding is the reason.
    Diagnose,
}

impl<M: Manifold + ?Sized, F: Cost + ?Sized> Method<F> for Descent<'_, M> {
    fn step(&mut self, f: &mut F, ledger: &mut Ledger) -> Result<(), Status> {
        loop {
            self.phase = match self.phase {
                Phase::Start => return self.begin(f, ledger),
                Phase::Propose => {
                    self.test(ledger)?;
                    self.propose()
                }
                Phase::Search(length) => {
                    let (value, slope) = self.try_length(length, f, ledger)?;
                    match self.search.judge(length, value, slope) {
                        Verdict::Accept => return self.accept(ledger),
                        Verdict::Try(next) => Phase::Search(next),
                        Verdict::Unbounded => return Err(Status::Unbounded),
                        _ => self.recover(),
                    }
                }
                Phase::Diagnose => return Err(self.diagnose(f, ledger)?),
            };
            ledger.record(&self.best.x, self.best.value)?;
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
            opening: false,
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
        self.large_value = value.abs();
        self.certificate.threshold =
            self.options.gradient_tolerance.max(self.options.tolerance * gradient_norm);
        self.phase = Phase::Propose;
        self.test(ledger)
    }

    /// Ends the run if it should end at the current point.
    fn test(&mut self, ledger: &mut Ledger) -> Result<(), Status> {
        let near = self.remaining <= self.options.tolerance.sqrt();
        let threshold =
            if near { self.certificate.threshold } else { self.options.gradient_tolerance };
        if self.current.gradient_norm <= threshold {
            if self.current.value <= self.best.value + self.level() {
                self.promote_current(ledger);
                return Err(Status::Converged);
            } else if !self.options.safeguarded {
                return Err(Status::Stalled);
            }
            // This point is stationary, but a trial on the way was lower: go on from there.
            self.current.copy_from(&self.best);
            self.rule.forget();
        }
        ledger.record(&self.best.x, self.best.value)?;
        let (value, gradient_norm, iteration) = self.progress;
        if self.best.value < value - self.level() || self.current.gradient_norm < gradient_norm {
            let gradient_norm = gradient_norm.min(self.current.gradient_norm);
            self.progress = (self.best.value, gradient_norm, ledger.iterations());
        } else if ledger.iterations() - iteration > PATIENCE {
            return Err(Status::Stalled);
        }
        Ok(())
    }

    fn propose(&mut self) -> Phase {
        let Some(test) = self.rule.propose(self.manifold, &self.current, &mut self.direction)
        else {
            return self.open();
        };
        self.opening = false;
        let length = self.manifold.norm(&self.current.x, &self.direction);
        kernels::scale(1.0 / length, &mut self.direction);
        self.begin_search(test);
        let descends = self.search.line.origin().slope < 0.0 || !self.options.safeguarded;
        if descends && length.is_normal() && length > self.search.resolution {
            Phase::Search(length)
        } else {
            self.recover()
        }
    }

    /// A search along the gradient that starts at unit length, whatever the scale of the cost.
    fn open(&mut self) -> Phase {
        self.opening = true;
        self.current.gradient_step(1.0 / self.current.gradient_norm, &mut self.direction);
        self.begin_search(OPENING);
        Phase::Search((CLEAR * self.search.resolution).max(1.0))
    }

    fn recover(&mut self) -> Phase {
        if self.opening || !self.options.safeguarded {
            return Phase::Diagnose;
        }
        self.rule.forget();
        self.open()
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
        self.rule.learn(self.manifold, &taken);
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
        self.phase = Phase::Propose;
        self.test(ledger)
    }

    /// Measures the curvature along the gradient. If a step as short as the resolution changes the
    /// gradient by its own size, `f64` holds no better point.
    fn diagnose<F: Cost + ?Sized>(
        &mut self,
        f: &mut F,
        ledger: &mut Ledger,
    ) -> Result<Status, Status> {
        let resolution = self.manifold.resolution(&self.current.x);
        self.current.gradient_step(1.0 / self.current.gradient_norm, &mut self.direction);
        let (value, _) = self.try_length(CLEAR * resolution, f, ledger)?;
        if value.is_nan() || self.current.value > self.best.value + self.level() + self.blur() {
            return Ok(Status::Stalled);
        }
        let change = &mut self.carried[self.direction.len()..];
        kernels::axpby(1.0, &self.trial.gradient, -1.0, change);
        // Twice, since the search gives up on a bracket one resolution wide.
        let floor = 2.0 * self.manifold.norm(&self.trial.x, change) / CLEAR;
        let gradient_norm = self.current.gradient_norm;
        let near = 2.0 * resolution * (gradient_norm / floor) <= self.options.tolerance.sqrt();
        if !(gradient_norm <= floor || (near && gradient_norm <= self.certificate.threshold)) {
            return Ok(Status::Stalled);
        }
        self.promote_current(ledger);
        self.certificate.rounding_floor = floor;
        Ok(Status::Converged)
    }

    fn evaluate_trial<F: Cost + ?Sized>(
        &mut self,
        f: &mut F,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        let Sample { x, gradient, .. } = &mut self.trial;
        let value = ledger
            .evaluate(|| cost::evaluate(f, self.manifold, x, &mut self.partials, gradient))?;
        self.trial.gradient_norm = self.manifold.norm(x, gradient);
        self.trial.value = value;
        if self.trial.is_finite() && value < self.best.value {
            self.best.copy_from(&self.trial);
            self.publish_best(ledger);
        }
        Ok(())
    }

    fn promote_current(&mut self, ledger: &mut Ledger) {
        self.best.copy_from(&self.current);
        self.publish_best(ledger);
    }

    fn publish_best(&mut self, ledger: &mut Ledger) {
        ledger.replace_best(&self.best.x, self.best.value);
        self.certificate.gradient_norm = self.best.gradient_norm;
    }

    /// The certificate of the best point.
    pub(super) fn certificate(&self) -> Certificate {
        Certificate { resolution: self.manifold.resolution(&self.best.x), ..self.certificate }
    }

    /// The difference of values that may be rounding. A value near zero can be what is left of
    /// larger terms.
    fn level(&self) -> f64 {
        VALUE_NOISE * self.best.value.abs() + ROUNDING * self.large_value
    }

    /// The change of value within the resolution of the current point.
    fn blur(&self) -> f64 {
        self.current.gradient_norm * self.manifold.resolution(&self.current.x)
    }
}
