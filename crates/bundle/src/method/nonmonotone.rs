//! Zeffiro's nonmonotone bundle method.

use ottimo_core::{Error, Status, kernels, validate};
use ottimo_oracle::stopping::{divide, multiply};
use ottimo_oracle::{Change, Oracle};

use super::options::shared_setters;
use super::step_control::Controller;
use super::{Context, Options, StepControl, Strategy, Trial};
use crate::{Form, Quadratic, Run, Stabilizer};

/// The duality gap accepted in a master problem, as a fraction of the predicted decrease.
pub(super) const MASTER_ACCURACY: f64 = 1e-10;
/// The share of an iteration's gain in merit that a larger `t` may use up.
const SPENDABLE: f64 = 0.9;
/// After a change of the metric, `t` falls by this factor at a time, and at most so often.
const LOWERING: f64 = 4.0;
const MAX_LOWERINGS: usize = 40;

/// The nonmonotone bundle method of Zeffiro (2016), which extends one by Astorino, Frangioni, Fuduli
/// and Gorgone (2013).
///
/// There are no serious and null steps. The method keeps a primal bundle of points, and the centre
/// is the one with the least merit `delta(x) + lambda f(x)`, where `delta(x)` is the decrease that
/// the stabilized master centred at `x` promises. The merit never rises, but the centre's value may.
#[derive(Clone, Debug)]
#[must_use]
pub struct Nonmonotone<S = Quadratic> {
    options: Options,
    stabilizer: S,
    lambda: f64,
    points: usize,
    auxiliary_bundle: bool,
    control: StepControl,
}

impl Default for Nonmonotone {
    fn default() -> Self {
        Self {
            options: Options::default(),
            stabilizer: Quadratic::new(),
            lambda: 5.0,
            points: 2,
            auxiliary_bundle: false,
            control: StepControl::Adaptive,
        }
    }
}

impl Nonmonotone {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<S: Stabilizer + Clone> Nonmonotone<S> {
    /// Replaces the stabilizer, which must be strictly convex. Default: [`Quadratic`].
    pub fn stabilizer<T: Stabilizer + Clone>(self, stabilizer: T) -> Nonmonotone<T> {
        let Self { options, lambda, points, auxiliary_bundle, control, .. } = self;
        Nonmonotone { options, stabilizer, lambda, points, auxiliary_bundle, control }
    }

    /// Sets the weight of the value in the merit. With zero, convergence needs a strictly convex
    /// function. Default: 5.
    pub fn lambda(mut self, lambda: f64) -> Self {
        self.lambda = lambda;
        self
    }

    /// Sets the size of the primal bundle. Each point costs a master problem an iteration. Default:
    /// 2, the centre and the last trial; with a `bundle_size` of 2 both bundles are minimal.
    pub fn points(mut self, points: usize) -> Self {
        self.points = points;
        self
    }

    /// Compares the points on a small bundle, the cuts with a weight and the newest, and finds only
    /// the step on the whole, auxiliary one. Default: off.
    pub fn auxiliary_bundle(mut self, auxiliary_bundle: bool) -> Self {
        self.auxiliary_bundle = auxiliary_bundle;
        self
    }

    /// Sets the rule for `t`, which is obeyed as far as the merit does not rise. Default:
    /// [`StepControl::Adaptive`].
    pub fn step_control(mut self, control: StepControl) -> Self {
        self.control = control;
        self
    }

    /// Sets the first `t`. Default: chosen from the start, its value and its subgradient.
    pub fn initial_t(mut self, t: f64) -> Self {
        self.options.initial_t = Some(t);
        self
    }

    shared_setters!();

    /// Checks the input and returns a run that has not evaluated anything yet.
    pub fn start(&self, oracle: &dyn Oracle, start: &[f64]) -> Result<Run<S>, Error> {
        validate::non_negative("lambda", self.lambda)?;
        validate::option("points", self.points, self.points >= 2, "at least 2")?;
        let form = self.stabilizer.form(1.0);
        validate::option(
            "stabilizer",
            form,
            matches!(form, Form::Quadratic | Form::Smooth),
            "strictly convex",
        )?;
        let state = State {
            lambda: self.lambda,
            capacity: self.points,
            auxiliary_bundle: self.auxiliary_bundle,
            controller: Controller::new(self.control),
            t: f64::NAN,
            wanted_t: f64::NAN,
            long_t: f64::NAN,
            merit: f64::INFINITY,
            has_new_metric: false,
            points: Vec::new(),
            last_trial: Vec::new(),
            subgradient: Vec::new(),
            scratch: Vec::new(),
        };
        Run::new(
            &self.options,
            Strategy::Nonmonotone(state),
            self.stabilizer.clone(),
            oracle,
            start,
        )
    }
}

#[derive(Clone, Debug, Default)]
struct Point {
    x: Vec<f64>,
    /// The sum of the components there.
    level: f64,
    merit: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    lambda: f64,
    capacity: usize,
    auxiliary_bundle: bool,
    controller: Controller,
    t: f64,
    /// The `t` that the rule asks for.
    wanted_t: f64,
    /// The `t` of the step on trial: larger if the step had to be lengthened.
    long_t: f64,
    merit: f64,
    /// Whether the stabilizer or the units have changed since the merit was measured.
    has_new_metric: bool,
    /// The primal bundle, with the centre first.
    points: Vec<Point>,
    /// The last trial point, and the subgradient there.
    last_trial: Vec<f64>,
    subgradient: Vec<f64>,
    scratch: Vec<f64>,
}

impl State {
    pub(super) fn begin(&mut self, context: Context<'_>, subgradient: &[f64], t: Option<f64>) {
        self.t = t.unwrap_or(self.t);
        self.controller.restart();
        (self.wanted_t, self.merit) = (self.t, f64::INFINITY);
        self.points = vec![Point {
            x: context.model.centre.clone(),
            level: context.model.level,
            merit: f64::INFINITY,
        }];
        self.last_trial.clone_from(&context.model.centre);
        self.subgradient = subgradient.to_vec();
    }

    pub(super) fn propose(&mut self, mut context: Context<'_>) -> Result<(), Status> {
        self.t = self.t.min(self.wanted_t);
        self.long_t = self.t;
        let merit = self.choose_centre_and_t(&mut context)?;
        let sharp_t = context.sharpen(self.t)?;
        let merit =
            if sharp_t < self.t { self.merit_at_centre(&mut context, sharp_t)? } else { merit };
        if sharp_t < self.t {
            (self.t, self.wanted_t) = (sharp_t, sharp_t);
        }
        self.merit = self.raise_t(&mut context, merit)?;
        self.long_t = self.t;
        if context.is_futile() {
            // The bundles may take in any point, but must keep the aggregate that gave the merit.
            context.model.save_aggregate(&mut self.scratch);
            self.long_t = context.lengthen(self.t)?;
            context.model.keep_aggregate(&self.scratch);
        }
        Ok(())
    }

    /// Moves the centre to the point of least merit: one master problem a point (Zeffiro 4.7.8).
    fn choose_centre(&mut self, context: &mut Context<'_>) -> Result<(), Status> {
        context.model.max_idle = if self.auxiliary_bundle { 0 } else { u32::MAX };
        let outcome = (0..self.points.len()).try_for_each(|index| {
            context.model.move_centre(&self.points[index].x, self.points[index].level);
            // If its master ends the run, this point stays the centre.
            self.points[index].merit = f64::NEG_INFINITY;
            self.points[index].merit = self.merit_at_centre(context, self.t)?;
            Ok(())
        });
        context.model.max_idle = u32::MAX;
        self.points.sort_by(|a, b| a.merit.total_cmp(&b.merit));
        context.model.move_centre(&self.points[0].x, self.points[0].level);
        outcome
    }

    /// Chooses the centre, and returns its merit. If a new metric has raised that, `t` is lowered: at the
    /// latest until no variable is held less firmly than before.
    fn choose_centre_and_t(&mut self, context: &mut Context<'_>) -> Result<f64, Status> {
        let mut lowerings = if self.has_new_metric { MAX_LOWERINGS } else { 0 };
        loop {
            self.choose_centre(context)?;
            let merit = self.merit_at_centre(context, self.t)?;
            if lowerings == 0 || merit <= self.merit {
                self.has_new_metric = false;
                return Ok(merit);
            }
            (self.t, lowerings) = (self.t / LOWERING, lowerings - 1);
        }
    }

    /// Raises `t` towards what the rule wants, as far as the gain in `merit` pays for it. Returns the
    /// merit for the `t` chosen.
    fn raise_t(&mut self, context: &mut Context<'_>, merit: f64) -> Result<f64, Status> {
        if !(self.wanted_t > self.t && merit < self.merit) {
            return Ok(merit);
        }
        let ceiling = merit + SPENDABLE * (self.merit - merit);
        let raised = self.merit_at_centre(context, self.wanted_t)?;
        if raised <= ceiling {
            self.t = self.wanted_t;
            return Ok(raised);
        }
        // The merit is concave in t, so the chord's crossing is too large; each retry halves the rise.
        let mut rise = (self.wanted_t - self.t) * (ceiling - merit) / (raised - merit);
        for _ in 0..3 {
            rise /= 2.0;
            let raised = self.merit_at_centre(context, self.t + rise)?;
            if raised <= ceiling {
                self.t += rise;
                return Ok(raised);
            }
        }
        self.merit_at_centre(context, self.t)
    }

    /// Solves the master problem, and returns `delta + lambda f`.
    fn merit_at_centre(&self, context: &mut Context<'_>, t: f64) -> Result<f64, Status> {
        context.solve(t)?;
        let model = &context.model;
        Ok(model.decrease - model.penalty(context.stabilizer) + self.lambda * model.value())
    }

    /// The trial joins the primal bundle, in place of the point of greatest merit if that is full.
    pub(super) fn judge(&mut self, context: Context<'_>, trial: &Trial<'_>) {
        kernels::axpby(1.0, trial.subgradient, -1.0, &mut self.subgradient);
        self.wanted_t = self.controller.next_t(
            self.t,
            self.long_t,
            context.stabilizer,
            context.model,
            trial,
            &self.subgradient,
        );
        if trial.is_serious() {
            self.scratch.clear();
            self.scratch
                .extend(trial.point.iter().zip(&self.last_trial).map(|(new, old)| new - old));
            if context.stabilizer.learn(&self.scratch, &self.subgradient) {
                context.model.forget_metric();
                self.has_new_metric = true;
            }
        }
        self.last_trial.copy_from_slice(trial.point);
        self.subgradient.copy_from_slice(trial.subgradient);
        if self.points.len() < self.capacity {
            self.points.push(Point::default());
        }
        let last = self.points.last_mut().expect("there is a centre");
        last.x.clear();
        last.x.extend_from_slice(trial.point);
        last.level = trial.level;
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &[f64]> {
        self.points.iter().map(|point| &point.x[..])
    }

    pub(super) fn rescale(&mut self, factors: &[f64]) {
        self.points.iter_mut().for_each(|point| divide(&mut point.x, factors));
        divide(&mut self.last_trial, factors);
        multiply(&mut self.subgradient, factors);
        self.has_new_metric = true;
    }

    pub(super) fn follow(&mut self, change: &Change) {
        self.points.iter_mut().for_each(|point| change.apply(&mut point.x, 0.0));
        change.apply(&mut self.last_trial, 0.0);
        change.apply(&mut self.subgradient, 0.0);
        self.merit = f64::INFINITY;
    }

    pub(super) fn merit(&self) -> Option<f64> {
        Some(self.merit).filter(|merit| merit.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use ottimo_oracle::{Answer, from_fn};

    use super::*;
    use crate::bundle::Role;

    /// The centre after 50 steps on example 4.9.1 of Zeffiro's thesis.
    fn centre_in_the_example(lambda: f64) -> Vec<f64> {
        let mut f = from_fn(2, |x, g| {
            g.copy_from_slice(&[-1.0, x[1].signum()]);
            x[1].abs() - x[0]
        });
        let minimal = Nonmonotone::new()
            .lambda(lambda)
            .bundle_size(2)
            .step_control(StepControl::Constant)
            .initial_t(1.0);
        let mut run = minimal.start(&f, &[0.0, 0.0]).unwrap();
        run.step(&mut f);

        // The example starts from an aggregate, in place of the first cut.
        let mut answer = Answer::new();
        let mut aggregate = from_fn(2, |_, g| {
            g.copy_from_slice(&[-1.0, 0.5]);
            -0.1
        });
        answer.ask(&mut aggregate, &[0.0, 0.0]).unwrap();
        let bundle = &mut run.engine.model.bundle;
        bundle.retain(|_| false);
        bundle.insert(Role::Minorant(0), &answer.components()[0].cuts()[0], -0.1);

        // Each step chooses among the points of the steps before it.
        for _ in 0..=50 {
            assert_eq!(run.step(&mut f), Status::Running);
        }
        run.engine.model.centre.clone()
    }

    #[test]
    fn the_merit_needs_the_value_where_convexity_is_not_strict() {
        assert_eq!(centre_in_the_example(0.0), [0.0, 0.0]);
        assert!((centre_in_the_example(1.0)[0] - 50.0).abs() < 1e-9);
    }
}
