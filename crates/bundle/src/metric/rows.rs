//! The master problem in the metric's variables, on the rows that have had a weight lately.

use faer::Mat;

use super::variables::widen;
use crate::bundle::{Bundle, Role};
use crate::master::{ActiveSet, Outcome, Problem};

/// The slopes are padded to a multiple of this, so that the solver stays warm while their span grows.
const PADDING: usize = 16;
/// The iterations that a row may stay without a weight. It can come back from the bundle.
const PATIENCE: u32 = 20;

/// What a row stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    /// An element of the bundle. Its fingerprint tells it from a later one in the same slot.
    Element { slot: usize, fingerprint: f64 },
    /// A bound of a variable, which is no longer a bound in the new variables.
    Bound { variable: usize, is_upper: bool },
}

#[derive(Clone, Copy, Debug)]
struct Row {
    source: Source,
    weight: f64,
    /// The iterations since it last had a weight.
    idle: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Rows {
    rows: Vec<Row>,
    /// The linear term, and then the slope of each row.
    slopes: Mat<f64>,
    /// The rows as the solver takes them, each in the slot of its place.
    copies: Bundle,
    /// The length of the copies, unless they are out of date.
    width: Option<usize>,
    solver: ActiveSet,
    /// The linear term, the lower and upper bounds and the diagonal metric of the solver's problem.
    vectors: [Vec<f64>; 4],
}

impl Rows {
    /// No rows yet, for a sum of `components` with this `linear` term.
    pub(super) fn new(components: usize, linear: &[f64]) -> Self {
        Self {
            rows: Vec::new(),
            slopes: Mat::from_fn(linear.len(), 1, |i, _| linear[i]),
            copies: Bundle::new(0, components),
            width: None,
            solver: ActiveSet::default(),
            vectors: Default::default(),
        }
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = Source> {
        self.rows.iter().map(|row| row.source)
    }

    pub(super) fn weighted(&self) -> impl Iterator<Item = Source> {
        self.rows.iter().filter(|row| row.weight > 0.0).map(|row| row.source)
    }

    /// The step of the last solve, and how far the cuts there disagree with their weights.
    pub(super) fn solution(&self) -> (&[f64], f64) {
        (&self.solver.step()[..self.slopes.nrows()], self.solver.residual())
    }

    pub(super) fn push(&mut self, source: Source, slope: &[f64]) {
        let last = self.slopes.ncols();
        widen(&mut self.slopes, slope.len(), last + 1, |_, _| 0.0);
        self.slopes.col_as_slice_mut(last).copy_from_slice(slope);
        self.rows.push(Row { source, weight: 0.0, idle: 0 });
    }

    /// Notes that an iteration has passed.
    pub(super) fn age(&mut self) {
        for row in &mut self.rows {
            row.idle = if row.weight > 0.0 { 0 } else { row.idle.saturating_add(1) };
        }
    }

    /// Drops the rows that have long been idle, and gives the slopes of the others to be changed.
    pub(super) fn slopes_mut(&mut self, rank: usize) -> &mut Mat<f64> {
        self.retain(|row| row.idle <= PATIENCE);
        widen(&mut self.slopes, rank, self.rows.len() + 1, |_, _| 0.0);
        self.width = None;
        &mut self.slopes
    }

    /// Drops the rows that the `bundle` no longer holds.
    pub(super) fn follow(&mut self, bundle: &Bundle) {
        self.retain(|row| match row.source {
            Source::Element { slot, fingerprint } => bundle.holds(slot, fingerprint),
            Source::Bound { .. } => true,
        });
    }

    /// Solves `problem` on these rows in `rank` variables, from the weights in the `bundle`, and leaves the new
    /// weights there.
    pub(super) fn solve(
        &mut self,
        rank: usize,
        bundle: &mut Bundle,
        problem: &Problem<'_>,
    ) -> Outcome {
        widen(&mut self.slopes, rank, self.rows.len() + 1, |_, _| 0.0);
        self.copy(bundle, problem);
        let [linear, lower, upper, metric] = &self.vectors;
        let free = Problem {
            linear,
            lower,
            upper,
            metric,
            magnitude: 0.0,
            max_idle: u32::MAX,
            ..*problem
        };
        let outcome = self.solver.solve(&mut self.copies, &free);
        for (place, row) in self.rows.iter_mut().enumerate() {
            row.weight = self.copies[place].weight;
            if let Source::Element { slot, .. } = row.source {
                bundle[slot].weight = row.weight;
            }
        }
        outcome
    }

    /// Brings the copies and the vectors up to date.
    fn copy(&mut self, bundle: &Bundle, problem: &Problem<'_>) {
        let (rank, width) =
            (self.slopes.nrows(), (self.slopes.nrows() + 1).next_multiple_of(PADDING));
        if self.width.replace(width) != Some(width) {
            self.copies.clear(width);
            self.solver.invalidate();
            for (vector, entry) in
                self.vectors.iter_mut().zip([0.0, f64::NEG_INFINITY, f64::INFINITY, 1.0])
            {
                vector.clear();
                vector.resize(width, entry);
            }
        }
        let padded = &mut self.vectors[0];
        for (place, row) in self.rows.iter().enumerate() {
            let (role, height, terms, weight) = match row.source {
                Source::Element { slot, .. } => (
                    bundle[slot].role,
                    bundle[slot].height,
                    bundle[slot].terms,
                    bundle[slot].weight,
                ),
                Source::Bound { variable, is_upper } => {
                    (Role::Feasibility, -problem.bound(variable, is_upper).abs(), 0.0, row.weight)
                }
            };
            if place == self.copies.occupied() {
                padded[..rank].copy_from_slice(self.slopes.col_as_slice(place + 1));
                self.copies.push(role, padded);
            }
            if weight > 0.0 && !self.solver.holds(place) {
                self.solver.invalidate();
            }
            let copy = &mut self.copies[place];
            (copy.height, copy.terms, copy.weight) = (height, terms, weight);
        }
        padded[..rank].copy_from_slice(self.slopes.col_as_slice(0));
    }

    fn retain(&mut self, keep: impl Fn(&Row) -> bool) {
        for place in (0..self.rows.len()).rev() {
            if !keep(&self.rows[place]) {
                faer::perm::swap_cols_idx(self.slopes.as_mut(), place + 1, self.rows.len());
                self.slopes.truncate(self.slopes.nrows(), self.rows.len());
                self.rows.swap_remove(place);
                self.width = None;
            }
        }
    }
}
