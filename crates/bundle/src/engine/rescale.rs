//! Learning the units of the variables, and changing to them.

use ottimo_oracle::stopping::{divide, multiply};

use super::Engine;

impl Engine {
    /// Learns from the latest answer.
    pub(super) fn learn_units(&mut self) {
        let has_multipliers = self.test.has_begun();
        let (bundle, slope, units) = (&self.model.bundle, &mut self.scratch, &mut self.test.units);
        if self.answer.is_feasible() {
            // The constraints act as a penalty would, with their multipliers.
            slope.clone_from(&self.subgradient);
            for row in bundle.constraints().iter().map(|&slot| &bundle[slot]) {
                for (j, entry) in
                    row.slope.entries().take_while(|_| row.weight > 0.0 && has_multipliers)
                {
                    slope[j] += (row.weight * entry).copysign(slope[j]);
                }
            }
            units.observe(Some(&self.trial), slope);
        } else {
            let cuts = self.answer.components().iter().flat_map(|component| component.cuts());
            for cut in cuts.filter(|cut| cut.is_feasibility()) {
                slope.clear();
                slope.resize(self.trial.len(), 0.0);
                cut.add_slope_to(1.0, slope);
                units.observe(None, slope);
            }
        }
        if units.revise() {
            self.follow_units();
        }
    }

    /// Follows a change of the variables' own units: by a change of variables, if the run scales them.
    pub(super) fn follow_units(&mut self) {
        if self.model.scales {
            self.test.change_variables(&mut self.scratch);
            let factors = &self.scratch;
            self.model.rescale(factors);
            self.strategy.rescale(factors);
            self.enclosure = self.enclosure.take().map(|enclosure| enclosure.in_units(factors));
            divide(&mut self.trial, factors);
            divide(&mut self.nudge, factors);
            multiply(&mut self.subgradient, factors);
        }
        self.test.forget_gaps();
        self.model.own_units.copy_from_slice(self.test.units.get());
        self.model.forget_metric();
        self.probe_t = 0.0;
    }
}
