//! The distance functions of TSPLIB.

/// The radius of the earth in kilometres, and pi, as TSPLIB has them. Its optima depend on these digits.
const EARTH_RADIUS: f64 = 6378.388;
#[allow(clippy::approx_constant)]
const PI: f64 = 3.141592;

/// A distance function of TSPLIB (Reinelt 1991). Each gives whole numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The straight line, rounded to the nearest: `EUC_2D` and `EUC_3D`.
    Euclidean,
    /// The straight line, rounded up: `CEIL_2D`.
    Ceiling,
    /// The sum of the differences, rounded: `MAN_2D` and `MAN_3D`.
    Manhattan,
    /// The largest difference, rounded: `MAX_2D` and `MAX_3D`.
    Maximum,
    /// Kilometres on a sphere, from a latitude and a longitude written as `degrees.minutes`: `GEO`.
    Geographic,
    /// The straight line over the root of 10, rounded up: `ATT`.
    PseudoEuclidean,
    /// The time of the slowest of a diffractometer's three motors, at equal speeds: `XRAY1`.
    Xray1,
    /// The same at the speeds 1.25, 1.5 and 1.15: `XRAY2`.
    Xray2,
}

impl Metric {
    /// Writes the distance `from` one point to each of the `points`.
    pub(super) fn distances(self, from: [f64; 3], points: &[[f64; 3]], distances: &mut [f64]) {
        pulp::Arch::new().dispatch(Row { metric: self, from, points, distances });
    }

    #[inline(always)]
    pub(super) fn distance(self, a: [f64; 3], b: [f64; 3]) -> f64 {
        let (x, y, z) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs(), (a[2] - b[2]).abs());
        let (square, turn) = (x * x + y * y + z * z, x.min((x - 360.0).abs()));
        let nearest = |length: f64| (length + 0.5).floor();
        match self {
            Self::Euclidean => nearest(square.sqrt()),
            Self::Ceiling => square.sqrt().ceil(),
            Self::Manhattan => nearest(x + y + z),
            Self::Maximum => nearest(x.max(y).max(z)),
            Self::Geographic => on_the_globe(a, b),
            Self::PseudoEuclidean => (square / 10.0).sqrt().ceil(),
            Self::Xray1 => nearest(100.0 * turn.max(y).max(z)),
            Self::Xray2 => nearest(100.0 * (turn / 1.25).max(y / 1.5).max(z / 1.15)),
        }
    }
}

/// The work of [`Metric::distances`]. A closure this large is not inlined, and so not vectorized.
struct Row<'a> {
    metric: Metric,
    from: [f64; 3],
    points: &'a [[f64; 3]],
    distances: &'a mut [f64],
}

impl Row<'_> {
    #[inline(always)]
    fn fill(self, metric: Metric) {
        for (distance, &to) in self.distances.iter_mut().zip(self.points) {
            *distance = metric.distance(self.from, to);
        }
    }
}

impl pulp::WithSimd for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        // The loop is vectorized only for a constant metric. The large instances have these two.
        match self.metric {
            Metric::Euclidean => self.fill(Metric::Euclidean),
            Metric::Ceiling => self.fill(Metric::Ceiling),
            metric => self.fill(metric),
        }
    }
}

fn on_the_globe(a: [f64; 3], b: [f64; 3]) -> f64 {
    let radians = |angle: f64| PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
    let (north_a, north_b) = (radians(a[0]), radians(b[0]));
    let across = (radians(a[1]) - radians(b[1])).cos();
    let (apart, together) = ((north_a - north_b).cos(), (north_a + north_b).cos());
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    (EARTH_RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0).floor()
}
