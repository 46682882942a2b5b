//! What a whole bundle method is made of. Ottimo's own methods use these items and no others.
//!
//! A [`BundleMethod`] proposes a point and judges it. Everything else is inherited: the oracle's
//! components, constraints, errors and changing variables, the bundle, the limits, the stopping test and
//! the report. Run one with [`Custom`](crate::Custom), and test it with
//! [`check_bundle_method`](crate::check_bundle_method).

mod context;
mod conversion;
mod curvature;
mod minimum_decrease;
mod step_control;
mod trial;

pub use ottimo_convex::Halt;

pub use self::context::Context;
pub(crate) use self::context::{Access, NEGLIGIBLE, negligible};
pub use self::conversion::Conversion;
pub(crate) use self::conversion::Kind;
pub(crate) use self::minimum_decrease::MinimumDecrease;
pub use self::step_control::{StepControl, StepController, t_after};
pub(crate) use self::trial::Latest;
pub use self::trial::Trial;
pub use crate::model::Accuracy;
pub use crate::point::Point;

/// The state of a bundle method: how it proposes a point, and when it moves the centre.
///
/// An iteration calls [`propose`](Self::propose), evaluates the function at the end of the step, calls
/// [`judge`](Self::judge), and adds the new cuts to the bundle.
///
/// ```
/// use ottimo_bundle::method::{BundleMethod, Context, Halt, Trial};
/// use ottimo_bundle::{Custom, Status, check_bundle_method, oracle};
///
/// /// The proximal method with a `t` that never changes.
/// #[derive(Clone, Default)]
/// struct Plain { t: f64 }
///
/// impl BundleMethod for Plain {
///     fn begin(&mut self, _: &mut Context<'_>, _: &[f64], t: Option<f64>) {
///         self.t = t.unwrap_or(self.t);
///     }
///     fn propose(&mut self, context: &mut Context<'_>) -> Result<(), Halt> {
///         context.solve(self.t)?;
///         context.lengthen()?;
///         Ok(())
///     }
///     fn judge(&mut self, context: &mut Context<'_>, trial: &Trial<'_>) {
///         if trial.is_serious() {
///             context.move_centre(trial.point());
///         }
///     }
/// }
///
/// check_bundle_method(&Plain::default())?;
/// let mut f = oracle::from_fn(1, |x, g| { g[0] = (x[0] - 3.0).signum(); (x[0] - 3.0).abs() });
/// let report = Custom::new(Plain::default()).minimize(&mut f, &[0.0])?;
/// assert_eq!(report.status(), Status::Converged);
/// # Ok::<(), ottimo_bundle::Error>(())
/// ```
pub trait BundleMethod {
    /// Starts from a new centre, whose cuts are in the bundle and which has this `subgradient`. The first
    /// `t` is the user's, or one that suits the scale of the problem. After a warm start there is none,
    /// and the method should keep its own.
    fn begin(&mut self, context: &mut Context<'_>, subgradient: &[f64], t: Option<f64>);

    /// Leaves the next step in the `context`, by solving at least one master problem at the centre. After
    /// a [`Halt`], the run may go on, and then calls this again.
    fn propose(&mut self, context: &mut Context<'_>) -> Result<(), Halt>;

    /// Learns from the `trial`, whose cuts are not yet in the bundle, and may move the centre there.
    ///
    /// A step that overflows or leaves the domain is not judged. A far probe of the stopping test that
    /// has found a better point is judged, although the method did not propose it.
    fn judge(&mut self, context: &mut Context<'_>, trial: &Trial<'_>);

    /// Passes every point, step and slope that the method keeps through the `conversion`.
    fn convert(&mut self, conversion: &mut Conversion<'_>) {
        let _ = conversion;
    }

    /// How accurately the master problems must be solved.
    fn accuracy(&self) -> Accuracy {
        Accuracy::Usual
    }

    /// Whether the run keeps the point of each cut, as [`Context::mean_cut`] needs. That doubles the memory of
    /// dense cuts.
    fn keeps_points(&self) -> bool {
        false
    }

    /// Whether the method takes its cuts to lie below the function. If not, the master problems
    /// [lower](Context::set_locality) them, and the run ends on subgradients from near the best point.
    fn assumes_convexity(&self) -> bool {
        true
    }

    /// Whether the method ends only on a proven gap.
    fn proof(&self) -> Proof {
        Proof::Optional
    }

    /// The value that never rises, if that is not the centre's. It goes into the certificate.
    fn merit(&self) -> Option<f64> {
        None
    }
}

/// Whether a method waits for a lower bound to close its gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// It ends on a proof or on a probed estimate, whichever closes first.
    Optional,
    /// On a bounded domain it accepts an estimate only once it has stalled.
    Preferred,
    /// The domain must be compact, or the oracle must have an enclosure. Steps stay within that box, and
    /// cuts stay for as long as there is room.
    Required,
}
