//! Hyperbolic geodesics in ball coordinates, in forms that do not cancel near the rim.
//!
//! The curvature is `-c`, with `k = sqrt(c)`, and the gap of a point is `a = 1 - c |x|^2`. Both
//! models use these forms. They pass coordinates as closures, so that neither needs a buffer.

use ottimo_core::kernels;

/// Two points `x` and `y`, given as `x` and `D = y - x`.
pub(super) struct Chord<X, D> {
    x: X,
    difference: D,
    dimension: usize,
    c: f64,
    gap_x: f64,
    /// The product of the two gaps.
    b: f64,
    /// `c |D|^2`.
    q: f64,
}

impl<X: Fn(usize) -> f64, D: Fn(usize) -> f64> Chord<X, D> {
    pub(super) fn new(dimension: usize, c: f64, gaps: [f64; 2], x: X, difference: D) -> Self {
        let q = c * (0..dimension).map(|j| difference(j).powi(2)).sum::<f64>();
        Self { x, difference, dimension, c, gap_x: gaps[0], b: gaps[0] * gaps[1], q }
    }

    pub(super) fn distance(&self) -> f64 {
        2.0 * (self.q / self.b).sqrt().asinh() / self.c.sqrt()
    }

    pub(super) fn log(&self, step: &mut [f64]) {
        let length = self.heading_norm();
        let factor = if length == 0.0 { 0.0 } else { self.distance() / length };
        for j in 0..self.dimension {
            step[j] = factor * self.heading(j);
        }
    }

    /// Parallel transport is a rotation in the plane of the two points: two reflections.
    pub(super) fn transport(&self, tangents: &mut [f64]) {
        if self.q < f64::MIN_POSITIVE {
            return;
        }
        let (per_heading, per_difference) = (1.0 / self.heading_norm(), (self.c / self.q).sqrt());
        for z in tangents.chunks_exact_mut(self.dimension) {
            reflect(z, |j| per_heading * self.heading(j));
            reflect(z, |j| per_difference * (self.difference)(j));
        }
    }

    /// A vector that points from `x` along the geodesic.
    fn heading(&self, j: usize) -> f64 {
        self.gap_x * (self.difference)(j) - self.q * (self.x)(j)
    }

    fn heading_norm(&self) -> f64 {
        self.q.sqrt() * ((self.q + self.b) / self.c).sqrt()
    }
}

fn reflect(z: &mut [f64], normal: impl Fn(usize) -> f64) {
    let along = 2.0 * z.iter().enumerate().map(|(j, z)| normal(j) * z).sum::<f64>();
    z.iter_mut().enumerate().for_each(|(j, z)| *z -= along * normal(j));
}

/// Goes from `x` in the direction of `step` for `length`, writes the end into `y`, and returns the
/// gap that the end has before it is rounded.
pub(super) fn advance(
    k: f64,
    (x, gap): (impl Fn(usize) -> f64, f64),
    step: &[f64],
    length: f64,
    y: &mut [f64],
) -> f64 {
    let (t, step_norm) = ((0.5 * k * length).tanh(), kernels::norm(step));
    for j in 0..y.len() {
        y[j] = step[j] / step_norm + t * k * x(j);
    }
    // Exactly, |p| > 1 - k|x| > gap / 2. A long step towards the centre can round below that.
    let square = kernels::dot(y, y).max(0.25 * gap * gap);
    let factor = gap * t / (k * square);
    for j in 0..y.len() {
        y[j] = x(j) + factor * y[j];
    }
    gap / ((0.5 * k * length).cosh().powi(2) * square)
}
