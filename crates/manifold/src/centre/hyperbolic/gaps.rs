//! The first pass: the gap of every site, which also shows whether it is a point at all.

use std::ops::Range;

use ottimo_core::Error;
use pulp::{Simd, WithSimd};

use super::Hyperbolic;
use crate::centre::blocks::Totals;
use crate::centre::lanes::{LANES, Lanes};
use crate::centre::{Sites, in_row};
use crate::spaces::{CONSTRAINT_SLACK, MIN_GAP, add_square};

/// The gaps, and the row with the largest ratio of weight to gap.
pub(super) fn measure(sites: &Hyperbolic<'_>) -> Result<(Vec<f64>, usize), Error> {
    let mut gaps = vec![0.0; sites.rows.count];
    let work = |rows: Range<usize>, _: &mut [f64], gaps: &mut [f64]| {
        pulp::Arch::new().dispatch(Fill { sites, rows: rows.clone(), gaps });
        least_ratio(sites, rows, gaps)
    };
    let (ratio, row) =
        sites.blocks(0).sum(&mut Default::default(), &mut gaps, &work).totals.nearest;
    if ratio >= 0.0 {
        return Ok((gaps, row));
    }
    let reason = sites.import(sites.rows.point(row), &mut vec![0.0; sites.ball.dimension]).err();
    Err(in_row(row, reason.unwrap_or_else(|| Error::input("the point is not on the hyperboloid"))))
}

/// Writes the gaps of the `rows`; zero for a point off the hyperboloid.
struct Fill<'a> {
    sites: &'a Hyperbolic<'a>,
    rows: Range<usize>,
    gaps: &'a mut [f64],
}

impl WithSimd for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Self { sites, rows, gaps }, zero) = (self, Lanes::zero(simd));
        let (n, c, k) = (sites.ball.dimension, sites.ball.c, sites.ball.k);
        for (first, gaps) in rows.clone().step_by(LANES).zip(gaps.chunks_mut(LANES)) {
            let points = sites.rows.lanes(first..rows.end, n);
            let (mut high, mut low) = (zero, zero);
            for j in 0..n {
                let y = zero.column(points, j);
                (high, low) = add_square((high, low), y * y, y.mul_add(y, -(y * y)));
            }
            let found = if sites.on_hyperboloid() {
                let time = zero.column(sites.rows.lanes(first..rows.end, n + 1), n);
                let height = (high * c + 1.0).sqrt();
                let margin = height * CONSTRAINT_SLACK - (time * k - height).abs();
                margin.if_above(0.0, zero.splat(2.0) / (height + 1.0), zero)
            } else {
                high.mul_add(zero.splat(-c), zero.splat(1.0)) - low * c
            };
            match <&mut [f64; LANES]>::try_from(&mut *gaps) {
                Ok(whole) => *whole = found.values,
                Err(_) => gaps.copy_from_slice(&found.values[..gaps.len()]),
            }
        }
    }
}

/// The least ratio of gap to weight, or a negative one at the first row that is no point.
fn least_ratio(sites: &Hyperbolic<'_>, rows: Range<usize>, gaps: &[f64]) -> Totals {
    let weights = sites.rows.weights.as_deref();
    // A record is rare, so a branch costs less here than a chain of minima would.
    let mut totals = Totals::ZERO;
    for (row, &gap) in rows.zip(gaps) {
        if !(gap > MIN_GAP && gap >= totals.nearest.0 * weights.map_or(1.0, |weights| weights[row]))
        {
            if !(gap > MIN_GAP) {
                return Totals { nearest: (-1.0, row), ..totals };
            }
            totals.note_distance(weights.map_or(gap, |weights| gap / weights[row].abs()), row);
        }
    }
    totals
}
