//! A local search that can refute a claim of convergence.

use ottimo_core::kernels::{axpby, norm, scale};
use ottimo_core::objective;
use ottimo_test_problems::Known;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::wolfe_bfgs;

/// What is near, as a share of `1 + |x|`.
const RADIUS: f64 = 1e-3;

/// A clear difference of values, as a share of `1 + |f|`: ten times the default tolerance.
pub(crate) const CLEARLY: f64 = 1e-5;

/// The random points, which lie at the powers of a half of the radius.
const SAMPLES: i32 = 60;
const SCALES: i32 = 10;

/// Random points seldom follow a kink, so descents start from the last few, with this many calls each.
const DESCENTS: i32 = 3;
const CALLS: u64 = 500;

/// How much lower than `centre` a point near it is, as a share of `1 + |f|`, if a search finds one that
/// is clearly lower. Finding none proves nothing.
pub fn lower_nearby(problem: &Known, centre: &[f64]) -> Option<f64> {
    let (n, radius) = (centre.len(), RADIUS * (1.0 + norm(centre)));
    let (mut x, mut gradient) = (centre.to_vec(), vec![0.0; n]);
    let claimed = problem.value(centre, &mut gradient);
    let mut least = claimed;
    // The search works in the unit ball, and only points within it count.
    let mut change = |z: &[f64], gradient: &mut [f64]| {
        x.copy_from_slice(centre);
        axpby(radius, z, 1.0, &mut x);
        let value = problem.value(&x, gradient);
        if norm(z) <= 1.0 {
            least = least.min(value);
        }
        (value - claimed) / radius
    };
    let mut random = Pcg64::seed_from_u64(0);
    let mut steepest = f64::MIN_POSITIVE;
    for sample in 0..SAMPLES {
        let mut z: Vec<f64> = (0..n).map(|_| random.sample(StandardNormal)).collect();
        scale(0.5f64.powi(sample % SCALES) / norm(&z), &mut z);
        change(&z, &mut gradient);
        steepest = steepest.max(norm(&gradient));
        if sample >= SAMPLES - DESCENTS {
            // An exact penalty keeps the descent just inside the ball.
            let mut confined = objective::from_fn(n, |z, gradient| {
                let (value, excess) = (change(z, gradient) / steepest, norm(z) - 0.9);
                let pull = if excess > 0.0 { 2.0 / norm(z) } else { 0.0 };
                axpby(pull, z, 1.0 / steepest, gradient);
                value + 2.0 * excess.max(0.0)
            });
            wolfe_bfgs::minimize(&mut confined, &z, CALLS);
        }
    }
    Some((claimed - least) / (1.0 + claimed.abs())).filter(|gain| *gain > CLEARLY)
}
