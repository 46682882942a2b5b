//! The kernel for many dimensions: lanes run along a row, and the Hessian is only applied.

use std::ops::Range;

use ottimo_core::kernels;

use super::Hyperbolic;
use super::lanes::{LANES, ZERO, each, fused, total};
use super::tile::{Pass, ROWS, Tile};
use crate::center::blocks::Totals;

/// The rows of a tile are read twice; this many numbers are still in the L1 cache the second time.
const NUMBERS_PER_TILE: usize = 2048;

pub(super) fn sum(
    sites: &Hyperbolic<'_>,
    pass: &Pass<'_>,
    rows: Range<usize>,
    sums: &mut [f64],
) -> Totals {
    let (n, x) = (sites.ball.dimension, pass.x);
    let rows_per_tile = (NUMBERS_PER_TILE / n).clamp(1, ROWS).next_multiple_of(LANES);
    let along_x = pass.direction.map_or(0.0, |p| kernels::dot(x, p));
    kernels::vectorized(
        #[inline(always)]
        || {
            let (mut tile, mut totals, mut along) = (Tile::default(), Totals::ZERO, [0.0; ROWS]);
            let (offset_sum, q_sum) = sums.split_at_mut(n);
            for first in rows.clone().step_by(rows_per_tile) {
                let rows = first..rows.end.min(first + rows_per_tile);
                tile.load(sites, rows.clone());
                for (i, row) in rows.clone().enumerate() {
                    let (y, scale) = (&sites.rows.point(row)[..n], sites.scale(sites.gaps[row]));
                    let square;
                    (square, along[i]) = products(y, scale, x, pass.direction.unwrap_or(x));
                    tile.q[i / LANES][i % LANES] = sites.ball.c * square;
                }
                tile.weigh(sites.ball.k, pass, first, &mut totals);
                for (i, row) in rows.enumerate() {
                    let (g, l) = (i / LANES, i % LANES);
                    let (q, unit) = (tile.q[g][l], tile.unit[g][l]);
                    let factor = match pass.direction {
                        Some(_) => {
                            tile.bend[g][l] * (unit * (pass.gap * along[i] - q * along_x)) * unit
                        }
                        None => tile.pull[g][l],
                    };
                    let y = &sites.rows.point(row)[..n];
                    add_offset(factor, y, sites.scale(sites.gaps[row]), x, offset_sum);
                    q_sum[0] += factor * q;
                }
            }
            tile.finish(totals)
        },
    )
}

/// `D.D` and `D.p`, where `D = scale y - x`.
#[inline(always)]
fn products(y: &[f64], scale: f64, x: &[f64], p: &[f64]) -> (f64, f64) {
    let ((y, y_rest), (x, x_rest), (p, p_rest)) =
        (y.as_chunks::<LANES>(), x.as_chunks::<LANES>(), p.as_chunks::<LANES>());
    let (mut square, mut along) = (ZERO, ZERO);
    for ((y, x), p) in y.iter().zip(x).zip(p) {
        let offset = each(|l| scale * y[l] - x[l]);
        (square, along) = (fused(&offset, &offset, square), fused(&offset, p, along));
    }
    let (mut square, mut along) = (total(&square), total(&along));
    for ((y, x), p) in y_rest.iter().zip(x_rest).zip(p_rest) {
        let offset = scale * y - x;
        (square, along) = (offset.mul_add(offset, square), offset.mul_add(*p, along));
    }
    (square, along)
}

/// Adds `factor D` to `sum`.
#[inline(always)]
fn add_offset(factor: f64, y: &[f64], scale: f64, x: &[f64], sum: &mut [f64]) {
    let ((y, y_rest), (x, x_rest), (sum, sum_rest)) =
        (y.as_chunks::<LANES>(), x.as_chunks::<LANES>(), sum.as_chunks_mut::<LANES>());
    for ((y, x), sum) in y.iter().zip(x).zip(sum) {
        *sum = each(|l| factor.mul_add(scale * y[l] - x[l], sum[l]));
    }
    for ((y, x), sum) in y_rest.iter().zip(x_rest).zip(sum_rest) {
        *sum = factor.mul_add(scale * y - x, *sum);
    }
}
