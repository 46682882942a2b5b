//! The interface of an algebra.

use ottimo_core::{Error, validate};

/// Far above any real problem, and low enough to refuse a nonsensical size before allocating.
const MAX_DIMENSION: usize = 1 << 30;

/// The matrices `U diag(z) U'` for one real orthogonal `U`.
///
/// The transforms take `&mut self` so that they can reuse scratch space, and fail only on a slice
/// of the wrong length. [`check_algebra`](crate::check_algebra) tests an implementation.
pub trait Algebra {
    /// The order of the matrices.
    fn dimension(&self) -> usize;

    /// Sets `coordinates = U' x`.
    fn forward(&mut self, x: &[f64], coordinates: &mut [f64]) -> Result<(), Error>;

    /// Sets `x = U coordinates`.
    fn backward(&mut self, coordinates: &[f64], x: &mut [f64]) -> Result<(), Error>;

    /// Replaces by their mean the eigenvalues that every member has equal. Most algebras have no
    /// such ties, and by default this does nothing.
    fn tie(&self, eigenvalues: &mut [f64]) -> Result<(), Error> {
        validate::length("the vector of eigenvalues", eigenvalues.len(), self.dimension())
    }

    /// Writes the eigenvalues of the member nearest, in the Frobenius norm, to the symmetric
    /// Toeplitz matrix with this first `column`. On a grid the matrix is multilevel: an entry
    /// depends on the distance between two cells along each axis.
    ///
    /// An algebra with no fast formula returns an error, as the default does.
    fn project_toeplitz(&mut self, column: &[f64], eigenvalues: &mut [f64]) -> Result<(), Error> {
        check_lengths(self.dimension(), column, eigenvalues)?;
        Err(no_toeplitz_formula())
    }
}

impl<A: Algebra + ?Sized> Algebra for Box<A> {
    fn dimension(&self) -> usize {
        (**self).dimension()
    }

    fn forward(&mut self, x: &[f64], coordinates: &mut [f64]) -> Result<(), Error> {
        (**self).forward(x, coordinates)
    }

    fn backward(&mut self, coordinates: &[f64], x: &mut [f64]) -> Result<(), Error> {
        (**self).backward(coordinates, x)
    }

    fn tie(&self, eigenvalues: &mut [f64]) -> Result<(), Error> {
        (**self).tie(eigenvalues)
    }

    fn project_toeplitz(&mut self, column: &[f64], eigenvalues: &mut [f64]) -> Result<(), Error> {
        (**self).project_toeplitz(column, eigenvalues)
    }
}

pub(crate) fn no_toeplitz_formula() -> Error {
    Error::input("this algebra has no fast projection of a Toeplitz matrix: use `project_dense`")
}

pub(crate) fn check_lengths(dimension: usize, input: &[f64], output: &[f64]) -> Result<(), Error> {
    validate::length("the input", input.len(), dimension)?;
    validate::length("the output", output.len(), dimension)
}

/// The number of cells of a grid, if it is a possible dimension.
pub(crate) fn cells(shape: &[usize]) -> Result<usize, Error> {
    let cells = shape.iter().fold(1_usize, |cells, &length| cells.saturating_mul(length));
    if shape.is_empty() || !(1..=MAX_DIMENSION).contains(&cells) {
        let rule = format!("must have between 1 and {MAX_DIMENSION} entries");
        return Err(Error::input(format!("the shape of an algebra is {shape:?}, but {rule}")));
    }
    Ok(cells)
}
