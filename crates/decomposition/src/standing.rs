//! What is known about the Lagrangian, or about a part of it, at one set of multipliers.

use ottimo_oracle::rounding;

/// The least cost lies between `bound` and `best`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub(crate) bound: f64,
    pub(crate) best: f64,
    /// How far rounding may have moved `best`, and the values of the cuts. The bound allows for its own.
    pub(crate) allowance: f64,
    /// Whether the bound rests on no outside solver's word.
    pub(crate) is_checked: bool,
}

impl Standing {
    /// The allowance for a value whose terms have this total `size`.
    pub(crate) fn rounding(size: f64) -> f64 {
        rounding::of_sum(4, size)
    }

    pub(crate) fn gap(&self) -> f64 {
        self.best - self.bound
    }

    pub(crate) fn plus(self, part: Self) -> Self {
        let bound = self.bound + part.bound;
        Self {
            bound: bound - f64::EPSILON / 2.0 * bound.abs(),
            best: self.best + part.best,
            allowance: self.allowance + part.allowance,
            is_checked: self.is_checked && part.is_checked,
        }
    }
}
