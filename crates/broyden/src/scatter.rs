//! Numbers without a pattern, for directions that no function is likely to favour.

use ottimo_core::kernels::scramble;

/// A number between -1 and 1 that depends only on `index`.
pub(crate) fn scatter(index: u64) -> f64 {
    scramble(index) as i64 as f64 / i64::MAX as f64
}
