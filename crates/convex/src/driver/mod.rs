//! The loop that the bundle and the subgradient methods share.

mod ending;
mod evaluate;
mod lessons;
mod revise;
mod state;

use ottimo_core::{Error, Gap, Ledger, Status, validate};
use ottimo_oracle::Oracle;

pub use self::evaluate::FeasibilityCut;
pub use self::state::is_lagrangian;
use self::state::{Driver, Session};
use crate::certificate::Certificate;
use crate::method::{Context, ConvexMethod, Purpose};
use crate::options::Options;
use crate::run::{Engine, Run};

impl Session<'_> {
    /// Evaluates one point, or ends the run.
    fn step(&mut self) -> Result<(), Status> {
        self.check_shape()?;
        // A run that a limit paused has chosen its point already.
        let purpose = match self.driver.pending {
            Some(purpose) => purpose,
            None => self.choose_point()?,
        };
        self.driver.pending = Some(purpose);
        let has_answer = self.evaluate(purpose)?;
        self.driver.pending = None;
        if !has_answer {
            self.tell_examiners(purpose, false);
            return Ok(());
        }
        self.learn(purpose)
    }

    fn choose_point(&mut self) -> Result<Purpose, Status> {
        loop {
            if self.is_seeking() {
                return self.seek();
            }
            self.check_known_bound()?;
            if self.aims_check() {
                return Ok(Purpose::Check);
            }
            if let Some(probe) = self.aim_probe()? {
                return Ok(probe);
            }
            self.revise_if_due()?;
            self.check_known_bound()?;
            let Some(cause) = self.propose()? else { return Ok(Purpose::Step) };
            if !self.adds_variables_before_ending()? {
                self.check_known_bound()?;
                self.examine(cause)?;
            }
        }
    }
}

/// A [`ConvexMethod`] with the loop that runs it.
#[derive(Clone, Debug)]
pub struct Driven<M> {
    driver: Driver,
    method: M,
}

impl<M: ConvexMethod> Driven<M> {
    /// Checks the input and returns a run of `method` that has not evaluated anything yet.
    pub fn start(
        mut method: M,
        options: Options,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Run<Self>, Error> {
        validate::vector("the start", start, oracle.dimension())?;
        options.tolerance.validate()?;
        let driver = Driver::new(&mut method, options.tolerance, oracle, start)?;
        Run::new(Box::new(Self { driver, method }), options.limits)
    }

    /// The method.
    pub fn method(&self) -> &M {
        &self.method
    }

    /// The method, to change between steps.
    pub fn method_mut(&mut self) -> &mut M {
        &mut self.method
    }

    /// Begins a new run on `oracle`, which keeps the lengths that this one has learned. `restart` does the
    /// same for the method.
    pub fn restart(
        &mut self,
        oracle: &dyn Oracle,
        restart: impl FnOnce(&mut M) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.driver.check_shape(oracle)?;
        restart(&mut self.method)?;
        self.driver.restart(&self.method, oracle)
    }
}

impl<M: ConvexMethod> Engine for Driven<M> {
    fn step(&mut self, oracle: &mut dyn Oracle, ledger: &mut Ledger) -> Result<(), Status> {
        Session { driver: &mut self.driver, method: &mut self.method, oracle, ledger }.step()
    }

    fn latest(&self) -> (&[f64], f64) {
        (self.driver.point_for(self.driver.latest, &self.method), self.driver.evaluation.value)
    }

    fn gap(&self) -> Gap {
        self.driver.test.gap(self.driver.trusts_cuts())
    }

    fn certificate(&self, ledger: &Ledger) -> Certificate {
        certificate(&self.driver, &self.method, ledger)
    }

    fn raise_lower_bound(&mut self, bound: f64) {
        self.driver.test.values.raise_known_bound(bound);
    }

    fn work(&self) -> u64 {
        self.method.work()
    }

    fn set_origin(&mut self, origin: &[f64]) {
        self.driver.test.radius_at(origin);
    }
}

fn certificate(driver: &Driver, method: &dyn ConvexMethod, ledger: &Ledger) -> Certificate {
    // The method may show its latest aggregate, which must not change the run.
    let (mut test, trusts_cuts) = (driver.test.clone(), driver.trusts_cuts());
    let context = &mut Context { test: &mut test, region: &driver.region, ledger };
    let described = method.describe(context, Certificate::unknown());
    let bound = Some(test.values.proven_bound(trusts_cuts)).filter(|bound| bound.is_finite());
    let mut certificate = described.with_gap(test.gap(trusts_cuts), bound);
    (certificate.aggregate_subgradient, certificate.aggregate_error) =
        test.latest().at(ledger.best_point(), ledger.best_value());
    // The largest ball within the region that the estimate covers.
    let least_unit = test.units.get().iter().copied().reduce(f64::min);
    if test.values.assumes_convexity {
        certificate.radius = test.latest().radius() * least_unit.unwrap_or(1.0);
    }
    certificate.noise = test.values.noise();
    certificate.refutes_convexity = driver.convexity.is_refuted();
    certificate
}
