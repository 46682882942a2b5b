//! The proximal bundle method.

use ottimo_core::{Error, Status, kernels};
use ottimo_oracle::stopping::multiply;
use ottimo_oracle::{Change, Oracle};

use super::options::shared_setters;
use super::step_control::Controller;
use super::{Context, Options, StepControl, Strategy, Trial};
use crate::{Quadratic, Run, Stabilizer};

/// The proximal bundle method (Lemaréchal 1975; Kiwiel 1990), with any stabilizer (Frangioni 2002).
///
/// Each iteration minimizes the cutting-plane model plus the stabilizer `D_t` around the centre. If
/// the function falls there by a twentieth of what the model predicts, the centre moves: a serious
/// step. Otherwise only the model improves: a null step.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Proximal<S = Quadratic> {
    options: Options,
    stabilizer: S,
    control: StepControl,
}

impl Proximal {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<S: Stabilizer + Clone> Proximal<S> {
    /// Replaces the stabilizer. Default: [`Quadratic`], whose master problem is by far the fastest.
    pub fn stabilizer<T: Stabilizer + Clone>(self, stabilizer: T) -> Proximal<T> {
        Proximal { options: self.options, stabilizer, control: self.control }
    }

    /// Sets the rule for `t`. Default: [`StepControl::Adaptive`].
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
        let state = State {
            t: f64::NAN,
            long_t: f64::NAN,
            controller: Controller::new(self.control),
            subgradient: Vec::new(),
        };
        Run::new(&self.options, Strategy::Proximal(state), self.stabilizer.clone(), oracle, start)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    t: f64,
    /// The `t` of the step on trial: larger if the step had to be lengthened.
    long_t: f64,
    controller: Controller,
    /// The subgradient at the centre.
    subgradient: Vec<f64>,
}

impl State {
    pub(super) fn begin(&mut self, subgradient: &[f64], t: Option<f64>) {
        self.t = t.unwrap_or(self.t);
        self.controller.restart();
        self.subgradient = subgradient.to_vec();
    }

    pub(super) fn propose(&mut self, mut context: Context<'_>) -> Result<(), Status> {
        self.long_t = self.t;
        context.solve(self.t)?;
        self.long_t = context.lengthen(self.t)?;
        Ok(())
    }

    pub(super) fn judge(&mut self, context: Context<'_>, trial: &Trial<'_>) {
        let Context { model, stabilizer, .. } = context;
        // The change of the subgradient takes the place of the old one.
        kernels::axpby(1.0, trial.subgradient, -1.0, &mut self.subgradient);
        self.t = self.controller.next_t(
            self.t,
            self.long_t,
            stabilizer,
            model,
            trial,
            &self.subgradient,
        );
        if trial.is_serious() {
            if stabilizer.learn(&model.step, &self.subgradient) {
                model.forget_metric();
            }
            self.subgradient.copy_from_slice(trial.subgradient);
            model.move_centre(trial.point, trial.level);
        } else {
            kernels::axpby(1.0, trial.subgradient, -1.0, &mut self.subgradient);
        }
    }

    pub(super) fn rescale(&mut self, factors: &[f64]) {
        multiply(&mut self.subgradient, factors);
    }

    pub(super) fn follow(&mut self, change: &Change) {
        change.apply(&mut self.subgradient, 0.0);
    }
}
