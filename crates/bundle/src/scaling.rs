//! The change between the oracle's variables and those that a run works in.

use ottimo_oracle::stopping::{divide, multiply};
use ottimo_oracle::{Change, Domain};

/// The oracle's variable `j` is the run's times `units[j]`. Units are powers of two, so nothing is
/// rounded on the way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scaling {
    /// Empty while all are 1.
    units: Vec<f64>,
}

impl Scaling {
    /// The units, unless all are 1.
    pub(crate) fn units(&self) -> Option<&[f64]> {
        (!self.units.is_empty()).then_some(&self.units)
    }

    /// Turns a point of the run into one of the oracle, or a slope of the oracle into one of the run.
    pub(crate) fn multiply(&self, vector: &mut [f64]) {
        multiply(vector, &self.units);
    }

    /// The converse of [`multiply`](Self::multiply).
    pub(crate) fn divide(&self, vector: &mut [f64]) {
        divide(vector, &self.units);
    }

    /// The oracle's `domain`, in the run's variables.
    pub(crate) fn domain(&self, domain: Domain) -> Domain {
        match self.units() {
            Some(units) => domain.in_units(units),
            None => domain,
        }
    }

    /// The unit of one variable.
    pub(crate) fn unit(&self, variable: usize) -> f64 {
        self.units.get(variable).copied().unwrap_or(1.0)
    }

    pub(crate) fn rescale(&mut self, factors: &[f64]) {
        self.units.resize(factors.len(), 1.0);
        multiply(&mut self.units, factors);
    }

    pub(crate) fn follow(&mut self, change: &Change) {
        if !self.units.is_empty() {
            change.apply(&mut self.units, 1.0);
        }
    }
}
