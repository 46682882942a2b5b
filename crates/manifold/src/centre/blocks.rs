//! Sums over blocks of sites, on threads, in an order that does not depend on their number.

use std::ops::Range;

use ottimo_core::Deadline;

/// The scalars of a pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Totals {
    /// The weighted sum of the loss.
    pub(super) value: f64,
    /// An upper bound on the eigenvalues of the Hessian.
    pub(super) stiffness: f64,
    /// The weight of the sites that lie at the point, which the median leaves out of the pull.
    pub(super) coincident: f64,
    /// The error of the distances, where it is more than a few roundings.
    pub(super) noise: f64,
    /// The weight of the sites whose term is not convex here.
    pub(super) concave: f64,
    /// The least distance to a site, and the first row that has it. The median needs them.
    pub(super) nearest: (f64, usize),
}

impl Totals {
    pub(super) const ZERO: Self = Self {
        value: 0.0,
        stiffness: 0.0,
        coincident: 0.0,
        noise: 0.0,
        concave: 0.0,
        nearest: (f64::INFINITY, 0),
    };

    #[inline(always)]
    pub(super) fn note_distance(&mut self, distance: f64, row: usize) {
        if distance < self.nearest.0 {
            self.nearest = (distance, row);
        }
    }

    fn merge(&mut self, later: Self) {
        self.value += later.value;
        self.stiffness += later.stiffness;
        self.coincident += later.coincident;
        self.noise += later.noise;
        self.concave += later.concave;
        self.note_distance(later.nearest.0, later.nearest.1);
    }
}

/// The result of a pass.
pub(super) struct Sums<'a> {
    pub(super) totals: Totals,
    pub(super) vector: &'a mut [f64],
}

/// Where a pass adds up, and when it gives up.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    vectors: Vec<f64>,
    /// A pass skips its remaining blocks once this fails, so its caller must check it afterwards.
    pub(super) deadline: Deadline,
}

type Work<'a> = dyn Fn(Range<usize>, &mut [f64], &mut [f64]) -> Totals + Sync + 'a;

/// How a pass is divided.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    pub(super) rows: usize,
    pub(super) rows_per_block: usize,
    /// The length of the vector that is summed.
    pub(super) width: usize,
}

impl Blocks {
    /// Calls `work` with the rows of each block, a zeroed vector to add into, and the block's share
    /// of `per_row`. Adds up the results pairwise.
    pub(super) fn sum<'a>(
        self,
        tally: &'a mut Tally,
        per_row: &mut [f64],
        work: &Work<'_>,
    ) -> Sums<'a> {
        let Tally { vectors: buffer, deadline } = tally;
        let work = &|rows, vector: &mut [f64], per_row: &mut [f64]| match deadline.check() {
            Ok(()) => work(rows, vector, per_row),
            Err(_) => Totals::ZERO,
        };
        buffer.resize(self.rows.div_ceil(self.rows_per_block) * self.width, 0.0);
        let totals = self.sum_range(0..self.rows, buffer, per_row, work);
        Sums { totals, vector: &mut buffer[..self.width] }
    }

    fn sum_range(
        self,
        rows: Range<usize>,
        vectors: &mut [f64],
        per_row: &mut [f64],
        work: &Work<'_>,
    ) -> Totals {
        let half = rows.len().div_ceil(self.rows_per_block) / 2;
        if half == 0 {
            vectors.fill(0.0);
            return work(rows, vectors, per_row);
        }
        let middle = rows.start + half * self.rows_per_block;
        let (left, right) = vectors.split_at_mut(half * self.width);
        let share = per_row.len() / rows.len() * (middle - rows.start);
        let (left_rows, right_rows) = per_row.split_at_mut(share);
        let (mut totals, later) = rayon::join(
            || self.sum_range(rows.start..middle, left, left_rows, work),
            || self.sum_range(middle..rows.end, right, right_rows, work),
        );
        totals.merge(later);
        left[..self.width].iter_mut().zip(right).for_each(|(sum, term)| *sum += *term);
        totals
    }
}
