//! Fast orthogonal transforms, and the matrix algebras that they diagonalize.
//!
//! An orthogonal matrix `U` defines an [`Algebra`]: all the matrices `U diag(z) U'`. A [`Matrix`]
//! of it is stored as its eigenvalues `z`, and is applied or inverted with two transforms. The
//! member nearest to a given matrix is a classic preconditioner (T. Chan).
//!
//! | Algebra | Suits | A transform costs |
//! |---|---|---|
//! | [`Circulant`] | periodic ends | O(n log n) |
//! | [`Hartley`] | periodic ends; holds the circulants and more | O(n log n) |
//! | [`Cosine`] | free or reflecting ends | O(n log n) |
//! | [`Sine`] | ends fixed at zero | O(n log n) |
//! | [`Diagonal`] | variables of different scales | O(n) |
//! | [`Householder`] | a few known eigenvectors | O(n) a reflection |
//!
//! The first four take any length, and grids of several dimensions. Once an algebra is built, its
//! transforms allocate nothing.
//!
//! ```
//! use ottimo_algebra::{Matrix, Sine};
//!
//! // The second difference with zero ends is Toeplitz, and lies in the sine algebra.
//! let mut matrix = Matrix::identity(Sine::new(5)?);
//! matrix.project_toeplitz(&[2.0, -1.0, 0.0, 0.0, 0.0])?;
//!
//! let mut x = [0.0; 5];
//! matrix.solve(&[2.0; 5], &mut x)?;
//! assert_eq!(x.map(f64::round), [5.0, 8.0, 9.0, 8.0, 5.0]);
//! assert!((matrix.log_determinant() - 6_f64.ln()).abs() < 1e-12);
//! # Ok::<(), ottimo_algebra::Error>(())
//! ```

mod algebra;
mod axis;
mod check;
mod diagonal;
mod grid;
mod householder;
mod matrix;
mod trigonometric;

pub use algebra::Algebra;
pub use check::check_algebra;
pub use diagonal::Diagonal;
pub use householder::Householder;
pub use matrix::Matrix;
pub use ottimo_core::Error;
pub use trigonometric::{Circulant, Cosine, Hartley, Sine};
