//! Seeded convex problems that have both kinks and curvature at their minima, which are known by
//! construction. Each starts at zero.
//!
//! ```
//! for problem in ottimo_test_problems::curved::of_size(10, 7)? {
//!     assert!(problem.value(&problem.start(), &mut [0.0; 10]) > problem.minimum());
//! }
//! # Ok::<(), ottimo_test_problems::Error>(())
//! ```

#[cfg(feature = "eigenvalue")]
mod eigenvalue;
mod learning;

#[cfg(feature = "eigenvalue")]
pub use eigenvalue::largest_eigenvalue;
pub use learning::{hinge, lasso};
use ottimo_core::Error;

use crate::{Known, quadratics};

/// The numbers of variables in the standard set.
pub const SIZES: [usize; 4] = [10, 30, 100, 400];

/// The standard set for a seed: the problems [`of_size`] for each of the [`SIZES`].
pub fn all(seed: u64) -> Vec<Known> {
    SIZES.iter().flat_map(|&n| of_size(n, seed).expect("the sizes are valid")).collect()
}

/// One problem of each family, with `n` variables (two at least).
///
/// | Name | Problem |
/// |---|---|
/// | `few-quadratics` | The largest of 6 quadratics |
/// | `many-quadratics` | The largest of `n/2 + 6` quadratics |
/// | `lasso` | `n` samples |
/// | `hinge` | `5n` samples |
/// | `eigenvalue` | A multiplicity of about `sqrt(n)/2`; only with the feature `eigenvalue` |
pub fn of_size(n: usize, seed: u64) -> Result<Vec<Known>, Error> {
    Ok(vec![
        max_of_quadratics(n, 6, seed)?.named("few-quadratics"),
        max_of_quadratics(n, n / 2 + 6, seed)?.named("many-quadratics"),
        lasso(n, n, seed)?,
        hinge(5 * n, n, seed)?,
        #[cfg(feature = "eigenvalue")]
        {
            // At this order the eigenvectors turn along every direction, so the minimizer is unique.
            let multiplicity = (n.isqrt() / 2).max(2);
            largest_eigenvalue(n / multiplicity + multiplicity + 2, n, multiplicity, seed)?
        },
    ])
}

/// The largest of `pieces` strictly convex quadratics, each with a dense Hessian of its own. Half of them
/// meet at the minimum.
pub fn max_of_quadratics(variables: usize, pieces: usize, seed: u64) -> Result<Known, Error> {
    quadratics::maximum("quadratics", variables, pieces, 0.0, seed)
}
