//! When a run looks converged by the norms of whole vectors, and when it is getting nowhere. The
//! referee of `ottimo-core` has the last word on both.

use ottimo_core::kernels::{distance_squared, norm};
use ottimo_core::{Error, validate};

use crate::point::Point;

/// The relative change of `x` over which the sensitivity of the gradient is measured: the square
/// root of the machine epsilon, as for any forward difference.
const NUDGE: f64 = 1.5e-8;

/// A gradient is rounding if a relative change of `x` by this much, some hundreds of units in the
/// last place, would cause as much.
const ROUNDING: f64 = 1e-13;

/// A run that has gone this many times its first step, in `x` or in `f`, is falling without end.
const ENDLESS: f64 = 1e50;

/// A value that is tiny beside the first may only mean that the start was absurd. A model finds a
/// valley that leads lower within a few more iterations, so this many are made.
const CONFIRMATIONS: u32 = 16;

/// The share of the start's size that stands in for that of an `x` near zero. More would let a far
/// start excuse a poor result.
const START_SHARE: f64 = 1e-2;

/// A distance below this share of the start's size needs no confirmation: the start itself is hardly
/// known better.
const SPENT: f64 = 1e-15;

/// Near a singular minimum `x` crawls long after the value has vanished. After this many such
/// iterations, a looser distance is worth an inspection.
const CRAWL: u32 = 300;

/// Iterations allowed with neither a lower value nor a smaller gradient, besides half of all those
/// made before: the longer a run, the worse its conditioning and the longer its plateaus.
const PATIENCE: u64 = 20;

/// The numbers behind the status of a run.
///
/// [`Converged`](crate::Status::Converged) claims that [`gradient_norm`](Self::gradient_norm) is
/// at most [`threshold`](Self::threshold). Such a point is stationary; if the function is convex,
/// it is a minimum.
///
/// With a relative `tolerance` the threshold is that fraction of the gradient at the start. One stiff
/// variable or a far start makes this lax, so the claim also needs the Newton step to be negligible
/// in each variable's own units. The run measures those units and estimates that step with a few more
/// evaluations, unless every entry of the gradient has plainly vanished. A step is negligible if it
/// promises far less than `tolerance` times the value and its fall, or if the value has fallen to zero
/// within 14 digits; and no variable may have more than a small share of its way left. Otherwise the
/// run takes the step and goes on.
///
/// A start at the minimum leaves no room to fall. There one more evaluation measures the gradient
/// that rounding `x` can cause, and the threshold rises to that.
///
/// A converged run reports a point whose gradient is within the threshold. Another point may have had
/// a value lower by a negligible amount.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    pub(crate) gradient_norm: f64,
    pub(crate) threshold: f64,
}

impl Certificate {
    /// The Euclidean norm of the gradient at the reported point; infinite if there is none.
    pub fn gradient_norm(&self) -> f64 {
        self.gradient_norm
    }

    /// The norm that the gradient had to reach.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tolerance {
    Relative(f64),
    Absolute(f64),
}

impl Tolerance {
    pub(crate) const DEFAULT: f64 = 1e-8;

    /// The tolerance by which an inspection tells whether a step matters.
    pub(crate) fn relative(self) -> f64 {
        if let Self::Relative(tolerance) = self { tolerance } else { Self::DEFAULT }
    }

    pub(crate) fn validate(self) -> Result<(), Error> {
        match self {
            Self::Relative(t) => {
                validate::option("tolerance", t, (0.0..1.0).contains(&t), "at least 0 and below 1")
            }
            Self::Absolute(norm) => validate::non_negative("gradient_tolerance", norm),
        }
    }
}

/// How the function behaves along a run that heads for infinity.
pub(crate) enum Runaway {
    /// Like `-x` or `-ln x`.
    Falling,
    /// Like `1/x`.
    Flat,
}

/// The test of convergence, with the scales that the start gives it.
pub(crate) struct Test {
    tolerance: Tolerance,
    pub(crate) threshold: f64,
    start_value: f64,
    start_norm: f64,
    /// How far the first step went, in `x` and in `f`.
    first_step: Option<(f64, f64)>,
    /// Of the iterates with a vanished value: the latest in a row that seem near the minimum, and
    /// all that seem loosely so.
    streak: u32,
    crawled: u32,
}

impl Test {
    pub(crate) fn new(tolerance: Tolerance) -> Self {
        let threshold = if let Tolerance::Absolute(norm) = tolerance { norm } else { 0.0 };
        Self {
            tolerance,
            threshold,
            start_value: 0.0,
            start_norm: 0.0,
            first_step: None,
            streak: 0,
            crawled: 0,
        }
    }

    pub(crate) fn begin(&mut self, start: &Point) {
        (self.start_value, self.start_norm) = (start.value, norm(&start.x));
        if let Tolerance::Relative(tolerance) = self.tolerance {
            self.threshold = tolerance * start.gradient_norm;
        }
    }

    pub(crate) fn gradient_is_small(&self, point: &Point) -> bool {
        point.gradient_norm <= self.threshold
    }

    /// Whether `point` passes with nothing left for the referee to doubt.
    pub(crate) fn is_met_outright(&self, point: &Point) -> bool {
        let is_absolute = matches!(self.tolerance, Tolerance::Absolute(_));
        self.gradient_is_small(point) && (is_absolute || point.gradient_norm == 0.0)
    }

    /// Whether the norms of whole vectors suggest a minimum, for each iterate in turn. `curvature`
    /// is that along the last step.
    pub(crate) fn suggests_a_minimum(&mut self, point: &Point, curvature: f64) -> bool {
        let streak = std::mem::take(&mut self.streak);
        match self.tolerance {
            _ if !self.gradient_is_small(point) => false,
            Tolerance::Relative(tolerance) => {
                let own_size = norm(&point.x);
                let size = own_size.max(self.start_norm);
                let distance = point.gradient_norm / curvature.max(0.0);
                let near = distance <= tolerance.powf(0.75) * own_size.max(START_SHARE * size);
                let level = point.gradient_norm * size <= tolerance.sqrt() * point.value.abs();
                let vanished = point.value.abs() <= tolerance * self.start_value.abs();
                if vanished && distance <= tolerance.sqrt() * size {
                    self.streak = if near { streak + 1 } else { 0 };
                    self.crawled += 1;
                    let is_spent = distance <= SPENT * self.start_norm;
                    if self.streak > CONFIRMATIONS || self.crawled > CRAWL || is_spent {
                        return true;
                    }
                }
                near && level
            }
            _ => true,
        }
    }

    /// Whether the step from `previous` to `point` shows that the run has no end.
    pub(crate) fn runaway(&mut self, previous: &Point, point: &Point) -> Option<Runaway> {
        let (length, fall) = *self.first_step.get_or_insert_with(|| {
            let length = distance_squared(&previous.x, &point.x).sqrt();
            (length + self.start_norm, length * previous.gradient_norm + previous.value.abs())
        });
        if self.start_value - point.value > ENDLESS * fall {
            return Some(Runaway::Falling);
        }
        let size = self.gradient_is_small(point).then(|| norm(&point.x))?;
        let falling = point.gradient_norm * size > f64::EPSILON * fall;
        (size > ENDLESS * length).then_some(if falling { Runaway::Falling } else { Runaway::Flat })
    }

    /// The neighbour of `point` that [`rounding`](Self::rounding) needs, if the tolerance allows for
    /// rounding at all.
    pub(crate) fn neighbour(&self, point: &Point) -> Option<Point> {
        let relative = matches!(self.tolerance, Tolerance::Relative(tolerance) if tolerance > 0.0);
        let nudged = point.x.iter().zip(&point.gradient).map(|(x, g)| x - (NUDGE * x).copysign(*g));
        relative.then(|| Point::new(nudged.collect()))
    }

    /// The gradient norm that rounding `point` can cause; zero if its `neighbour` does not tell.
    pub(crate) fn rounding(&self, point: &Point, neighbour: &Point) -> f64 {
        let sensitivity = distance_squared(&point.gradient, &neighbour.gradient).sqrt() / NUDGE;
        let rounding = self.tolerance.relative().min(ROUNDING) * sensitivity;
        if neighbour.is_finite() && rounding.is_finite() { rounding } else { 0.0 }
    }
}

/// Notices a run that wanders at the level of rounding.
pub(crate) struct Watch {
    value: f64,
    gradient_norm: f64,
    iterations: u64,
    idle: u64,
}

impl Watch {
    pub(crate) fn new() -> Self {
        Self { value: f64::INFINITY, gradient_norm: f64::INFINITY, iterations: 0, idle: 0 }
    }

    pub(crate) fn note(&mut self, point: &Point, noise: f64) {
        self.iterations += 1;
        self.idle += 1;
        if point.value < self.value - noise {
            (self.value, self.gradient_norm, self.idle) = (point.value, point.gradient_norm, 0);
        } else if point.gradient_norm < self.gradient_norm {
            (self.gradient_norm, self.idle) = (point.gradient_norm, 0);
        }
    }

    /// True once in each long plateau.
    pub(crate) fn has_doubts(&self) -> bool {
        self.idle == PATIENCE
    }

    pub(crate) fn is_stuck(&self) -> bool {
        self.idle > PATIENCE + (self.iterations - self.idle) / 2
    }
}
