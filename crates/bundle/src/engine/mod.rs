//! What all bundle methods share, as a method of the convex run. A [`BundleMethod`](crate::BundleMethod)
//! proposes trial points and moves the centre.

mod gather;
mod iteration;
mod probe;
mod repeats;
mod report;
mod rescale;
mod retreat;
mod revise;
mod search;
mod state;

use ottimo_convex::{
    Aim, Certificate, Context, ConvexMethod, Habits, Halt, Probe, Region, Snapshot, Trial,
};
use ottimo_core::{Error, Failure, Stall};
use ottimo_oracle::{Change, Oracle};

pub(crate) use self::state::{AnyMethod, Engine};
use crate::stabilizer::Stabilizer;

/// An engine with its stabilizer, so that the engine is compiled once for all of them.
#[derive(Clone)]
pub(crate) struct Stabilized<S> {
    pub(crate) engine: Engine,
    pub(crate) stabilizer: S,
}

impl<S> std::fmt::Debug for Stabilized<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.engine.fmt(f)
    }
}

impl<S: Stabilizer> ConvexMethod for Stabilized<S> {
    fn point(&self) -> &[f64] {
        &self.engine.point
    }

    fn propose(&mut self, run: &mut Context<'_>) -> Result<(), Halt> {
        self.engine.propose(run, &mut self.stabilizer)
    }

    fn learn(&mut self, run: &mut Context<'_>, trial: &mut Trial<'_>) -> Result<(), Halt> {
        Ok(self.engine.learn(run, &mut self.stabilizer, trial)?)
    }

    fn begin(&mut self, oracle: &dyn Oracle, _: &[f64], units: &[f64]) -> Result<(), Error> {
        self.engine.prepare(oracle, units)
    }

    fn habits(&self) -> Habits {
        self.engine.habits()
    }

    fn region(&self, oracle: &dyn Oracle) -> Result<Region, Error> {
        Ok(Region::new(oracle.domain(), self.engine.enclosure.clone()))
    }

    fn project(&self, _: &Region, point: &mut [f64]) -> bool {
        self.engine.model.project(point)
    }

    fn describe(&self, run: &mut Context<'_>, certificate: Certificate) -> Certificate {
        match self.engine.model.assumes_convexity() {
            true => self.engine.describe(certificate),
            false => self.engine.describe(certificate).with_radius(self.engine.spread(run)),
        }
    }

    fn work(&self) -> u64 {
        self.engine.model.timer().total()
    }

    fn retreat(&mut self) -> bool {
        self.engine.retreat.after_overflow();
        true
    }

    fn penalize(&self, subgradient: &[f64], penalized: &mut Vec<f64>) -> bool {
        self.engine.penalize(subgradient, penalized)
    }

    fn aim_probe(&mut self, run: &mut Context<'_>, probe: &Probe) -> Result<Aim, Halt> {
        self.engine.aim_probe(run, probe)
    }

    fn end_probes(&mut self, _: &mut Context<'_>) -> bool {
        // The report shows the solution of the last master, which was that of a probe.
        std::mem::take(&mut self.engine.probe_t).is_some()
    }

    fn gather(&mut self, run: &mut Context<'_>) -> bool {
        self.engine.gather(run)
    }

    fn rally(&mut self, run: &mut Context<'_>, _: Stall) -> bool {
        self.engine.gives_up_roughness()
            || self.engine.gives_up_metric(run)
            || self.engine.gives_up_proof()
    }

    fn restart(&mut self, oracle: &dyn Oracle) -> Result<(), Error> {
        self.engine.restart(oracle, &mut |_, _| true)
    }

    fn snapshot(&mut self, idle: &mut [bool]) -> Snapshot<'_> {
        self.engine.snapshot(idle)
    }

    fn follow(
        &mut self,
        run: &mut Context<'_>,
        change: &Change,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Failure> {
        self.engine.follow(run, &mut self.stabilizer, change, oracle)
    }
}
