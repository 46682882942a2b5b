//! Quasi-Newton methods: L-BFGS, and the Broyden class on fast matrix algebras.
//!
//! They minimize a smooth function from its values and gradients. Start with [`Lbfgs`].
//!
//! ```
//! use ottimo_broyden::{Lbfgs, Status, objective};
//!
//! let mut rosenbrock = objective::from_fn(2, |x, gradient| {
//!     let valley = x[1] - x[0] * x[0];
//!     gradient[0] = -400.0 * x[0] * valley - 2.0 * (1.0 - x[0]);
//!     gradient[1] = 200.0 * valley;
//!     100.0 * valley * valley + (1.0 - x[0]).powi(2)
//! });
//! let report = Lbfgs::new().minimize(&mut rosenbrock, &[-1.2, 1.0])?;
//!
//! assert_eq!(report.status(), Status::Converged);
//! assert!(report.point().iter().all(|x| (x - 1.0).abs() < 1e-6));
//! # Ok::<(), ottimo_broyden::Error>(())
//! ```
//!
//! | Method | Use it for | Memory |
//! |---|---|---|
//! | [`Lbfgs`] | anything smooth, also with bounds, an L1 term or [kinks](Lbfgs::kinks); with an [`algebra`], signals and images | 30 vectors |
//! | [`LBroyden`] | the least memory | 12 to 15 vectors |
//! | [`Broyden`] | up to some hundreds of variables, badly conditioned | a dense matrix |
//! | [`Hybrid`], [`Preserving`] | the study of adaptive algebras | 23 to 33 vectors |
//! | [`Newton`], [`SteepestDescent`] | baselines | dense matrices; 9 vectors |
//! | [`Custom`] | an [`Update`] of your own | 9 vectors and its own |
//!
//! `Broyden` and `Newton` need the default feature `dense`. Without it the crate does not compile `faer`.
//!
//! All have the same tolerances, limits and [`line_search`] option, and the same stepwise [`Run`].
//! The [`Certificate`] says what "converged" means. A run that stalls says why, in a [`Stall`]; if it
//! makes no progress, try [`check_objective`].

mod adaptive;
mod certificate;
mod check;
mod choice;
mod custom;
#[cfg(feature = "dense")]
mod dense;
mod diagonal;
mod differences;
#[cfg(feature = "dense")]
mod first_steps;
mod frame;
mod function;
mod inverse;
mod kinks;
mod lbfgs;
mod lbroyden;
mod leg;
pub mod method;
#[cfg(feature = "dense")]
mod newton;
mod norms;
mod passes;
mod path;
#[cfg(test)]
mod reference;
mod region;
mod rescaled;
mod run;
mod scatter;
mod scheme;
mod settings;
mod steepest;
mod tile;

pub use adaptive::{Clustering, Correction, Hybrid, Preserving};
pub use certificate::{Certificate, Report};
pub use check::check_update;
pub use custom::Custom;
#[cfg(feature = "dense")]
pub use dense::Broyden;
pub use differences::Differences;
pub use inverse::InverseHessian;
pub use lbfgs::{InitialMatrix, Lbfgs};
pub use lbroyden::LBroyden;
pub use leg::Leg;
pub use method::Update;
#[cfg(feature = "dense")]
pub use newton::Newton;
pub use ottimo_algebra as algebra;
pub use ottimo_core::{
    Cancellation, Control, Error, Failure, Limits, Objective, Progress, Stall, Status,
    check_objective, line_search, objective,
};
pub use run::Run;
pub use steepest::SteepestDescent;
