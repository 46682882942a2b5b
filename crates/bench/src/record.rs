//! Measurements, as they are stored.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Case, Error, Sample, Trace};

/// The accuracies at which counts and times are recorded, by their keys in the JSON.
const ACCURACIES: [(&str, f64); 3] = [("1e-3", 1e-3), ("1e-4", 1e-4), ("1e-6", 1e-6)];
/// A stored curve keeps a sample when the error has fallen by this factor: smooth on a log axis.
const CURVE_STEP: f64 = 0.8;

/// A file of measurements.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    /// The version of the format: 1.
    pub format: u32,
    /// The measurements.
    pub records: Vec<Record>,
}

impl Results {
    const FORMAT: u32 = 1;

    /// The file for these `records`.
    pub fn new(records: Vec<Record>) -> Self {
        Self { format: Self::FORMAT, records }
    }

    /// Reads a file that an earlier run wrote.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let read = || -> Result<Self, Error> {
            let results: Self = serde_json::from_slice(&std::fs::read(path)?)?;
            if results.format == Self::FORMAT {
                Ok(results)
            } else {
                Err(format!("its format is {}, not {}", results.format, Self::FORMAT).into())
            }
        };
        read().map_err(|error| format!("cannot read {}: {error}", path.display()).into())
    }
}

/// One method on one problem.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// The suite.
    pub suite: String,
    /// The problem.
    pub problem: String,
    /// The method.
    pub method: String,
    /// Whether the method is another project's.
    pub is_peer: bool,
    /// How the run ended.
    pub status: String,
    /// The size of the problem: its variables, unless the suite says otherwise.
    pub size: usize,
    /// The evaluations made.
    pub evaluations: u64,
    /// The median time of the repeats.
    pub seconds: f64,
    /// `(best - f*)/(1 + |f*|)`; none if the run found no value.
    pub error: Option<f64>,
    /// The evaluations needed for each accuracy; none if it was not reached.
    pub evaluations_to: BTreeMap<String, Option<u64>>,
    /// The time needed for each accuracy, in the median run.
    pub seconds_to: BTreeMap<String, Option<f64>>,
    /// The part of `seconds` spent in evaluations. The rest is the solver's own work.
    pub evaluation_seconds: f64,
    /// The timed runs.
    pub repeats: usize,
    /// The slowest repeat less the fastest, over the median.
    pub spread: f64,
    /// The most heap memory held during a run, beyond the problem's own.
    pub peak_bytes: Option<u64>,
    /// Further figures of the suite, by name. Tables show them.
    pub figures: BTreeMap<String, f64>,
    /// The error along the run.
    pub curve: Vec<Sample>,
}

impl Record {
    /// The record of one traced run.
    pub(crate) fn new(case: &Case, trace: &Trace, seconds: f64) -> Self {
        let error = |sample: &Sample| (sample.value - case.minimum) / (1.0 + case.minimum.abs());
        let errors: Vec<Sample> = trace
            .improvements
            .iter()
            .map(|sample| Sample { value: error(sample), ..*sample })
            .collect();
        let reaching = ACCURACIES
            .map(|(key, accuracy)| (key, errors.iter().find(|sample| sample.value <= accuracy)));
        let mut curve = errors.clone();
        curve.dedup_by(|next, kept| next.value > CURVE_STEP * kept.value || kept.value <= 0.0);
        curve.extend(errors.last().map(|last| Sample {
            evaluations: trace.evaluations,
            seconds,
            value: last.value,
        }));
        Self {
            problem: case.name.clone(),
            size: case.size,
            evaluations: trace.evaluations,
            seconds,
            error: errors.last().map(|sample| sample.value),
            evaluations_to: reaching
                .map(|(key, at)| (key.to_owned(), at.map(|at| at.evaluations)))
                .into(),
            seconds_to: reaching.map(|(key, at)| (key.to_owned(), at.map(|at| at.seconds))).into(),
            evaluation_seconds: trace.evaluation_seconds,
            repeats: 1,
            curve,
            ..Self::default()
        }
    }

    /// Gives the record of a run that showed no progress its final `value`.
    pub fn end_at(&mut self, case: &Case, value: f64) {
        let mut trace = Trace::default();
        trace.evaluations = self.evaluations;
        trace.note_sample(Sample { evaluations: self.evaluations, seconds: self.seconds, value });
        *self = Self { status: self.status.clone(), ..Self::new(case, &trace, self.seconds) };
    }

    /// Adds a named figure.
    pub fn figure(&mut self, name: &str, value: f64) {
        if value.is_finite() {
            self.figures.insert(name.to_owned(), value);
        }
    }

    /// The evaluations needed for an accuracy, such as `"1e-6"`.
    pub fn evaluations_to(&self, accuracy: &str) -> Option<u64> {
        self.evaluations_to.get(accuracy).copied().flatten()
    }

    /// The time needed for an accuracy, such as `"1e-6"`.
    pub fn seconds_to(&self, accuracy: &str) -> Option<f64> {
        self.seconds_to.get(accuracy).copied().flatten()
    }
}
