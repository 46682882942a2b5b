//! How far the best value may be from the minimum, and whether a run still gets anywhere.

use ottimo_core::{Gap, Ledger, Status, kernels};

use super::Engine;
use super::region::Set;
use crate::Certificate;

/// Iterations between two measurements of the gap, each of which costs about three iterations.
const PERIOD: u64 = 32;
/// The radius is at least this fraction of the best point's distance from the start and from zero,
/// and so large that the first direction would lose this many tolerances in it. The bundle methods
/// do the same, so that `converged` means the same.
const REACH: f64 = 0.1;
const CANCELLATION: f64 = 100.0;
/// A projected step is stretched towards the radius this often, by at most this factor each time.
/// Any step gives a valid gap; a far longer one would lose digits in the projection.
const STRETCHES: usize = 3;
const MAX_STRETCH: f64 = 100.0;
/// The default of `patience`.
const PATIENCE: u64 = 1000;
/// Progress is a fall of the value by this fraction of the tolerance, or of the gap by this fraction.
const PROGRESS: f64 = 0.1;
/// A best point this many unit lengths away, or this far if that is more, has run away.
const RUNAWAY: f64 = 1e20;

#[derive(Clone, Debug)]
pub(super) struct Gauge {
    pub(super) origin: Vec<f64>,
    /// The largest absolute value seen.
    pub(super) magnitude: f64,
    /// The best lower bound that an aggregate has proved.
    lower_bound: f64,
    scratch: Vec<f64>,
    /// The value and the gap when each last made progress, and the iteration of the later.
    value_mark: f64,
    gap_mark: f64,
    progressed_at: u64,
}

/// What the aggregate says around the best point. Its slope is kept apart.
#[derive(Clone, Copy, Debug)]
struct Estimate {
    error: f64,
    norm: f64,
    radius: f64,
    lower_bound: f64,
}

impl Estimate {
    fn gap(&self) -> f64 {
        self.error + self.radius * self.norm
    }
}

impl Gauge {
    pub(super) fn new(start: &[f64]) -> Self {
        Self {
            origin: start.to_vec(),
            magnitude: 0.0,
            lower_bound: f64::NEG_INFINITY,
            scratch: Vec::with_capacity(start.len()),
            value_mark: f64::INFINITY,
            gap_mark: f64::INFINITY,
            progressed_at: 0,
        }
    }
}

impl Engine {
    /// Whether the best value has met the bound that the user gave.
    pub(super) fn meets_known_bound(&self) -> bool {
        let gap = self.figures.best_value - self.options.tolerance.known_lower_bound;
        gap <= self.figures.tolerance
    }

    pub(super) fn is_measurement_due(&self) -> bool {
        self.figures.iteration.is_multiple_of(PERIOD) || self.figures.direction_squared == 0.0
    }

    /// Whether the aggregate passes a stopping test.
    pub(super) fn is_certified(&mut self, set: Set<'_>, ledger: &Ledger) -> bool {
        let mut slope = std::mem::take(&mut self.gauge.scratch);
        let estimate = self.estimate(set, ledger, &mut slope);
        (self.gauge.scratch, self.gauge.lower_bound) = (slope, estimate.lower_bound);
        let (options, tolerance) = (&self.options, self.figures.tolerance);
        let Estimate { error, norm, lower_bound, .. } = estimate;
        let is_certified = estimate.gap() <= tolerance
            || !options.waits_for_primal && (ledger.best_value() - lower_bound).abs() <= tolerance
            || options.direction_tolerance.is_some_and(|most| norm <= most && error <= tolerance)
            || options.horizon.is_some_and(|t| error + t * norm * norm <= tolerance);
        // A gap that passes but does not end the run is about to be opened by new variables.
        if !is_certified && estimate.gap() < (1.0 - PROGRESS) * self.gauge.gap_mark {
            (self.gauge.gap_mark, self.gauge.progressed_at) =
                (estimate.gap(), self.figures.iteration);
        }
        is_certified
    }

    /// Ends a run whose best point has gone further than any finite problem would take it.
    pub(super) fn check_runaway(&self, ledger: &Ledger) -> Result<(), Status> {
        let distance = kernels::distance_squared(ledger.best_point(), &self.gauge.origin).sqrt();
        let is_bounded = self.gauge.lower_bound.is_finite();
        let has_run_away = !is_bounded && distance > RUNAWAY * self.figures.unit_length.max(1.0);
        if has_run_away { Err(Status::Unbounded) } else { Ok(()) }
    }

    /// Ends a run that has made no progress for too long. If resumed, it has as long again.
    pub(super) fn check_progress(&mut self) -> Result<(), Status> {
        let (gauge, figures) = (&mut self.gauge, &self.figures);
        let rounding = 4.0 * f64::EPSILON * figures.best_value.abs();
        if figures.best_value < gauge.value_mark - (PROGRESS * figures.tolerance).max(rounding) {
            (gauge.value_mark, gauge.progressed_at) = (figures.best_value, figures.iteration);
        }
        if figures.iteration - gauge.progressed_at < self.options.patience.unwrap_or(PATIENCE) {
            return Ok(());
        }
        gauge.progressed_at = figures.iteration;
        Err(Status::Stalled)
    }

    pub(crate) fn certificate(&self, set: Set<'_>, ledger: &Ledger) -> Certificate {
        let mut slope = Vec::new();
        let estimate = self.estimate(set, ledger, &mut slope);
        let known = self.options.tolerance.known_lower_bound;
        let proven = (ledger.best_value() - estimate.lower_bound.max(known)).max(0.0);
        Certificate {
            gap: if proven <= estimate.gap() && proven.is_finite() {
                Gap::Proven(proven)
            } else {
                Gap::Estimated(estimate.gap())
            },
            radius: estimate.radius,
            lower_bound: Some(estimate.lower_bound).filter(|bound| bound.is_finite()),
            aggregate_subgradient: slope,
            aggregate_error: estimate.error,
            primal: self.primal.recovered(),
        }
    }

    /// Moves the aggregate `z` to the best point `b`, and writes its `slope` on the feasible set.
    ///
    /// If `p` is the projection of `b - s z`, then `w = (b - p) / s` has `z . (x - p) >= w . (x - p)`
    /// for all feasible `x`. So `w` can replace `z`, at the price of `(z - w) . (b - p)` in the error.
    fn estimate(&self, set: Set<'_>, ledger: &Ledger, slope: &mut Vec<f64>) -> Estimate {
        let (z, best, figures) = (&self.aggregate, ledger.best_point(), &self.figures);
        slope.clear();
        slope.resize(best.len(), 0.0);
        let travelled = kernels::distance_squared(best, &self.gauge.origin).sqrt();
        let steepness = kernels::norm(z);
        // The unit is missing where squares underflow or overflow.
        let unit = if figures.unit_slope.is_normal() { figures.unit_slope } else { steepness };
        let discerning = CANCELLATION * figures.tolerance / unit;
        let radius = (REACH * travelled.max(kernels::norm(best)))
            .max(if discerning.is_finite() { discerning } else { 0.0 })
            .max(f64::MIN_POSITIVE.sqrt());
        let unknown = Estimate {
            error: f64::INFINITY,
            norm: 0.0,
            radius,
            lower_bound: self.gauge.lower_bound,
        };
        if !self.height.is_finite() {
            return unknown;
        }
        let height = self.height - self.rounding;
        let fall = self.region.lowest(set, z, &self.centre).unwrap_or(f64::NEG_INFINITY);
        let lower_bound = self.gauge.lower_bound.max(height + fall);
        slope.copy_from_slice(best);
        kernels::axpy(-1.0, &self.centre, slope);
        // A cut above the best value shows a faulty oracle, and must not shrink the gap.
        let mut error = (ledger.best_value() - height - kernels::dot(z, slope)).abs();

        if steepness == 0.0 {
            slope.fill(0.0);
            return Estimate { error, lower_bound, ..unknown };
        }
        let mut step = radius / steepness;
        for round in 0..=STRETCHES {
            if !step.is_normal() || self.region.descend(set, best, step, z, slope).is_err() {
                slope.fill(0.0);
                return Estimate { lower_bound, ..unknown };
            }
            let stretch = radius / kernels::distance_squared(best, slope).sqrt();
            if round == STRETCHES || !(stretch > 1.1 && stretch.is_finite()) {
                break;
            }
            step *= stretch.min(MAX_STRETCH);
        }
        kernels::axpby(1.0, best, -1.0, slope);
        error += (kernels::dot(z, slope) - kernels::dot(slope, slope) / step).max(0.0);
        kernels::scale(1.0 / step, slope);
        Estimate { error, norm: kernels::norm(slope), radius, lower_bound }
    }
}
