//! A point at which the function is known.

use std::ops::Deref;

/// A point that the run has evaluated, and that can therefore become the centre. It dereferences to its
/// coordinates, which are in the run's own units.
#[derive(Debug)]
pub struct Point {
    pub(crate) x: Vec<f64>,
    /// The sum of the components there, without the linear term.
    pub(crate) sum: f64,
    /// The value of each component.
    pub(crate) parts: Vec<f64>,
    /// The number of times that the run's variables had changed when `x` was written.
    pub(crate) epoch: u32,
}

impl Deref for Point {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.x
    }
}

impl Clone for Point {
    fn clone(&self) -> Self {
        Self { x: self.x.clone(), parts: self.parts.clone(), ..*self }
    }

    /// Reuses the buffer, so that a steady iteration allocates nothing.
    fn clone_from(&mut self, source: &Self) {
        self.x.clone_from(&source.x);
        self.parts.clone_from(&source.parts);
        (self.sum, self.epoch) = (source.sum, source.epoch);
    }
}
