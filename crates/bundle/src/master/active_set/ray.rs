//! The exact line search on the dual objective, which bounds make piecewise quadratic.

use ottimo_core::kernels::{self, vectorized};

use crate::master::{Problem, clamp};

/// A slope this far below the first is as good as zero.
const FLAT: f64 = 1e-5;
/// So is one this small relative to its terms.
const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// The curvature at a minimum should account for this share of the change of the slope.
const CURVED: f64 = 1e-3;
/// Enough to bisect across the whole range of exponents, then across a mantissa.
const MAX_TRIALS: usize = 80;
/// How far to reach out where there is no curvature to go by.
const EXPANSION: f64 = 16.0;
const LANES: usize = 8;

/// The dual objective along a direction that changes the aggregate `z` by `change`.
pub(super) struct Ray<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) z: &'a [f64],
    pub(super) change: &'a [f64],
    /// The step `d` at the origin of the ray.
    pub(super) step: &'a [f64],
    /// The derivative at the origin, which is negative.
    pub(super) slope: f64,
}

impl Ray<'_> {
    /// The minimizer up to `limit`, by Newton's method within a bracket. Infinite if there is none.
    pub(super) fn minimize(&self, limit: f64) -> f64 {
        let noise = ROUNDING * kernels::norm(self.change) * kernels::norm(self.step);
        let flat = noise.max(-FLAT * self.slope);
        let (mut low, mut high) = (0.0, f64::INFINITY);
        let (mut length, (mut slope, mut curvature)) = (0.0, (self.slope, self.at(0.0).1));
        for _ in 0..MAX_TRIALS {
            let newton = length - slope / curvature;
            length = match newton > low && newton < high.min(limit) {
                true => newton,
                false if high.is_finite() && low > 0.0 => (low * high).sqrt(),
                false if high.is_finite() => high / EXPANSION,
                false if limit.is_finite() => limit,
                false => (EXPANSION * low).max(1.0),
            };
            (slope, curvature) = self.at(length);
            // Where all variables have reached their bounds the dual can stay flat for ever, so a small
            // slope proves little: the point must also be near where the descent ended.
            let is_near = curvature * length >= -CURVED * self.slope || -self.slope <= noise;
            if (slope.abs() <= flat && is_near) || (slope < -noise && length == limit) {
                return length;
            }
            *(if slope < -flat { &mut low } else { &mut high }) = length;
        }
        if high.min(limit).is_finite() { low } else { f64::INFINITY }
    }

    /// The first and second derivatives at `length`.
    fn at(&self, length: f64) -> (f64, f64) {
        let Problem { t, metric, lower, upper, .. } = *self.problem;
        let n = self.z.len();
        let arrays = [self.z, self.change, self.step, metric, lower, upper]
            .map(|array| array[..n].as_chunks::<LANES>());
        let term = move |[z, change, step, metric, lower, upper]: [f64; 6]| {
            let wish = -t * metric * (z + length * change);
            let inside = if (wish > lower) & (wish < upper) { metric } else { 0.0 };
            (change * (clamp(wish, lower, upper) - step), inside * change * change)
        };
        vectorized(
            #[inline(always)]
            move || {
                let (mut slopes, mut curvatures) = ([0.0; LANES], [0.0; LANES]);
                let [a, b, c, d, e, f] = arrays.map(|array| array.0);
                for (((((a, b), c), d), e), f) in a.iter().zip(b).zip(c).zip(d).zip(e).zip(f) {
                    for lane in 0..LANES {
                        let (slope, curvature) =
                            term([a[lane], b[lane], c[lane], d[lane], e[lane], f[lane]]);
                        slopes[lane] += slope;
                        curvatures[lane] += curvature;
                    }
                }
                for lane in 0..n % LANES {
                    let (slope, curvature) = term(arrays.map(|array| array.1[lane]));
                    slopes[lane] += slope;
                    curvatures[lane] += curvature;
                }
                (self.slope - slopes.iter().sum::<f64>(), t * curvatures.iter().sum::<f64>())
            },
        )
    }
}
