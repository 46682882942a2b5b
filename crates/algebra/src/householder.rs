//! Products of reflections.

use ottimo_core::kernels::{axpy, dot, norm};
use ottimo_core::{Error, validate};

use crate::algebra::{Algebra, cells, check_lengths};

/// Columns count as orthogonal up to this cosine, which leaves room for the caller's rounding.
const ORTHOGONAL: f64 = 1e-8;

/// The algebra of `U = R1 R2 ... Rk`, where each `R = I - 2 h h'` reflects along a unit normal `h`.
///
/// With `k` reflections, `k` columns of `U` can be chosen freely.
///
/// ```
/// use ottimo_algebra::{Householder, Matrix};
///
/// let mut algebra = Householder::new(2)?;
/// algebra.set_columns(&[(0, &[3.0, 4.0])])?;
/// let mut matrix = Matrix::identity(algebra);
/// matrix.set_eigenvalues(&[10.0, 1.0])?;
///
/// let mut product = [0.0; 2];
/// matrix.apply(&[3.0, 4.0], &mut product)?;
/// assert_eq!(product.map(f64::round), [30.0, 40.0]);
/// # Ok::<(), ottimo_algebra::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Householder {
    dimension: usize,
    normals: Vec<f64>,
    scratch: Vec<f64>,
}

impl Householder {
    /// The product of no reflections, of this order, from 1 to 2^30.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Ok(Self { dimension: cells(&[dimension])?, normals: Vec::new(), scratch: Vec::new() })
    }

    /// The unit normals, from that of `R1` to that of `Rk`.
    pub fn normals(&self) -> impl DoubleEndedIterator<Item = &[f64]> + ExactSizeIterator {
        self.normals.chunks_exact(self.dimension)
    }

    /// Removes all reflections.
    pub fn clear(&mut self) {
        self.normals.clear();
    }

    /// Multiplies `U` on the right by the reflection along `normal`, of any size but zero.
    pub fn push(&mut self, normal: &[f64]) -> Result<(), Error> {
        let size = self.size_of("the normal", normal)?;
        self.normals.extend(normal.iter().map(|entry| entry / size));
        Ok(())
    }

    /// Rebuilds `U` so that, for each `(index, vector)`, that column is parallel to that vector.
    /// The indices must differ and the vectors be orthogonal. After an error `U` is unchanged.
    pub fn set_columns(&mut self, columns: &[(usize, &[f64])]) -> Result<(), Error> {
        self.check_columns(columns)?;
        self.clear();
        for &(index, column) in columns {
            let built = self.normals.len();
            self.push(column)?;
            let (earlier, normal) = self.normals.split_at_mut(built);
            earlier.chunks_exact(self.dimension).for_each(|earlier| reflect(earlier, normal));
            // Of the two reflections that map it to the axis, this one is free of cancellation.
            normal[index] += 1_f64.copysign(normal[index]);
            ottimo_core::kernels::scale(1.0 / norm(normal), normal);
        }
        Ok(())
    }

    /// Turns the `diagonal` of a symmetric matrix `A` into the eigenvalues of the nearest member,
    /// `diag(U' A U)`. It calls `product(x, y)`, which sets `y = A x`, once for each reflection.
    pub fn project_operator(
        &mut self,
        diagonal: &mut [f64],
        mut product: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<(), Error> {
        let n = self.dimension;
        validate::length("the diagonal", diagonal.len(), n)?;
        self.scratch.resize(2 * n, 0.0);
        let (moved, image) = self.scratch.split_at_mut(n);
        for (done, normal) in self.normals.chunks_exact(n).enumerate() {
            // The image of the normal under A, conjugated by the earlier reflections.
            let earlier = self.normals[..done * n].chunks_exact(n);
            moved.copy_from_slice(normal);
            earlier.clone().rev().for_each(|earlier| reflect(earlier, moved));
            product(moved, image);
            earlier.for_each(|earlier| reflect(earlier, image));

            let curvature = dot(normal, image);
            for ((entry, h), t) in diagonal.iter_mut().zip(normal).zip(&*image) {
                *entry -= 4.0 * h * (t - curvature * h);
            }
        }
        Ok(())
    }

    fn check_columns(&self, columns: &[(usize, &[f64])]) -> Result<(), Error> {
        for (position, &(index, column)) in columns.iter().enumerate() {
            let size = self.size_of("a column", column)?;
            let fault = |fault: &str| Err(Error::input(format!("column {index} {fault}")));
            if index >= self.dimension {
                return fault(&format!("does not exist: there are {}", self.dimension));
            }
            for &(earlier_index, earlier) in &columns[..position] {
                if index == earlier_index {
                    return fault("is given twice");
                }
                if !((dot(column, earlier) / size).abs() <= ORTHOGONAL * norm(earlier)) {
                    return fault(&format!("is not orthogonal to column {earlier_index}"));
                }
            }
        }
        Ok(())
    }

    fn size_of(&self, what: &'static str, vector: &[f64]) -> Result<f64, Error> {
        validate::length(what, vector.len(), self.dimension)?;
        let size = norm(vector);
        if size > 0.0 && size.is_finite() {
            return Ok(size);
        }
        Err(Error::input(format!("{what} has norm {size}, but must be finite and not zero")))
    }
}

impl Algebra for Householder {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn forward(&mut self, x: &[f64], coordinates: &mut [f64]) -> Result<(), Error> {
        check_lengths(self.dimension, x, coordinates)?;
        coordinates.copy_from_slice(x);
        self.normals().for_each(|normal| reflect(normal, coordinates));
        Ok(())
    }

    fn backward(&mut self, coordinates: &[f64], x: &mut [f64]) -> Result<(), Error> {
        check_lengths(self.dimension, coordinates, x)?;
        x.copy_from_slice(coordinates);
        self.normals().rev().for_each(|normal| reflect(normal, x));
        Ok(())
    }
}

fn reflect(normal: &[f64], x: &mut [f64]) {
    axpy(-2.0 * dot(normal, x), normal, x);
}
