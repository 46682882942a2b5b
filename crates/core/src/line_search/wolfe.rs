//! Searches for a step that meets Wolfe's conditions: lengthen until a bracket, then narrow it.

use super::{DECREASE, Line, LineSearch, MAX_TRIALS, Trial, Verdict, interpolation};
use crate::{Error, validate};

/// Loose, so that a quasi-Newton method nearly always keeps its first trial.
const CURVATURE: f64 = 0.9;

/// The least factor by which a short step grows.
const LEAST_GROWTH: f64 = 1.5;

/// The factor by which a short step first grows when no minimum is in sight. It doubles each time.
const BLIND_GROWTH: f64 = 4.0;

/// How much farther than blind growth an extrapolated minimum is trusted.
const TRUST: f64 = 8.0;

/// A function that still falls steeply at this multiple of the first trial is taken as unbounded.
const ENDLESS: f64 = 1e100;

/// If two trials leave more than this share of a bracket, the next one bisects it.
const SLOW_SHRINKING: f64 = 0.66;

macro_rules! wolfe_search {
    ($(#[$doc:meta])* $name:ident, strong: $strong:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[must_use]
        pub struct $name(Conditions);

        impl $name {
            /// The search with a decrease of 1e-4 and a curvature of 0.9.
            pub fn new() -> Self {
                Self(Conditions { decrease: DECREASE, curvature: CURVATURE, strong: $strong })
            }

            /// The share of the decrease promised by the slope that a step must achieve: between 0
            /// and 1/2.
            pub fn decrease(mut self, decrease: f64) -> Self {
                self.0.decrease = decrease;
                self
            }

            /// The share of the slope that may remain: between the decrease and 1. Lowering it
            /// buys a more exact search with more evaluations.
            pub fn curvature(mut self, curvature: f64) -> Self {
                self.0.curvature = curvature;
                self
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl LineSearch for $name {
            fn judge(&self, line: &Line) -> Verdict {
                self.0.judge(line)
            }

            fn validate(&self) -> Result<(), Error> {
                self.0.validate()
            }
        }
    };
}

wolfe_search! {
    /// The strong conditions of Wolfe: the value falls enough, and the slope shrinks in size.
    StrongWolfe, strong: true
}

wolfe_search! {
    /// The weak conditions of Wolfe: the value falls enough, and the slope rises, by however much.
    /// It can step across a kink, where no slope is small.
    WeakWolfe, strong: false
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Conditions {
    decrease: f64,
    curvature: f64,
    strong: bool,
}

/// An acceptable step lies beyond `short`, and before `long` if there is one.
struct Bracket {
    before_short: Trial,
    short: Trial,
    long: Option<Trial>,
}

impl Conditions {
    fn validate(&self) -> Result<(), Error> {
        let Self { decrease, curvature, .. } = *self;
        let holds = decrease > 0.0 && decrease < 0.5;
        validate::option("decrease", decrease, holds, "strictly between 0 and 1/2")?;
        let holds = curvature > decrease && curvature < 1.0;
        validate::option("curvature", curvature, holds, "strictly between `decrease` and 1")
    }

    fn judge(&self, line: &Line) -> Verdict {
        let (latest, trials) = (line.latest(), line.trials());
        if latest.value == f64::NEG_INFINITY {
            return Verdict::Unbounded;
        }
        if self.accepts(line, &latest) {
            return Verdict::Accept;
        }
        if trials.is_empty() || trials.len() >= MAX_TRIALS {
            return Verdict::Fail;
        }
        let bracket = self.bracket(line, trials);
        match bracket.long {
            None => lengthen(line, &bracket),
            Some(long) => {
                let earlier = self.bracket(line, &trials[..trials.len().saturating_sub(2)]);
                narrow(line, &bracket.short, &long, earlier.width())
            }
        }
    }

    fn accepts(&self, line: &Line, trial: &Trial) -> bool {
        let allowed = -self.curvature * line.origin().slope;
        line.decreases(trial, self.decrease)
            && trial.slope >= -allowed
            && (!self.strong || trial.slope <= allowed)
    }

    fn bracket(&self, line: &Line, trials: &[Trial]) -> Bracket {
        let mut bracket = Bracket { before_short: line.origin(), short: line.origin(), long: None };
        for trial in trials {
            let rose = trial.slope > 0.0 || trial.value > bracket.short.value + line.noise();
            if rose || !line.decreases(trial, self.decrease) {
                bracket.long = Some(*trial);
            } else {
                (bracket.before_short, bracket.short) = (bracket.short, *trial);
            }
        }
        bracket
    }
}

impl Bracket {
    fn width(&self) -> f64 {
        self.long.map_or(f64::INFINITY, |long| long.step - self.short.step)
    }
}

fn lengthen(line: &Line, bracket: &Bracket) -> Verdict {
    let (near, far, origin) = (&bracket.before_short, &bracket.short, line.origin());
    // A first trial that was absurdly short is no evidence: the value must have fallen too.
    let plunged = (origin.value - far.value) * f64::EPSILON > origin.value.abs();
    if plunged && far.step > ENDLESS * line.trials()[0].step {
        return Verdict::Unbounded;
    }
    let blind = far.step * BLIND_GROWTH * 2.0_f64.powi(line.trials().len() as i32 - 1);
    let step = match interpolation::minimum(line, near, far).filter(|&position| position > 1.0) {
        Some(position) => (near.step + position * (far.step - near.step))
            .max(LEAST_GROWTH * far.step)
            .min(TRUST * blind),
        None => blind,
    };
    if step.is_finite() { Verdict::Try(step) } else { Verdict::Fail }
}

fn narrow(line: &Line, short: &Trial, long: &Trial, earlier_width: f64) -> Verdict {
    let width = long.step - short.step;
    let step = if width <= SLOW_SHRINKING * earlier_width {
        interpolation::between(line, short, long)
    } else if short.step > 0.0 {
        // The ends may be orders of magnitude apart.
        short.step.sqrt() * long.step.sqrt()
    } else {
        0.5 * long.step
    };
    if width > 0.0 && step > 0.0 { Verdict::Try(step) } else { Verdict::Fail }
}
