//! Functions for testing and comparing optimization methods.
//!
//! [`classic`], [`curved`] and [`generated`] have nonsmooth convex functions, [`nonconvex`] has nonsmooth
//! ones that need not be convex, and [`smooth`] and [`logistic`] have smooth ones.
//! The Lagrangian duals of combinatorial problems are in `ottimo-problems`.
//!
//! ```
//! for mut problem in ottimo_test_problems::classic::all() {
//!     let start = problem.start();
//!     let mut subgradient = vec![0.0; start.len()];
//!     assert!(problem.value(&start, &mut subgradient) > problem.minimum());
//! }
//! ```

pub mod classic;
pub mod curved;
pub mod generated;
mod known;
pub mod logistic;
pub mod nonconvex;
mod pieces;
mod quadratics;
mod seeded;
pub mod smooth;

pub use known::Known;
pub use ottimo_core::{Error, Objective};
pub use ottimo_oracle::{self as oracle, Oracle};
pub use ottimo_problems::learning::Dataset;
