//! The checkpoints at which a run can end.

use ottimo_core::{Stall, Status};

use super::state::{Driver, Session};
use crate::convexity::Neighbourhood;
use crate::method::{Context, Purpose};
use crate::probes::{self, Probes, Support};
use crate::stopping::Finding;

/// What a run does when its method has no step.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Decision {
    Converge,
    Probe,
    CheckConvexity,
    Stall(Stall),
}

/// What is known about the function, apart from its gaps.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Unchecked,
    Checked,
    NotConvex,
}

/// Decides for a method that has no step for this `cause`. The `support` is that of the probes, if any.
fn decide(finding: Finding, support: Option<Support>, shape: Shape, cause: Stall) -> Decision {
    match (finding, support, shape) {
        (.., Shape::NotConvex) => Decision::Stall(Stall::NotConvex),
        (Finding::Open, ..) => Decision::Stall(cause),
        (Finding::Noisy, ..) => Decision::Stall(Stall::Noise),
        (Finding::Estimated, None | Some(Support::Pending), _) => Decision::Probe,
        (Finding::Estimated, Some(Support::Lacking), _) => Decision::Stall(Stall::NoProgress),
        (.., Shape::Unchecked) => Decision::CheckConvexity,
        (.., Shape::Checked) => Decision::Converge,
    }
}

impl Session<'_> {
    /// Whether there is no value yet that a test could start from.
    pub(super) fn is_seeking(&self) -> bool {
        self.driver.test.values.best() == f64::INFINITY || self.method.habits().is_seeking
    }

    pub(super) fn seek(&mut self) -> Result<Purpose, Status> {
        match self.with_method(|method, context| method.propose(context)) {
            Ok(()) => Ok(Purpose::Step),
            Err(halt) => self.heed(halt).and(Err(Status::Stalled)),
        }
    }

    pub(super) fn check_known_bound(&mut self) -> Result<(), Status> {
        let values = &mut self.driver.test.values;
        values.raise_known_bound(self.oracle.lower_bound());
        if values.meets_known_bound() { Err(Status::Converged) } else { Ok(()) }
    }

    /// Aims the next point of the check of convexity, and returns whether there is one.
    pub(super) fn aims_check(&mut self) -> bool {
        let Driver { convexity, test, region, point, .. } = self.driver;
        if !convexity.has_work(&test.values) {
            return false;
        }
        // So short a step could otherwise gain from what a projection tolerates, again and again.
        let best = self.ledger.best_point();
        let project = &|point: &mut [f64]| {
            self.method.project(region, point) && region.is_as_feasible(point, best)
        };
        let near =
            Neighbourhood { radius: test.latest().radius(), units: test.units.get(), project };
        let next = convexity.aim(best, &mut test.values, &near);
        // Noise that the check has found can leave the method more to do.
        if next.is_none() && test.finding() == Finding::Open {
            self.driver.halted = None;
        }
        next.map(|next| *point = next).is_some()
    }

    /// Aims the next probe of a round that is under way, if there is one.
    pub(super) fn aim_probe(&mut self) -> Result<Option<Purpose>, Status> {
        let Driver { probes: Some(probes), is_probing: true, test, region, point, .. } =
            self.driver
        else {
            return Ok(None);
        };
        match probes.aim(self.method, &mut Context { test, region, ledger: self.ledger }, point) {
            Ok(Some(probe)) => return Ok(Some(probe)),
            Ok(None) => {}
            Err(halt) => self.heed(halt)?,
        }
        let shows_again = self.end_probes();
        match self.driver.test.finding() {
            Finding::Open => {}
            Finding::Estimated if shows_again => {}
            _ => self.driver.halted = Some(Stall::NoProgress),
        }
        Ok(None)
    }

    /// Returns whether the method wants to show another aggregate before the run ends on an estimate.
    pub(super) fn end_probes(&mut self) -> bool {
        self.driver.is_probing = false;
        self.with_method(|method, context| method.end_probes(context))
    }

    /// Lets the method choose its next point. Returns why it has none, or should not go on.
    pub(super) fn propose(&mut self) -> Result<Option<Stall>, Status> {
        if self.driver.halted.is_none() {
            self.driver.halted = match self.with_method(|method, context| method.propose(context)) {
                Ok(()) => self.review_pace().err(),
                Err(halt) => self.heed(halt).map(|()| Some(Stall::NoProgress))?,
            };
        }
        Ok(self.driver.halted)
    }

    /// Reviews each step once. The value of a cycle is no ground to end on.
    fn review_pace(&mut self) -> Result<(), Stall> {
        let driver = &mut *self.driver;
        if driver.steps == driver.reviewed || driver.evaluation.is_estimate {
            return Ok(());
        }
        driver.reviewed = driver.steps;
        driver.test.check_pace(driver.steps - 1, self.method.habits().patience)
    }

    /// Ends the run whose method has no step for this `cause`, or prepares what comes first.
    pub(super) fn examine(&mut self, cause: Stall) -> Result<(), Status> {
        let Driver { test, probes, convexity, .. } = self.driver;
        let shape = match convexity.has_checked(&test.values) {
            _ if convexity.is_refuted() => Shape::NotConvex,
            true => Shape::Checked,
            false => Shape::Unchecked,
        };
        let is_convex = test.values.assumes_convexity;
        let support = probes.as_ref().map(Probes::support);
        let support = if test.is_beyond_probes() { Some(Support::Given) } else { support };
        match decide(test.finding(), support, shape, cause) {
            Decision::Converge => {
                if is_convex || self.with_method(|method, run| method.gather(run)) {
                    self.driver.test.accept();
                    return Err(Status::Converged);
                }
            }
            Decision::CheckConvexity => {
                convexity.check_claim(&test.values);
                self.driver.halted = Some(cause);
            }
            Decision::Probe => self.begin_probes()?,
            Decision::Stall(cause) => self.stall(cause)?,
        }
        Ok(())
    }

    fn begin_probes(&mut self) -> Result<(), Status> {
        let is_affordable = self.oracle.dimension() <= self.method.habits().provable_dimension;
        let is_thorough = is_affordable && !self.oracle.is_dynamic();
        let seeks_proof = is_thorough && self.driver.test.values.assumes_convexity;
        // A dual has finitely many pieces, and a method's own steps find the last of them far sooner than
        // probes do, whose level may lie only just below the minimum.
        if seeks_proof && self.driver.is_dual && self.driver.test.can_sharpen() {
            match self.with_method(probes::leaves_room) {
                Ok(true) => {
                    self.driver.test.sharpen();
                    self.end_probes();
                    return Ok(());
                }
                Ok(false) => {}
                Err(halt) => self.heed(halt)?,
            }
        }
        let Driver { test, region, probes, is_probing, calls, is_dual, .. } = self.driver;
        let context = &Context { test, region, ledger: self.ledger };
        probes.get_or_insert_with(|| Probes::new(context, *calls, is_thorough, *is_dual));
        *is_probing = true;
        Ok(())
    }

    /// Ends the run as stalled, unless the method or the oracle has something left to try.
    fn stall(&mut self, cause: Stall) -> Result<(), Status> {
        if self.driver.test.give_up_sharpness() {
            return Ok(());
        }
        let is_open = self.driver.test.finding() == Finding::Open;
        if is_open && self.with_method(|method, context| method.rally(context, cause)) {
            return Ok(());
        }
        // The cuts of an inexact oracle stay valid, but its values must be taken anew.
        if self.method.habits().can_restart && self.oracle.tighten() {
            let restarted = self.method.restart(self.oracle);
            let restarted = restarted.and_then(|()| self.driver.restart(self.method, self.oracle));
            return restarted.map_err(|error| self.ledger.fail(error.into()));
        }
        if cause == Stall::Noise {
            self.driver.test.accept();
        }
        // A resumed run probes anew.
        self.driver.probes = None;
        Err(self.ledger.stall(cause))
    }
}

#[test]
fn only_a_proof_or_a_supported_estimate_of_a_checked_function_converges() {
    use Finding::{Closed, Estimated, Noisy, Open};
    let slow = Stall::SlowProgress;
    for (finding, support, shape, decision) in [
        (Closed, None, Shape::Checked, Decision::Converge),
        (Closed, Some(Support::Lacking), Shape::Checked, Decision::Converge),
        (Closed, None, Shape::Unchecked, Decision::CheckConvexity),
        (Closed, None, Shape::NotConvex, Decision::Stall(Stall::NotConvex)),
        (Estimated, None, Shape::Checked, Decision::Probe),
        (Estimated, Some(Support::Given), Shape::Checked, Decision::Converge),
        (Estimated, Some(Support::Given), Shape::Unchecked, Decision::CheckConvexity),
        (Estimated, Some(Support::Lacking), Shape::Checked, Decision::Stall(Stall::NoProgress)),
        (Open, Some(Support::Given), Shape::Checked, Decision::Stall(slow)),
        (Noisy, None, Shape::Checked, Decision::Stall(Stall::Noise)),
    ] {
        assert_eq!(decide(finding, support, shape, slow), decision, "{finding:?}, {support:?}");
    }
}
