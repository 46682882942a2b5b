//! What follows from an inspection, and when the next is due.

use super::doubt::Doubt;
use super::{Finding, Referee};
use crate::Stall;

/// The steps of inspections in a row that may gain nothing visible before the run ends.
const MAX_FUTILE: u32 = 3;

/// The units are measured after so many iterates, and so many more for each variable. That costs about a
/// hundredth of the run so far, and leaves a method the time that it needs on a well-scaled problem.
const CHECKUP: u64 = 250;
const SWEEPS: u64 = 10;

/// Why a descent asks for an inspection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Occasion {
    /// It is taking long, perhaps because the variables are in very different units.
    Checkup,
    /// It may have converged, and can go on if it has not.
    Claim,
    /// It can go no farther by itself, for this reason.
    DeadEnd(Stall),
    /// As a dead end, and it will take no step of the referee's either.
    Final(Stall),
}

/// How the norm of the gradient stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gradient {
    /// It is within the threshold.
    Small,
    /// It is not, but rounding the point could cause it.
    Rounding,
    /// It is neither.
    Large,
}

/// What a descent does after an inspection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ruling {
    /// End as converged.
    Converge,
    /// End as stalled.
    Stall(Stall),
    /// Search along the step of the finding.
    Step,
    /// Go on with the method's own steps.
    Proceed,
}

impl Referee {
    /// Decides on a `finding` at a point with this `value`, whose error is about `blur`.
    pub fn rule(
        &mut self,
        (occasion, finding): (Occasion, &Finding),
        (gradient, value, blur): (Gradient, f64, f64),
    ) -> Ruling {
        let is_stationary = match gradient {
            Gradient::Small => true,
            Gradient::Rounding => finding.is_rounding,
            Gradient::Large => false,
        };
        let earlier = self.doubt.take();
        let futile = earlier.map_or(0, |doubt| doubt.futile_steps(value + blur));
        let (cause, is_last) = match occasion {
            Occasion::Checkup if !self.units_differ() => return Ruling::Proceed,
            Occasion::Checkup | Occasion::Claim => (Stall::NoProgress, futile >= MAX_FUTILE),
            // A run that inspections already help along has nothing else to hope for.
            Occasion::DeadEnd(Stall::SlowProgress) => (Stall::SlowProgress, earlier.is_some()),
            Occasion::DeadEnd(Stall::Noise) if finding.decrease <= blur => (Stall::Noise, true),
            // Slopes can guide a step whose decrease is invisible, and it may shorten the gradient.
            Occasion::DeadEnd(cause) => (cause, futile >= MAX_FUTILE),
            Occasion::Final(cause) => (cause, true),
        };
        let would_pass = is_stationary && finding.is_tolerable;
        if is_stationary && finding.is_negligible || is_last && would_pass {
            Ruling::Converge
        } else if matches!(occasion, Occasion::Checkup | Occasion::Claim) && finding.is_negligible {
            Ruling::Proceed
        } else if is_last {
            Ruling::Stall(cause)
        } else {
            let otherwise = if would_pass { Ruling::Converge } else { Ruling::Stall(cause) };
            self.doubt = Some(Doubt::new(value, finding.probes, futile, otherwise));
            Ruling::Step
        }
    }

    /// How the run ends if no search along the step of the last finding succeeds.
    pub fn rule_without_the_step(&self) -> Ruling {
        self.doubt.map_or(Ruling::Stall(Stall::NoProgress), |doubt| doubt.otherwise)
    }

    /// Whether the run has now gone on for long without any inspection.
    pub fn wants_a_checkup(&self) -> bool {
        self.iterates == CHECKUP + SWEEPS * self.steepest.len() as u64 && self.curvatures.is_empty()
    }

    /// Whether an inspection is due, after a step that promised this `gain`. `looks_converged` is the
    /// descent's own opinion, which counts only until it has been refuted.
    pub fn is_due(&self, looks_converged: bool, gain: f64) -> bool {
        self.doubt.map_or(looks_converged, |doubt| doubt.is_due(gain))
    }
}
