//! The values around a point along one variable.

use ottimo_core::Status;

use super::Tape;

/// A point with its value, and the variable that moves.
pub(super) struct Axis<'a> {
    pub(super) x: &'a mut [f64],
    pub(super) value: f64,
    pub(super) i: usize,
}

/// The parabola through three values.
pub(super) struct Parabola {
    pub(super) slope: f64,
    /// Half of the second derivative.
    pub(super) bend: f64,
    /// The changes of the value at the two other points.
    pub(super) changes: [f64; 2],
}

impl Axis<'_> {
    /// The step as the bounds and rounding leave it, and the change of the value.
    pub(super) fn secant(&mut self, step: f64, tape: &mut Tape<'_>) -> Result<(f64, f64), Status> {
        let (origin, (lower, upper)) = (self.x[self.i], tape.bounds(self.i));
        let node = (origin + step).clamp(lower, upper);
        if node == origin {
            return Ok((0.0, 0.0));
        }
        self.x[self.i] = node;
        let value = tape.value(self.x);
        self.x[self.i] = origin;
        Ok((node - origin, value? - self.value))
    }

    /// Looks a `step` to either side, or two steps to one side next to a bound.
    pub(super) fn parabola(&mut self, step: f64, tape: &mut Tape<'_>) -> Result<Parabola, Status> {
        let (x, (lower, upper)) = (self.x[self.i], tape.bounds(self.i));
        let steps = match (x - lower).min(upper - x) >= step {
            true => [step, -step],
            false => [1.0, 0.5].map(|share| share * tape.one_sided(self.i, x, 2.0 * step)),
        };
        let ((a, rise_a), (b, rise_b)) =
            (self.secant(steps[0], tape)?, self.secant(steps[1], tape)?);
        let (p, q) = (rise_a / a, rise_b / b);
        let bend = (q - p) / (b - a);
        Ok(match bend.is_finite() {
            true => Parabola { slope: p - bend * a, bend, changes: [rise_a, rise_b] },
            false if a == 0.0 => Parabola { slope: 0.0, bend: 0.0, changes: [0.0; 2] },
            // Beyond the edge of the domain there is no value, and the other side must do.
            false if p.is_finite() => Parabola { slope: p, bend: 0.0, changes: [rise_a; 2] },
            false => Parabola { slope: q, bend: 0.0, changes: [rise_b; 2] },
        })
    }
}
