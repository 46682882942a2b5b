//! The choice of a column to branch on, by pseudocosts (Bénichou et al. 1971) that outlast a solve.

use super::frontier::Branch;
use crate::lp::Lp;
use crate::proof;

/// The weight of the newest observation once there are many. The costs change, so old ones must fade.
const LEAST_WEIGHT: f64 = 0.1;
/// The gain for a unit counts as at least this in a product, so that the other side still decides.
const LEAST_GAIN: f64 = 1e-6;

/// For each column and side: the mean rise of the bound for a unit of distance, and its observations.
pub(super) struct Pseudocosts(Vec<[(f64, f64); 2]>);

impl Pseudocosts {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![[(0.0, 0.0); 2]; columns])
    }

    /// Notes that a `branch` has raised the bound by `gain`.
    pub(super) fn observe(&mut self, branch: &Branch, gain: f64) {
        if gain.is_finite() {
            let (mean, count) = &mut self.0[branch.column][branch.side];
            *count += 1.0;
            *mean += (gain.max(0.0) / branch.distance - *mean) * count.recip().max(LEAST_WEIGHT);
        }
    }

    /// The two branches on the best column that is further than `tolerance` from a whole number. The more
    /// promising comes last. No gain counts for more than `enough`, which closes a node.
    pub(super) fn choose(&self, lp: &Lp, tolerance: f64, enough: f64) -> Option<[Branch; 2]> {
        let is_fractional = |column: usize| {
            let ([lower, upper], x) = (lp.bounds[column], lp.x[column]);
            lp.program.is_integer[column]
                && (lower < x && x < upper)
                && (x - x.floor()).min(x.ceil() - x) > tolerance
        };
        let mut best = None;
        for (column, penalties) in lp.penalties(is_fractional) {
            let x = lp.x[column];
            let distances = [x - x.floor(), x.ceil() - x];
            let gains = [0, 1].map(|side| {
                let rate = self.0[column][side].0.max(penalties[side]);
                (rate * distances[side]).min(enough).max(LEAST_GAIN * distances[side])
            });
            let score = gains[0] * gains[1];
            if best.is_none_or(|(highest, _)| score > highest) {
                let [down, up] = split(lp, column, x.floor(), distances);
                best = Some((score, if gains[0] < gains[1] { [up, down] } else { [down, up] }));
            }
        }
        best.map(|(_, branches)| branches)
    }
}

/// Two branches for a node whose linear program has no usable solution. A big-M that is fixed does no harm, so
/// the column is the one with the largest coefficient, in the row that `x` breaks if there is one.
pub(super) fn blindly(lp: &Lp, x: &[f64]) -> Option<[Branch; 2]> {
    let is_open = |entry: &&(usize, f64)| {
        lp.program.is_integer[entry.0] && lp.bounds[entry.0][0] < lp.bounds[entry.0][1]
    };
    let steepest = |rows: std::ops::Range<usize>| {
        let entries = rows.flat_map(|row| lp.program.row(row)).filter(is_open);
        entries.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    };
    let in_broken_row = proof::broken_row(&lp.program, x).and_then(|row| steepest(row..row + 1));
    let &(column, _) = in_broken_row.or_else(|| steepest(0..lp.program.height()))?;
    let [lower, upper] = lp.bounds[column];
    let last = x[column].min(upper - 1.0).max(lower);
    (last < last + 1.0).then(|| split(lp, column, last, [1.0; 2]))
}

/// The branches up to the whole number `last`, and beyond it.
fn split(lp: &Lp, column: usize, last: f64, distances: [f64; 2]) -> [Branch; 2] {
    let [lower, upper] = lp.bounds[column];
    let ranges = [[lower, last], [last + 1.0, upper]];
    [0, 1].map(|side| Branch { column, bounds: ranges[side], side, distance: distances[side] })
}
