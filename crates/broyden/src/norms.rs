//! What the norms of whole vectors say of a run: whether it looks converged, or heads for infinity. An
//! inspection has the last word on the first.

use ottimo_core::kernels::{distance_squared, dot, norm};
use ottimo_descent::{Move, Outlook, Point, ROUNDING, Tolerance};

/// The relative step of a forward difference: the square root of the machine epsilon.
pub(crate) const NUDGE: f64 = 1.5e-8;

/// A run that has gone this many times its first step, in `x` or in `f`, is falling without end.
pub(crate) const ENDLESS: f64 = 1e50;

/// The share of the start's size that stands in for that of an `x` near zero. More would let a far
/// start excuse a poor result.
const START_SHARE: f64 = 1e-2;

/// The test of convergence, with the scales that the start gives it.
pub(crate) struct NormTest {
    tolerance: Tolerance,
    start_value: f64,
    start_norm: f64,
    /// How far the first step went, in `x` and in `f`.
    first_step: Option<(f64, f64)>,
}

impl NormTest {
    pub(crate) fn new(tolerance: Tolerance) -> Self {
        Self { tolerance, start_value: 0.0, start_norm: 0.0, first_step: None }
    }

    pub(crate) fn begin(&mut self, start: &Point) {
        (self.start_value, self.start_norm) = (start.value, norm(&start.x));
    }

    /// Judges each step in turn. `curvature` is that along it, if the gradient is small.
    pub(crate) fn outlook(&mut self, taken: &Move<'_>, curvature: f64) -> Outlook {
        match self.runaway(taken) {
            Some(outlook) => outlook,
            None if self.suggests_a_minimum(taken, curvature) => Outlook::Near,
            None => Outlook::Far,
        }
    }

    /// Whether the norms of whole vectors suggest a minimum.
    fn suggests_a_minimum(&self, taken: &Move<'_>, curvature: f64) -> bool {
        let point = taken.to;
        taken.is_small && {
            let (tolerance, own_size) = (self.tolerance.relative(), norm(&point.x));
            let size = own_size.max(self.start_norm);
            let distance = point.gradient_norm / curvature.max(0.0);
            distance <= tolerance.powf(0.75) * own_size.max(START_SHARE * size)
                && point.gradient_norm * size <= tolerance.sqrt() * point.value.abs()
        }
    }

    /// Whether the step shows that the run has no end.
    fn runaway(&mut self, taken: &Move<'_>) -> Option<Outlook> {
        let (previous, point) = (taken.from, taken.to);
        let (length, fall) = *self.first_step.get_or_insert_with(|| {
            let length = distance_squared(&previous.x, &point.x).sqrt();
            (length + self.start_norm, length * previous.gradient_norm + previous.value.abs())
        });
        if self.start_value - point.value > ENDLESS * fall {
            return Some(Outlook::Unbounded);
        }
        let size = taken.is_small.then(|| norm(&point.x))?;
        let falling = point.gradient_norm * size > f64::EPSILON * fall;
        (size > ENDLESS * length).then_some(if falling {
            Outlook::Unbounded
        } else {
            Outlook::Flat
        })
    }

    /// The step over which [`rounding`](Self::rounding) needs the change of the gradient, if the
    /// tolerance allows for rounding at all.
    pub(crate) fn nudge(&self, point: &Point) -> Option<Vec<f64>> {
        let relative = matches!(self.tolerance, Tolerance::Relative(tolerance) if tolerance > 0.0);
        let nudge = point.x.iter().zip(&point.gradient).map(|(x, g)| -(NUDGE * x).copysign(*g));
        relative.then(|| nudge.collect())
    }

    /// The gradient norm that rounding the point can cause; zero if the `change` does not tell.
    pub(crate) fn rounding(&self, change: &[f64]) -> f64 {
        let rounding =
            self.tolerance.relative().min(ROUNDING) * (dot(change, change).sqrt() / NUDGE);
        if rounding.is_finite() { rounding } else { 0.0 }
    }
}

/// The first trial goes to where a parabola would reach zero, but no farther than the size of `x`.
/// Only a start with `x = 0` and `f = 0` offers no scale, and gets a step of length 1.
pub(crate) fn first_promise(start: &Point, gradient_norm: f64) -> f64 {
    let guesses = [2.0 * start.value.abs(), norm(&start.x) * gradient_norm];
    let usable = guesses.into_iter().filter(|guess| guess.is_normal());
    usable.reduce(f64::min).unwrap_or(gradient_norm)
}
