//! The algebra of the identity transform.

use ottimo_core::Error;

use crate::algebra::{Algebra, cells, check_lengths};

/// The diagonal matrices: `U` is the identity.
#[derive(Clone, Debug)]
pub struct Diagonal {
    dimension: usize,
}

impl Diagonal {
    /// The algebra of this order, from 1 to 2^30.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Ok(Self { dimension: cells(&[dimension])? })
    }
}

impl Algebra for Diagonal {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn forward(&mut self, x: &[f64], coordinates: &mut [f64]) -> Result<(), Error> {
        check_lengths(self.dimension, x, coordinates)?;
        coordinates.copy_from_slice(x);
        Ok(())
    }

    fn backward(&mut self, coordinates: &[f64], x: &mut [f64]) -> Result<(), Error> {
        self.forward(coordinates, x)
    }

    fn project_toeplitz(&mut self, column: &[f64], eigenvalues: &mut [f64]) -> Result<(), Error> {
        check_lengths(self.dimension, column, eigenvalues)?;
        eigenvalues.fill(column[0]);
        Ok(())
    }
}
