//! The problems of Haarala, Miettinen and Mäkelä, for any number of variables.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use crate::Known;
use crate::pieces::{Piece, chained, first_max, largest_chain, sign};

/// ActiveFaces, Brown2, ChMifflin2, ChCrescentI and ChCrescentII, with `n` variables (two at least).
pub fn chains(n: usize) -> [Known; 5] {
    let n = n.max(2);
    let alternating = |pair: [f64; 2]| (0..n).map(|i| pair[i % 2]).collect::<Vec<f64>>();
    [
        Known::new("ActiveFaces", &vec![1.0; n], 0.0, active_faces),
        Known::new("Brown2", &alternating([-1.0, 1.0]), 0.0, chained(brown2)),
        Known::new("ChMifflin2", &vec![-1.0; n], mifflin2_minimum(n), chained(mifflin2)),
        Known::new("ChCrescentI", &alternating([-1.5, 2.0]), 0.0, largest_chain(crescent)),
        Known::new("ChCrescentII", &alternating([-1.5, 2.0]), 0.0, chained(crescent)),
    ]
}

pub(super) fn crescent(a: f64, b: f64) -> [Piece; 2] {
    let u = a * a + b * (b - 2.0);
    [1.0, -1.0].map(|w| [b + w * u, 2.0 * w * a, 1.0 + 2.0 * w * (b - 1.0)])
}

pub(super) fn mifflin2(a: f64, b: f64) -> [Piece; 2] {
    [3.75, 0.25].map(|w| [w * (a * a + b * b - 1.0) - a, 2.0 * w * a - 1.0, 2.0 * w * b])
}

fn active_faces(x: &[f64], g: &mut [f64]) -> f64 {
    let sum: f64 = x.iter().sum();
    let (face, largest) = first_max([sum].iter().chain(x).map(|entry| entry.abs()));
    match face.checked_sub(1) {
        None => g.fill(sign(sum) / (1.0 + largest)),
        Some(i) => g[i] = sign(x[i]) / (1.0 + largest),
    }
    largest.ln_1p()
}

fn brown2(a: f64, b: f64) -> [Piece; 1] {
    // |base|^(other^2 + 1), and its derivatives by the base and by the other.
    let power = |base: f64, other: f64| {
        let lower = base.abs().powf(other * other);
        let value = lower * base.abs();
        let by_other = if base == 0.0 { 0.0 } else { 2.0 * other * value * base.abs().ln() };
        [value, (other * other + 1.0) * lower * sign(base), by_other]
    };
    let (first, second) = (power(a, b), power(b, a));
    [[first[0] + second[0], first[1] + second[2], first[2] + second[1]]]
}

/// At the minimum the last variable is zero, and neighbours lie on the unit circle, except for the last pair
/// and, from five variables on, the second. Each run of such pairs alternates between a cosine and a sine.
fn mifflin2_minimum(n: usize) -> f64 {
    let head = least_on_arc(1.0, 1.0, -0.25);
    let tail = n as f64 - 3.0;
    match n {
        2 => -1.0,
        4 => least_on_arc(2.0, 1.0, 0.25) - 0.25,
        _ if n % 2 == 1 => head - tail * FRAC_1_SQRT_2,
        _ => head + least_on_arc((tail + 1.0) / 2.0, (tail - 1.0) / 2.0, 0.5) - 0.25,
    }
}

/// The least value of `k cos^2 - p cos - q sin` on a quarter turn, by bisection on its derivative.
fn least_on_arc(p: f64, q: f64, k: f64) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        let (sin, cos) = middle.sin_cos();
        if (p - 2.0 * k * cos) * sin < q * cos { low = middle } else { high = middle }
    }
    (k * low.cos() - p) * low.cos() - q * low.sin()
}
