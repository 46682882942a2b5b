//! A member of an algebra.

use ottimo_core::{Error, kernels, validate};

use crate::Algebra;

/// The symmetric matrix `U diag(z) U'` of an algebra, stored as its eigenvalues `z`.
///
/// A projection gives the member nearest to a matrix in the Frobenius norm. It keeps the trace. Of
/// a positive definite matrix it is positive definite, and has a determinant no lower.
#[derive(Clone, Debug)]
pub struct Matrix<A> {
    algebra: A,
    eigenvalues: Vec<f64>,
    coordinates: Vec<f64>,
}

impl<A: Algebra> Matrix<A> {
    /// The identity matrix.
    pub fn identity(algebra: A) -> Self {
        let n = algebra.dimension();
        Self { algebra, eigenvalues: vec![1.0; n], coordinates: vec![0.0; n] }
    }

    /// The algebra to which the matrix belongs.
    pub fn algebra(&self) -> &A {
        &self.algebra
    }

    /// The eigenvalues, in the order of the columns of `U`.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// Replaces the eigenvalues. Those that the algebra [ties](Algebra::tie) get their mean.
    pub fn set_eigenvalues(&mut self, eigenvalues: &[f64]) -> Result<(), Error> {
        validate::vector("the vector of eigenvalues", eigenvalues, self.eigenvalues.len())?;
        self.eigenvalues.copy_from_slice(eigenvalues);
        self.algebra.tie(&mut self.eigenvalues)
    }

    /// The logarithm of the absolute value of the determinant.
    pub fn log_determinant(&self) -> f64 {
        self.eigenvalues.iter().map(|z| z.abs().ln()).sum()
    }

    /// Writes the product of the matrix and `x`.
    pub fn apply(&mut self, x: &[f64], product: &mut [f64]) -> Result<(), Error> {
        self.algebra.forward(x, &mut self.coordinates)?;
        self.coordinates.iter_mut().zip(&self.eigenvalues).for_each(|(entry, z)| *entry *= z);
        self.algebra.backward(&self.coordinates, product)
    }

    /// Writes the `x` whose product with the matrix is `right_side`. Fails if an eigenvalue is 0.
    pub fn solve(&mut self, right_side: &[f64], x: &mut [f64]) -> Result<(), Error> {
        if let Some(i) = self.eigenvalues.iter().position(|&z| z == 0.0) {
            return Err(Error::input(format!("the matrix is singular: eigenvalue {i} is 0")));
        }
        self.algebra.forward(right_side, &mut self.coordinates)?;
        self.coordinates.iter_mut().zip(&self.eigenvalues).for_each(|(entry, z)| *entry /= z);
        self.algebra.backward(&self.coordinates, x)
    }

    /// Becomes the projection of the matrix with these n² `entries`, by rows or by columns.
    /// It takes 2n transforms and a copy of the entries.
    pub fn project_dense(&mut self, entries: &[f64]) -> Result<(), Error> {
        let n = self.eigenvalues.len();
        validate::vector("the dense matrix", entries, n.saturating_mul(n))?;
        // With A U stored by columns, eigenvalue j is entry j of U' times column j.
        let mut columns = vec![0.0; entries.len()];
        for i in 0..n {
            self.algebra.forward(&entries[i * n..][..n], &mut self.coordinates)?;
            (0..n).for_each(|j| columns[j * n + i] = self.coordinates[j]);
        }
        for j in 0..n {
            self.algebra.forward(&columns[j * n..][..n], &mut self.coordinates)?;
            self.eigenvalues[j] = self.coordinates[j];
        }
        self.algebra.tie(&mut self.eigenvalues)
    }

    /// Becomes the projection of `v v'`, with one transform.
    pub fn project_rank_one(&mut self, v: &[f64]) -> Result<(), Error> {
        self.square_coordinates(v)?;
        self.eigenvalues.copy_from_slice(&self.coordinates);
        Ok(())
    }

    /// Adds the projection of `weight v v'`, with one transform.
    pub fn add_rank_one(&mut self, weight: f64, v: &[f64]) -> Result<(), Error> {
        validate::option("weight", weight, weight.is_finite(), "finite")?;
        self.square_coordinates(v)?;
        kernels::axpy(weight, &self.coordinates, &mut self.eigenvalues);
        Ok(())
    }

    /// Becomes the projection of the symmetric Toeplitz matrix with this first `column`, at the
    /// cost of a few transforms. See [`Algebra::project_toeplitz`].
    pub fn project_toeplitz(&mut self, column: &[f64]) -> Result<(), Error> {
        validate::vector("the column", column, self.eigenvalues.len())?;
        self.algebra.project_toeplitz(column, &mut self.eigenvalues)
    }

    fn square_coordinates(&mut self, v: &[f64]) -> Result<(), Error> {
        validate::vector("the vector", v, self.eigenvalues.len())?;
        self.algebra.forward(v, &mut self.coordinates)?;
        self.coordinates.iter_mut().for_each(|entry| *entry *= *entry);
        self.algebra.tie(&mut self.coordinates)
    }
}
