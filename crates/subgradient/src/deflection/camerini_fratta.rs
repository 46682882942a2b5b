//! The deflection of Camerini, Fratta and Maffioli.

use ottimo_core::{Error, validate};

use crate::{Deflection, State};

/// The rule of Camerini, Fratta and Maffioli (1975). A subgradient at an obtuse angle to the
/// direction is deflected to `g - tau (g . d) / |d|^2 d`, here scaled to a convex combination. Any
/// other subgradient replaces the direction.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct CameriniFratta {
    tau: f64,
}

impl Default for CameriniFratta {
    fn default() -> Self {
        Self::new()
    }
}

impl CameriniFratta {
    /// The rule with `tau` at 1.5.
    pub fn new() -> Self {
        Self { tau: 1.5 }
    }

    /// Sets `tau`, at least 1 and below 2. At 1 the new direction is perpendicular to the old one,
    /// and above it leans towards it.
    pub fn tau(self, tau: f64) -> Self {
        Self { tau }
    }
}

impl Deflection for CameriniFratta {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        let (squared, alignment) = (state.direction_squared(), state.alignment());
        if alignment < 0.0 { squared / (squared - self.tau * alignment) } else { 1.0 }
    }

    fn validate(&self) -> Result<(), Error> {
        validate::option("tau", self.tau, (1.0..2.0).contains(&self.tau), "at least 1 and below 2")
    }
}
