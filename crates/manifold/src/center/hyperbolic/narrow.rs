//! The kernel for few dimensions: each tile is transposed, so that a lane is a site, and the
//! Hessian is summed as a matrix.

use std::ops::Range;

use ottimo_core::kernels;

use super::Hyperbolic;
use super::lanes::{LANES, Lanes, ZERO, each, fused, total};
use super::tile::{Column, GROUPS, Pass, ROWS, Tile};
use crate::center::blocks::Totals;

/// Up to here a tile and the sums of the matrix fit the L1 cache.
pub(super) const MAX_DIMENSION: usize = 20;

#[repr(align(64))]
struct Scratch<const N: usize, const PAIRS: usize> {
    /// `D` by coordinate, and later `u`.
    offsets: [Column; N],
    offset_sums: [Lanes; N],
    /// The lower triangle, by rows.
    matrix: [Lanes; PAIRS],
}

pub(super) fn sum(
    sites: &Hyperbolic<'_>,
    pass: &Pass<'_>,
    rows: Range<usize>,
    sums: &mut [f64],
) -> Totals {
    // Clearing the largest scratch space would take longer than a pass over a few points.
    match sites.ball.dimension {
        ..=4 => sum_within::<4, 10>(sites, pass, rows, sums),
        5..=10 => sum_within::<10, 55>(sites, pass, rows, sums),
        _ => sum_within::<MAX_DIMENSION, 210>(sites, pass, rows, sums),
    }
}

fn sum_within<const N: usize, const PAIRS: usize>(
    sites: &Hyperbolic<'_>,
    pass: &Pass<'_>,
    rows: Range<usize>,
    sums: &mut [f64],
) -> Totals {
    const { assert!(PAIRS == N * (N + 1) / 2) };
    kernels::vectorized(
        #[inline(always)]
        || {
            let n = sites.ball.dimension;
            let mut scratch = Scratch {
                offsets: [[ZERO; GROUPS]; N],
                offset_sums: [ZERO; N],
                matrix: [ZERO; PAIRS],
            };
            let (mut tile, mut totals, mut q_sum) = (Tile::default(), Totals::ZERO, ZERO);
            for first in rows.clone().step_by(ROWS) {
                let rows = first..rows.end.min(first + ROWS);
                tile.load(sites, rows.clone());
                transpose(sites, pass.x, rows, &mut tile, &mut scratch.offsets[..n]);
                tile.weigh(sites.ball.k, pass, first, &mut totals);
                q_sum = add_products(&tile.pull, &tile.q, tile.groups, q_sum);
                for (sum, offsets) in scratch.offset_sums.iter_mut().zip(&scratch.offsets[..n]) {
                    *sum = add_products(&tile.pull, offsets, tile.groups, *sum);
                }
                if pass.with_matrix {
                    add_matrix(pass, &tile, &mut scratch.offsets[..n], &mut scratch.matrix);
                }
            }
            for j in 0..n {
                sums[j] = total(&scratch.offset_sums[j]);
            }
            sums[n] = total(&q_sum);
            if pass.with_matrix {
                let pairs = (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)));
                for ((i, j), lanes) in pairs.zip(&scratch.matrix) {
                    let entry = total(lanes);
                    (sums[n + 1 + i * n + j], sums[n + 1 + j * n + i]) = (entry, entry);
                }
            }
            tile.finish(totals)
        },
    )
}

/// Writes the `offsets` of the `rows` from `x`, and their `q`.
#[inline(always)]
fn transpose(
    sites: &Hyperbolic<'_>,
    x: &[f64],
    rows: Range<usize>,
    tile: &mut Tile,
    offsets: &mut [Column],
) {
    let n = sites.ball.dimension;
    let (x, offsets) = (&x[..n], &mut offsets[..n]);
    for g in 0..tile.groups.min(GROUPS) {
        let points = sites.lanes_of_rows(rows.start + g * LANES, rows.end);
        let scale = each(|l| sites.scale(tile.gap[g][l]));
        let mut square = ZERO;
        for j in 0..n {
            let offset = each(|l| points[l][j] * scale[l] - x[j]);
            square = fused(&offset, &offset, square);
            offsets[j][g] = offset;
        }
        tile.q[g] = each(|l| sites.ball.c * square[l]);
    }
}

#[inline(always)]
fn add_products(a: &Column, b: &Column, groups: usize, sum: Lanes) -> Lanes {
    let mut part = ZERO;
    // A constant count lets the compiler unroll the loop, and keep `a` in registers.
    if groups == GROUPS {
        for g in 0..GROUPS {
            part = fused(&a[g], &b[g], part);
        }
    } else {
        for g in 0..groups.min(GROUPS) {
            part = fused(&a[g], &b[g], part);
        }
    }
    each(|l| sum[l] + part[l])
}

#[inline(always)]
fn add_matrix(pass: &Pass<'_>, tile: &Tile, offsets: &mut [Column], mut matrix: &mut [Lanes]) {
    let mut bent = [ZERO; GROUPS];
    for i in 0..offsets.len() {
        let x = pass.x[i];
        for g in 0..tile.groups.min(GROUPS) {
            let (d, q, unit) = (offsets[i][g], &tile.q[g], &tile.unit[g]);
            let u = each(|l| unit[l] * (pass.gap * d[l] - q[l] * x));
            (offsets[i][g], bent[g]) = (u, each(|l| tile.bend[g][l] * u[l]));
        }
        let row;
        (row, matrix) = matrix.split_at_mut(i + 1);
        for (sum, u) in row.iter_mut().zip(&*offsets) {
            *sum = add_products(&bent, u, tile.groups, *sum);
        }
    }
}
