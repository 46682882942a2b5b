//! The result of a run.

use std::time::Duration;

use crate::{Failure, Stall, Status};

/// The result of a run. Each family of methods has its own type of certificate `C`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<C> {
    pub(crate) point: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) status: Status,
    pub(crate) evaluations: u64,
    pub(crate) iterations: u64,
    pub(crate) elapsed: Duration,
    pub(crate) evaluation_time: Duration,
    pub(crate) failure: Option<Failure>,
    pub(crate) stall: Option<Stall>,
    pub(crate) certificate: C,
}

impl<C> Report<C> {
    /// The best point seen; the start if no evaluation gave a value.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Takes the best point out of the report.
    pub fn into_point(self) -> Vec<f64> {
        self.point
    }

    /// The value at [`point`](Self::point); infinite if no evaluation gave one.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// How the run ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The evaluations made, failed ones included.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The iterations made after the evaluation of the start.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The time that the run took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The part of [`elapsed`](Self::elapsed) that was spent in evaluations.
    pub fn evaluation_time(&self) -> Duration {
        self.evaluation_time
    }

    /// The cause, if the status is [`EvaluationFailed`](Status::EvaluationFailed).
    pub fn failure(&self) -> Option<&Failure> {
        self.failure.as_ref()
    }

    /// The cause, if the status is [`Stalled`](Status::Stalled).
    pub fn stall(&self) -> Option<Stall> {
        self.stall
    }

    /// The numbers that tell how close to a minimum the point is, whatever the status.
    pub fn certificate(&self) -> &C {
        &self.certificate
    }
}
