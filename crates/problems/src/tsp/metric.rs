//! The distance functions of TSPLIB, and the exact straight line.

use std::borrow::Cow;

use pulp::Simd;

use super::lanes::{LANES, Lanes, lanes};

/// The radius of the earth in kilometres, and pi, as TSPLIB has them. Its optima depend on these digits.
const EARTH_RADIUS: f64 = 6378.388;
#[allow(clippy::approx_constant)]
const PI: f64 = 3.141592;
/// Up to this many degrees, rounding changes a distance on the globe by less than that many kilometres.
const LARGEST_ANGLE: f64 = 1000.0;
const GLOBE_ROUNDING: f64 = 0.01;

/// A distance function. All but the last are those of TSPLIB (Reinelt 1991), and give whole numbers.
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
    /// The straight line, not rounded.
    ExactEuclidean,
}

impl Metric {
    /// Writes the distance `from` one point to each of the `points`.
    pub(super) fn distances(self, from: [f64; 3], points: &[[f64; 3]], distances: &mut [f64]) {
        pulp::Arch::new().dispatch(Row { metric: self, from, points, distances });
    }

    #[inline(always)]
    pub(super) fn distance(self, a: [f64; 3], b: [f64; 3]) -> f64 {
        if self == Self::Geographic {
            return on_the_globe(a, b);
        }
        let apart = [(a[0] - b[0]).abs(), (a[1] - b[1]).abs(), (a[2] - b[2]).abs()];
        self.of_differences(apart, apart[0].min((apart[0] - 360.0).abs()))
    }

    /// Coordinates whose boxes bound the distances: the `points` themselves, or their positions in space
    /// if they are on the globe.
    pub(super) fn embed(self, points: &[[f64; 3]]) -> Option<Cow<'_, [[f64; 3]]>> {
        if self != Self::Geographic {
            return Some(points.into());
        }
        let position = |&[north, east, _]: &[f64; 3]| {
            let (latitude, longitude) = (radians(north), radians(east));
            let unit = [
                latitude.cos() * longitude.cos(),
                latitude.cos() * longitude.sin(),
                latitude.sin(),
            ];
            (north.abs().max(east.abs()) <= LARGEST_ANGLE).then(|| unit.map(|x| EARTH_RADIUS * x))
        };
        points.iter().map(position).collect()
    }

    /// For each of the points with these `axes`, a distance that no point of a box is below. All coordinates
    /// are [embedded](Self::embed). If the box is a point, and not on the globe, it is the distance itself.
    #[inline(always)]
    pub(super) fn distances_to_box<S: Simd>(
        self,
        simd: S,
        axes: &[Lanes; 3],
        low: [f64; 3],
        high: [f64; 3],
    ) -> Lanes {
        let (mut gaps, mut lengths) = ([[0.0; LANES]; 3], [0.0; LANES]);
        for (part, length) in S::as_mut_simd_f64s(&mut lengths).0.iter_mut().enumerate() {
            for axis in 0..3 {
                let x = S::as_simd_f64s(&axes[axis]).0[part];
                let below = simd.sub_f64s(simd.splat_f64s(low[axis]), x);
                let above = simd.sub_f64s(x, simd.splat_f64s(high[axis]));
                let gap = simd.max_f64s(simd.max_f64s(below, above), simd.splat_f64s(0.0));
                S::as_mut_simd_f64s(&mut gaps[axis]).0[part] = gap;
                *length = simd.add_f64s(*length, simd.mul_f64s(gap, gap));
            }
            *length = simd.sqrt_f64s(*length);
        }
        match self {
            Self::Euclidean => lanes(|k| (lengths[k] + 0.5).floor()),
            Self::ExactEuclidean => lengths,
            Self::Ceiling => lanes(|k| lengths[k].ceil()),
            _ => lanes(|k| {
                let furthest = (axes[0][k] - low[0]).abs().max((axes[0][k] - high[0]).abs());
                let turn = gaps[0][k].min(outside(360.0, gaps[0][k], furthest));
                self.of_differences([gaps[0][k], gaps[1][k], gaps[2][k]], turn)
            }),
        }
    }

    /// The distance for these differences of the coordinates, and this `turn` of the first motor. It does
    /// not fall when one of them grows. On the globe it is only a bound, from the chord.
    #[inline(always)]
    fn of_differences(self, [x, y, z]: [f64; 3], turn: f64) -> f64 {
        let square = x * x + y * y + z * z;
        let nearest = |length: f64| (length + 0.5).floor();
        match self {
            Self::Euclidean => nearest(square.sqrt()),
            Self::ExactEuclidean => square.sqrt(),
            Self::Ceiling => square.sqrt().ceil(),
            Self::Manhattan => nearest(x + y + z),
            Self::Maximum => nearest(x.max(y).max(z)),
            Self::Geographic => (square.sqrt() + 1.0 - GLOBE_ROUNDING).floor().max(1.0),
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
        // The loop is vectorized only for a constant metric. The large instances have these three.
        match self.metric {
            Metric::Euclidean => self.fill(Metric::Euclidean),
            Metric::Ceiling => self.fill(Metric::Ceiling),
            Metric::ExactEuclidean => self.fill(Metric::ExactEuclidean),
            metric => self.fill(metric),
        }
    }
}

/// How far `x` lies outside an interval.
#[inline(always)]
pub(super) fn outside(x: f64, low: f64, high: f64) -> f64 {
    let (below, above) = (low - x, x - high);
    let gap = if below > above { below } else { above };
    if gap > 0.0 { gap } else { 0.0 }
}

fn radians(angle: f64) -> f64 {
    PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
}

fn on_the_globe(a: [f64; 3], b: [f64; 3]) -> f64 {
    let (north_a, north_b) = (radians(a[0]), radians(b[0]));
    let across = (radians(a[1]) - radians(b[1])).cos();
    let (apart, together) = ((north_a - north_b).cos(), (north_a + north_b).cos());
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    (EARTH_RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0).floor()
}
