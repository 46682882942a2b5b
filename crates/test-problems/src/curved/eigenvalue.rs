//! The largest eigenvalue of an affine function of symmetric matrices.

use faer::{Mat, Side};
use ottimo_core::{Error, kernels};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::Known;
use crate::seeded::{at_least, gaussian};

/// The largest eigenvalue of `A_0 + x_1 A_1 + ... + x_n A_n`, for random symmetric matrices of this
/// `order`. At the minimum it has this `multiplicity`, and above 1 that is a curved kink. It needs
/// the feature `eigenvalue`.
pub fn largest_eigenvalue(
    order: usize,
    variables: usize,
    multiplicity: usize,
    seed: u64,
) -> Result<Known, Error> {
    at_least("multiplicity", multiplicity, 1)?;
    at_least("order", order, multiplicity)?;
    at_least("variables", variables, 1)?;
    let mut random = Pcg64::seed_from_u64(seed);
    // At the solution the matrix is diagonal. The dual matrix has its weight on the largest entries,
    // and it is orthogonal to every A_j, which proves that the solution is a minimizer.
    let (mut constant, mut dual) = (vec![0.0; order * order], vec![0.0; order * order]);
    for (index, diagonal) in (0..order).map(|i| (i, i * (order + 1))) {
        if index < multiplicity {
            (constant[diagonal], dual[diagonal]) = (1.0, random.random_range(0.2..1.0));
        } else {
            constant[diagonal] = random.random_range(-4.0..0.5);
        }
    }
    let mut matrices = Vec::new();
    for solution in gaussian(&mut random, variables) {
        let entries = gaussian(&mut random, order * order);
        let mirrored = |k: usize| 0.5 * (entries[k] + entries[k % order * order + k / order]);
        let mut matrix: Vec<f64> = (0..order * order).map(mirrored).collect();
        let share = kernels::dot(&matrix, &dual) / kernels::dot(&dual, &dual);
        kernels::axpy(-share, &dual, &mut matrix);
        kernels::axpy(-solution, &matrix, &mut constant);
        matrices.push(matrix);
    }
    Ok(Known::new("eigenvalue", &vec![0.0; variables], 1.0, move |x, slope| {
        let mut sum = constant.clone();
        matrices.iter().zip(x).for_each(|(matrix, x)| kernels::axpy(*x, matrix, &mut sum));
        let matrix = Mat::from_fn(order, order, |i, j| sum[i * order + j]);
        let Ok(eigen) = matrix.self_adjoint_eigen(Side::Lower) else { return f64::NAN };
        let top = eigen.U().col(order - 1);
        sum.iter_mut().enumerate().for_each(|(k, entry)| *entry = top[k / order] * top[k % order]);
        slope.iter_mut().zip(&matrices).for_each(|(g, matrix)| *g = kernels::dot(matrix, &sum));
        eigen.S()[order - 1]
    }))
}
