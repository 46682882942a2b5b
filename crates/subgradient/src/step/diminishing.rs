//! Step sizes that are fixed in advance.

use ottimo_core::{Error, validate};

use crate::{State, StepRule};

/// The factor `m` by which a step `l` of a fixed sequence is adapted to the norm `n` of the direction.
/// The variants with a number take it as `G`, a typical norm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Normalization {
    /// `1`
    #[default]
    None,
    /// `1 / n`
    Norm,
    /// `1 / n^2`
    Square,
    /// `1 / (G + n)`
    Shifted(f64),
    /// `1 / sqrt(G^2 + n^2)`
    Smoothed(f64),
    /// `1 / max(G, n)`
    Floored(f64),
    /// `1 / max(G, n)^2`
    FlooredSquare(f64),
    /// `min(1, G / n)^2`
    Clipped(f64),
    /// `min(1, G / n) / n`
    ClippedNorm(f64),
    /// `1 / max(l, n)`
    StepFloored,
    /// `1 / max(l, n)^2`
    StepFlooredSquare,
}

impl Normalization {
    fn factor(self, step: f64, norm: f64) -> f64 {
        let divisor = match self {
            Self::None => 1.0,
            Self::Norm => norm,
            Self::Square => norm * norm,
            Self::Shifted(typical) => typical + norm,
            Self::Smoothed(typical) => (typical * typical + norm * norm).sqrt(),
            Self::Floored(typical) => typical.max(norm),
            Self::FlooredSquare(typical) => typical.max(norm).powi(2),
            Self::Clipped(typical) => (norm / typical).max(1.0).powi(2),
            Self::ClippedNorm(typical) => (norm / typical).max(1.0) * norm,
            Self::StepFloored => step.max(norm),
            Self::StepFlooredSquare => step.max(norm).powi(2),
        };
        1.0 / divisor
    }
}

/// The steps `scale / (offset + clock)`, normalized.
#[derive(Clone, Copy, Debug)]
struct Sequence {
    scale: Option<f64>,
    offset: f64,
    normalization: Normalization,
    steps: f64,
}

impl Sequence {
    fn new(offset: f64) -> Self {
        Self { scale: None, offset, normalization: Normalization::None, steps: 0.0 }
    }

    fn next(&mut self, state: &State<'_>, clock: fn(f64) -> f64) -> f64 {
        /// The first step by default, in unit lengths. Later directions are several times shorter
        /// than the first, and steps that are too short cost far more than steps that are too long.
        const FIRST_LENGTH: f64 = 2.0;
        self.steps += 1.0;
        let (norm, divisor) = (state.direction_squared().sqrt(), self.offset + clock(self.steps));
        let scale = *self.scale.get_or_insert_with(|| {
            let step = FIRST_LENGTH * state.unit_length() / norm;
            step * divisor / self.normalization.factor(0.0, norm)
        });
        scale / divisor * self.normalization.factor(scale / divisor, norm)
    }

    fn validate(&self) -> Result<(), Error> {
        use Normalization::{Clipped, ClippedNorm, Floored, FlooredSquare, Shifted, Smoothed};
        if let Shifted(typical)
        | Smoothed(typical)
        | Floored(typical)
        | FlooredSquare(typical)
        | Clipped(typical)
        | ClippedNorm(typical) = self.normalization
        {
            validate::positive("normalization", typical)?;
        }
        validate::positive("scale", self.scale.unwrap_or(1.0))?;
        validate::non_negative("offset", self.offset)
    }
}

macro_rules! sequence {
    ($(#[$doc:meta])* $name:ident, offset $offset:literal, clock $clock:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        #[must_use]
        pub struct $name(Sequence);

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl $name {
            /// The rule with its defaults.
            pub fn new() -> Self {
                Self(Sequence::new($offset))
            }

            /// Sets the scale, on which the speed depends greatly. Default: such that the first step
            /// is twice the [`unit_length`](State::unit_length).
            pub fn scale(self, scale: f64) -> Self {
                Self(Sequence { scale: Some(scale), ..self.0 })
            }

            /// Sets the offset. A larger one keeps the early steps alike for longer.
            #[doc = concat!("Default: ", $offset, ".")]
            pub fn offset(self, offset: f64) -> Self {
                Self(Sequence { offset, ..self.0 })
            }

            /// Sets how steps adapt to the norm of the direction. Default: not at all.
            pub fn normalization(self, normalization: Normalization) -> Self {
                Self(Sequence { normalization, ..self.0 })
            }
        }

        impl StepRule for $name {
            fn step(&mut self, state: &State<'_>) -> f64 {
                self.0.next(state, $clock)
            }

            fn validate(&self) -> Result<(), Error> {
                self.0.validate()
            }
        }
    };
}

sequence! {
    /// The step sizes `scale / (offset + sqrt(k))`, which vanish but have no finite sum (Ermoliev 1966).
    Diminishing, offset 0.0, clock f64::sqrt
}

sequence! {
    /// The step sizes `scale / (offset + k)`, whose squares have a finite sum. The points then
    /// converge, and not only the record.
    SquareSummable, offset 10.0, clock |steps| steps
}
