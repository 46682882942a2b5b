//! The solutions or the rays of a subproblem that have been seen.

use crate::program::Entry;

/// Late in a run the best solution at new costs is nearly always among this many of the last.
pub(super) const RECENT: usize = 30;

/// Each by its entries that are not zero. The most recently useful come last.
pub(super) struct Pool {
    points: Vec<Vec<Entry>>,
    pub(super) capacity: usize,
}

impl Pool {
    pub(super) fn new(capacity: usize) -> Self {
        Self { points: Vec::new(), capacity }
    }

    /// Returns whether `x` is new.
    pub(super) fn add(&mut self, x: &[f64]) -> bool {
        let mut point: Vec<_> =
            x.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        point.shrink_to_fit();
        let known = self.points.iter().rposition(|other| *other == point);
        if let Some(place) = known.or((self.points.len() >= self.capacity).then_some(0)) {
            self.points.remove(place);
        }
        self.points.push(point);
        known.is_none()
    }

    pub(super) fn points(&self) -> &[Vec<Entry>] {
        &self.points
    }

    /// The cheapest of the recent ones.
    pub(super) fn best(&self, costs: &[f64]) -> Option<Vec<f64>> {
        let priced = self.points.iter().rev().take(RECENT).map(|point| (cost(point, costs), point));
        let (_, best) = priced.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut x = vec![0.0; costs.len()];
        best.iter().for_each(|&(column, amount)| x[column] = amount);
        Some(x)
    }
}

pub(super) fn cost(point: &[Entry], costs: &[f64]) -> f64 {
    point.iter().map(|&(column, amount)| costs[column] * amount).sum()
}
