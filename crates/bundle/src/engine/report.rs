//! The certificate of a run.

use ottimo_core::{Gap, Ledger};

use super::Engine;
use crate::Certificate;
use crate::bundle::Role;

impl Engine {
    pub(crate) fn certificate(&self, ledger: &Ledger) -> Certificate {
        let (model, gauge) = (&self.model, &self.gauge);
        let mut primal = vec![0.0; self.intake.primal_dimension];
        model.bundle.recover(&mut primal);
        let mut constraint_multipliers = vec![0.0; model.domain.constraints().len()];
        for (_, element) in model.bundle.iter() {
            if let Role::Constraint { index, flipped } = element.role {
                constraint_multipliers[index] +=
                    if flipped { -element.weight } else { element.weight };
            }
        }
        let has_value = ledger.best_value().is_finite();
        let (aggregate_subgradient, aggregate_error) =
            gauge.aggregate_at(ledger.best_point(), ledger.best_value());
        // A bound over the present variables says nothing about those still to be added.
        let proven = if self.is_dynamic { f64::NEG_INFINITY } else { gauge.lower_bound };
        Certificate {
            gap: match gauge.gap() {
                _ if !has_value => Gap::Unknown,
                gap if ledger.best_value() - proven.max(gauge.known_bound()) <= gap => {
                    Gap::Proven(gap)
                }
                gap => Gap::Estimated(gap),
            },
            radius: gauge.latest.radius,
            lower_bound: Some(proven.max(gauge.known_bound())).filter(|bound| bound.is_finite()),
            aggregate_subgradient,
            aggregate_error,
            noise: gauge.noise,
            primal,
            constraint_multipliers,
            merit: self.strategy.merit(),
        }
    }
}
