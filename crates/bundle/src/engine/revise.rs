//! Variables that come and go during a run.

use ottimo_core::{Failure, Ledger, Status};
use ottimo_oracle::{Change, Oracle, Revision};

use super::Engine;
use crate::Stabilizer;

/// Iterations between revisions. Each costs a separation, and a pass over the bundle.
const PERIOD: u64 = 5;
/// With this many components every iteration revises. Such a model would otherwise solve the problem
/// on its present variables to a vertex, which tells the separation little.
const MANY_COMPONENTS: usize = 32;

#[derive(Clone, Debug, Default)]
pub(super) struct Reviser {
    /// The number of evaluations at which the next revision is due.
    due: u64,
    /// Whether variables have been added since the last trial.
    pub(super) has_grown: bool,
    /// The recovered primal that the latest revision saw.
    pub(super) primal: Vec<f64>,
    idle: Vec<bool>,
}

impl Engine {
    /// Lets the oracle add and remove variables, if it is time to. A paused run does not do so twice.
    pub(super) fn revise_if_due(
        &mut self,
        oracle: &mut dyn Oracle,
        stabilizer: &mut dyn Stabilizer,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        let period = if self.model.bundle.components() >= MANY_COMPONENTS { 1 } else { PERIOD };
        if ledger.evaluations() >= self.reviser.due {
            self.revise(oracle, stabilizer, ledger, false)?;
            self.reviser.due = ledger.evaluations() + period;
        }
        Ok(())
    }

    /// Lets the oracle add and remove variables. Returns whether it added any.
    pub(super) fn revise(
        &mut self,
        oracle: &mut dyn Oracle,
        stabilizer: &mut dyn Stabilizer,
        ledger: &mut Ledger,
        is_final: bool,
    ) -> Result<bool, Status> {
        let centre = self.centre();
        let (model, Reviser { primal, idle, .. }) = (&self.model, &mut self.reviser);
        primal.clear();
        primal.resize(self.intake.primal_dimension, 0.0);
        model.bundle.recover(primal);
        idle.clear();
        // Removals before a claim of convergence could alternate with additions for ever.
        idle.resize(model.centre.len(), !is_final);
        for point in [&model.centre[..], &self.trial, ledger.best_point()]
            .into_iter()
            .chain(self.strategy.points())
        {
            idle.iter_mut().zip(point).for_each(|(idle, entry)| *idle &= *entry == 0.0);
        }
        let revision =
            Revision::new(&centre, primal, idle, self.test.values.tolerance()).with_final(is_final);
        let revision = revision.with_deadline(ledger.work_deadline());
        let change = revision.ask(oracle).map_err(|failure| ledger.fail(failure))?;
        if !change.is_empty() {
            self.follow(&change, oracle, stabilizer, ledger)
                .map_err(|failure| ledger.fail(failure))?;
        }
        self.reviser.has_grown |= change.added() > 0;
        Ok(change.added() > 0)
    }

    fn follow(
        &mut self,
        change: &Change,
        oracle: &mut dyn Oracle,
        stabilizer: &mut dyn Stabilizer,
        ledger: &mut Ledger,
    ) -> Result<(), Failure> {
        let mut best = ledger.best_point().to_vec();
        for point in [&mut best, &mut self.model.centre, &mut self.trial, &mut self.point] {
            change.apply(point, 0.0);
        }
        ledger.replace_best(&best, ledger.best_value());
        self.strategy.follow(change);
        self.test.follow(change);
        self.model.scaling.follow(change);
        change.apply(&mut self.model.own_units, 1.0);
        if change.added() > 0 {
            self.repeats.reset();
        }
        // Until all below has succeeded, a resumed run must start over from the centre.
        (self.has_centre, self.claim) = (false, None);
        let extension = self.model.bundle.revise(change, oracle, &self.model.timer);
        let shape = self.model.read(oracle);
        if extension.is_err() || shape.is_err() {
            self.model.master.active_set.invalidate();
        }
        self.model.master.active_set.revise(&self.model.bundle, change);
        shape?;
        if self.model.centre.iter().rev().take(change.added()).any(|entry| *entry != 0.0) {
            return Err(Failure::new("the bounds of a new variable exclude zero"));
        }
        stabilizer.prepare(oracle.dimension())?;
        self.fit(oracle)?;
        extension?;
        self.has_centre = true;
        // A run that starts without variables has had no subgradient to take its scale from.
        if !self.test.has_begun() {
            self.subgradient.clone_from(&self.model.linear);
            self.model.bundle.aggregate(&mut self.subgradient);
            self.begin(stabilizer);
        }
        Ok(())
    }
}
