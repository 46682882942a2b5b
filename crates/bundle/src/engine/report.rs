//! The certificate of a run.

use ottimo_core::Ledger;

use super::Engine;
use crate::Certificate;
use crate::bundle::Role;

impl Engine {
    pub(crate) fn certificate(&self, ledger: &Ledger) -> Certificate {
        let (model, test) = (&self.model, &self.test);
        let mut primal = vec![0.0; self.intake.primal_dimension];
        // A revision that did not finish has dropped cuts that had a weight.
        match self.has_centre || self.reviser.primal.is_empty() {
            true => model.bundle.recover(&mut primal),
            false => primal.copy_from_slice(&self.reviser.primal),
        }
        let mut constraint_multipliers = vec![0.0; model.domain.constraints().len()];
        for (_, element) in model.bundle.iter() {
            if let Role::Constraint { index, flipped } = element.role {
                constraint_multipliers[index] +=
                    if flipped { -element.weight } else { element.weight };
            }
        }
        let mut best = ledger.best_point().to_vec();
        model.scaling.divide(&mut best);
        let (mut aggregate_subgradient, aggregate_error) =
            test.latest().at(&best, ledger.best_value());
        model.scaling.divide(&mut aggregate_subgradient);
        // The largest ball, in the oracle's variables, within the region that the estimate covers.
        let units = (0..best.len()).map(|j| model.scaling.unit(j) * test.units.get()[j]);
        Certificate {
            gap: test.gap(),
            radius: test.latest().radius() * units.reduce(f64::min).unwrap_or(1.0),
            lower_bound: Some(test.values.proven_bound()).filter(|bound| bound.is_finite()),
            aggregate_subgradient,
            aggregate_error,
            noise: test.values.noise(),
            primal,
            constraint_multipliers,
            merit: self.strategy.merit(),
        }
    }
}
