//! Whether the run ends at an iterate or after a failed search, and how.

use ottimo_core::kernels::norm;
use ottimo_core::referee::{Gradient, Occasion, Ruling};
use ottimo_core::{Ledger, Objective, Stall, Status};

use super::probes::Surroundings;
use super::{Descent, Source, Task};
use crate::point::Point;
use crate::stopping::Runaway;

/// A smooth function fails few searches. This many mean kinks or a wrong gradient.
const MAX_FAILURES: u32 = 30;

impl Descent {
    /// The task that follows a new iterate.
    pub(super) fn judge_iterate(&mut self, ledger: &mut Ledger) -> Task {
        let is_small = self.test.gradient_is_small(&self.point);
        match self.test.runaway(&self.trial, &self.point) {
            Some(Runaway::Falling) => return Task::End(Status::Unbounded),
            Some(Runaway::Flat) => return self.converge(ledger),
            None if self.test.is_met_outright(&self.point) => return self.converge(ledger),
            None => {}
        }
        if is_small {
            let length = self.line.latest().step * norm(&self.direction);
            self.stiffness = self.curvature() / length / length;
        }
        let looks_converged = self.test.suggests_a_minimum(&self.point, self.stiffness)
            || is_small && self.referee.is_crawling(self.point.value);
        if looks_converged && self.referee.is_evident(self.point.site()) {
            self.converge(ledger)
        } else if self.watch.is_stuck() {
            Task::GiveUp(self.cause())
        } else if self.referee.is_too_slow() {
            Task::GiveUp(Stall::SlowProgress)
        } else if self.source == Source::Referee {
            Task::Restart
        } else if self.referee.is_due(looks_converged, self.promise) {
            Task::Inspect(Occasion::Claim)
        } else if self.referee.wants_a_checkup() {
            Task::Inspect(Occasion::Checkup)
        } else if self.watch.has_doubts() {
            Task::Doubt
        } else {
            Task::Update
        }
    }

    pub(super) fn fail_search(&mut self, ledger: &mut Ledger) -> Task {
        self.failures += 1;
        let is_noisier = self.noise.learn_from_failure(&self.line);
        if self.source != Source::Referee {
            return Task::Recover { may_restart: is_noisier || self.source == Source::Model };
        }
        match self.referee.rule_without_the_step() {
            Ruling::Stall(_) if self.has_seen_better(ledger) && self.failures <= MAX_FAILURES => {
                Task::Return
            }
            ruling => self.obey(ruling, ledger),
        }
    }

    pub(super) fn recover(
        &mut self,
        may_restart: bool,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<Task, Status> {
        let is_rounding = self.gradient_is_rounding(f, ledger)?;
        Ok(if self.failures > MAX_FAILURES {
            Task::Inspect(Occasion::Final(self.cause()))
        } else if is_rounding {
            Task::Inspect(Occasion::DeadEnd(self.cause()))
        } else if self.has_seen_better(ledger) {
            Task::Return
        } else if may_restart {
            Task::Restart
        } else {
            Task::Inspect(Occasion::DeadEnd(self.cause()))
        })
    }

    pub(super) fn doubt(
        &mut self,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<Task, Status> {
        let is_rounding = self.gradient_is_rounding(f, ledger)?;
        Ok(if is_rounding { Task::Inspect(Occasion::DeadEnd(self.cause())) } else { Task::Update })
    }

    pub(super) fn give_up(
        &mut self,
        cause: Stall,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<Task, Status> {
        self.gradient_is_rounding(f, ledger)?;
        Ok(Task::Inspect(Occasion::DeadEnd(cause)))
    }

    pub(super) fn inspect(
        &mut self,
        occasion: Occasion,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<Task, Status> {
        let Self { point: centre, best, .. } = self;
        let probe = &mut Point::new(centre.x.clone());
        let known = (self.noise.level(centre.value), self.stiffness);
        let around = &mut Surroundings { centre, probe, best, f, ledger };
        let finding = self.referee.inspect(occasion, centre.site(), known, around)?;
        let gradient = if self.test.gradient_is_small(&self.point) {
            Gradient::Small
        } else if self.point.gradient_norm <= self.rounding {
            Gradient::Rounding
        } else {
            Gradient::Large
        };
        let standing = (gradient, self.point.value, self.blur());
        let ruling = self.referee.rule((occasion, &finding), standing);
        if ruling == Ruling::Step {
            self.direction = finding.step;
        }
        Ok(self.obey(ruling, ledger))
    }

    fn obey(&mut self, ruling: Ruling, ledger: &mut Ledger) -> Task {
        match ruling {
            Ruling::Converge => {
                if !self.test.gradient_is_small(&self.point) {
                    self.test.threshold = self.rounding;
                }
                // The referee has weighed every lower point, and one may as well be the result.
                if self.has_seen_better(ledger) && self.best.gradient_norm <= self.test.threshold {
                    self.point.x.copy_from_slice(ledger.best_point());
                    self.point.value = ledger.best_value();
                } else {
                    self.best.replace(&self.point, ledger);
                }
                Task::End(Status::Converged)
            }
            Ruling::Stall(Stall::NoProgress) => Task::Stall(self.cause()),
            Ruling::Stall(cause) => Task::Stall(cause),
            Ruling::Proceed => Task::Update,
            Ruling::Step => {
                self.model.adopt(&self.referee);
                self.source = Source::Referee;
                self.begin_search()
            }
        }
    }

    /// Ends at the iterate, which has passed the test, unless a trial was clearly lower.
    pub(super) fn converge(&mut self, ledger: &mut Ledger) -> Task {
        if self.has_seen_better(ledger) {
            return Task::Return;
        }
        self.best.replace(&self.point, ledger);
        Task::End(Status::Converged)
    }

    /// Whether rounding the iterate could cause its gradient. It costs one evaluation an iterate.
    fn gradient_is_rounding(
        &mut self,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<bool, Status> {
        if self.rounding == 0.0
            && let Some(mut neighbour) = self.test.neighbour(&self.point)
        {
            neighbour.evaluate(f, ledger)?;
            self.best.offer(&neighbour, ledger);
            self.rounding = self.test.rounding(&self.point, &neighbour);
        }
        Ok(self.point.gradient_norm <= self.rounding)
    }

    /// Why no step helps.
    fn cause(&self) -> Stall {
        if self.noise.is_unusual(self.point.value) { Stall::Noise } else { Stall::NoProgress }
    }

    fn has_seen_better(&self, ledger: &Ledger) -> bool {
        ledger.best_value() < self.point.value - self.blur()
    }

    /// The difference of values that may be an error.
    fn blur(&self) -> f64 {
        self.noise.blur(self.point.value)
    }
}
