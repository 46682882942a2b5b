//! The harness's own count of evaluations.

use std::time::Instant;

use serde::{Deserialize, Serialize};

/// The best value after a number of evaluations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// The evaluations so far.
    pub evaluations: u64,
    /// The time so far.
    pub seconds: f64,
    /// The best value in a [`Trace`]; its error in a [`Record`](crate::Record).
    pub value: f64,
}

/// The values that a run has seen. The wrapper around a problem notes each evaluation here.
#[derive(Clone, Debug)]
pub struct Trace {
    began: Instant,
    pub(crate) evaluations: u64,
    pub(crate) evaluation_seconds: f64,
    pub(crate) improvements: Vec<Sample>,
}

impl Default for Trace {
    fn default() -> Self {
        Self {
            began: Instant::now(),
            evaluations: 0,
            evaluation_seconds: 0.0,
            improvements: Vec::new(),
        }
    }
}

impl Trace {
    /// Counts an evaluation that started at `began` and has just given `value`.
    pub fn note(&mut self, began: Instant, value: f64) {
        let now = Instant::now();
        self.evaluations += 1;
        self.evaluation_seconds += (now - began).as_secs_f64();
        let seconds = (now - self.began).as_secs_f64();
        self.note_sample(Sample { evaluations: self.evaluations, seconds, value });
    }

    /// Keeps `sample` if it is the best so far.
    pub(crate) fn note_sample(&mut self, sample: Sample) {
        if sample.value.is_finite() && sample.value < self.best() {
            self.improvements.push(sample);
        }
    }

    /// The least value noted; infinite if there is none.
    pub fn best(&self) -> f64 {
        self.improvements.last().map_or(f64::INFINITY, |sample| sample.value)
    }

    /// The evaluations noted.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }
}
