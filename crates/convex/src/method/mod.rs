//! What a convex method is made of.

mod context;
mod habits;
mod trial;

use ottimo_core::{Deadline, Error, Failure, Stall};
use ottimo_oracle::{Change, Oracle};

pub(crate) use self::context::Reason;
pub use self::context::{Context, Halt};
pub use self::habits::Habits;
pub use self::trial::Trial;
pub(crate) use self::trial::{Evaluation, Purpose};
use crate::certificate::Certificate;
use crate::region::Region;

/// A method that minimizes a convex function from its cuts. Run one with [`Custom`](crate::Custom).
///
/// An iteration calls [`propose`](Self::propose), evaluates the function at [`point`](Self::point), and calls
/// [`learn`](Self::learn). In either, the method should [show](Context::show) an aggregate now and then, since
/// that is what a run ends on. The other functions have defaults. All vectors are in the oracle's variables.
pub trait ConvexMethod {
    /// The point that the method has proposed, or its start. It must lie in the domain. An observer is shown
    /// this point after `learn`.
    fn point(&self) -> &[f64];

    /// Chooses the next point. After a [`Halt`] the run may go on, and then calls this again.
    fn propose(&mut self, context: &mut Context<'_>) -> Result<(), Halt>;

    /// Learns from an evaluation: of its own point, or of a probe that the run has made.
    fn learn(&mut self, context: &mut Context<'_>, trial: &mut Trial<'_>) -> Result<(), Halt>;

    /// Prepares for a run from `start`, whose variables have these first `units`.
    fn begin(&mut self, oracle: &dyn Oracle, start: &[f64], units: &[f64]) -> Result<(), Error> {
        let _ = (oracle, start, units);
        Ok(())
    }

    /// How the run should treat the method. It asks at every step.
    fn habits(&self) -> Habits {
        Habits::default()
    }

    /// Where the method looks for a minimizer. The run asks at the start, and when the variables change.
    fn region(&self, oracle: &dyn Oracle) -> Result<Region, Error> {
        Region::of(oracle)
    }

    /// Moves `point` to a near one that the method could propose, and says whether there is one.
    fn project(&self, region: &Region, point: &mut [f64]) -> bool {
        region.domain().clamp(point);
        region.domain().constraints().iter().all(|row| row.violation(point) <= 0.0)
    }

    /// Adds what the method has to report, such as a recovered primal. The run fills in the rest.
    fn describe(&self, context: &mut Context<'_>, certificate: Certificate) -> Certificate {
        let _ = context;
        certificate
    }

    /// Roughly the multiplications of the method so far, where they matter beside the oracle.
    fn work(&self) -> u64 {
        0
    }

    /// Prepares a shorter step, since the last has overflowed. Without one, the evaluation has failed.
    fn retreat(&mut self) -> bool {
        false
    }

    /// Whether a step with this `value` has gone so far that the method would rather
    /// [retreat](Self::retreat) than learn from it.
    fn has_overshot(&self, value: f64) -> bool {
        let _ = value;
        false
    }

    /// Lets an incremental method replace the evaluation by a cycle over the components. It then writes the
    /// sum of their slopes, and returns an estimate of the value.
    fn cycle(
        &mut self,
        oracle: &mut dyn Oracle,
        deadline: &Deadline,
        slope: &mut Vec<f64>,
    ) -> Option<Result<f64, Failure>> {
        let _ = (oracle, deadline, slope);
        None
    }

    /// Adds to a subgradient what the constraints contribute with their multipliers, before the run learns
    /// its units from it. Returns false if the method has no multipliers, and has written nothing.
    fn penalize(&self, subgradient: &[f64], penalized: &mut Vec<f64>) -> bool {
        let _ = (subgradient, penalized);
        false
    }

    /// Aims a probe with the method's own cuts. By default the run does so with those that it has seen since
    /// the last aggregate.
    fn aim_probe(&mut self, context: &mut Context<'_>, probe: &Probe) -> Result<Aim, Halt> {
        let _ = (context, probe);
        Ok(Aim::LeftToRun)
    }

    /// Notes that a round of probes is over. Returns whether the method wants to show another aggregate
    /// before the run ends on an estimate.
    fn end_probes(&mut self, context: &mut Context<'_>) -> bool {
        let _ = context;
        false
    }

    /// For a method that [assumes no convexity](Habits::assumes_convexity): returns whether the subgradients of
    /// the latest aggregate were all taken within the [`nearness`](Context::nearness) of the best point. If not,
    /// the method should forget the others, and the run goes on.
    fn gather(&mut self, context: &mut Context<'_>) -> bool {
        let _ = context;
        false
    }

    /// Makes a last attempt before the run stalls for this `cause`. Returns whether there is one to make.
    fn rally(&mut self, context: &mut Context<'_>, cause: Stall) -> bool {
        let _ = (context, cause);
        false
    }

    /// Begins again after the oracle has [tightened](Oracle::tighten) its errors, if the [`Habits`] offer it.
    fn restart(&mut self, oracle: &dyn Oracle) -> Result<(), Error> {
        let _ = oracle;
        Ok(())
    }

    /// Gives what a dynamic oracle separates from, and clears the `idle` flag of each variable that is not
    /// zero at a point that the method keeps. A method that takes such oracles says so in its [`Habits`].
    fn snapshot(&mut self, idle: &mut [bool]) -> Snapshot<'_> {
        idle.fill(false);
        Snapshot { centre: self.point(), primal: &[] }
    }

    /// Follows the removal and addition of variables.
    fn follow(
        &mut self,
        context: &mut Context<'_>,
        change: &Change,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Failure> {
        let _ = (context, change, oracle);
        Err(Failure::new("the method does not implement `follow`"))
    }
}

/// The state of a method, as a dynamic oracle sees it.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot<'a> {
    /// The point that steps leave from.
    pub centre: &'a [f64],
    /// The recovered primal.
    pub primal: &'a [f64],
}

/// What a probe is to look for: the nearest point, in own units, at which the cuts allow a low value.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Probe {
    /// How far below the best value the cuts must allow.
    pub depth: f64,
    /// The greatest length, in own units.
    pub range: f64,
    /// Whether a [`Proof`](crate::Proof) is worth its work, if there is no such point.
    pub seeks_proof: bool,
}

/// Where a probe goes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Aim {
    /// To the method's [`point`](ConvexMethod::point), which is this far away in own units.
    At(f64),
    /// Nowhere: the cuts allow no such value within the range.
    Nowhere,
    /// The run is to aim it.
    LeftToRun,
}
