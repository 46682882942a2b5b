//! The steps of an ordinary iteration.

use ottimo_core::line_search::Verdict;
use ottimo_core::{Failure, Ledger, Stall, Status};

use crate::noise::Noise;
use crate::point::Point;
use crate::scheme::{Judgement, Move, Proposal, Scheme, Source};
use crate::state::{Checkpoint, Iteration, Phase};
use crate::stopping::{ROUNDING, Trend};

impl<S: Scheme<F>, F: ?Sized> Iteration<'_, S, F> {
    pub(crate) fn evaluate_start(&mut self) -> Result<(), Status> {
        let state = &mut *self.state;
        self.scheme.evaluate(&mut state.trial, &mut self.f)?;
        require_finite(&state.trial, "the start", self.f.ledger)?;
        state.threshold = state.policy.tolerance.threshold(state.trial.gradient_norm);
        state.noise = Noise::new(state.trial.value);
        if self.scheme.noise_bound(state.trial.value).is_some() {
            // No difference is shorter than some hundreds of units in the last place.
            state.test.precision = ROUNDING;
        }
        self.scheme.begin(&state.trial, state.threshold);
        self.jump_to_trial();
        Ok(())
    }

    pub(crate) fn return_to_best(&mut self) -> Result<(), Status> {
        self.state.trial.x.copy_from_slice(self.f.ledger.best_point());
        self.scheme.evaluate(&mut self.state.trial, &mut self.f)?;
        require_finite(&self.state.trial, "a point evaluated before", self.f.ledger)?;
        self.scheme.forget();
        self.jump_to_trial();
        Ok(())
    }

    pub(crate) fn choose_direction(&mut self) -> Result<Phase, Status> {
        let proposal = self.scheme.propose(&self.state.point, &self.state.trial, &mut self.f)?;
        Ok(self.begin_search(proposal))
    }

    pub(crate) fn begin_search(&mut self, proposal: Proposal) -> Phase {
        let noise = self.value_error();
        self.state.source = proposal.source;
        self.state.line.reset(self.state.point.value, proposal.slope);
        self.state.line.raise_noise(noise);
        proposal.step.map_or(Phase::Check(Checkpoint::FailedSearch), Phase::Try)
    }

    pub(crate) fn try_step(&mut self, step: f64) -> Result<Phase, Status> {
        let state = &mut *self.state;
        let (at, trial, line) = (&state.point, &mut state.trial, &mut state.line);
        let Some(slope) = self.scheme.try_step(at, line, step, trial, &mut self.f)? else {
            return Ok(Phase::Check(Checkpoint::FailedSearch));
        };
        line.push(step, trial.value, slope);
        self.f.offer(trial);
        state.noise.learn(line);
        let verdict = match self.scheme.judge(line) {
            Judgement::Rejected => return Ok(Phase::Propose),
            Judgement::Outright(verdict) => Some(verdict),
            Judgement::Search(verdict) => {
                state.noise.review(line, verdict, trial.gradient_norm / at.gradient_norm)
            }
        };
        Ok(match verdict {
            Some(Verdict::Accept) => Phase::Accept,
            Some(Verdict::Try(next)) => Phase::Try(next),
            Some(Verdict::Unbounded) => Phase::End(Status::Unbounded),
            None if state.source != Source::Newton => Phase::Check(Checkpoint::Stall(Stall::Noise)),
            _ => Phase::Check(Checkpoint::FailedSearch),
        })
    }

    /// Makes the accepted trial the iterate, and returns what is to follow it.
    pub(crate) fn move_to_trial(&mut self) -> Phase {
        let trend = self.swap_in_trial();
        let state = &mut *self.state;
        let outlook = self.scheme.advance(Move {
            from: &state.trial,
            to: &state.point,
            line: &state.line,
            source: state.source,
            is_small: state.gradient_is_small(),
        });
        let is_shorter = state.point.gradient_norm < self.f.best.gradient_norm;
        if state.policy.ranks_by_gradient && is_shorter && !self.has_seen_better() {
            self.f.make_best(&self.state.point);
        }
        self.test_iterate(outlook, trend)
    }

    /// Makes an iterate of a trial that no search has led to.
    fn jump_to_trial(&mut self) {
        self.swap_in_trial();
        self.f.make_best(&self.state.point);
    }

    fn swap_in_trial(&mut self) -> Trend {
        let state = &mut *self.state;
        std::mem::swap(&mut state.point, &mut state.trial);
        state.test.note(&state.point);
        state.rounding = 0.0;
        state.pace.note(state.point.value, state.point.gradient_norm, state.line.noise())
    }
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
