//! Smooth functions.

use crate::Failure;

/// A smooth function, known through its value and gradient.
#[diagnostic::on_unimplemented(
    note = "to minimize a closure, wrap it: `objective::from_fn(dimension, |x, gradient| value)`"
)]
pub trait Objective {
    /// The number of variables.
    fn dimension(&self) -> usize;

    /// Returns the value at `x`, and overwrites every entry of `gradient` with the gradient there.
    ///
    /// Outside its domain a function may return infinity or NaN: a line search then backs off. An
    /// `Err` ends the run.
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure>;
}

impl<F: Objective + ?Sized> Objective for &mut F {
    fn dimension(&self) -> usize {
        (**self).dimension()
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        (**self).evaluate(x, gradient)
    }
}

impl<F: Objective + ?Sized> Objective for Box<F> {
    fn dimension(&self) -> usize {
        (**self).dimension()
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        (**self).evaluate(x, gradient)
    }
}

/// An objective from a closure that returns the value and overwrites the gradient.
pub fn from_fn(
    dimension: usize,
    mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> impl Objective {
    try_from_fn(dimension, move |x, gradient| Ok(function(x, gradient)))
}

/// As [`from_fn`], for a closure that can fail.
pub fn try_from_fn(
    dimension: usize,
    function: impl FnMut(&[f64], &mut [f64]) -> Result<f64, Failure>,
) -> impl Objective {
    Closure { dimension, function }
}

struct Closure<F> {
    dimension: usize,
    function: F,
}

impl<F: FnMut(&[f64], &mut [f64]) -> Result<f64, Failure>> Objective for Closure<F> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        (self.function)(x, gradient)
    }
}
