//! What an observer sees, and what it answers.

use std::time::Duration;

use crate::Ledger;

/// The answer of an observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Go on.
    Continue,
    /// End the run as [`Cancelled`](crate::Status::Cancelled).
    Stop,
}

/// The state of a run after an iteration. An observer is a closure from this to a [`Control`].
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    pub(crate) point: &'a [f64],
    pub(crate) value: f64,
    pub(crate) ledger: &'a Ledger,
}

impl<'a> Progress<'a> {
    /// The latest iterate. Not every method descends, so it need not be the best.
    pub fn point(&self) -> &'a [f64] {
        self.point
    }

    /// The value at [`point`](Self::point).
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The best point so far.
    pub fn best_point(&self) -> &'a [f64] {
        self.ledger.best_point()
    }

    /// The value at [`best_point`](Self::best_point).
    pub fn best_value(&self) -> f64 {
        self.ledger.best_value()
    }

    /// The iterations so far: 0 at the start point.
    pub fn iterations(&self) -> u64 {
        self.ledger.iterations()
    }

    /// The evaluations so far.
    pub fn evaluations(&self) -> u64 {
        self.ledger.evaluations()
    }

    /// The time that the run has taken so far.
    pub fn elapsed(&self) -> Duration {
        self.ledger.elapsed()
    }
}
