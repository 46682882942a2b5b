//! Rules for the parameter `t`.
//!
//! The constants of the adaptive rule are rounded from a search over perturbed classic problems and
//! Lagrangian duals. The mean number of calls is flat around them, though that of a single problem can
//! move by half.

use ottimo_core::kernels;

use super::context::Context;
use super::trial::Trial;
use crate::stabilizer::Form;

/// The most that one step can stretch or shrink the next.
const MAX_FACTOR: f64 = 10.0;
/// After this many serious steps in a row, steps double at least.
const SERIOUS_STREAK: i32 = 4;
/// Null steps in a row before a poor one shortens the next.
const NULL_STREAK: i32 = 2;
/// A new cut whose error at the centre is this many predicted decreases was taken too far out.
const FAR: f64 = 8.0;
/// A null step shrinks less than interpolation says, since its cut has improved the model too.
const NULL_ALLOWANCE: f64 = 3.0;
/// The least share of the predicted decrease that the stabilizer should account for. Below it the
/// step is decided by the cuts alone, as in Kelley's method, which is slow in high dimension.
const LEAST_SHARE: f64 = 0.06;
/// The most that one step shrinks the next for that reason.
const SHARE_FACTOR: f64 = 0.5;
/// Null steps in a row after which the reversal form, which only ever raises `t`, halves it.
const REVERSAL_STREAK: i32 = 10;
/// The `t` after another method, over that of a single step which would have come all its way.
const AFTER_ANOTHER: f64 = 0.01;

/// A first `t` for a run that takes over at `point` from another method, whose way from `origin` has gained
/// this much. The default `t` is made for a distant start.
pub fn t_after(origin: &[f64], point: &[f64], gain: f64) -> Option<f64> {
    Some(AFTER_ANOTHER * kernels::distance_squared(origin, point) / gain).filter(|t| t.is_normal())
}

/// A rule for `t`, which sets the length of the steps.
///
/// Under every rule, a step whose predicted decrease is below the tolerance is lengthened until it is
/// worth an evaluation or the run has converged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepControl {
    /// Safeguarded interpolation after Kiwiel (1990), which also lowers `t` when the stabilizer has
    /// stopped acting.
    ///
    /// Let `r` be the actual decrease divided by the predicted one. A serious step multiplies `t` by
    /// `1/(2(1 - r))`, kept between 1 and 10, and by at least 2 after four serious steps in a row. A null
    /// step lowers `t` if its cut is far below the function at the centre or, before the first serious
    /// step, if `r < -1`. Either kind of step lowers `t`, by half at most, if the stabilizer accounts for
    /// less than 6% of the predicted decrease.
    #[default]
    Adaptive,
    /// `t` stays as it began.
    Constant,
    /// The reversal form of Lemaréchal and Sagastizábal (1997): a serious step `s`, over which the
    /// subgradient changes by `y`, adds `s.y/|y|^2` to `t`, up to tenfold. Ten null steps halve it.
    Reversal,
}

/// A [`StepControl`] with its memory, for a method that has serious and null steps.
#[derive(Clone, Debug, Default)]
pub struct StepController {
    control: StepControl,
    /// Serious steps in a row if positive, null steps if negative.
    streak: i32,
    /// Whether a step from this centre has been lengthened. Null steps must not undo that: a shorter
    /// step would be futile again.
    is_held: bool,
    /// Whether there has been a serious step. Until then `t` is only a guess.
    has_moved: bool,
}

impl StepController {
    /// The rule before the first step.
    pub fn new(control: StepControl) -> Self {
        Self { control, ..Self::default() }
    }

    /// Forgets the steps of an earlier run. After a restart its `t` is only a guess again.
    pub fn restart(&mut self) {
        *self = Self::new(self.control);
    }

    /// The `t` after a `trial` made with `long_t`, which is `t` unless the step was
    /// [lengthened](Context::lengthen). Only [`StepControl::Reversal`] reads `change`, the change of the
    /// subgradient over the step.
    pub fn next_t(
        &mut self,
        context: &mut Context<'_>,
        trial: &Trial<'_>,
        t: f64,
        long_t: f64,
        change: &[f64],
    ) -> f64 {
        let is_serious = trial.is_serious();
        self.streak = if is_serious {
            self.streak.max(0).saturating_add(1)
        } else {
            self.streak.min(0).saturating_sub(1)
        };
        self.has_moved |= is_serious;
        self.is_held = !is_serious && (self.is_held || long_t > t);
        let factor = match self.control {
            StepControl::Constant => return t,
            _ if self.is_held => 1.0,
            StepControl::Adaptive => self.adapt(context, trial),
            StepControl::Reversal if is_serious => {
                let length_per_slope = match context.stabilizer().form(long_t) {
                    Form::Quadratic => long_t,
                    _ => kernels::norm(context.step()) / kernels::norm(context.aggregate()),
                };
                let rise = kernels::dot(context.step(), change)
                    / kernels::dot(change, change)
                    / length_per_slope;
                // An unchanged subgradient gives NaN, and means that nothing holds the step back.
                if rise.is_nan() { MAX_FACTOR } else { (1.0 + rise).clamp(1.0, MAX_FACTOR) }
            }
            StepControl::Reversal if self.streak % REVERSAL_STREAK == 0 => 0.5,
            StepControl::Reversal => 1.0,
        };
        let factor = if trial.has_new_variables() { factor.min(1.0) } else { factor };
        if is_serious || factor < 1.0 {
            let growth = factor.max(if is_serious { 2.0 } else { 0.0 });
            context.set_reach(growth * kernels::max_norm(context.step()));
        }
        // After an overflow only part of the step was taken.
        let taken = if trial.fraction() < 0.5 { trial.fraction() } else { 1.0 };
        long_t * context.stabilizer().stretch(factor * taken)
    }

    /// The factor on the length of the step.
    fn adapt(&mut self, context: &Context<'_>, trial: &Trial<'_>) -> f64 {
        let share = 1.0 - context.aggregate_error() / context.predicted_decrease();
        let by_share = (share / LEAST_SHARE).max(SHARE_FACTOR);
        if self.streak > 0 {
            let least = if self.streak >= SERIOUS_STREAK { 2.0 } else { 1.0 };
            return trial.interpolation().clamp(least, MAX_FACTOR).min(by_share);
        }
        let (distance, is_patient) =
            (trial.linearization_error() / trial.predicted_decrease(), -self.streak < NULL_STREAK);
        // From a good start the guess is far too long, and the value rises by more than it should fall.
        if !self.has_moved && trial.ratio() < -1.0 {
            return trial.interpolation().max(1.0 / MAX_FACTOR);
        }
        if distance > FAR && !is_patient {
            self.streak = -1;
            return (NULL_ALLOWANCE * trial.interpolation()).clamp(1.0 / MAX_FACTOR, 1.0);
        }
        if is_patient { 1.0 } else { by_share.min(1.0) }
    }
}
