//! The run that all of Ottimo's convex methods share. To minimize a function, use one of the crates that
//! build on it, such as `ottimo-auto`. This one is for those who write a new kind of method.
//!
//! A [`ConvexMethod`] proposes points, learns from their cuts, and shows a linear function that lies below
//! the objective. The run does the rest: it evaluates, keeps the limits and the best point, learns the units
//! of the variables, lets the oracle revise them, checks convexity, and decides when to end.
//!
//! ```
//! use ottimo_convex::{Aggregate, Context, ConvexMethod, Custom, Halt, Status, Trial, oracle};
//!
//! /// Bisection on the sign of the slope, for one variable between -10 and 10.
//! #[derive(Clone, Debug)]
//! struct Bisection { x: [f64; 1], width: f64 }
//!
//! impl ConvexMethod for Bisection {
//!     fn point(&self) -> &[f64] {
//!         &self.x
//!     }
//!     fn propose(&mut self, _: &mut Context<'_>) -> Result<(), Halt> {
//!         Ok(())
//!     }
//!     fn learn(&mut self, context: &mut Context<'_>, trial: &mut Trial<'_>) -> Result<(), Halt> {
//!         if trial.is_step() {
//!             let (point, value, slope) = (self.x, trial.value(), trial.subgradient());
//!             self.width /= 2.0;
//!             self.x[0] -= self.width * slope[0].signum();
//!             context.show(&Aggregate::new(&point, value, slope))?;
//!         }
//!         Ok(())
//!     }
//! }
//!
//! let mut f = oracle::from_fn(1, |x, g| { g[0] = 2.0 * (x[0] - 3.0); (x[0] - 3.0).powi(2) + 1.0 });
//! let report = Custom::new(Bisection { x: [0.0], width: 10.0 }).minimize(&mut f, &[0.0])?;
//! assert_eq!(report.status(), Status::Converged);
//! assert!(report.certificate().gap_is_proven() && report.value() < 1.000001);
//! # Ok::<(), ottimo_convex::Error>(())
//! ```
//!
//! # How a run ends
//!
//! **The estimate.** An [`Aggregate`] with slope `z` and linearization error `a` shows that no point within
//! the radius `R` is better by more than `a + R |z|`. `R` is a tenth of the distance that the run has
//! travelled, and at least so long that its first subgradient would lose 100 tolerances in it. Lengths are in
//! the variables' own units. When this estimate is within the tolerance, a round of probes begins.
//!
//! **The probes.** The first follow the variables whose slope has never changed its sign. Each of the others
//! goes to the nearest point at which the cuts still allow a gain of five tolerances. A probe that gains
//! more than the tolerance refutes the estimate, and the method goes on from there. Any other adds a cut, so
//! the next has to go further. When no such point is left, the probes ask for a gain of just under one
//! tolerance instead. When none is left again, the cuts usually combine to a [`Proof`].
//!
//! On a Lagrangian dual, a method that keeps its cuts first goes on by itself, up to three times and each time
//! to a tenth of the estimate, until they prove the gap.
//!
//! **Their cost.** A round may count ten probes, or a tenth of the calls before it. Until the probes are 100
//! radii long it may count 50 more, and up to as many as the calls before it. It then ends on the estimate.
//! Where a proof is affordable, three kinds of probe are not counted. One is a probe whose cut touches the
//! function at the centre: it has found another piece of the same kink, and a narrow valley hides behind up
//! to `n` of those. The others are any probe of a Lagrangian dual, which has only finitely many pieces, and
//! any that the run aims for a method without cuts of its own. A round that has made five probes a variable
//! and 300 more, and is still near, supports no claim. Nor does one that ends without a proof where the run
//! began, if rounding has defeated its probes.
//!
//! **Without convexity** there are no bounds or checks. The estimate aims at 0.3 of the tolerance, and `R` is at
//! least so long that the first subgradient would lose a million tolerances in it. Probes of up to 1,000 radii
//! follow only while the function has [looked convex](Habits::has_seen_a_bend), or the run has not travelled. The
//! method must then [gather](ConvexMethod::gather) its aggregate from within `10 sqrt(tolerance) R` of the
//! best point.
//!
//! **The units.** The size of entry `j` of a subgradient is modelled as a factor of that subgradient times a
//! factor of variable `j`, as in the geometric scaling of Curtis and Reid (1972). The unit is the inverse of
//! the variable's factor, averaged over about ten subgradients. The coefficients of linear constraints give
//! the first units. All stay equal unless their spread exceeds what the method [tolerates](Habits), or a
//! single variable is about 500 times off. Once a problem is scaled, the change of each variable's slope over
//! its step counts too, and the units keep following the run.
//!
//! **Stalls.** A run has stalled when, for its [patience](Habits), the value has not fallen by a tenth of the
//! tolerance, nor the gap by a tenth of itself. It is too slow if at its present rate the tolerance is more
//! than 64 times its iterations away, and the last half of them has made less than 1% of its gain. That is
//! judged after eight times the patience, and then whenever the iterations have doubled. A function is
//! unbounded if the run has gone 1e20 times further than its first step, or has come near a bound of 1e20.

mod certificate;
mod convexity;
mod custom;
mod driver;
mod method;
mod names;
mod options;
mod probes;
mod region;
mod run;
mod stopping;
mod tolerance;
mod units;

pub use certificate::Certificate;
pub use convexity::ROUNDING;
pub use custom::Custom;
pub use driver::{Driven, FeasibilityCut, is_lagrangian};
pub use method::{Aim, Context, ConvexMethod, Habits, Halt, Probe, Snapshot, Trial};
pub use names::{Method, Stage};
pub use options::Options;
pub use ottimo_core::{
    Cancellation, Control, Error, Failure, Limits, Progress, Stall, Status, limit_setters,
};
pub use ottimo_oracle as oracle;
pub use ottimo_oracle::{Domain, Oracle};
pub use region::Region;
pub use run::{AnyEngine, Engine, Run, Solver};
pub use stopping::{Aggregate, Ending, Proof};
pub use tolerance::Tolerance;
pub use units::{divide, first_length, multiply, own_norm};

/// The result of a convex method.
pub type Report = ottimo_core::Report<Certificate>;
