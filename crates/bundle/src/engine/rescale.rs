//! Changing to the units that the run has learned.

use ottimo_convex::{divide, multiply};

use super::state::Engine;
use crate::method::{Conversion, Kind};

impl Engine {
    /// Adds to a `subgradient` what the constraints would as a penalty, with their multipliers.
    pub(super) fn penalize(&self, subgradient: &[f64], penalized: &mut Vec<f64>) -> bool {
        let (bundle, scaling) = (self.model.bundle(), self.model.frame().scaling());
        if !self.has_multipliers || bundle.constraints().is_empty() {
            return false;
        }
        subgradient.clone_into(penalized);
        for row in bundle.constraints().iter().map(|&slot| &bundle[slot]) {
            for (j, entry) in row.slope.entries().take_while(|_| row.weight > 0.0) {
                penalized[j] += (row.weight * entry / scaling.power(j)).copysign(penalized[j]);
            }
        }
        true
    }

    /// Follows a change of the variables' own `units`: by a change of variables, if the run scales them.
    pub(super) fn follow_units(&mut self, units: &[f64]) {
        let mut own = units.to_vec();
        self.model.frame().scaling().divide(&mut own);
        let old = self.model.frame().scaling().own_units().iter();
        let stretch = old.zip(&own).map(|(old, new)| old / new).fold(0.0, f64::max);
        if self.in_own_units {
            let factors: &[f64] =
                &own.iter().copied().map(nearest_power_of_two).collect::<Vec<_>>();
            divide(&mut own, factors);
            let epoch = self.model.frame().centre().epoch;
            self.method.convert(&mut Conversion::new(Kind::Units(factors), epoch));
            self.model.rescale(factors);
            divide(&mut self.trial.x, factors);
            self.retreat.rescale(factors);
            multiply(&mut self.subgradient, factors);
        }
        self.model.set_own_units(&own, stretch);
        self.probe_t = self.probe_t.map(|_| 0.0);
    }
}

/// A change of variables by such factors rounds nothing.
fn nearest_power_of_two(unit: f64) -> f64 {
    /// The bits of a float that hold its exponent.
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((unit * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
}
