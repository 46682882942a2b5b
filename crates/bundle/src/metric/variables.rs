//! The change of variables of a full metric, kept on the span of the slopes that it has seen.

use faer::linalg::matmul::matmul;
use faer::{Accum, ColMut, ColRef, Mat, MatMut, MatRef, Par, Side};
use ottimo_convex::{divide, multiply};
use ottimo_core::kernels;

/// A slope lies in the span if this share of it is left over.
const SPANNED: f64 = 1e-14;
/// With less than this share left over, a second projection restores the orthogonality.
const CANCELLED: f64 = 0.1;
/// The typical axis is longer than this share of the axes. Kinks make short ones, which say nothing about the
/// directions that have not been seen.
const TYPICAL: f64 = 0.8;
/// A matrix grows its storage by this many rows and columns at a time.
const GROWTH: usize = 32;

/// A slope `g` becomes `J g`, and a step `d` in the new variables moves the point by `J' d`.
///
/// `J = A Q' U`, where `U` holds the units and the columns of `Q` are orthonormal. A slope outside their span
/// adds a column. Memory and the work of a product are the number of variables times that of the columns.
#[derive(Clone, Debug)]
pub(super) struct Variables {
    units: Vec<f64>,
    basis: Mat<f64>,
    /// `A`, which acts on slopes, and the transpose of its inverse, which acts on steps.
    on_slopes: Mat<f64>,
    on_steps: Mat<f64>,
    /// The entry of `A` for a new column.
    outside: f64,
    coordinates: Vec<f64>,
}

/// The matrix `I + left right'`.
pub(super) struct LowRank<'a> {
    pub(super) left: Mat<f64>,
    pub(super) right: MatRef<'a, f64>,
}

impl Variables {
    /// The change to these `units` alone.
    pub(super) fn new(units: Vec<f64>) -> Self {
        let (basis, coordinates) = (Mat::zeros(units.len(), 0), Vec::new());
        Self {
            units,
            basis,
            on_slopes: Mat::new(),
            on_steps: Mat::new(),
            outside: 1.0,
            coordinates,
        }
    }

    pub(super) fn units(&self) -> &[f64] {
        &self.units
    }

    /// The number of new variables.
    pub(super) fn rank(&self) -> usize {
        self.basis.ncols()
    }

    /// Writes the `image` of a `slope`, after widening the span to hold it. The slope is used up.
    pub(super) fn slope(&mut self, slope: &mut [f64], image: &mut Vec<f64>) {
        multiply(slope, &self.units);
        let (norm, rank) = (kernels::norm(slope), self.rank());
        product(self.basis.transpose(), slope, &mut self.coordinates);
        if rank < slope.len() {
            let mut rest = subtract(self.basis.as_ref(), &self.coordinates, slope);
            if rest > SPANNED * norm && rest < CANCELLED * norm {
                product(self.basis.transpose(), slope, image);
                kernels::axpy(1.0, image, &mut self.coordinates);
                rest = subtract(self.basis.as_ref(), image, slope);
            }
            if rest > SPANNED * norm {
                widen(&mut self.basis, slope.len(), rank + 1, |i, _| slope[i] / rest);
                widen(&mut self.on_slopes, rank + 1, rank + 1, |i, j| {
                    f64::from(i == j) * self.outside
                });
                widen(&mut self.on_steps, rank + 1, rank + 1, |i, j| {
                    f64::from(i == j) / self.outside
                });
                self.coordinates.push(rest);
            }
        }
        product(self.on_slopes.as_ref(), &self.coordinates, image);
    }

    /// Writes the `image` of the part of a `step` that lies in the span. The step is used up.
    pub(super) fn step(&mut self, step: &mut [f64], image: &mut Vec<f64>) {
        divide(step, &self.units);
        product(self.basis.transpose(), step, &mut self.coordinates);
        product(self.on_steps.as_ref(), &self.coordinates, image);
    }

    /// Writes the `step` that has this `image`.
    pub(super) fn restore(&mut self, image: &[f64], step: &mut Vec<f64>) {
        product(self.on_slopes.transpose(), image, &mut self.coordinates);
        product(self.basis.as_ref(), &self.coordinates, step);
        multiply(step, &self.units);
    }

    /// Multiplies `J` by a matrix that acts `on_slopes`, and whose inverse transpose acts `on_steps`.
    pub(super) fn change(&mut self, on_slopes: &LowRank<'_>, on_steps: &LowRank<'_>) {
        on_slopes.apply(self.on_slopes.as_mut());
        on_steps.apply(self.on_steps.as_mut());
    }

    /// Keeps only the `rank` axes of the metric that differ most from a typical one, which then stands for
    /// all other directions.
    pub(super) fn narrow(&mut self, rank: usize) -> Option<()> {
        let eigen =
            (self.on_slopes.transpose() * &self.on_slopes).self_adjoint_eigen(Side::Lower).ok()?;
        let factor = |axis: usize| eigen.S()[axis].sqrt();
        let mut axes: Vec<usize> =
            (0..self.rank()).filter(|&axis| factor(axis).is_normal()).collect();
        let outside = factor(*axes.get((axes.len() as f64 * TYPICAL) as usize)?);
        let distance = |axis: &usize| (factor(*axis) / outside).ln().abs();
        axes.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        axes.truncate(rank);
        let (rank, mut basis) = (axes.len(), Mat::with_capacity(self.units.len(), self.rank()));
        let rotation = Mat::from_fn(self.rank(), rank, |i, k| eigen.U()[(i, axes[k])]);
        basis.resize_with(self.units.len(), rank, |_, _| 0.0);
        matmul(&mut basis, Accum::Replace, &self.basis, rotation, 1.0, Par::Seq);
        let diagonal = |power| {
            Mat::from_fn(rank, rank, |i, j| f64::from(i == j) * factor(axes[i]).powi(power))
        };
        (self.basis, self.on_slopes, self.on_steps, self.outside) =
            (basis, diagonal(1), diagonal(-1), outside);
        Some(())
    }
}

impl LowRank<'_> {
    /// Multiplies the columns of `matrix` by it.
    pub(super) fn apply(&self, matrix: MatMut<'_, f64>) {
        let mut along = Mat::zeros(self.right.ncols(), matrix.ncols());
        matmul(&mut along, Accum::Replace, self.right.transpose(), &matrix, 1.0, Par::Seq);
        matmul(matrix, Accum::Add, &self.left, &along, 1.0, Par::Seq);
    }
}

/// Grows a `matrix` by new entries.
pub(super) fn widen(
    matrix: &mut Mat<f64>,
    rows: usize,
    columns: usize,
    entry: impl FnMut(usize, usize) -> f64,
) {
    matrix.reserve(rows.next_multiple_of(GROWTH), columns.next_multiple_of(GROWTH));
    matrix.resize_with(rows, columns, entry);
}

fn product(matrix: MatRef<'_, f64>, vector: &[f64], product: &mut Vec<f64>) {
    product.resize(matrix.nrows(), 0.0);
    let (product, vector) = (ColMut::from_slice_mut(product), ColRef::from_slice(vector));
    matmul(product, Accum::Replace, matrix, vector, 1.0, Par::Seq);
}

/// Subtracts `matrix vector` from `rest`, and returns its norm.
fn subtract(matrix: MatRef<'_, f64>, vector: &[f64], rest: &mut [f64]) -> f64 {
    matmul(
        ColMut::from_slice_mut(rest),
        Accum::Add,
        matrix,
        ColRef::from_slice(vector),
        -1.0,
        Par::Seq,
    );
    kernels::norm(rest)
}
