//! The Lagrangian dual of a mixed-integer linear model with blocks, as an oracle.
//!
//! The rows that link the blocks are dualized, and each block is solved on its own. The best bound is
//! that of Dantzig-Wolfe decomposition (Geoffrion 1974). For the scenarios of a stochastic program it is
//! that of dual decomposition (Carøe and Schultz 1999).
//!
//! ```
//! use ottimo_bundle::Proximal;
//! use ottimo_decomposition::{Blocks, Column, Decomposition, Model, Relaxation, Row, Sense};
//!
//! // Pack three items of size 6 into bins of size 10. Each bin is a block.
//! let mut model = Model::new(Sense::Minimize);
//! let (mut bins, mut places) = (Vec::new(), vec![Vec::new(); 3]);
//! for bin in 0..3 {
//!     let used = model.add_column(Column::binary(format!("used{bin}")).with_cost(1.0))?;
//!     let mut load = vec![(used, -10.0)];
//!     for (item, places) in places.iter_mut().enumerate() {
//!         let holds = model.add_column(Column::binary(format!("holds{bin}_{item}")))?;
//!         load.push((holds, 6.0));
//!         places.push((holds, 1.0));
//!     }
//!     bins.push(vec![model.add_row(Row::at_most(format!("size{bin}"), load, 0.0))?]);
//! }
//! for (item, places) in places.into_iter().enumerate() {
//!     model.add_row(Row::at_least(format!("packed{item}"), places, 1.0))?;
//! }
//!
//! let mut dual = Decomposition::new(&model, &Blocks::new(&model, bins)?)?.dual()?;
//! let start = dual.start();
//! let report = Proximal::new().minimize(&mut dual, &start)?;
//! assert!((dual.lp_bound().unwrap() - 1.8).abs() < 1e-6);
//! assert!((dual.sense().bound(report.value()) - 3.0).abs() < 1e-5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The blocks go to a [`Solver`]: [`Embedded`] by default, `Highs` with the feature `highs`, or your own.
//! Solvers only propose. Every solution is checked in the rows of its block, and the bound of every linear
//! program is computed from its multipliers and the true data. Only the bound of an outside MIP solver cannot be
//! checked, and [`Dual::is_bound_checked`] says when a result rests on one.

mod accuracy;
mod block;
mod decomposition;
mod dual;
mod lagrangian;
mod lp;
mod master;
mod offer;
mod presolve;
mod primal;
mod program;
mod proof;
mod rays;
mod relaxation;
mod restricted;
mod solution;
mod solver;
mod standing;
mod start;
mod structure;
mod term;
mod unsolvable;
mod worker;

pub use decomposition::Decomposition;
pub use dual::{Conclusion, Dual};
pub use ottimo_core::{Cancellation, Deadline, Error, Failure, Interrupted, Status};
pub use ottimo_model::{Blocks, Column, Model, Row};
pub use ottimo_oracle as oracle;
pub use ottimo_oracle::{Oracle, Relaxation, Sense};
pub use solver::check::check_solver;
pub use solver::checked::Checked;
pub use solver::embedded::Embedded;
pub use solver::feasible::Feasible;
#[cfg(feature = "highs")]
pub use solver::highs::Highs;
pub use solver::interface::{Reply, Request, Solver, Subproblem};
pub use start::Starts;
pub use term::Term;
pub use unsolvable::Unsolvable;
