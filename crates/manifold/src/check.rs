//! Tests of a manifold's laws and of a cost's gradient, on seeded random tangents.

use ottimo_core::{Error, kernels};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_pcg::Pcg64;

use crate::{Cost, Geodesic, Manifold, cost};

/// The random directions that each check tries.
const TRIALS: usize = 4;

/// The relative error allowed to a law that holds exactly. Mistakes are many times larger.
const EXACT: f64 = 1e-9;

/// The relative error allowed to a finite difference at its best step.
const DIFFERENCED: f64 = 1e-5;

/// How many times the resolution a result may be off after a few operations.
const RESOLUTIONS: f64 = 16.0;

/// A step bends gently if its chord is within this fraction of its velocity.
const GENTLE: f64 = 0.2;

/// With this much slack, a check would let every mistake pass.
const VACUOUS: f64 = 0.25;

/// Tests the laws of [`Manifold`] at the point `x`, and names the first that fails.
///
/// The metric is symmetric and positive. Gradients represent the partials in it. `tangent` undoes
/// `velocity`. A retraction stays on the manifold, stays put for a zero step, and sets off along
/// its step. Transport is linear, ends in tangents, and is the identity from a point to itself.
pub fn check_manifold(
    manifold: &(impl Manifold + ?Sized),
    x: &[f64],
    seed: u64,
) -> Result<(), Error> {
    let mut probe = Probe::new(manifold, x, seed)?;
    let (m, slack) = (manifold, probe.slack(x));
    let stay = probe.retracted(&vec![0.0; m.tangent_len()], 1.0)?;
    law("a zero step stays at the point", probe.displacement(x, &stay) / probe.scale, slack)?;
    for _ in 0..TRIALS {
        let (u, v) = (probe.unit_tangent()?, probe.unit_tangent()?);
        law("the metric is symmetric", m.inner(x, &u, &v) - m.inner(x, &v, &u), slack)?;
        law("the norm is that of the metric", m.inner(x, &u, &u) - 1.0, slack)?;
        law("`tangent` undoes `velocity`", probe.off_tangent(x, &u), slack)?;

        let (partials, mut gradient) = (probe.gaussian(), u.clone());
        m.gradient(x, &partials, &mut gradient);
        let mismatch = m.inner(x, &gradient, &u) - kernels::dot(&partials, &probe.velocity(x, &u));
        law("the gradient represents the partials", mismatch / m.norm(x, &gradient), slack)?;

        let h = (probe.noise(x) + f64::EPSILON).cbrt() * probe.scale;
        let (ahead, behind) = (probe.retracted(&u, h)?, probe.retracted(&u, -h)?);
        let error =
            relative_error(&combine(1.0, &ahead, -1.0, &behind), 0.5 / h, &probe.velocity(x, &u));
        let allowed = DIFFERENCED + RESOLUTIONS * (h / probe.scale).powi(2);

        law("a retraction sets off along its step", error, allowed)?;

        let y = probe.retracted(&u, probe.scale)?;
        let mut carried = [u.clone(), v.clone(), combine(2.0, &u, -3.0, &v)].concat();
        m.transport(x, &y, &mut carried);
        let parts: Vec<&[f64]> = carried.chunks(u.len()).collect();
        let error = combine(1.0, &combine(2.0, parts[0], -3.0, parts[1]), -1.0, parts[2]);
        law("transport is linear", m.norm(&y, &error), slack)?;
        law(
            "transport ends in tangents",
            probe.off_tangent(&y, parts[0]),
            slack + probe.slack(&y),
        )?;
        let mut same = v.clone();
        m.transport(x, x, &mut same);
        let error = m.norm(x, &combine(1.0, &same, -1.0, &v));
        law("transport from a point to itself changes nothing", error, slack)?;
    }
    Ok(())
}

/// Tests the laws of [`Manifold`] and then of [`Geodesic`] at `x`, and names the first that fails.
///
/// `log` undoes `exp`, which moves at constant speed. Distance is symmetric, and equals the length
/// of the logarithm.
pub fn check_geodesic(
    manifold: &(impl Geodesic + ?Sized),
    x: &[f64],
    seed: u64,
) -> Result<(), Error> {
    check_manifold(manifold, x, seed)?;
    let mut probe = Probe::new(manifold, x, seed)?;
    let (m, length) = (manifold, probe.scale);
    law("a point is at distance zero from itself", m.distance(x, x) / length, probe.slack(x))?;
    for _ in 0..TRIALS {
        let u = probe.unit_tangent()?;
        let (mut y, mut halfway, mut back) = (x.to_vec(), x.to_vec(), u.clone());
        m.exp(x, &combine(length, &u, 0.0, &u), &mut y);
        m.exp(x, &combine(0.5 * length, &u, 0.0, &u), &mut halfway);
        m.validate_point(&y).map_err(|e| broken("`exp` stays on the manifold", e))?;
        let slack = probe.slack(x) + probe.slack(&y);
        m.log(x, &y, &mut back);
        law("`log` undoes `exp`", m.norm(x, &combine(1.0 / length, &back, -1.0, &u)), slack)?;
        law("distance is the length of the step", m.distance(x, &y) / length - 1.0, slack)?;
        law("distance is symmetric", m.distance(&y, x) / length - 1.0, slack)?;
        law("`exp` moves at constant speed", m.distance(&halfway, &y) / length - 0.5, slack)?;
    }
    Ok(())
}

/// Compares the gradient of `f` at `x` with central differences along random tangents.
///
/// Choose a point that is not stationary: there every derivative is lost in rounding.
pub fn check_cost(
    manifold: &(impl Manifold + ?Sized),
    f: &mut (impl Cost + ?Sized),
    x: &[f64],
    seed: u64,
) -> Result<(), Error> {
    let mut probe = Probe::new(manifold, x, seed)?;
    let (mut partials, mut gradient) = (x.to_vec(), vec![0.0; manifold.tangent_len()]);
    let mut evaluate = |at: &[f64], gradient: &mut [f64]| {
        cost::evaluate(f, manifold, at, &mut partials, gradient, Default::default())
            .map_err(|failure| Error::input(format!("the cost failed: {failure}")))
    };
    evaluate(x, &mut gradient)?;
    // A random unit tangent meets this much of the gradient, so errors are measured against it.
    let typical = manifold.norm(x, &gradient) / (gradient.len() as f64).sqrt();
    let allowed = DIFFERENCED + RESOLUTIONS * probe.noise(x).powf(2.0 / 3.0);
    let mut unused = gradient.clone();
    for _ in 0..TRIALS {
        let u = probe.unit_tangent()?;
        let claimed = manifold.inner(x, &gradient, &u);
        let mut closest = f64::NAN;
        // The best step depends on the cost, so try a range, down to where rounding takes over.
        let steps = std::iter::successors(Some(0.25), |h| Some(0.25 * h));
        for h in steps.take_while(|h| *h > EXACT.max(probe.noise(x))).map(|h| h * probe.scale) {
            let ahead = evaluate(&probe.retracted(&u, h)?, &mut unused)?;
            let measured = (ahead - evaluate(&probe.retracted(&u, -h)?, &mut unused)?) / (2.0 * h);
            if closest.is_nan() || (measured - claimed).abs() < (closest - claimed).abs() {
                closest = measured;
            }
        }
        if !((closest - claimed).abs() <= allowed * typical.max(claimed.abs())) {
            return Err(Error::input(format!(
                "the gradient gives the slope {claimed:e} along a tangent, but the values give \
                 {closest:e}"
            )));
        }
    }
    Ok(())
}

/// The neighbourhood of a point.
struct Probe<'a, M: ?Sized> {
    manifold: &'a M,
    x: &'a [f64],
    /// A length over which the manifold bends, but not much.
    scale: f64,
    random: Pcg64,
}

impl<'a, M: Manifold + ?Sized> Probe<'a, M> {
    fn new(manifold: &'a M, x: &'a [f64], seed: u64) -> Result<Self, Error> {
        manifold.validate_point(x)?;
        let mut probe = Self { manifold, x, scale: 1.0, random: Pcg64::seed_from_u64(seed) };
        let u = probe.unit_tangent()?;
        // Coordinates far above 1 call for steps in proportion.
        probe.scale = (manifold.resolution(x) / EXACT).max(1.0);
        loop {
            let ends = probe.retracted(&u, probe.scale).and_then(|ahead| {
                Ok(combine(1.0, &ahead, -1.0, &probe.retracted(&u, -probe.scale)?))
            });
            let bend =
                ends.map(|chord| relative_error(&chord, 0.5 / probe.scale, &probe.velocity(x, &u)));
            if bend.as_ref().is_ok_and(|bend| *bend < GENTLE) && probe.reaches(&u) {
                return Ok(probe);
            }
            probe.scale *= 0.5;

            if !(probe.slack(x) < VACUOUS && probe.scale > f64::MIN_POSITIVE) {
                let law = "a retraction sets off along its step";
                return Err(bend
                    .err()
                    .unwrap_or_else(|| broken(law, "it does at no length that f64 resolves")));
            }
        }
    }

    fn reaches(&self, direction: &[f64]) -> bool {
        let step = combine(self.scale, direction, 0.0, direction);
        self.manifold.retract(self.x, &step, &mut self.x.to_vec())
    }

    fn noise(&self, at: &[f64]) -> f64 {
        self.manifold.resolution(at) / self.scale
    }

    fn slack(&self, at: &[f64]) -> f64 {
        EXACT + RESOLUTIONS * self.noise(at)
    }

    fn gaussian(&mut self) -> Vec<f64> {
        StandardNormal.sample_iter(&mut self.random).take(self.x.len()).collect()
    }

    fn unit_tangent(&mut self) -> Result<Vec<f64>, Error> {
        let mut u = vec![0.0; self.manifold.tangent_len()];
        self.manifold.gradient(self.x, &self.gaussian(), &mut u);
        match self.manifold.norm(self.x, &u) {
            norm if norm > 0.0 && norm.is_finite() => Ok(combine(1.0 / norm, &u, 0.0, &u)),
            norm => Err(broken("the metric is positive", format!("a tangent has norm {norm}"))),
        }
    }

    fn retracted(&self, direction: &[f64], length: f64) -> Result<Vec<f64>, Error> {
        let mut y = vec![0.0; self.x.len()];
        self.manifold.retract(self.x, &combine(length, direction, 0.0, direction), &mut y);
        let law = "a retraction stays on the manifold";
        self.manifold.validate_point(&y).map_err(|error| broken(law, error))?;
        Ok(y)
    }

    fn velocity(&self, at: &[f64], tangent: &[f64]) -> Vec<f64> {
        let mut velocity = vec![0.0; at.len()];
        self.manifold.velocity(at, tangent, &mut velocity);
        velocity
    }

    /// The distance between two close points, to first order.
    fn displacement(&self, x: &[f64], y: &[f64]) -> f64 {
        let mut step = vec![0.0; self.manifold.tangent_len()];
        self.manifold.tangent(x, &combine(1.0, y, -1.0, x), &mut step);
        self.manifold.norm(x, &step)
    }

    /// How much `v` changes on the way to its velocity and back.
    fn off_tangent(&self, at: &[f64], v: &[f64]) -> f64 {
        let mut again = v.to_vec();
        self.manifold.tangent(at, &self.velocity(at, v), &mut again);
        relative_error(&again, 1.0, v)
    }
}

fn combine(a: f64, x: &[f64], b: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| a * x + b * y).collect()
}

/// The error of `factor * found`, relative to `expected`.
fn relative_error(found: &[f64], factor: f64, expected: &[f64]) -> f64 {
    kernels::norm(&combine(factor, found, -1.0, expected)) / kernels::norm(expected)
}

fn law(name: &str, error: f64, allowed: f64) -> Result<(), Error> {
    if error.abs() <= allowed {
        return Ok(());
    }
    Err(broken(name, format!("the error is {:.1e}, and {allowed:.1e} is allowed", error.abs())))
}

fn broken(law: &str, how: impl std::fmt::Display) -> Error {
    Error::input(format!("the law \"{law}\" fails: {how}"))
}
