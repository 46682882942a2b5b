//! Nonsmooth test problems that need not be convex.
//!
//! [`small`] has problems that Lukšan and Vlček collected, and [`chains`] has those of Haarala, Miettinen and
//! Mäkelä. Their minima are the best known. Colville1, HS78 and ShellDual are penalty functions, of which the
//! first two are unbounded far from the start. A few, such as Mifflin2, are in fact convex.
//!
//! The [`seeded`] families have a global minimum by construction, and a start from which a local method
//! usually finds it.
//!
//! ```
//! use ottimo_test_problems::nonconvex;
//!
//! for problem in nonconvex::all().into_iter().chain(nonconvex::seeded(7)) {
//!     let mut subgradient = vec![0.0; problem.dimension()];
//!     assert!(problem.value(&problem.start(), &mut subgradient) > problem.minimum());
//! }
//! ```

mod chains;
mod colville;
mod recovery;
mod small;

pub use chains::chains;
use ottimo_core::Error;
pub use recovery::{phase_retrieval, robust_factorization, sensor_location};
pub use small::small;

use crate::{Known, quadratics};

/// The 20 cases of the literature: the [`small`] ones, and the [`chains`] with 50 and 1,000 variables.
pub fn all() -> Vec<Known> {
    small().into_iter().chain(chains(50)).chain(chains(1000)).collect()
}

/// The standard set for a seed: each of the four families in three sizes, from 10 to 120 variables.
pub fn seeded(seed: u64) -> Vec<Known> {
    let sizes = [(10, 6, 1), (40, 10, 2), (100, 20, 3)];
    let problems = sizes.into_iter().flat_map(|(n, order, rank)| {
        [
            phase_retrieval(8 * n, n, seed),
            robust_factorization(order, rank, seed),
            sensor_location(n / 2, seed),
            indefinite_quadratics(n, n / 4 + 4, seed),
        ]
    });
    problems.map(|problem| problem.expect("the sizes are valid")).collect()
}

/// The largest of `pieces` indefinite quadratics. Half of them meet at the minimum, and the function is
/// curved along that kink. The start is zero.
pub fn indefinite_quadratics(variables: usize, pieces: usize, seed: u64) -> Result<Known, Error> {
    // About a third of each piece's curvatures are then negative.
    const BEND: f64 = 3.0;
    quadratics::maximum("indefinite", variables, pieces, BEND, seed)
}
