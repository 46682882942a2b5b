//! Colville's first problem and its dual, the Shell dual, as exact penalty functions.

use ottimo_core::kernels;

use crate::pieces::{first_max, sign};

/// The Shell dual's minimum. Colville1 has its negative.
pub(super) const MINIMUM: f64 = 32.348678966;

const A: [[f64; 5]; 10] = [
    [-16.0, 2.0, 0.0, 1.0, 0.0],
    [0.0, -2.0, 0.0, 4.0, 2.0],
    [-3.5, 0.0, 2.0, 0.0, 0.0],
    [0.0, -2.0, 0.0, -4.0, -1.0],
    [0.0, -9.0, -2.0, 1.0, -2.8],
    [2.0, 0.0, -4.0, 0.0, 0.0],
    [-1.0, -1.0, -1.0, -1.0, -1.0],
    [-1.0, -2.0, -3.0, -2.0, -1.0],
    [1.0, 2.0, 3.0, 4.0, 5.0],
    [1.0, 1.0, 1.0, 1.0, 1.0],
];
const C: [[f64; 5]; 5] = [
    [30.0, -20.0, -10.0, 32.0, -10.0],
    [-20.0, 39.0, -6.0, -31.0, 32.0],
    [-10.0, -6.0, 10.0, -6.0, -10.0],
    [32.0, -31.0, -6.0, 39.0, -20.0],
    [-10.0, 32.0, -10.0, -20.0, 30.0],
];
const R: [f64; 10] = [-40.0, -2.0, -0.25, -4.0, -4.0, -1.0, -40.0, -60.0, 5.0, 1.0];
const D: [f64; 5] = [4.0, 8.0, 10.0, 6.0, 2.0];
const E: [f64; 5] = [-15.0, -27.0, -36.0, -18.0, -12.0];

/// `d.x^3 + e.x + x'Cx + 50 max(0, max(r - Ax))`.
pub(super) fn colville1(x: &[f64], g: &mut [f64]) -> f64 {
    let (worst, violation) = first_max((0..10).map(|i| R[i] - kernels::dot(&A[i], x)));
    let penalty = if violation > 0.0 { 50.0 } else { 0.0 };
    let mut value = penalty * violation;
    for j in 0..5 {
        let (square, product) = (D[j] * x[j] * x[j], kernels::dot(&C[j], x));
        value += (square + E[j] + product) * x[j];
        g[j] = 3.0 * square + E[j] + 2.0 * product - penalty * A[worst][j];
    }
    value
}

/// `|2d.y^3| + y'Cy - r.z + 100 sum (A'z - 2Cy - 3dy^2 - e)+ + 100 sum (-x)+`, where `x = (y, z)`.
pub(super) fn shell_dual(x: &[f64], g: &mut [f64]) -> f64 {
    const PENALTY: f64 = 100.0;
    let (y, z) = x.split_at(5);
    let cubic: f64 = (0..5).map(|j| 2.0 * D[j] * y[j].powi(3)).sum();
    let mut value = cubic.abs() - kernels::dot(&R, z);
    kernels::axpy(-1.0, &R, &mut g[5..]);
    for j in 0..5 {
        let (square, product) = (D[j] * y[j] * y[j], kernels::dot(&C[j], y));
        value += product * y[j];
        g[j] += 6.0 * sign(cubic) * square + 2.0 * product;
        let column = A.map(|row| row[j]);
        let violation = kernels::dot(&column, z) - 2.0 * product - 3.0 * square - E[j];
        if violation > 0.0 {
            value += PENALTY * violation;
            kernels::axpy(PENALTY, &column, &mut g[5..]);
            kernels::axpy(-2.0 * PENALTY, &C[j], &mut g[..5]);
            g[j] -= 6.0 * PENALTY * D[j] * y[j];
        }
    }
    for (x, g) in x.iter().zip(g).filter(|(x, _)| **x < 0.0) {
        value -= PENALTY * x;
        *g -= PENALTY;
    }
    value
}
