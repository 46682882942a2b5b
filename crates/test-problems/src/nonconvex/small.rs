//! The small problems that Lukšan and Vlček collected.

use ottimo_core::kernels;

use super::chains::{crescent, mifflin2};
use super::colville;
use crate::Known;
use crate::pieces::{Piece, chained, distance, first_max, sign};

/// Steiner2's terminals, and then the end of its path.
const TERMINALS: [[f64; 2]; 7] =
    [[0.0, 2.0], [2.0, 3.0], [3.0, -1.0], [4.0, -0.5], [5.0, 2.0], [6.0, 2.0], [5.5, -1.0]];

/// The ten problems of a fixed size, which have from 2 to 15 variables.
pub fn small() -> Vec<Known> {
    let mut shell_start = [1e-4; 15];
    shell_start[11] = 60.0;
    vec![
        Known::new("Rosenbrock", &[-1.2, 1.0], 0.0, chained(rosenbrock)),
        Known::new("Crescent", &[-1.5, 2.0], 0.0, chained(crescent)),
        Known::new("Mifflin2", &[-1.0, -1.0], -1.0, chained(mifflin2)),
        Known::new("Wolfe", &[3.0, 2.0], -8.0, chained(wolfe)),
        Known::new(
            "Colville1",
            &[0.0, 0.0, 0.0, 0.0, 1.0],
            -colville::MINIMUM,
            colville::colville1,
        ),
        Known::new("HS78", &[-2.0, 1.5, 2.0, -1.0, -1.0], -2.919700409, hs78),
        Known::new("ElAttar", &[2.0, 2.0, 7.0, 0.0, -2.0, 1.0], 0.5598130654, el_attar),
        Known::new("Gill", &[-0.1; 10], 9.785772081, gill),
        Known::new("Steiner2", &steiner2_start(), 16.7038375537, steiner2),
        Known::new("ShellDual", &shell_start, colville::MINIMUM, colville::shell_dual),
    ]
}

fn rosenbrock(a: f64, b: f64) -> [Piece; 1] {
    let u = b - a * a;
    [[100.0 * u * u + (1.0 - a).powi(2), -400.0 * u * a - 2.0 * (1.0 - a), 200.0 * u]]
}

fn wolfe(a: f64, b: f64) -> [Piece; 1] {
    if a > b.abs() {
        let root = f64::hypot(3.0 * a, 4.0 * b);
        return [[5.0 * root, 45.0 * a / root, 80.0 * b / root]];
    }
    let low = a.min(0.0);
    [[9.0 * a + 16.0 * b.abs() - low.powi(9), 9.0 - 9.0 * low.powi(8), 16.0 * sign(b)]]
}

fn hs78(x: &[f64], g: &mut [f64]) -> f64 {
    let equations = [
        (kernels::dot(x, x) - 10.0, std::array::from_fn(|i| 2.0 * x[i])),
        (x[1] * x[2] - 5.0 * x[3] * x[4], [0.0, x[2], x[1], -5.0 * x[4], -5.0 * x[3]]),
        (x[0].powi(3) + x[1].powi(3) + 1.0, [3.0 * x[0] * x[0], 3.0 * x[1] * x[1], 0.0, 0.0, 0.0]),
    ];
    for i in 0..5 {
        g[i] = x[..i].iter().chain(&x[i + 1..]).product();
    }
    equations.iter().fold(x.iter().product(), |value, (violation, slope)| {
        kernels::axpy(10.0 * sign(*violation), slope, g);
        value + 10.0 * violation.abs()
    })
}

fn el_attar(x: &[f64], g: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for t in (0..=50).map(|i| f64::from(i) / 10.0) {
        let decay = |rate: f64| (-rate * t).exp();
        let target = 0.5 * decay(1.0) - decay(2.0)
            + 0.5 * decay(3.0)
            + 1.5 * decay(1.5) * (7.0 * t).sin()
            + decay(2.5) * (5.0 * t).sin();
        let (angle, tail) = (x[2] * t + x[3], decay(x[5]));
        let (wave, by_phase) = (decay(x[1]) * angle.cos(), -x[0] * decay(x[1]) * angle.sin());
        let residual = x[0] * wave + x[4] * tail - target;
        let slope = [wave, -t * x[0] * wave, t * by_phase, by_phase, tail, -t * x[4] * tail];
        kernels::axpy(sign(residual), &slope, g);
        value += residual.abs();
    }
    value
}

fn gill(x: &[f64], g: &mut [f64]) -> f64 {
    let mut slopes = [[0.0; 10]; 3];
    let excess = kernels::dot(x, x) - 0.25;
    slopes[0] = std::array::from_fn(|i| 2.0 * (x[i] - 1.0) + 0.004 * excess * x[i]);
    let link = |a: f64, b: f64| {
        let u = b - a * a;
        [[100.0 * u * u + (1.0 - b).powi(2), -400.0 * u * a, 200.0 * u - 2.0 * (1.0 - b)]]
    };
    let values = [
        kernels::distance_squared(x, &[1.0; 10]) + 0.001 * excess * excess,
        watson(x, &mut slopes[1]),
        chained(link)(x, &mut slopes[2]),
    ];
    let (top, value) = first_max(values.into_iter());
    g.copy_from_slice(&slopes[top]);
    value
}

/// How badly the polynomial `p` with coefficients `x` solves `p' = p^2 + 1`, `p(0) = 0` on 30 points.
fn watson(x: &[f64], g: &mut [f64; 10]) -> f64 {
    let mut value = x[0] * x[0];
    g[0] = 2.0 * x[0];
    for t in (0..30).map(|i| f64::from(i) / 29.0) {
        let powers: [f64; 10] = std::array::from_fn(|j| t.powi(j as i32));
        let rates: [f64; 10] = std::array::from_fn(|j| j as f64 * powers[j.saturating_sub(1)]);
        let p = kernels::dot(&powers, x);
        let residual = kernels::dot(&rates, x) - p * p - 1.0;
        kernels::axpy(2.0 * residual, &rates, g);
        kernels::axpy(-4.0 * residual * p, &powers, g);
        value += residual * residual;
    }
    value
}

fn steiner2_start() -> Vec<f64> {
    let mut start = vec![2.0 / 3.0, 5.0 / 3.0];
    for k in 2..12 {
        start.push((start[k - 2] + TERMINALS[k / 2][k % 2] + TERMINALS[k / 2 + 1][k % 2]) / 3.0);
    }
    start
}

/// The weighted length of a path through six points, and of their ties to the terminals.
fn steiner2(x: &[f64], g: &mut [f64]) -> f64 {
    const PATH: [f64; 7] = [1.0, 1.0, 1.0, 2.0, 3.0, 2.0, 1.0];
    const TIES: [f64; 6] = [2.0, 1.0, 1.0, 5.0, 1.0, 1.0];
    let ends = [[0.0; 2], TERMINALS[6]];
    let points = [x.as_chunks().0, &TERMINALS[..6], &ends].concat();
    let path = [12, 0, 1, 2, 3, 4, 5, 13];
    let edges = (0..7).map(|k| ([path[k], path[k + 1]], PATH[k]));
    let edges = edges.chain((0..6).map(|j| ([j, 6 + j], TIES[j])));
    edges.map(|(ends, weight)| weight * distance(&points, ends, |_| weight, g)).sum()
}
