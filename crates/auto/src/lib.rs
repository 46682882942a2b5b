//! One call that minimizes a convex function of any size. It chooses among Ottimo's methods, and
//! changes from one to another during the run.
//!
//! ```
//! use ottimo_auto::oracle::{Constraint, Lagrangian, Relaxation, Sense};
//! use ottimo_auto::{Auto, Method, Status};
//!
//! // Cover three rows in a ring by columns that cover two each. The relaxation takes half of each.
//! let rows = [0, 1, 2].map(|row| Constraint::at_least([(row, 1.0), ((row + 1) % 3, 1.0)], 1.0));
//! let mut dual = Lagrangian::new(Sense::Minimize, &[10.0, 12.0, 14.0], &rows, |costs, x| {
//!     costs.iter().zip(x).for_each(|(cost, x)| *x = f64::from(*cost < 0.0));
//!     Ok(())
//! })?;
//! let start = dual.start();
//! let report = Auto::new().tolerance(1e-8).minimize(&mut dual, &start)?;
//! assert_eq!(report.status(), Status::Converged);
//! assert!((Sense::Minimize.bound(report.value()) - 18.0).abs() < 1e-6);
//! assert_eq!(report.certificate().stages()[0].method(), Method::Proximal);
//! # Ok::<(), ottimo_auto::Error>(())
//! ```
//!
//! A small problem goes to a bundle method. A large one starts with a first-order method:
//! the primal-dual method if the oracle [has a linear core](Oracle::has_core), and subgradient steps
//! if not. The proximal method then finishes where that pays. Every change is decided by counted
//! work, so results depend neither on the clock nor on the number of threads.

mod engine;
mod method;
mod policy;
mod solver;

pub use method::Auto;
pub use ottimo_convex::{Certificate, Method, Options, Report, Run, Solver, Stage};
pub use ottimo_core::{Cancellation, Control, Error, Failure, Limits, Progress, Stall, Status};
pub use ottimo_oracle as oracle;
pub use ottimo_oracle::{Constraint, Core, Domain, Oracle};
pub use solver::solver;
