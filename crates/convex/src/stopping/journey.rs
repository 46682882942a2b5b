//! The lengths of a run, which set the radius of its estimate.

use ottimo_core::kernels;
use ottimo_oracle::Change;

/// The radius is this fraction of the distance travelled. If a minimizer is no further than that whole
/// distance, convexity keeps the true error within ten times the gap.
const REACH: f64 = 0.1;
/// A function is unbounded if a run gets this many times further than its first step. No finite problem
/// in double precision is scaled so badly.
const RUNAWAY: f64 = 1e20;

#[derive(Clone, Debug)]
pub(super) struct Journey {
    start: Vec<f64>,
    /// The furthest that each variable has been from the start.
    travel: Vec<f64>,
    first_slope: Vec<f64>,
    first_length: f64,
    /// Whether the latest radius came from the travel.
    has_travelled: bool,
    scratch: Vec<f64>,
}

impl Journey {
    pub(super) fn new(start: &[f64]) -> Self {
        let zeros = vec![0.0; start.len()];
        let [travel, first_slope, scratch] = [(); 3].map(|()| zeros.clone());
        Self {
            start: start.to_vec(),
            travel,
            first_slope,
            first_length: 0.0,
            has_travelled: false,
            scratch,
        }
    }

    /// Sets out from `point`. A restarted run keeps the lengths that it has learned.
    pub(super) fn set_out(&mut self, point: &[f64], slope: &[f64], length: f64) {
        self.start.copy_from_slice(point);
        if !self.has_set_out() {
            self.first_slope.copy_from_slice(slope);
            self.first_length = length;
        }
    }

    pub(super) fn has_set_out(&self) -> bool {
        self.first_slope.iter().any(|entry| *entry != 0.0)
    }

    /// Notes that the run has got to `point`, and returns the radius there, in own `units`. It is at least so
    /// long that the first subgradient would lose `fall` in it.
    pub(super) fn radius_at(&mut self, point: &[f64], units: &[f64], fall: f64) -> f64 {
        for ((travel, start), entry) in self.travel.iter_mut().zip(&self.start).zip(point) {
            *travel = travel.max((entry - start).abs());
        }
        let mut norm = |entries: &[f64], scale: fn(f64, f64) -> f64| {
            self.scratch.clear();
            self.scratch
                .extend(entries.iter().zip(units).map(|(entry, unit)| scale(*entry, *unit)));
            kernels::norm(&self.scratch)
        };
        let travelled = norm(&self.travel, |length, unit| length / unit);
        let discerning = fall / norm(&self.first_slope, |slope, unit| slope * unit);
        let discerning = if discerning.is_finite() { discerning } else { 0.0 };
        self.has_travelled = REACH * travelled >= discerning;
        (REACH * travelled).max(discerning)
    }

    pub(super) fn has_travelled(&self) -> bool {
        self.has_travelled
    }

    pub(super) fn has_run_away(&self, units: &[f64]) -> bool {
        let far = RUNAWAY * self.first_length.max(1.0);
        self.travel.iter().zip(units).any(|(travel, unit)| *travel > far * unit)
    }

    pub(super) fn follow(&mut self, change: &Change) {
        for vector in [&mut self.start, &mut self.travel, &mut self.first_slope] {
            change.apply(vector, 0.0);
        }
    }
}
