//! How far the best value may be from the minimum: the stopping test.

use ottimo_core::{Status, kernels};
use ottimo_oracle::{Domain, Tolerance};

use crate::master::clamp;
use crate::model::Model;

/// The test looks this fraction of the distance travelled beyond the centre. If the minimizer is no
/// further than that whole distance, convexity keeps the true error within ten times the gap.
const REACH: f64 = 0.1;
/// The test looks at least so far that the first subgradient would lose this many tolerances, so a
/// run cannot converge before its subgradients have largely cancelled.
const CANCELLATION: f64 = 100.0;
/// Rounds that fit the bounds' share of the aggregate to the radius. Any number gives a valid gap.
const FITTING_ROUNDS: usize = 4;

/// Turns aggregates into bounds on the minimum.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    tolerance: Tolerance,
    /// A bounded box that holds a minimizer.
    pub(crate) enclosure: Option<Domain>,
    /// Whether only a bound over the enclosure counts.
    pub(crate) needs_proof: bool,
    pub(crate) origin: Vec<f64>,
    /// The furthest that a centre has been from the start, or from zero. For a start at zero, which has
    /// no size, it begins as the length of the first step.
    pub(crate) travelled: f64,
    /// The norm of the first subgradient.
    pub(crate) steepness: f64,
    /// The largest absolute value seen.
    pub(crate) magnitude: f64,
    /// The best value, as the oracle's cuts gave it, and with its declared error.
    pub(crate) best: f64,
    pub(crate) best_upper: f64,
    /// The largest error that the oracle has declared.
    declared: f64,
    /// The most that a cut has passed above a value, beyond that.
    pub(crate) noise: f64,
    /// The best value when the last far probe was made.
    pub(crate) probed: f64,
    /// The best proven lower bound.
    pub(crate) lower_bound: f64,
    pub(crate) latest: Estimate,
    /// The least gap since the radius last grew much.
    pub(crate) least_gap: f64,
    /// The aggregate subgradient of the latest estimate, with the bounds' share.
    subgradient: Vec<f64>,
    /// The centre of the latest estimate.
    centre: Vec<f64>,
}

/// What the latest aggregate says: within `radius` of its centre, no value is lower by more than `gap`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) radius: f64,
    gap: f64,
    /// The value of the aggregate at the centre.
    height: f64,
}

impl Gauge {
    pub(crate) fn new(tolerance: Tolerance, start: &[f64]) -> Self {
        Self {
            tolerance,
            enclosure: None,
            needs_proof: false,
            origin: start.to_vec(),
            travelled: 0.0,
            steepness: 0.0,
            magnitude: 0.0,
            best: f64::INFINITY,
            best_upper: f64::INFINITY,
            declared: 0.0,
            noise: 0.0,
            probed: f64::INFINITY,
            lower_bound: f64::NEG_INFINITY,
            latest: Estimate { radius: 0.0, gap: f64::INFINITY, height: f64::NEG_INFINITY },
            least_gap: f64::INFINITY,
            subgradient: Vec::new(),
            centre: Vec::new(),
        }
    }

    /// Drops what was proved about a problem that has since changed.
    pub(crate) fn forget_bounds(&mut self) {
        self.least_gap = f64::INFINITY;
        (self.lower_bound, self.latest.gap, self.latest.height) =
            (f64::NEG_INFINITY, f64::INFINITY, f64::NEG_INFINITY);
    }

    pub(crate) fn observe(&mut self, value: f64, error: f64) {
        self.magnitude = self.magnitude.max(value.abs());
        self.best = self.best.min(value);
        self.best_upper = self.best_upper.min(value + error);
        self.declared = self.declared.max(error);
    }

    /// Notes by how much a cut has passed above a value.
    pub(crate) fn observe_excess(&mut self, excess: f64) {
        self.noise = self.noise.max(excess - self.declared);
    }

    /// The gap that is small enough.
    pub(crate) fn tolerance(&self) -> f64 {
        self.tolerance.gap(self.best, self.magnitude)
    }

    /// The bound that the user or the oracle gave.
    pub(crate) fn known_bound(&self) -> f64 {
        self.tolerance.known_lower_bound
    }

    /// The distance from the best value to the best lower bound.
    pub(crate) fn proven_gap(&self) -> f64 {
        self.best - self.lower_bound.max(self.tolerance.known_lower_bound)
    }

    /// The latest estimate, at this many times its radius.
    pub(crate) fn gap_at(&self, radii: f64) -> f64 {
        self.latest.gap + (radii - 1.0) * self.latest.radius * kernels::norm(&self.subgradient)
    }

    /// What the cuts leave to gain on the best value. The estimate is that of the centre, since a
    /// better point may lie outside its radius.
    pub(crate) fn model_gap(&self) -> f64 {
        let proven = self.proven_gap();
        if self.needs_proof { proven } else { proven.min(self.latest.gap) }
    }

    /// The distance from the reported value to the minimum, allowing for an inexact oracle.
    pub(crate) fn gap(&self) -> f64 {
        (self.model_gap() + (self.best_upper - self.best)).max(0.0) + self.noise
    }

    pub(crate) fn raise_known_bound(&mut self, bound: f64) {
        self.tolerance.known_lower_bound = self.tolerance.known_lower_bound.max(bound);
    }

    /// Whether the best value has met the bound that the user or the oracle gave.
    pub(crate) fn meets_known_bound(&self) -> bool {
        self.best_upper + self.noise - self.tolerance.known_lower_bound <= self.tolerance()
    }

    /// How the run has ended, if it has. Once the cuts leave nothing to gain, going on is of use only
    /// if the oracle's errors are well within the tolerance.
    pub(crate) fn verdict(&self) -> Option<Status> {
        let (tolerance, errors) = (self.tolerance(), self.best_upper - self.best + self.noise);
        if !(self.model_gap() <= tolerance) {
            None
        } else if self.gap() <= tolerance {
            Some(Status::Converged)
        } else {
            (errors > tolerance / 2.0).then_some(Status::Stalled)
        }
    }

    /// Updates the bounds from the aggregate of the model's latest master problem.
    pub(crate) fn measure(&mut self, model: &Model) {
        let (z, value) = (&model.aggregate, model.value());
        if let Some(enclosure) = &self.enclosure {
            let loss = |j: usize| {
                z[j] * (model.centre[j]
                    - if z[j] > 0.0 { enclosure.lower()[j] } else { enclosure.upper()[j] })
            };
            self.lower_bound =
                self.lower_bound.max(value - model.error - (0..z.len()).map(loss).sum::<f64>());
        }
        let distance = kernels::distance_squared(&model.centre, &self.origin)
            .sqrt()
            .max(kernels::norm(&model.centre));
        self.travelled = self.travelled.max(distance);
        // A run that starts without variables has no first subgradient.
        if self.steepness == 0.0 {
            self.steepness = kernels::norm(z);
        }
        let discerning = if self.steepness > 0.0 {
            CANCELLATION * self.tolerance() / self.steepness
        } else {
            0.0
        };
        let radius = (REACH * self.travelled).max(discerning).max(f64::MIN_POSITIVE.sqrt());
        let height = value - model.error - self.absorb_bounds(model, radius);
        let has_grown = radius > 1.1 * self.latest.radius;
        // A better point beyond the radius refutes a smaller gap.
        let gap =
            (value - height + radius * kernels::norm(&self.subgradient)).max(value - self.best);
        self.latest = Estimate { radius, height, gap };
        self.least_gap = self.latest.gap.min(self.model_gap()).min(if has_grown {
            f64::INFINITY
        } else {
            self.least_gap
        });
        self.centre.clone_from(&model.centre);
    }

    /// The latest aggregate subgradient, and its linearization error at a `point` with this `value`.
    pub(crate) fn aggregate_at(&self, point: &[f64], value: f64) -> (Vec<f64>, f64) {
        if !self.latest.height.is_finite() {
            return (vec![0.0; point.len()], f64::INFINITY);
        }
        let rise: f64 =
            (0..point.len()).map(|j| self.subgradient[j] * (point[j] - self.centre[j])).sum();
        (self.subgradient.clone(), (value - self.latest.height - rise).max(0.0))
    }

    /// Sets the subgradient to the aggregate plus the normal of the bounds at the lowest point of
    /// the aggregate within `radius`. Returns the linearization error of that normal.
    fn absorb_bounds(&mut self, model: &Model, radius: f64) -> f64 {
        let z = &model.aggregate;
        self.subgradient.clone_from(z);
        let mut reach = radius / kernels::norm(z);
        let mut error = 0.0;
        for _ in 0..FITTING_ROUNDS {
            if !reach.is_finite() {
                break;
            }
            let (mut blocked, mut free) = (0.0, 0.0);
            error = 0.0;
            for j in 0..z.len() {
                let step = clamp(-reach * z[j], model.lower[j], model.upper[j]);
                if step == -reach * z[j] {
                    free += z[j] * z[j];
                    self.subgradient[j] = z[j];
                } else {
                    blocked += step * step;
                    self.subgradient[j] = -step / reach;
                    error += (self.subgradient[j] - z[j]) * step;
                }
            }
            if free == 0.0 {
                self.subgradient.fill(0.0);
                return (0..z.len())
                    .map(|j| -z[j] * clamp(-reach * z[j], model.lower[j], model.upper[j]))
                    .sum();
            }
            let further = ((radius * radius - blocked) / free).sqrt();
            if !(further > 1.01 * reach) {
                break;
            }
            reach = further;
        }
        error
    }
}
