//! The safeguards: whether the run ends at an iterate or after a failed search, and how.

use ottimo_core::{Stall, Status};

use crate::evaluator::Evaluator;
use crate::point::Point;
use crate::scheme::{Extents, Leverage, Outlook, Scheme, Source};
use crate::state::{Checkpoint, Iteration, Phase};
use crate::stopping::{Decision, Gradient, Neighbourhood, Standing, Trend, Trigger};

/// A smooth function fails few searches. This many mean kinks or a wrong gradient.
const MAX_FAILED_SEARCHES: u32 = 30;

impl<S: Scheme<F>, F: ?Sized> Iteration<'_, S, F> {
    /// What follows the start, or a return to the best point.
    pub(crate) fn test_fresh_point(&mut self) -> Phase {
        if self.state.passes_outright() { self.converge() } else { Phase::Propose }
    }

    /// What follows a step.
    pub(crate) fn test_iterate(&mut self, outlook: Outlook, trend: Trend) -> Phase {
        let (state, test) = (&*self.state, &self.state.test);
        let looks_converged = outlook == Outlook::Near;
        let leverage = || self.scheme.leverage(&state.point, test.travel());
        let gain = -2.0 * state.line.latest().step * state.line.origin().slope;
        if outlook == Outlook::Unbounded {
            Phase::End(Status::Unbounded)
        } else if outlook == Outlook::Flat
            || state.passes_outright()
            || state.gradient_is_small()
                && test.is_evident(&state.point, leverage(), looks_converged)
        {
            self.converge()
        } else if trend == Trend::Stuck {
            Phase::Check(Checkpoint::Stall(self.cause()))
        } else if trend == Trend::TooSlow {
            Phase::Check(Checkpoint::Stall(Stall::SlowProgress))
        } else if trend == Trend::Crawling && state.policy.safeguarded {
            Phase::Check(Checkpoint::Inspection(Trigger::Crawl))
        } else if state.source == Source::Newton {
            Phase::Propose
        } else if test.is_due(looks_converged, gain) {
            Phase::Check(Checkpoint::Inspection(Trigger::Convergence))
        } else if state.policy.safeguarded && test.needs_scaling() {
            Phase::Check(Checkpoint::Inspection(Trigger::Scaling))
        } else if trend == Trend::Idle {
            Phase::Check(Checkpoint::Plateau)
        } else {
            Phase::Propose
        }
    }

    pub(crate) fn pass(&mut self, checkpoint: Checkpoint) -> Result<Phase, Status> {
        Ok(match checkpoint {
            Checkpoint::FailedSearch => {
                self.revise(false)?.unwrap_or_else(|| self.note_failed_search())
            }
            Checkpoint::Claim => self.revise(true)?.unwrap_or(Phase::End(Status::Converged)),
            Checkpoint::Recovery { may_restart } => self.recover(may_restart)?,
            Checkpoint::Plateau if self.gradient_is_rounding()? => self.stall(self.cause()),
            Checkpoint::Plateau => Phase::Propose,
            Checkpoint::Stall(cause) => self.gradient_is_rounding().map(|_| self.stall(cause))?,
            Checkpoint::Inspection(trigger) => self.inspect(trigger)?,
        })
    }

    /// What follows if the gradient turns out to have been wrong.
    fn revise(&mut self, is_claim: bool) -> Result<Option<Phase>, Status> {
        let was_wrong = self.scheme.revise(&self.state.point, is_claim, &mut self.f)?;
        // Wrong slopes leave changes of the value unexplained, which searches take for noise.
        let value = self.state.point.value;
        let bound = self.scheme.noise_bound(value).filter(|_| is_claim);
        let was_misled = bound.is_some_and(|bound| self.state.noise.refute(value, bound));
        if !(was_wrong || was_misled) {
            return Ok(None);
        }
        self.state.failed_searches += 1;
        let may_return = self.state.failed_searches <= MAX_FAILED_SEARCHES;
        Ok(Some(if may_return { Phase::Return } else { Phase::Stall(self.cause()) }))
    }

    fn claim(&self) -> Phase {
        match self.scheme.noise_bound(self.state.point.value) {
            None => Phase::End(Status::Converged),
            Some(_) => Phase::Check(Checkpoint::Claim),
        }
    }

    fn note_failed_search(&mut self) -> Phase {
        let state = &mut *self.state;
        // A step too short to try says nothing against the function.
        state.failed_searches += u32::from(!state.line.trials().is_empty());
        let is_noisier = state.noise.learn_from_failure(&state.line);
        if state.source != Source::Newton {
            let may_restart = is_noisier || state.source == Source::Method;
            return Phase::Check(Checkpoint::Recovery { may_restart });
        }
        let may_return = state.failed_searches <= MAX_FAILED_SEARCHES;
        match state.test.decide_without_the_step() {
            Decision::Stall(_) if may_return && self.has_seen_better() => Phase::Return,
            decision => self.carry_out(decision),
        }
    }

    fn recover(&mut self, may_restart: bool) -> Result<Phase, Status> {
        let is_rounding = self.gradient_is_rounding()?;
        Ok(if self.state.failed_searches > MAX_FAILED_SEARCHES {
            Phase::Check(Checkpoint::Inspection(Trigger::Final(self.cause())))
        } else if is_rounding || !self.state.policy.safeguarded {
            self.stall(self.cause())
        } else if self.has_seen_better() {
            Phase::Return
        } else if may_restart {
            self.scheme.forget();
            Phase::Propose
        } else {
            self.stall(self.cause())
        })
    }

    /// No run stalls without an inspection, whose step only a safeguarded one takes.
    fn stall(&self, cause: Stall) -> Phase {
        let trigger = if self.state.policy.safeguarded { Trigger::Stall } else { Trigger::Final };
        Phase::Check(Checkpoint::Inspection(trigger(cause)))
    }

    fn inspect(&mut self, trigger: Trigger) -> Result<Phase, Status> {
        let Self { state, scheme, f } = self;
        let (at, value) = (&state.point, state.point.value);
        let (noise, curvature) = (state.noise.level(value), scheme.curvature());
        let around = &mut Surroundings { at, probe: at.clone(), scheme: &mut **scheme, f };
        let newton = state.test.inspect(trigger, at, noise, curvature, around)?;
        let gradient = if state.gradient_is_small() {
            Gradient::Small
        } else if at.gradient_norm <= state.rounding {
            Gradient::Rounding
        } else {
            Gradient::Large
        };
        let standing = Standing { gradient, value, value_error: state.noise.value_error(value) };
        let decision = state.test.decide(trigger, &newton, standing);
        if decision != Decision::Step || !state.policy.safeguarded {
            return Ok(self.carry_out(decision));
        }
        let (curvatures, differ) = (state.test.curvatures(), state.test.units_differ());
        let proposal = scheme.follow(&state.point, newton.step, curvatures, differ);
        Ok(self.begin_search(proposal))
    }

    /// Acts on a decision that takes no Newton step.
    fn carry_out(&mut self, decision: Decision) -> Phase {
        match decision {
            Decision::Converge => self.converge_after_inspection(),
            Decision::Stall(Stall::NoProgress) => Phase::Stall(self.cause()),
            Decision::Stall(cause) => Phase::Stall(cause),
            Decision::Proceed | Decision::Step => Phase::Propose,
        }
    }

    /// Ends at the iterate, which has passed the test, unless a trial was clearly lower.
    fn converge(&mut self) -> Phase {
        if !self.has_seen_better() {
            self.f.make_best(&self.state.point);
            self.claim()
        } else if self.state.policy.safeguarded {
            Phase::Return
        } else if self.state.passes_outright() {
            Phase::Stall(Stall::NoProgress)
        } else {
            Phase::Propose
        }
    }

    /// The inspection has weighed every lower point, and one may as well be the result.
    fn converge_after_inspection(&mut self) -> Phase {
        if !self.state.gradient_is_small() {
            self.state.rounding_floor = self.state.rounding;
        }
        let allowed = self.state.threshold.max(self.state.rounding_floor);
        if self.has_seen_better() && self.f.best.gradient_norm <= allowed {
            self.state.point.x.copy_from_slice(self.f.ledger.best_point());
            self.state.point.value = self.f.ledger.best_value();
        } else {
            self.f.make_best(&self.state.point);
        }
        self.claim()
    }

    /// Whether rounding the iterate could cause its gradient. It costs one evaluation an iterate.
    fn gradient_is_rounding(&mut self) -> Result<bool, Status> {
        if self.state.rounding == 0.0 {
            self.state.rounding = self.scheme.rounding_floor(&self.state.point, &mut self.f)?;
        }
        Ok(self.state.point.gradient_norm <= self.state.rounding)
    }

    /// Why no step helps.
    fn cause(&self) -> Stall {
        let is_noisy = self.state.noise.is_unusual(self.state.point.value);
        if is_noisy { Stall::Noise } else { Stall::NoProgress }
    }
}

/// The function around an iterate, as an inspection sees it.
struct Surroundings<'a, 'f, S, F: ?Sized> {
    at: &'a Point,
    probe: Point,
    scheme: &'a mut S,
    f: &'a mut Evaluator<'f, F>,
}

impl<S: Scheme<F>, F: ?Sized> Neighbourhood for Surroundings<'_, '_, S, F> {
    fn inner(&self, u: &[f64], v: &[f64]) -> f64 {
        self.scheme.inner(self.at, u, v)
    }

    fn project(&self, vector: &mut [f64]) {
        self.scheme.project(self.at, vector);
    }

    fn extents(&self, travel: &[f64]) -> Extents {
        self.scheme.extents(self.at, travel)
    }

    fn leverage(&self, travel: &[f64]) -> Leverage {
        self.scheme.leverage(self.at, travel)
    }

    fn probe(&mut self, step: &[f64], change: &mut [f64]) -> Result<bool, Status> {
        self.f.check_target()?;
        let is_usable =
            self.scheme.gradient_change(self.at, step, change, &mut self.probe, self.f)?;
        if is_usable {
            self.f.offer(&self.probe);
        }
        Ok(is_usable)
    }

    fn lowest_value(&self) -> f64 {
        self.f.ledger.best_value()
    }
}
