//! Seeded convex problems whose minima can be found without a nonsmooth solver.
//!
//! Each minimum is either known by construction, or is the value of an explicit linear program.
//!
//! ```
//! use ottimo_test_problems::generated::{self, Reference};
//! use ottimo_problems::oracle::Answer;
//!
//! let mut problem = generated::one_norm_regression(50, 4, 1)?;
//! let (start, mut answer) = (problem.start(), Answer::new());
//! answer.ask(&mut problem, &start)?;
//! assert!(matches!(problem.reference(), Reference::Minimum(least) if *least < answer.value()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod facility_location;
mod network_design;
mod polyhedron;
mod regression;
mod two_stage;
mod unit_commitment;
mod valleys;

use std::fmt;

pub use facility_location::facility_location;
pub use network_design::network_design;
use ottimo_oracle::{Domain, Oracle, Sense};
pub use polyhedron::polyhedron;
pub use regression::{chebyshev_regression, one_norm_regression};
pub use two_stage::two_stage;
pub use unit_commitment::{unit_commitment, unit_commitment_with_shortfall};
pub use valleys::{exact_penalty, fused_lasso, trend_filtering};

use crate::seeded::{at_least, gaussian};

/// A generated problem: an oracle, with what is known of its minimum.
pub struct Generated {
    oracle: Box<dyn Oracle + Send>,
    reference: Reference,
}

/// What is known of the minimum of a [`Generated`] problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reference {
    /// The minimum is this number. It is minus infinity if the function is unbounded.
    Minimum(f64),
    /// The minimum follows from the least value of `costs . x` over `domain`.
    #[non_exhaustive]
    Program {
        /// The objective of the linear program.
        costs: Vec<f64>,
        /// Its bounds and constraints.
        domain: Domain,
        /// The minimum is `factor` times the value of the linear program.
        factor: f64,
    },
}

impl Generated {
    /// The usual start, which is zero. It need not be feasible.
    pub fn start(&self) -> Vec<f64> {
        vec![0.0; self.dimension()]
    }

    /// What is known of the minimum.
    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    fn new(oracle: impl Oracle + Send + 'static, reference: Reference) -> Self {
        Self { oracle: Box::new(oracle), reference }
    }
}

impl Reference {
    /// The reference of the Lagrangian dual of a minimization with this linear relaxation.
    fn of_dual(costs: Vec<f64>, domain: Domain) -> Self {
        Self::Program { costs, domain, factor: Sense::Minimize.bound(1.0) }
    }
}

impl fmt::Debug for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generated").field("dimension", &self.dimension()).finish_non_exhaustive()
    }
}

impl Oracle for Generated {
    ottimo_oracle::forward_oracle!(self => self.oracle; evaluate, components, shape, sets);
}

/// The largest eigenvalue of `A_0 + x_1 A_1 + ... + x_n A_n`, for random symmetric matrices of this
/// `order`. At the minimum it is threefold. It needs the feature `eigenvalue`.
#[cfg(feature = "eigenvalue")]
pub fn largest_eigenvalue(
    order: usize,
    variables: usize,
    seed: u64,
) -> Result<Generated, crate::Error> {
    let known = crate::curved::largest_eigenvalue(order, variables, 3, seed)?;
    let reference = Reference::Minimum(known.minimum());
    Ok(Generated::new(known, reference))
}
