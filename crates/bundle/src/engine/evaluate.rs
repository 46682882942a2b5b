//! Asking the oracle, and what the stopping test learns from its answer.

use ottimo_core::{Ledger, Status, kernels};
use ottimo_oracle::{Oracle, Overflow};

use super::{Engine, Purpose};

/// A value that overflows even at this fraction of a step is a failure of the oracle.
const LEAST_FRACTION: f64 = 1e-24;
/// A cut that passes above a value by less than this, relative to its terms, shows only rounding.
const ROUNDING: f64 = 1e-11;

impl Engine {
    /// Asks the oracle at the trial point. Returns false if its numbers overflowed, and a shorter step
    /// is worth trying.
    pub(super) fn evaluate(
        &mut self,
        oracle: &mut dyn Oracle,
        ledger: &mut Ledger,
    ) -> Result<bool, Status> {
        if !self.model.admits(&self.trial) {
            self.pending = None;
            return Err(Status::Stalled);
        }
        let overflow = match self.pending {
            Some(Purpose::Probe) if self.fraction > LEAST_FRACTION => Overflow::AnyNumber,
            Some(Purpose::Step) if self.fraction > LEAST_FRACTION => Overflow::Infinity,
            _ => Overflow::Never,
        };
        self.answer.set_deadline(ledger.work_deadline());
        let has_answer = ledger.evaluate(|| {
            self.point.clone_from(&self.trial);
            self.model.scaling.multiply(&mut self.point);
            self.trial_value = f64::INFINITY;
            overflow.excuse(self.answer.ask(oracle, &self.point))
        })?;
        if has_answer {
            self.repeats.note(&self.trial);
            self.model.scaling.units().into_iter().for_each(|units| self.answer.rescale(units));
            if self.answer.is_feasible() {
                self.trial_value = self.answer.value() + self.answer.error();
            }
        }
        Ok(has_answer)
    }

    pub(super) fn note_value(&mut self) {
        self.test.observe(self.answer.value(), self.answer.error());
        self.ambition.note(self.test.values.best());
        self.subgradient.resize(self.trial.len(), 0.0);
        self.answer.subgradient(Some(&self.model.linear), &mut self.subgradient);
    }

    /// Compares the trial's value with the aggregate, and its cut with the centre's value. In an exact
    /// oracle of a convex function neither line passes above the value.
    pub(super) fn note_noise(&mut self) {
        let (model, value) = (&self.model, self.answer.value());
        let along = |slope: &[f64]| self.fraction * kernels::dot(slope, &model.step);
        let at_trial = model.value() - model.error + along(&model.aggregate) - value;
        let at_centre = value - along(&self.subgradient) - model.value();
        let span = kernels::norm(&model.centre) + kernels::norm(&model.step);
        let steepness = kernels::norm(&self.subgradient) + model.steepness();
        let size = value.abs() + model.level.abs() + span * steepness;
        self.test
            .values
            .observe_excess(at_trial.max(at_centre).max(-model.error) - ROUNDING * size);
    }
}
