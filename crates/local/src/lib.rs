//! One call that finds a local minimum of a function that need be neither smooth nor convex.
//!
//! ```
//! use ottimo_local::{Constraint, Local, Status, objective};
//!
//! // A curved valley with a kink along its floor.
//! let mut f = objective::from_fn(2, |x, g| {
//!     let valley = x[1] - x[0] * x[0];
//!     g[1] = 8.0 * valley.signum();
//!     g[0] = -2.0 * x[0] * g[1] - 2.0 * (1.0 - x[0]);
//!     8.0 * valley.abs() + (1.0 - x[0]).powi(2)
//! });
//! let report = Local::new().minimize(&mut f, &[-1.2, 1.0])?;
//! assert!(report.status() == Status::Converged && report.value() < 1e-8);
//!
//! let within = Local::new().constraints([Constraint::at_most([(0, 1.0), (1, 1.0)], 0.75)]);
//! let report = within.minimize(&mut f, &[-1.2, 1.0])?;
//! assert!(report.status() == Status::Converged && (report.value() - 0.25).abs() < 1e-8);
//! # Ok::<(), ottimo_local::Error>(())
//! ```
//!
//! The run is one of L-BFGS for as long as the function looks smooth. At a kink, and under linear
//! constraints, the variable-metric bundle method takes over. [`Local`] has the rules.

mod accuracy;
mod bundle;
mod certificate;
mod differences;
mod engine;
mod function;
mod method;
mod run;

pub use certificate::{Certificate, Report};
pub use method::Local;
pub use ottimo_broyden::{InverseHessian, Lbfgs};
pub use ottimo_core::{
    Cancellation, Control, Error, Failure, Limits, Objective, Progress, Stall, Status, objective,
};
pub use ottimo_oracle::Constraint;
pub use run::Run;
