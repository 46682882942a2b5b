//! A function with a start and a known minimum.

use std::fmt;
use std::sync::Arc;

use ottimo_core::{Failure, Objective, validate};
use ottimo_oracle::{Answer, Oracle};

/// Returns the value, and adds a subgradient to a buffer of zeros.
type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// An unconstrained problem with its start and its known minimum.
///
/// It is an [`Oracle`] with one cut a call, and also an [`Objective`]. It displays as its name and its
/// number of variables, such as `Brown2/50`. Clones share their data.
#[derive(Clone)]
pub struct Known {
    name: &'static str,
    start: Vec<f64>,
    minimum: f64,
    function: Arc<Function>,
}

impl Known {
    /// The name in the literature, or that of the family.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.start.len()
    }

    /// The usual start.
    pub fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    /// The least value. For a nonconvex problem of the literature it is the best known near the start.
    pub fn minimum(&self) -> f64 {
        self.minimum
    }

    /// Returns the value at `x` and overwrites `subgradient`.
    ///
    /// # Panics
    /// If a slice is not as long as the start.
    pub fn value(&self, x: &[f64], subgradient: &mut [f64]) -> f64 {
        assert!(x.len() == self.start.len() && subgradient.len() == x.len());
        subgradient.fill(0.0);
        (self.function)(x, subgradient)
    }

    pub(crate) fn new(
        name: &'static str,
        start: &[f64],
        minimum: f64,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { name, start: start.to_vec(), minimum, function: Arc::new(function) }
    }

    pub(crate) fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }
}

impl fmt::Display for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.name, self.start.len()))
    }
}

impl fmt::Debug for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Known({self})")
    }
}

impl Oracle for Known {
    fn dimension(&self) -> usize {
        self.start.len()
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let cut = answer.cut();
        let value = (self.function)(x, cut.slope_mut());
        cut.set_value(value);
        Ok(())
    }
}

impl Objective for Known {
    fn dimension(&self) -> usize {
        self.start.len()
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        validate::length("the point", x.len(), self.start.len())?;
        validate::length("the gradient", gradient.len(), self.start.len())?;
        Ok(self.value(x, gradient))
    }
}
