//! Noticing that a run gets nowhere, or runs away.

use ottimo_core::{Status, kernels};

use crate::gauge::Gauge;
use crate::model::Model;

/// Iterations without progress before a run has stalled, to which two a variable are added: a model
/// may need a cut for every variable before its first serious step.
const PATIENCE: usize = 300;
/// A fall of the best value by this many tolerances is progress.
const VALUE_PROGRESS: f64 = 0.01;
/// So is a gap that has shrunk to this fraction.
const GAP_PROGRESS: f64 = 0.95;
/// Times in a row that the same point may be tried. A new `t` can lead to the same vertex.
const MAX_REPEATS: usize = 8;
/// The function is unbounded if the centre gets this many times further than the first step, or than
/// 1 if that is more. No finite problem in double precision is scaled so badly.
const RUNAWAY: f64 = 1e20;
/// Feasibility cuts in search of a first point, for each variable, before the search has stalled.
const SEARCH_PATIENCE: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(super) struct Watchdog {
    /// The best value and the gap when there last was progress.
    marks: Option<(f64, f64)>,
    idle: usize,
    repeats: usize,
    last_trial: Vec<f64>,
    first_step: f64,
}

impl Watchdog {
    pub(super) fn note_trial(&mut self, trial: &[f64]) {
        self.idle += 1;
        self.repeats = if trial == self.last_trial { self.repeats + 1 } else { 0 };
        self.last_trial.clear();
        self.last_trial.extend_from_slice(trial);
    }

    /// Forgets the gap, which new variables have opened again.
    pub(super) fn reset(&mut self) {
        (self.marks, self.repeats) = (None, 0);
    }

    pub(super) fn check(&mut self, model: &Model, gauge: &Gauge) -> Result<(), Status> {
        if self.first_step == 0.0 {
            self.first_step = kernels::norm(&model.step).max(kernels::norm(&model.centre)).max(1.0);
        }
        if kernels::norm(&model.centre) > RUNAWAY * self.first_step && gauge.enclosure.is_none() {
            return Err(Status::Unbounded);
        }
        let gap = gauge.model_gap();
        let least_fall =
            (VALUE_PROGRESS * gauge.tolerance()).max(4.0 * f64::EPSILON * gauge.best.abs());
        match &mut self.marks {
            Some((best, least_gap)) if gauge.best >= *best - least_fall => {
                if gap < GAP_PROGRESS * *least_gap {
                    (*least_gap, self.idle) = (gap, 0);
                }
            }
            marks => (*marks, self.idle) = (Some((gauge.best, gap)), 0),
        }
        let is_stuck = self.repeats >= MAX_REPEATS || self.idle > PATIENCE + 2 * model.centre.len();
        if is_stuck { Err(Status::Stalled) } else { Ok(()) }
    }

    /// The check while there is no centre yet.
    pub(super) fn check_search(&self, model: &Model) -> Result<(), Status> {
        let is_stuck =
            self.repeats >= MAX_REPEATS || self.idle > SEARCH_PATIENCE * (1 + model.centre.len());
        if is_stuck { Err(Status::Stalled) } else { Ok(()) }
    }
}
