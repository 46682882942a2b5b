//! Whether the run ends at an iterate or after a failed search, and how.

use ottimo_core::referee::{Gradient, Occasion, Ruling};
use ottimo_core::{Ledger, Stall, Status, kernels};

use super::surroundings::Surroundings;
use super::{CLEAR, Descent, Phase, Source, Test};
use crate::{Cost, Manifold};

/// After this many iterations without a lower value or a shorter gradient, the run is stuck.
const PATIENCE: u64 = 200;

/// The step of an inspection is about Newton's, which a loose search accepts at once.
const NEWTON: Test = Test::Wolfe { flatness: 0.9 };

impl<M: Manifold + ?Sized> Descent<'_, M> {
    /// The phase that follows a new iterate.
    pub(super) fn judge_iterate(&mut self, ledger: &mut Ledger) -> Phase {
        self.referee.note(self.current.site());
        self.floor = 0.0;
        let is_met_outright = self.current.gradient_norm <= self.options.gradient_tolerance;
        let is_near = self.remaining <= self.options.tolerance.sqrt()
            || self.referee.is_crawling(self.current.value);
        let mut looks_converged = is_met_outright || is_near && self.gradient_is_small();
        if looks_converged && self.current.value > self.best.value + self.level() {
            if is_met_outright && !self.options.safeguarded {
                return Phase::Stalled(Stall::NoProgress);
            } else if self.options.safeguarded {
                // This point is stationary, but a trial on the way was lower: go on from there.
                self.current.copy_from(&self.best);
                self.rule.forget();
                looks_converged = false;
            }
        } else if is_met_outright || looks_converged && self.referee.is_evident(self.current.site())
        {
            self.promote_current(ledger);
            return Phase::Converged;
        }
        if self.is_stuck() {
            Phase::Diagnose(Stall::NoProgress)
        } else if self.referee.is_too_slow() {
            Phase::Diagnose(Stall::SlowProgress)
        } else if self.source != Source::Referee && self.referee.is_due(looks_converged, self.gain)
        {
            Phase::Inspect(Occasion::Claim)
        } else if self.options.safeguarded && self.referee.wants_a_checkup() {
            Phase::Inspect(Occasion::Checkup)
        } else {
            Phase::Propose
        }
    }

    /// Goes on after a failed search, if anything is left to try.
    pub(super) fn recover(&mut self, ledger: &mut Ledger) -> Phase {
        self.noise.learn_from_failure(&self.search.line);
        match self.source {
            Source::Referee => self.obey(self.referee.rule_without_the_step(), ledger),
            Source::Rule if self.options.safeguarded => {
                self.rule.forget();
                self.open()
            }
            _ => Phase::Diagnose(Stall::NoProgress),
        }
    }

    /// Ends a search that neither values nor slopes can guide.
    pub(super) fn yield_to_noise(&mut self, ledger: &mut Ledger) -> Phase {
        match self.source {
            Source::Referee => self.recover(ledger),
            _ => Phase::Diagnose(Stall::Noise),
        }
    }

    /// Measures the curvature along the gradient, and so by how much a step as short as the resolution
    /// changes the gradient.
    pub(super) fn diagnose<F: Cost + ?Sized>(
        &mut self,
        cause: Stall,
        f: &mut F,
        ledger: &mut Ledger,
    ) -> Result<Phase, Status> {
        let resolution = self.manifold.resolution(&self.current.x);
        self.current.gradient_step(1.0 / self.current.gradient_norm, &mut self.direction);
        let (value, _) = self.try_length(CLEAR * resolution, f, ledger)?;
        if !value.is_nan() {
            let change = &mut self.carried[self.direction.len()..];
            kernels::axpby(1.0, &self.trial.gradient, -1.0, change);
            // Twice, since the search gives up on a bracket one resolution wide.
            self.floor = 2.0 * self.manifold.norm(&self.trial.x, change) / CLEAR;
        }
        Ok(self.dead_end(cause))
    }

    pub(super) fn inspect<F: Cost + ?Sized>(
        &mut self,
        occasion: Occasion,
        f: &mut F,
        ledger: &mut Ledger,
    ) -> Result<Phase, Status> {
        let Self { manifold, current: centre, trial: probe, best, partials, .. } = self;
        let known = (self.noise.level(centre.value), self.curvature);
        let around =
            &mut Surroundings { manifold: *manifold, f, ledger, centre, probe, best, partials };
        let finding = self.referee.inspect(occasion, centre.site(), known, around);
        let finding =
            finding.inspect_err(|status| self.is_cut_short = *status == Status::TargetReached)?;
        let gradient = if self.gradient_is_small() {
            Gradient::Small
        } else if self.current.gradient_norm <= self.floor {
            Gradient::Rounding
        } else {
            Gradient::Large
        };
        let standing = (gradient, self.current.value, self.noise.blur(self.current.value));
        let ruling = self.referee.rule((occasion, &finding), standing);
        self.direction = finding.step;
        Ok(self.obey(ruling, ledger))
    }

    fn obey(&mut self, ruling: Ruling, ledger: &mut Ledger) -> Phase {
        match ruling {
            Ruling::Converge => {
                self.certificate.rounding_floor = self.floor;
                // The referee has weighed every lower point, and one may as well be the result.
                let is_lower = self.best.value < self.current.value - self.level();
                if is_lower && self.best.gradient_norm <= self.certificate.threshold {
                    self.current.copy_from(&self.best);
                }
                self.promote_current(ledger);
                Phase::Converged
            }
            Ruling::Stall(Stall::NoProgress) if self.noise.is_unusual(self.current.value) => {
                Phase::Stalled(Stall::Noise)
            }
            Ruling::Stall(cause) => Phase::Stalled(cause),
            Ruling::Step if self.options.safeguarded => {
                // What is left to gain may be far below the rounding of earlier values.
                (self.source, self.large_value) = (Source::Referee, self.current.value.abs());
                self.follow(NEWTON, ledger)
            }
            Ruling::Step | Ruling::Proceed => Phase::Propose,
        }
    }

    /// The plain form of a method takes no steps but its own.
    fn dead_end(&self, cause: Stall) -> Phase {
        Phase::Inspect(match self.options.safeguarded {
            true => Occasion::DeadEnd(cause),
            false => Occasion::Final(cause),
        })
    }

    /// Whether neither the value nor the gradient has improved for long. It says so once a plateau.
    fn is_stuck(&mut self) -> bool {
        let (value, gradient_norm, idle) = self.progress;
        if self.best.value < value - self.level() || self.current.gradient_norm < gradient_norm {
            self.progress = (self.best.value, gradient_norm.min(self.current.gradient_norm), 0);
            return false;
        }
        self.progress.2 = if idle < PATIENCE { idle + 1 } else { 0 };
        idle == PATIENCE
    }

    fn gradient_is_small(&self) -> bool {
        self.current.gradient_norm <= self.certificate.threshold
    }
}
