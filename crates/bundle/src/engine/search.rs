//! The search for a first centre, and the start of the method there.

use ottimo_core::{Ledger, Status, kernels};
use ottimo_oracle::{Cut, Oracle};

use super::Engine;
use crate::Stabilizer;
use crate::master::Outcome;
use crate::method::first_t;

/// Feasibility cuts in search of a first point, for each variable, before the search has stalled.
const SEARCH_PATIENCE: usize = 1000;

impl Engine {
    /// Evaluates the nearest point that the constraints and feasibility cuts allow. If the oracle
    /// accepts it, it is the first centre.
    pub(super) fn seek_centre(
        &mut self,
        oracle: &mut dyn Oracle,
        stabilizer: &mut dyn Stabilizer,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        match self.model.project_inside() {
            Outcome::Solved => {}
            Outcome::Infeasible => return Err(Status::Infeasible),
            Outcome::Failed => return self.model.timer.check().and(Err(Status::Stalled)),
        }
        if self.repeats.are_too_many() || self.searches > SEARCH_PATIENCE * (1 + self.trial.len()) {
            return Err(Status::Stalled);
        }
        self.model.trial_point(1.0, &mut self.trial);
        self.evaluate(oracle, ledger)?;
        self.searches += 1;
        // The centre follows the search, which keeps the numbers of the projection small.
        self.model.move_centre(&self.trial, self.answer.highest_cuts().map(Cut::value).sum());
        self.intake.absorb(&mut self.model, &self.answer, &self.trial);
        if self.answer.is_feasible() {
            self.note_value();
            (self.has_centre, self.searches) = (true, 0);
            self.repeats.reset();
            self.model.bundle.normalize();
        }
        // A first `t` of the user's is meant for the user's variables.
        if self.options.initial_t.is_none() {
            self.learn_units();
        }
        if self.has_centre {
            self.begin(stabilizer);
        }
        ledger.record(&self.point, self.trial_value)
    }

    /// Starts the strategy from the centre and its subgradient.
    pub(super) fn begin(&mut self, stabilizer: &mut dyn Stabilizer) {
        let guess = first_t(&mut self.model, stabilizer, &self.subgradient);
        let t = (!self.test.has_begun()).then_some(self.options.initial_t.unwrap_or(guess));
        let is_flat = kernels::max_norm(&self.subgradient) == 0.0;
        let length = if is_flat { 0.0 } else { self.model.reach };
        self.model.extent = self.model.extent.max(length);
        self.test.begin(&self.model.centre, &self.subgradient, length);
        let subgradient = std::mem::take(&mut self.subgradient);
        let (strategy, context) = self.split(stabilizer);
        strategy.begin(context, &subgradient, t);
        self.subgradient = subgradient;
    }
}
