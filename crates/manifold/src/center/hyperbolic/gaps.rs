//! The first pass: the gap of every site, which also shows whether it is a point at all.

use std::ops::Range;

use ottimo_core::{Error, kernels};

use super::Hyperbolic;
use super::lanes::{LANES, ZERO, each};
use crate::center::blocks::Totals;
use crate::center::{Sites, in_row};
use crate::spaces::{CONSTRAINT_SLACK, MIN_GAP, add_square, gap_from_square};

/// The gaps, and the row with the largest ratio of weight to gap.
pub(super) fn measure(sites: &Hyperbolic<'_>) -> Result<(Vec<f64>, usize), Error> {
    let mut gaps = vec![0.0; sites.rows.count];
    let (ratio, row) = sites
        .blocks(0)
        .sum(&mut Vec::new(), &mut gaps, &|rows, _, gaps| {
            kernels::vectorized(
                #[inline(always)]
                || fill(sites, rows.clone(), gaps),
            );
            least_ratio(sites, rows, gaps)
        })
        .totals
        .nearest;
    if ratio >= 0.0 {
        return Ok((gaps, row));
    }
    let reason = sites.import(sites.rows.point(row), &mut vec![0.0; sites.ball.dimension]).err();
    Err(in_row(row, reason.unwrap_or_else(|| Error::input("the point is not on the hyperboloid"))))
}

/// Writes the gaps of the `rows`; NaN for a point off the hyperboloid.
#[inline(always)]
fn fill(sites: &Hyperbolic<'_>, rows: Range<usize>, gaps: &mut [f64]) {
    let (n, c, k) = (sites.ball.dimension, sites.ball.c, sites.ball.k);
    for (first, gaps) in rows.clone().step_by(LANES).zip(gaps.chunks_mut(LANES)) {
        let points = sites.lanes_of_rows(first, rows.end);
        let (mut high, mut low) = (ZERO, ZERO);
        for j in 0..n {
            let y = each(|l| points[l][j]);
            (high, low) = (
                each(|l| add_square((high[l], low[l]), y[l]).0),
                each(|l| add_square((high[l], low[l]), y[l]).1),
            );
        }
        let mut found = each(|l| gap_from_square(c, (high[l], low[l])));
        if sites.on_hyperboloid() {
            let time = each(|l| sites.rows.point((first + l).min(rows.end - 1))[n]);
            let height = each(|l| (1.0 + c * high[l]).sqrt());
            found = each(|l| {
                let on_sheet = (k * time[l] - height[l]).abs() <= CONSTRAINT_SLACK * height[l];
                if on_sheet { 2.0 / (1.0 + height[l]) } else { f64::NAN }
            });
        }
        match <&mut [f64; LANES]>::try_from(&mut *gaps) {
            Ok(whole) => *whole = found,
            Err(_) => gaps.copy_from_slice(&found[..gaps.len()]),
        }
    }
}

/// The least ratio of gap to weight, or a negative one at the first row that is no point.
fn least_ratio(sites: &Hyperbolic<'_>, rows: Range<usize>, gaps: &[f64]) -> Totals {
    let weights = sites.rows.weights.as_deref();
    let mut totals = Totals::ZERO;
    for (row, &gap) in rows.zip(gaps) {
        if !(gap > MIN_GAP) {
            return Totals { nearest: (-1.0, row), ..totals };
        }
        totals.note_distance(weights.map_or(gap, |weights| gap / weights[row].abs()), row);
    }
    totals
}
