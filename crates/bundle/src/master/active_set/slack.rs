//! The tolerance of the optimality conditions.

use crate::bundle::Bundle;

/// The rounding of a cut's value, relative to the size of its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The violation of a constraint that counts as none, relative to the size of its terms. It is well
/// above rounding, or redundant equations would contradict each other.
const FEASIBILITY: f64 = 1e-12;
/// The same for its terms at the centre. These are large if the origin is far, and do not add up errors.
const TERMS: f64 = 1e-14;

/// How far a cut may lie above its key at the step without mattering.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slack {
    /// The length of the step.
    pub(super) length: f64,
    pub(super) magnitude: f64,
    /// Each component's share of the inaccuracy that the caller accepts. Constraints get none.
    pub(super) allowed: f64,
    /// Times a squared slope, the least excess that outweighs the factor's ridge. A cut with less would
    /// enter without driving another out.
    pub(super) ridge: f64,
    pub(super) negligible: f64,
}

impl Slack {
    #[inline]
    pub(super) fn at(&self, bundle: &Bundle, slot: usize, key: Option<usize>) -> f64 {
        let size = |slot: usize| bundle[slot].height.abs() + bundle[slot].norm * self.length;
        match key {
            Some(key) => {
                let unresolved = self.ridge * (bundle[slot].norm + bundle[key].norm).powi(2);
                ROUNDING * (size(slot) + size(key)) + self.allowed + unresolved.min(self.negligible)
            }
            None => {
                let row = &bundle[slot];
                FEASIBILITY * (size(slot) + row.norm * self.magnitude) + TERMS * row.terms
            }
        }
    }
}
