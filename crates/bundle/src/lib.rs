//! Cutting-plane and bundle methods: they minimize a convex function, smooth or not, of which only
//! values and subgradients are known.
//!
//! ```
//! use ottimo_bundle::{Proximal, Status, oracle};
//!
//! // |x - 1| + 2|y + 3|
//! let mut f = oracle::from_fn(2, |x, g| {
//!     g.copy_from_slice(&[(x[0] - 1.0).signum(), 2.0 * (x[1] + 3.0).signum()]);
//!     (x[0] - 1.0).abs() + 2.0 * (x[1] + 3.0).abs()
//! });
//! let report = Proximal::new().tolerance(1e-8).minimize(&mut f, &[0.0, 0.0])?;
//! assert_eq!(report.status(), Status::Converged);
//! assert!(report.value() < 1e-8 && report.certificate().gap() < 1e-8);
//! # Ok::<(), ottimo_bundle::Error>(())
//! ```
//!
//! | Method | Use it |
//! |---|---|
//! | [`Proximal`] | First. It takes any [`Stabilizer`]. |
//! | [`VariableMetric`] | When calls are dear, or the function is not convex. |
//! | [`Level`] | For a proven lower bound on a bounded domain. |
//! | [`Nonmonotone`] | To study Zeffiro's method, which has no serious and null steps. |
//! | `CuttingPlane` | As the baseline, and for small polyhedral problems. |
//! | [`Custom`] | For a [`BundleMethod`] of your own. |
//!
//! All take any [`Oracle`]: sums, constraints, inexact values and changing variables included. Each
//! has a stepwise form, the [`Run`], for observers, resuming and warm starts.
//!
//! The default feature `lp` adds the linear masters, which `CuttingPlane`, `TrustRegion` and `OneNorm` need.
//!
//! # The bundle
//!
//! The option `bundle_size` is a hard limit. A cut is dropped after 200 iterations without a weight in
//! the master's solution, or earlier to make room. If all cuts have weights, the two lightest of a
//! component are merged, which keeps the aggregate. Two cuts a component therefore suffice for
//! convergence, though it is then slow. Memory is `O(n x bundle size)` plus the square of the number of
//! active cuts, and a steady iteration allocates nothing unless it changes a full metric.
//!
//! # Futile steps
//!
//! A small predicted decrease alone never ends a run: `t` is raised until the step predicts half the
//! tolerance, or until the gap closes. If 16 new best values in a row gain at least half as much as the 16
//! before them, the run is crawling along a valley. A single step must then predict that whole gain, up to
//! a fifth of the gap.
//!
//! # The master problem
//!
//! The quadratic master is solved in its dual, from the previous solution, until its duality gap is a
//! thousandth of the predicted decrease `v`.
//!
//! - An active-set method updates a Cholesky factor as cuts enter and leave and as variables reach their
//!   bounds. One cut of each component is eliminated, so the factor need not grow with their number.
//!   Bounds make the dual piecewise quadratic, and an exact line search crosses many of them in a step.
//!   A tiny ridge turns a dependent cut into a long step that ends where a weight vanishes.
//! - Coordinate descent goes first when there are 100 components or more, there are no linear
//!   constraints, and the active-set method is estimated to cost more. It stops at a tenth of `v`. Beyond
//!   2,500 active cuts it works alone.
//! - Clarabel's interior-point method takes a large master in which each variable belongs to two components
//!   at most, as in the scenarios of a stochastic program. Its factor is then sparse.
//!
//! A large master with one component is solved only roughly. Once its active cuts hold 100,000 numbers,
//! the proximal method prices the bundle once, lets in the two most violated cuts, and makes one descent,
//! from which the next master goes on. The master is solved to the usual accuracy if no cut is violated
//! by a tenth of `v`, or if there are linear constraints. A run that would stall goes on with exact
//! masters.
//!
//! A linear master over a box goes to the same active-set method with a very large `t`, at which the
//! flattest cut alone would give a step 1,000 times longer than the box. From some finite `t` on, the
//! proximal step is the shortest solution of the linear program. The step is accepted if the duality gap
//! of the linear program is at most half of `v`. Otherwise `t` is raised a thousandfold, and if that fails
//! too, Clarabel solves this one master. Lower bounds come from the aggregate, so they hold for any `t`.
//!
//! On large, sparse and degenerate linear masters, such as those of max-cut, an interior-point method is
//! faster. Once the pivots of a master exceed Clarabel's estimated work, Clarabel solves the rest of the
//! run. It cannot be interrupted within a factorization, so a large program gets a thread of its own. At a
//! time limit or a cancellation the run returns at once, and that thread ends when its factorization does.
//!
//! A master satisfies the linear constraints to about twelve digits. Where the rest could lower the value by
//! a hundredth of the tolerance, the trial point is projected on them, to about their rounding. An infinite
//! value or slope at a trial point is taken for an overflow, and the step is cut to a tenth.
//!
//! # The full metric
//!
//! [`VariableMetric`] describes how it is learned. It is a change of variables, in which the master problem is
//! the usual one, with the bounds as rows. Only the cuts and bounds that have had a weight in the last 20
//! iterations are brought to those variables, and the others are priced in the bundle. A change of the metric
//! costs a new factor, so it is made at every call only while fewer than 30 rows are active.
//!
//! The metric is stored on the span of the slopes that it has seen. That span may have `300,000/n` dimensions,
//! 60 at least, and two more for each active row. So it is never cut short up to about 550 variables. When it
//! is full, the metric keeps the axes that differ most from the rest.
//!
//! # Misprints in the source works
//!
//! - In Barbarino's theorem 2, the norm in the dual objective should be squared.
//! - In Zeffiro's 4.5.4, 4.7.6, 4.7.7, 4.8.3 and 4.10.6b, `D_t` stands for its conjugate.
//! - In Zeffiro's example 4.9.1, the stabilizer is `|d|^2/(2t)`.

mod active_cut;
mod bundle;
mod check;
#[cfg(feature = "lp")]
mod enclosure;
mod engine;
mod master;
pub mod method;
mod methods;
mod metric;
mod model;
mod options;
mod point;
mod run;
mod slope;
mod stabilizer;

pub use active_cut::ActiveCut;
pub use check::check_bundle_method;
pub use method::{BundleMethod, StepControl, t_after};
#[cfg(feature = "lp")]
pub use methods::CuttingPlane;
pub use methods::{Custom, Level, Nonmonotone, Proximal, VariableMetric};
pub use ottimo_convex::{Certificate, Report};
pub use ottimo_core::{Cancellation, Control, Error, Failure, Limits, Progress, Stall, Status};
pub use ottimo_oracle as oracle;
pub use ottimo_oracle::{Constraint, Domain, Oracle};
pub use run::Run;
pub use stabilizer::{DiagonalMetric, Form, Power, Quadratic, Stabilizer, check_stabilizer};
#[cfg(feature = "lp")]
pub use stabilizer::{OneNorm, TrustRegion};
