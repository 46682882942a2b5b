//! The algebras of the fast trigonometric transforms.

use ottimo_core::Error;

use crate::Algebra;
use crate::axis::{Axis, Kind};
use crate::grid::Grid;

macro_rules! trigonometric_algebra {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        ///
        /// A clone shares the plans of the transforms, and has its own scratch space.
        #[derive(Clone, Debug)]
        pub struct $name(Grid);

        impl $name {
            /// The algebra on a line of any length from 1 to 2^30.
            pub fn new(dimension: usize) -> Result<Self, Error> {
                Self::grid(&[dimension])
            }

            /// The algebra on a grid such as `[rows, columns]`, stored with the last index running
            /// fastest. The grid may have any number of axes, and 1 to 2^30 cells.
            pub fn grid(shape: &[usize]) -> Result<Self, Error> {
                Grid::new(Kind::$name, shape).map(Self)
            }
        }

        impl Algebra for $name {
            fn dimension(&self) -> usize {
                self.0.cells()
            }

            fn forward(&mut self, x: &[f64], coordinates: &mut [f64]) -> Result<(), Error> {
                self.0.transform(x, coordinates, Axis::forward)
            }

            fn backward(&mut self, coordinates: &[f64], x: &mut [f64]) -> Result<(), Error> {
                self.0.transform(coordinates, x, Axis::backward)
            }

            fn tie(&self, eigenvalues: &mut [f64]) -> Result<(), Error> {
                self.0.tie(eigenvalues)
            }

            fn project_toeplitz(
                &mut self,
                column: &[f64],
                eigenvalues: &mut [f64],
            ) -> Result<(), Error> {
                self.0.project_toeplitz(column, eigenvalues)
            }
        }
    };
}

trigonometric_algebra! {
    /// The real symmetric circulant matrices, which are periodic convolutions.
    ///
    /// `U` is that of [`Hartley`], and the eigenvalues at opposite frequencies are tied.
    Circulant
}

trigonometric_algebra! {
    /// The algebra of the Hartley transform (Bini and Favati): `U[i][j]` is `cos + sin` of
    /// `2 pi i j / n`, over `sqrt(n)`.
    ///
    /// On a grid the angles of the axes add up, and there is no fast Toeplitz projection.
    Hartley
}

trigonometric_algebra! {
    /// The algebra of the orthonormal DCT-II: `U[i][j]` is proportional to
    /// `cos(pi (i + 1/2) j / n)`. It holds the second difference with free ends.
    Cosine
}

trigonometric_algebra! {
    /// The tau algebra (Bini and Capovani), of the orthonormal DST-I: `U[i][j]` is proportional to
    /// `sin(pi (i + 1) (j + 1) / (n + 1))`. It holds the second difference with zero ends.
    ///
    /// It is fastest when `n + 1` has only small prime factors.
    Sine
}
