//! The bundle method that learns curvature.

use ottimo_core::{Error, kernels};
use ottimo_oracle::Oracle;

use crate::method::{Accuracy, BundleMethod, Context, Halt, StepController, Trial};
use crate::options::{Options, bundle_options, convex_solver};
use crate::{Quadratic, Run};

/// A null step whose cut has this error at the centre, in predicted decreases, has the right length. With less
/// it has only met another piece of the same kink, and with more it has gone too far.
const RIGHT_ERROR: f64 = 0.4;
/// `t` follows the difference at this rate, up to this error. The usual rule acts beyond it.
const RATE: f64 = 0.25;
const LARGEST_ERROR: f64 = 1.7;
/// Without convexity, distant cuts are lowered by this share of the stabilizer. Otherwise they would stall the
/// run where the function bends away below them unseen.
const LOCALITY: f64 = 0.03;
/// A null step whose lowered cut leaves this share of the predicted decrease teaches the model too little.
const USELESS: f64 = 0.5;

/// A proximal bundle method that learns a full metric, and so needs fewer calls. It also
/// [takes functions that are not convex](Self::convex).
///
/// ```
/// use ottimo_bundle::{Status, VariableMetric, oracle};
///
/// // 8 |y - x^2| + (1 - x)^2, which is least at (1, 1).
/// let mut f = oracle::from_fn(2, |x, g| {
///     let side = 8.0 * (x[1] - x[0] * x[0]).signum();
///     g.copy_from_slice(&[2.0 * (x[0] - 1.0) - 2.0 * x[0] * side, side]);
///     side * (x[1] - x[0] * x[0]) + (1.0 - x[0]).powi(2)
/// });
/// let report = VariableMetric::new().convex(false).minimize(&mut f, &[-1.2, 1.0])?;
/// assert_eq!(report.status(), Status::Converged);
/// assert!(report.value() < 1e-5 && report.certificate().aggregate_length() < 1e-4);
/// # Ok::<(), ottimo_bundle::Error>(())
/// ```
///
/// Every call gives a pair: the step `s` from the weighted mean of the cuts' points to the trial, and the
/// change `y` from their mean slope to the new one. The variables are then changed so that the last six steps
/// and changes have the same spread. On a quadratic that leads to its Hessian. Across a kink it shrinks the
/// space along `y`, as Shor's r-algorithm does, and a limit on the weight of a pair keeps that gentle.
///
/// With more than 16 components, or with hundreds of active cuts and bounds, a metric costs more than it
/// saves. The method then makes the steps of [`Proximal`](crate::Proximal). Beyond about 1,000 variables the
/// metric and the default bundle have limited memory, so a call costs time and memory in proportion to them.
#[derive(Clone, Debug)]
#[must_use]
pub struct VariableMetric {
    options: Options,
    is_convex: bool,
}

impl Default for VariableMetric {
    fn default() -> Self {
        Self { options: Options::default(), is_convex: true }
    }
}

impl VariableMetric {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether the function is known to be convex. Default: yes.
    ///
    /// If it is not, the method looks for a local minimum. `Converged` then means that subgradients from
    /// within the certificate's [`radius`](crate::Certificate::radius) of the result have a convex combination
    /// of a short [`aggregate_length`](crate::Certificate::aggregate_length). No gap is claimed.
    pub fn convex(mut self, is_convex: bool) -> Self {
        self.is_convex = is_convex;
        self
    }

    /// Sets the first `t`. Default: chosen from the start, its value and its subgradient.
    pub fn initial_t(mut self, t: f64) -> Self {
        self.options.initial_t = Some(t);
        self
    }

    bundle_options!();

    /// Checks the input and returns a run that has not evaluated anything yet.
    pub fn start(&self, oracle: &dyn Oracle, start: &[f64]) -> Result<Run, Error> {
        Run::new(&self.options, State::new(self.is_convex), Quadratic::new(), oracle, start)
    }
}

convex_solver!([] VariableMetric);

#[derive(Clone, Default)]
struct State {
    is_convex: bool,
    t: f64,
    /// The `t` of the step on trial: larger if the step had to be lengthened.
    long_t: f64,
    controller: StepController,
    /// The curvature of the metric along the last step, for a `t` of 1.
    stiffness: f64,
    /// The way from the mean cut to the trial, and the change of the slope over it.
    step: Vec<f64>,
    change: Vec<f64>,
}

impl State {
    fn new(is_convex: bool) -> Self {
        Self { is_convex, stiffness: 1.0, ..Self::default() }
    }

    /// Teaches the metric the way from the mean cut to the `trial`, and adapts `t` to the changed metric.
    fn learn_curvature(&mut self, context: &mut Context<'_>, trial: &Trial<'_>) {
        context.mean_cut(&mut self.step, &mut self.change);
        kernels::axpby(1.0, trial.point(), -1.0, &mut self.step);
        kernels::axpby(1.0, trial.subgradient(), -1.0, &mut self.change);
        // Where a step has gained all that the cuts predicted, the metric has nothing to add.
        context.teach_metric(&self.step, &self.change, (1.0 - trial.ratio()).clamp(0.0, 1.0));
        if !trial.is_serious() {
            let error = trial.linearization_error() / trial.predicted_decrease();
            self.t *= (RATE * (RIGHT_ERROR - error.clamp(0.0, LARGEST_ERROR))).exp();
        }
    }

    /// Keeps the steps short enough for their cuts to count, although those are lowered.
    fn stay_local(&mut self, context: &Context<'_>, trial: &Trial<'_>) {
        let left = trial.ratio() + context.lowering(trial) / trial.predicted_decrease();
        if !trial.is_serious() && left > USELESS {
            self.t = self.t.min(self.long_t / 2.0);
        }
        let stiffness = 2.0 * self.long_t * context.penalty() / context.step_length().powi(2);
        if stiffness.is_normal() {
            self.stiffness = stiffness;
        }
    }
}

impl BundleMethod for State {
    fn begin(&mut self, _: &mut Context<'_>, _: &[f64], t: Option<f64>) {
        self.t = t.unwrap_or(self.t);
        self.controller.restart();
    }

    fn propose(&mut self, context: &mut Context<'_>) -> Result<(), Halt> {
        self.long_t = self.t;
        context.set_locality(LOCALITY * self.stiffness / self.t);
        context.solve(self.t)?;
        self.long_t = context.lengthen()?;
        Ok(())
    }

    fn judge(&mut self, context: &mut Context<'_>, trial: &Trial<'_>) {
        self.t = self.controller.next_t(context, trial, self.t, self.long_t, &[]);
        if !self.is_convex {
            self.stay_local(context, trial);
        }
        if context.suits_metric() {
            self.learn_curvature(context, trial);
        }
        if trial.is_serious() {
            context.move_centre(trial.point());
        }
    }

    fn accuracy(&self) -> Accuracy {
        Accuracy::Rough
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn assumes_convexity(&self) -> bool {
        self.is_convex
    }
}

#[test]
fn it_obeys_the_laws() {
    crate::check_bundle_method(&State::new(true)).unwrap();
    crate::check_bundle_method(&State::new(false)).unwrap();
}
