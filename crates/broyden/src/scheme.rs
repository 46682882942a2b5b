//! A quasi-Newton method as the descent loop sees it.

use ottimo_core::kernels::{all_finite, axpy, dot, norm};
use ottimo_core::line_search::{Line, Trial, Verdict};
use ottimo_core::{Objective, Status};
use ottimo_descent::{Judgement, Move, Outlook, Point, Proposal, Scheme, Source, Tolerance};

use crate::differences::Differencer;
use crate::function::Function;
use crate::inverse::InverseHessian;
use crate::method::{Context, Step, Update};
use crate::norms::{NormTest, first_promise};
use crate::passes::{place, slope_and_norm};
use crate::path::{Caller, Path};
use crate::region::{Region, is_held};
use crate::rescaled::Rescaled;
use crate::settings::Settings;

/// Searches on a smooth function seldom need this many extra trials, with the earlier ones fading by this
/// factor at each step. At a kink no slope is small, and they do.
const TRIALS_AT_A_KINK: f64 = 15.0;
const FADING: f64 = 0.9;

/// A search with right slopes seldom needs more trials than these, once its steps are short.
const FEW_TRIALS: usize = 3;

/// So often the differences are blamed for what looks like a kink. At a true one, no step is short enough.
const EXCUSES: u32 = 2;

/// What the model must do before the next search.
#[derive(Clone, Copy)]
enum Pending {
    Restart,
    /// Learn a step of this length, with these `s'y` and `s'g`.
    Update {
        length: f64,
        curvature: f64,
        slope: f64,
    },
    /// Only look around, which a limit may have interrupted.
    Refine(Source),
}

pub(crate) struct QuasiNewton {
    settings: Settings,
    pub(crate) function: Function,
    model: Rescaled,
    pending: Pending,
    /// `None` without bounds or an L1 term, where searches are along straight lines.
    path: Option<Path>,
    norms: NormTest,
    direction: Vec<f64>,
    /// The multiple of the direction that is as long as a step may be.
    longest: f64,
    /// The decrease that the slope should promise over the first trial after a restart.
    promise: f64,
    /// The curvature along the last step, where it was worked out.
    stiffness: f64,
    /// The faded count of the trials beyond the second of each search.
    extra_trials: f64,
    /// Whether the differences at the iterate have been checked, and found right.
    is_revised: bool,
    revisions: u32,
    pub(crate) has_met_a_kink: bool,
}

impl QuasiNewton {
    pub(crate) fn new(
        settings: &Settings,
        model: Box<dyn Update + Send>,
        region: Option<Region>,
        start: &[f64],
    ) -> Self {
        Self {
            settings: settings.clone(),
            function: Function::new(settings, region.clone()),
            model: Rescaled::new(model),
            pending: Pending::Restart,
            path: region.map(|region| Path::new(region, start.len())),
            norms: NormTest::new(settings.tolerance),
            direction: vec![0.0; start.len()],
            longest: f64::INFINITY,
            promise: 0.0,
            stiffness: 0.0,
            extra_trials: 0.0,
            is_revised: false,
            revisions: 0,
            has_met_a_kink: false,
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.direction.len()
    }

    pub(crate) fn inverse_hessian(&self) -> Option<InverseHessian> {
        self.model.inverse_hessian()
    }

    /// The norm in a point may be that of `entry_tolerance`.
    fn euclidean_norm(&self, point: &Point) -> f64 {
        if self.path.is_some() { norm(&point.gradient) } else { point.gradient_norm }
    }

    /// If the value alone rules a `trial` out, spares it its differences, and returns the slope of a parabola
    /// through that value.
    fn rule_out(
        &mut self,
        line: &Line,
        step: f64,
        trial: &mut Point,
        f: &mut Caller<'_, '_>,
    ) -> Result<Option<f64>, Status> {
        let origin = line.origin();
        let Some(clear) = self.function.clear_change(origin.value) else { return Ok(None) };
        let highest = origin.value + line.noise().max(clear);
        let value = self.function.value(&trial.x, f.f, f.ledger)?;
        if !(value > highest) {
            return Ok(None);
        }
        let is_before =
            |other: &&Trial| other.step < step && other.value <= origin.value && other.slope < 0.0;
        let near = line.trials().iter().rfind(is_before).unwrap_or(&origin);
        let slope = 2.0 * (value - near.value) / (step - near.step) - near.slope;
        let mut line = line.clone();
        line.push(step, value, slope);
        // A search of the user's may accept a rise.
        if self.settings.line_search.judge(&line) == Verdict::Accept {
            return Ok(None);
        }
        (trial.value, trial.gradient_norm) = (value, f64::INFINITY);
        Ok(Some(slope))
    }

    fn search_from(&mut self, at: &Point, source: Source) -> Proposal {
        let Settings { first_step, max_step, .. } = &mut self.settings;
        let multiple = |length: f64| length / norm(&self.direction);
        self.longest = if max_step.is_finite() { multiple(*max_step) } else { f64::INFINITY };
        let step = first_step.take().map_or(1.0, multiple).min(self.longest);
        let slope = match &mut self.path {
            Some(path) => path.begin(at, step, &self.direction),
            None => (self.model.inner.slope().filter(|_| source == Source::Method))
                .unwrap_or_else(|| dot(&at.gradient, &self.direction)),
        };
        Proposal { source, slope, step: (slope < 0.0 && slope.is_finite()).then_some(step) }
    }
}

impl<'f> Scheme<dyn Objective + 'f> for QuasiNewton {
    fn evaluate(&mut self, point: &mut Point, f: &mut Caller<'_, 'f>) -> Result<(), Status> {
        if let Some(path) = &mut self.path {
            return path.evaluate_iterate(point, &mut self.function, f);
        }
        point.value = self.function.evaluate(&point.x, &mut point.gradient, f.f, f.ledger)?;
        point.gradient_norm = norm(&point.gradient);
        Ok(())
    }

    fn begin(&mut self, start: &Point, _: f64) {
        self.norms.begin(start);
        self.promise = first_promise(start, self.euclidean_norm(start));
    }

    fn forget(&mut self) {
        self.pending = Pending::Restart;
    }

    fn propose(
        &mut self,
        at: &Point,
        previous: &Point,
        f: &mut Caller<'_, 'f>,
    ) -> Result<Proposal, Status> {
        let source = match self.pending {
            Pending::Restart => {
                let norm = self.euclidean_norm(at);
                self.model
                    .restart(at, norm, self.promise, &mut self.direction)
                    .map(|()| Source::Gradient)
            }
            Pending::Update { length, curvature, slope } => {
                let (old_gradient, gradient) = (&previous.gradient, &at.gradient);
                let step =
                    Step { length, curvature, slope, old_gradient, gradient, newly_held: None };
                let step = self.path.as_ref().map_or(step, |path| path.step(at));
                self.model.update(step, &mut self.direction).map(|()| Source::Method)
            }
            Pending::Refine(source) => Ok(source),
        };
        let source = source.map_err(|error| f.ledger.fail(error.into()))?;
        self.pending = Pending::Refine(source);
        let (Rescaled { inner, units, .. }, function) = (&mut self.model, &mut self.function);
        let context = &mut Context { at, units, function, f: f.f, ledger: f.ledger };
        inner.refine(context, &mut self.direction).map_err(|halt| halt.0)?;
        Ok(self.search_from(at, source))
    }

    fn follow(&mut self, at: &Point, step: Vec<f64>, curvatures: &[f64], differ: bool) -> Proposal {
        self.model.adopt(curvatures, differ);
        self.direction = step;
        self.search_from(at, Source::Newton)
    }

    fn try_step(
        &mut self,
        at: &Point,
        line: &Line,
        step: f64,
        trial: &mut Point,
        f: &mut Caller<'_, 'f>,
    ) -> Result<Option<f64>, Status> {
        let trials = line.trials();
        let has_turned = || trials.iter().any(|trial| trial.slope > 0.0);
        let is_strained = self.extra_trials + trials.len() as f64 >= TRIALS_AT_A_KINK;
        let is_at_a_kink = self.settings.kinks && is_strained && has_turned();
        let may_revise = !(self.is_revised || self.settings.kinks && self.revisions >= EXCUSES);
        if let Some(differencer) = self.function.differencer().filter(|_| may_revise) {
            // The differences are the first suspect, also of a search that narrows within their steps.
            let is_blind = || differencer.spans(step - line.latest().step, &self.direction);
            if is_at_a_kink || trials.len() >= FEW_TRIALS && is_blind() {
                return Ok(None);
            }
        } else if is_at_a_kink {
            self.has_met_a_kink = true;
            return Err(Status::Stalled);
        }
        match &mut self.path {
            Some(path) => path.place(at, step, &self.direction, &mut trial.x),
            None => place(&at.x, step, &self.direction, &mut trial.x),
        }
        if step < line.latest().step && trial.x == at.x {
            return Ok(None);
        } else if let Some(slope) = self.rule_out(line, step, trial, f)? {
            return Ok(Some(slope));
        } else if let Some(path) = &mut self.path {
            return path.evaluate_trial(trial, &self.direction, &mut self.function, f).map(Some);
        }
        trial.value = self.function.evaluate(&trial.x, &mut trial.gradient, f.f, f.ledger)?;
        let (slope, norm) = slope_and_norm(&trial.gradient, &self.direction);
        trial.gradient_norm = norm;
        Ok(Some(slope))
    }

    fn judge(&mut self, line: &Line) -> Judgement {
        let search = &*self.settings.line_search;
        let verdict = match &mut self.path {
            Some(path) => path.judge(search, line),
            None => search.judge(line),
        };
        Judgement::Search(match verdict {
            Verdict::Try(_) if line.trials().len() >= self.settings.max_trials => Verdict::Fail,
            Verdict::Try(step) if step <= self.longest => verdict,
            Verdict::Try(_) if line.latest().step < self.longest => Verdict::Try(self.longest),
            Verdict::Try(_) if line.decreases(&line.latest(), 0.0) => Verdict::Accept,
            Verdict::Try(_) => Verdict::Fail,
            verdict => verdict,
        })
    }

    fn advance(&mut self, taken: Move<'_>) -> Outlook {
        let (origin, accepted) = (taken.line.origin(), taken.line.latest());
        let (mut length, slope) = (accepted.step, accepted.step * accepted.slope);
        let mut curvature = length * (accepted.slope - origin.slope);
        let extra_trials = taken.line.trials().len().saturating_sub(2);
        self.is_revised = false;
        self.extra_trials = FADING * self.extra_trials + extra_trials as f64;
        // Doubling lets a search that only backtracks speed up where the function is not convex.
        self.promise = -2.0 * length * origin.slope;
        if let Some(path) = &mut self.path {
            (length, curvature) = (1.0, path.advance(taken.from, taken.to, &mut self.direction));
            self.promise = if path.promise() < 0.0 { -2.0 * path.promise() } else { self.promise };
        }
        // No positive definite model fits a step without curvature.
        self.pending = match curvature > 0.0 && taken.source != Source::Newton {
            true => Pending::Update { length, curvature, slope },
            false => Pending::Restart,
        };
        if taken.is_small {
            let distance = length * norm(&self.direction);
            self.stiffness = curvature / distance / distance;
        }
        self.norms.outlook(&taken, self.stiffness)
    }

    fn curvature(&self) -> f64 {
        self.stiffness
    }

    fn noise_bound(&self, value: f64) -> Option<f64> {
        self.function.clear_change(value)
    }

    fn revise(
        &mut self,
        at: &Point,
        is_claim: bool,
        f: &mut Caller<'_, 'f>,
    ) -> Result<bool, Status> {
        // An inspection subtracts nearby gradients, which leaves nothing of the two digits of forward differences.
        let is_inspected = is_claim && matches!(self.settings.tolerance, Tolerance::Relative(_));
        if is_inspected && self.function.differencer().is_some_and(Differencer::centre) {
            return Ok(true);
        } else if self.is_revised && !is_claim {
            return Ok(false);
        }
        let was_wrong = self.function.revise(&at.x, is_claim, f.f, f.ledger)?;
        (self.is_revised, self.revisions) = (!was_wrong, self.revisions + 1);
        if was_wrong && self.revisions <= EXCUSES {
            self.extra_trials = 0.0;
        }
        Ok(was_wrong)
    }

    fn rounding_floor(&mut self, at: &Point, f: &mut Caller<'_, 'f>) -> Result<f64, Status> {
        let Some(nudge) = self.norms.nudge(at) else { return Ok(0.0) };
        let (mut neighbour, mut change) = (at.clone(), vec![0.0; nudge.len()]);
        if !self.gradient_change(at, &nudge, &mut change, &mut neighbour, f)? {
            return Ok(0.0);
        }
        f.offer(&neighbour);
        Ok(self.norms.rounding(&change))
    }

    fn inner(&self, _: &Point, u: &[f64], v: &[f64]) -> f64 {
        dot(u, v)
    }

    fn project(&self, at: &Point, vector: &mut [f64]) {
        if self.path.is_some() {
            let held = vector.iter_mut().zip(&at.gradient).filter(|(_, g)| is_held(**g));
            held.for_each(|(entry, _)| *entry = 0.0);
        }
    }

    fn gradient_change(
        &mut self,
        at: &Point,
        step: &[f64],
        change: &mut [f64],
        probe: &mut Point,
        f: &mut Caller<'_, 'f>,
    ) -> Result<bool, Status> {
        if let Some(path) = &mut self.path {
            return path.gradient_change(at, step, change, probe, &mut self.function, f);
        }
        place(&at.x, 1.0, step, &mut probe.x);
        if !all_finite(&probe.x) {
            return Ok(false);
        }
        self.evaluate(probe, f)?;
        change.copy_from_slice(&probe.gradient);
        axpy(-1.0, &at.gradient, change);
        Ok(probe.is_finite())
    }
}
