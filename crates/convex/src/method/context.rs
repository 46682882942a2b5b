//! What a method may tell its run, and ask of it.

use ottimo_core::{Deadline, Error, Failure, Ledger, Status};

use crate::region::Region;
use crate::stopping::{Aggregate, Finding, Proof, StoppingTest};

/// A method's view of its run. The run judges every aggregate that it is shown, so a method neither tests for
/// convergence nor can claim it.
#[derive(Debug)]
pub struct Context<'a> {
    pub(crate) test: &'a mut StoppingTest,
    pub(crate) region: &'a Region,
    pub(crate) ledger: &'a Ledger,
}

/// The reason why no step is needed or possible: the gap has closed, the method is stuck, or a limit is
/// reached. Pass it on with `?`.
#[derive(Debug)]
pub struct Halt(pub(crate) Reason);

#[derive(Debug)]
pub(crate) enum Reason {
    /// The stopping test decides whether the run has converged or stalled.
    NoStep,
    Ending(Status),
    Failure(Failure),
}

impl From<Status> for Halt {
    /// For `Converged` and `Stalled`, the stopping test decides which of the two the run is.
    fn from(status: Status) -> Self {
        match status {
            Status::Converged | Status::Stalled => Self(Reason::NoStep),
            status => Self(Reason::Ending(status)),
        }
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self(Reason::Failure(failure))
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Failure::from(error).into()
    }
}

/// Telling the run.
impl Context<'_> {
    /// Shows an `aggregate` to the stopping test, and halts if the run may end on it.
    pub fn show(&mut self, aggregate: &Aggregate<'_>) -> Result<(), Halt> {
        self.bound_by(aggregate);
        self.test.measure(aggregate, self.region);
        let has_run_away =
            || self.test.has_run_away() || self.region.is_at_infinity(aggregate.point);
        if self.region.enclosure().is_none() && has_run_away() {
            return Err(Status::Unbounded.into());
        }
        match self.test.finding() {
            Finding::Open => Ok(()),
            _ => Err(Halt(Reason::NoStep)),
        }
    }

    /// Raises the lower bound to the least value of an `aggregate` on the enclosure, if there is one.
    pub fn bound_by(&mut self, aggregate: &Aggregate<'_>) {
        if let Some(enclosure) = self.region.enclosure() {
            self.raise_lower_bound(aggregate.lowest(enclosure, self.units()));
        }
    }

    /// Raises the lower bound to what a `proof` shows, if it shows anything.
    pub fn prove(&mut self, proof: &Proof) {
        self.raise_lower_bound(proof.lowest(self.region, self.radius(), self.tolerance()));
    }

    /// Raises the lower bound to one that the method has derived from its cuts.
    pub fn raise_lower_bound(&mut self, bound: f64) {
        self.test.values.raise_lower_bound(bound);
    }

    /// Notes the first feasible `point`, its subgradient and the `length` of the first step, from which
    /// the run takes its scale. Otherwise it takes that from the first aggregate.
    pub fn set_out(&mut self, point: &[f64], subgradient: &[f64], length: f64) {
        self.test.set_out(point, subgradient, length);
    }

    /// Notes by how much a cut has passed above a value, beyond [rounding](crate::ROUNDING).
    pub fn note_excess(&mut self, excess: f64) {
        self.test.values.observe_excess(excess);
    }

    /// Notes that the run has got to `point`, and returns the radius of an estimate there.
    pub fn radius_at(&mut self, point: &[f64]) -> f64 {
        self.test.radius_at(point)
    }

    /// The same context, for a shorter time.
    pub fn reborrow(&mut self) -> Context<'_> {
        Context { test: self.test, region: self.region, ledger: self.ledger }
    }
}

/// Asking the run.
impl<'a> Context<'a> {
    /// The best point so far.
    pub fn best_point(&self) -> &'a [f64] {
        self.ledger.best_point()
    }

    /// Its value, with the declared error.
    pub fn best_value(&self) -> f64 {
        self.ledger.best_value()
    }

    /// The least value that a cut has had at its own point. For an exact oracle it is the best value.
    pub fn least_value(&self) -> f64 {
        self.test.values.best()
    }

    /// How far that value has fallen since the start.
    pub fn gain(&self) -> f64 {
        self.test.values.gain()
    }

    /// The gap that is small enough.
    pub fn tolerance(&self) -> f64 {
        self.test.values.tolerance()
    }

    /// What that gap would be at another best `value`.
    pub fn tolerance_at(&self, value: f64) -> f64 {
        self.test.values.tolerance_at(value)
    }

    /// The estimate that the run wants to see: the tolerance, or less while it works towards a proof. A method
    /// should resolve gains of about this size.
    pub fn goal(&self) -> f64 {
        self.test.goal()
    }

    /// The best lower bound over the present variables; minus infinity if there is none.
    pub fn lower_bound(&self) -> f64 {
        self.test.values.lower_bound()
    }

    /// The most that a cut has passed above a value, beyond the declared errors.
    pub fn noise(&self) -> f64 {
        self.test.values.noise()
    }

    /// The gap that the latest aggregate suggests.
    pub fn estimate(&self) -> f64 {
        self.test.latest().gap(1.0)
    }

    /// The radius within which that holds, in own units.
    pub fn radius(&self) -> f64 {
        self.test.latest().radius()
    }

    /// How near the best point, in own units, the subgradients must have been taken for a claim that does not
    /// assume convexity.
    pub fn nearness(&self) -> f64 {
        self.test.nearness()
    }

    /// The norm of that aggregate's slope, in own units.
    pub fn slope_norm(&self) -> f64 {
        self.test.latest().norm()
    }

    /// The least gap since the radius last grew much.
    pub fn least_gap(&self) -> f64 {
        self.test.least_gap()
    }

    /// Each variable's own unit. A method that measures its steps in these does not depend on the units of
    /// the problem.
    pub fn units(&self) -> &[f64] {
        self.test.units.get()
    }

    /// The domain and the enclosure.
    pub fn region(&self) -> &'a Region {
        self.region
    }

    /// Whether the run has seen a slope that is not zero, to take its scale from.
    pub fn has_set_out(&self) -> bool {
        self.test.has_set_out()
    }

    /// Whether the run has ended on the latest aggregate.
    pub fn has_ended(&self) -> bool {
        self.test.is_accepted()
    }

    /// When the time is up or the run is cancelled. Long work should watch it.
    pub fn deadline(&self) -> Deadline {
        self.ledger.work_deadline()
    }
}
