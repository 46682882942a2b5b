//! The plane of a direction of descent and the gradient, and the eigenvectors chosen in it.

use ottimo_core::kernels::{axpy, dot, norm, scale};

/// Below this sine the direction is the gradient's but for rounding, and any plane will do.
const PARALLEL: f64 = 1e-14;

/// Orthonormal `u` along the direction `d`, and `r`, with `-g/|g| = cosine u + sine r`.
pub(super) struct Plane {
    pub(super) u: Vec<f64>,
    pub(super) r: Vec<f64>,
    cosine: f64,
    sine: f64,
    /// `|g| / |d|`
    stiffness: f64,
}

impl Plane {
    pub(super) fn new(n: usize) -> Self {
        Self { u: vec![0.0; n], r: vec![0.0; n], cosine: 1.0, sine: 0.0, stiffness: 1.0 }
    }

    /// Spans `d` and `g`, of two entries or more. False if `d` is no direction of descent.
    pub(super) fn span(&mut self, d: &[f64], g: &[f64]) -> bool {
        let (d_norm, g_norm) = (norm(d), norm(g));
        self.u.iter_mut().zip(d).for_each(|(u, d)| *u = d / d_norm);
        self.r.iter_mut().zip(g).for_each(|(r, g)| *r = -g / g_norm);
        (self.cosine, self.stiffness) = (dot(&self.u, &self.r), g_norm / d_norm);
        self.sine = orthogonalize(&mut self.r, &[&self.u]);
        if self.sine < PARALLEL {
            // Of two axes, the one with less of u is at least 45 degrees from it.
            self.r.fill(0.0);
            self.r[usize::from(self.u[1].abs() < self.u[0].abs())] = 1.0;
            orthogonalize(&mut self.r, &[&self.u]);
            self.sine = 0.0;
        }
        self.cosine > 0.0 && self.stiffness.is_normal()
    }

    /// The least condition number of a matrix that maps the direction along `-g` (Kantorovich).
    pub(super) fn least_condition(&self) -> f64 {
        ((1.0 + self.sine) / self.cosine).powi(2)
    }

    /// Turns `u` and `r` into eigenvectors which, with the eigenvalues `low` and `high`, map the
    /// direction along `-g`. Of the two solutions, takes the one that comes nearer `-g` in size.
    pub(super) fn turn_to_fit(&mut self, low: f64, high: f64) {
        let (k, tangent) = (high / low, self.sine / self.cosine);
        let e = k - 1.0 + ((k - 1.0).powi(2) - 4.0 * k * tangent * tangent).max(0.0).sqrt();
        if e > 0.0 {
            let [first, second] = [f64::atan2(2.0 * tangent, e), f64::atan2(e, 2.0 * k * tangent)];
            let misfit = |angle: f64| {
                (f64::hypot(low * angle.cos(), high * angle.sin()) / self.stiffness).ln().abs()
            };
            self.turn(if misfit(first) <= misfit(second) { -first } else { -second });
        }
    }

    /// Turns `u` and `r` into the eigenvectors, within the plane, of a matrix `B` with `B d = -g`
    /// and `r'B r = across`.
    pub(super) fn turn_to_diagonalize(&mut self, across: f64) {
        let (along, mixed) = (self.cosine * self.stiffness, self.sine * self.stiffness);
        self.turn(0.5 * f64::atan2(2.0 * mixed, along - across));
    }

    fn turn(&mut self, angle: f64) {
        let (sin, cos) = angle.sin_cos();
        for (u, r) in self.u.iter_mut().zip(&mut self.r) {
            (*u, *r) = (cos * *u + sin * *r, cos * *r - sin * *u);
        }
    }
}

/// Makes `x` a unit vector orthogonal to the orthonormal `basis`. Returns the size of what was left
/// of it. One sweep would leave rounding errors as large as a small remainder.
pub(super) fn orthogonalize(x: &mut [f64], basis: &[&[f64]]) -> f64 {
    for vector in basis.iter().chain(basis) {
        axpy(-dot(vector, x), vector, x);
    }
    let size = norm(x);
    scale(1.0 / size, x);
    size
}
