//! The state of a run, and how it begins.

use ottimo_core::{Error, Ledger, Stall, Status, validate};
use ottimo_oracle::Oracle;

use crate::convexity::Convexity;
use crate::method::{Context, ConvexMethod, Evaluation, Halt, Purpose, Reason};
use crate::probes::Probes;
use crate::region::Region;
use crate::stopping::{StoppingTest, Values};
use crate::tolerance::Tolerance;
use crate::units::Units;

/// The state of a run, but for its method and its accounts.
#[derive(Clone, Debug)]
pub(super) struct Driver {
    tolerance: Tolerance,
    components: usize,
    primal_dimension: usize,
    /// Whether the function is a Lagrangian dual, and so a maximum of linear functions.
    pub(super) is_dual: bool,
    pub(super) region: Region,
    pub(super) test: StoppingTest,
    pub(super) convexity: Convexity,
    /// The probes of an estimate that no gain has refuted, and whether they are still under way.
    pub(super) probes: Option<Probes>,
    pub(super) is_probing: bool,

    /// Why a point waits to be evaluated, and why the latest was. A paused run goes on from the first.
    pub(super) pending: Option<Purpose>,
    pub(super) latest: Purpose,
    /// Why the method has no step, while the run decides how to end. A limit may interrupt that.
    pub(super) halted: Option<Stall>,
    /// The point of a probe or a check that the run has aimed itself.
    pub(super) point: Vec<f64>,
    pub(super) evaluation: Evaluation,
    /// The evaluations, and the steps of the method among them.
    pub(super) calls: u64,
    pub(super) steps: u64,
    /// The steps at the last review of the pace, and at the next lesson on units.
    pub(super) reviewed: u64,
    pub(super) next_lesson: u64,
    /// The calls at the next revision.
    pub(super) next_revision: u64,
    /// The overflows in a row.
    pub(super) overflows: u32,
    pub(super) idle: Vec<bool>,
    pub(super) scratch: Vec<f64>,
}

/// A driver with all that one step works on.
pub(super) struct Session<'a> {
    pub(super) driver: &'a mut Driver,
    pub(super) method: &'a mut dyn ConvexMethod,
    pub(super) oracle: &'a mut dyn Oracle,
    pub(super) ledger: &'a mut Ledger,
}

impl Driver {
    pub(super) fn new(
        method: &mut dyn ConvexMethod,
        tolerance: Tolerance,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Self, Error> {
        let (habits, domain) = (method.habits(), oracle.domain());
        validate::length("the domain", domain.dimension(), start.len())?;
        let mut units = Units::new(start.len(), habits.tolerated_spread);
        units.observe_constraints(domain.constraints());
        if habits.lesson_spacing.is_some() {
            units.revise();
        }
        method.begin(oracle, start, units.get())?;
        validate::length("the method's point", method.point().len(), start.len())?;
        if oracle.is_dynamic() && method.habits().revision_period.is_none() {
            return Err(Error::input("the method takes no oracle that adds and removes variables"));
        }
        let region = method.region(oracle)?;
        units.note_constrained(region.domain().constraints());
        let is_dual = is_lagrangian(oracle);
        let mut values = Values::new(tolerance, oracle.is_dynamic());
        values.assumes_convexity = habits.assumes_convexity;
        let needs_check = habits.assumes_convexity && !is_dual;
        Ok(Self {
            tolerance,
            components: oracle.components(),
            primal_dimension: oracle.primal_dimension(),
            is_dual,
            region,
            test: StoppingTest::new(values, units, method.point()),
            convexity: if needs_check { Convexity::new(start.len()) } else { Convexity::assumed() },
            probes: None,
            is_probing: false,
            pending: None,
            latest: Purpose::Step,
            halted: None,
            point: Vec::new(),
            evaluation: Evaluation { value: f64::INFINITY, ..Evaluation::default() },
            calls: 0,
            steps: 0,
            reviewed: 0,
            next_lesson: 0,
            next_revision: 0,
            overflows: 0,
            idle: Vec::new(),
            scratch: Vec::new(),
        })
    }

    /// Begins again, after the `method` has done so.
    pub(super) fn restart(
        &mut self,
        method: &dyn ConvexMethod,
        oracle: &dyn Oracle,
    ) -> Result<(), Error> {
        self.test = self.test.restarted(self.test.values.restarted(self.tolerance));
        self.read_region(method, oracle)?;
        self.convexity.restart();
        (self.pending, self.latest, self.halted) = (None, Purpose::Step, None);
        (self.calls, self.steps, self.reviewed, self.overflows) = (0, 0, 0, 0);
        (self.next_lesson, self.next_revision) = (0, 0);
        Ok(())
    }

    /// Takes the region anew, which makes any probes obsolete.
    pub(super) fn read_region(
        &mut self,
        method: &dyn ConvexMethod,
        oracle: &dyn Oracle,
    ) -> Result<(), Error> {
        (self.probes, self.is_probing) = (None, false);
        self.region = method.region(oracle)?;
        self.test.units.note_constrained(self.region.domain().constraints());
        Ok(())
    }

    /// A step can be given another oracle than the start was.
    pub(super) fn check_shape(&self, oracle: &dyn Oracle) -> Result<(), Error> {
        validate::length("the oracle's point", oracle.dimension(), self.test.units.get().len())?;
        validate::length("the oracle's list of components", oracle.components(), self.components)?;
        let entries = oracle.primal_dimension();
        validate::length("the oracle's primal solution", entries, self.primal_dimension)
    }

    pub(super) fn point_for<'a>(
        &'a self,
        purpose: Purpose,
        method: &'a dyn ConvexMethod,
    ) -> &'a [f64] {
        if purpose.is_of_method() { method.point() } else { &self.point }
    }

    pub(super) fn trusts_cuts(&self) -> bool {
        self.test.values.assumes_convexity && self.convexity.trusts_cuts(&self.test.values)
    }
}

impl Session<'_> {
    pub(super) fn check_shape(&mut self) -> Result<(), Status> {
        self.driver.check_shape(self.oracle).map_err(|error| self.ledger.fail(error.into()))
    }

    /// Runs a `job` of the method in its context.
    pub(super) fn with_method<T>(
        &mut self,
        job: impl FnOnce(&mut dyn ConvexMethod, &mut Context<'_>) -> T,
    ) -> T {
        let Driver { test, region, .. } = self.driver;
        let habits = self.method.habits();
        (test.ending, test.has_seen_a_bend) = (habits.ending, habits.has_seen_a_bend);
        job(self.method, &mut Context { test, region, ledger: self.ledger })
    }

    /// Ends the run for the reason of a `halt`, unless that is for the stopping test to decide.
    pub(super) fn heed(&mut self, halt: Halt) -> Result<(), Status> {
        match halt.0 {
            Reason::NoStep => Ok(()),
            Reason::Ending(status) => Err(status),
            Reason::Failure(failure) => Err(self.ledger.fail(failure)),
        }
    }
}

/// Whether `oracle` shows itself to be a Lagrangian dual, and so a maximum of linear functions.
pub fn is_lagrangian(oracle: &dyn Oracle) -> bool {
    oracle.primal_dimension() > 0 || oracle.has_core() || oracle.is_dynamic()
}
