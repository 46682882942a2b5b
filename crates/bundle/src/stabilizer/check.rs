//! The laws of a stabilizer.

use ottimo_core::{Error, kernels};

use super::{Form, Stabilizer};

/// The relative error put down to rounding.
const ROUNDING: f64 = 1e-8;

/// Checks on sample vectors of this `dimension` that the penalty is zero at zero and weakens as `t`
/// grows, and that the gradient, the conjugate, its gradient and the form all belong to it.
pub fn check_stabilizer(
    stabilizer: &(impl Stabilizer + Clone),
    dimension: usize,
) -> Result<(), Error> {
    let mut stabilizer = stabilizer.clone();
    stabilizer.prepare(dimension)?;
    check(&stabilizer, dimension)
}

fn check(stabilizer: &dyn Stabilizer, dimension: usize) -> Result<(), Error> {
    let sample = |k: usize| -> Vec<f64> {
        (0..dimension)
            .map(|j| ((1 + k * dimension + j) as f64).powi(2).sin() * [0.03, 0.4, 2.0][k % 3])
            .collect()
    };
    let is_close =
        |a: f64, b: f64| a == b || (a - b).abs() <= ROUNDING * a.abs().min(b.abs()).max(ROUNDING);
    let mut work = vec![0.0; dimension];
    for (t, k) in [0.1, 1.0, 7.0].into_iter().flat_map(|t| (0..12).map(move |k| (t, k))) {
        let require = |holds: bool, law: &str| match holds {
            true => Ok(()),
            false => Err(Error::input(format!("the stabilizer breaks a law at t = {t}: {law}"))),
        };
        let (d, z) = (sample(k), sample(k / 2 + 12));
        let (penalty, conjugate) = (stabilizer.penalty(t, &d), stabilizer.conjugate(t, &z));
        require(
            stabilizer.penalty(t, &vec![0.0; dimension]) == 0.0 && penalty >= 0.0,
            "the penalty is least at zero, where it is zero",
        )?;
        require(
            stabilizer.penalty(2.0 * t, &d) <= penalty,
            "a larger t gives no larger a penalty",
        )?;
        let product = kernels::dot(&z, &d);
        require(penalty + conjugate >= product - ROUNDING * product.abs(), "D(d) + D*(z) >= z.d")?;
        if penalty.is_finite() {
            stabilizer.gradient(t, &d, &mut work);
            require(
                is_close(penalty + stabilizer.conjugate(t, &work), kernels::dot(&work, &d)),
                "D(d) + D*(z) = z.d where z is the gradient at d",
            )?;
        }
        if conjugate.is_finite() {
            stabilizer.conjugate_gradient(t, &z, &mut work);
            require(
                is_close(stabilizer.penalty(t, &work) + conjugate, kernels::dot(&z, &work)),
                "D(d) + D*(z) = z.d where d is the conjugate's gradient at z",
            )?;
        }
        let by_form = match stabilizer.form(t) {
            Form::Smooth => continue,
            Form::Quadratic => {
                stabilizer.curvature(1.0, &z, &mut work);
                kernels::weighted_dot(&work, &d, &d) / (2.0 * t)
            }
            #[cfg(feature = "lp")]
            Form::Polyhedral { radius, .. } if kernels::max_norm(&d) > radius => f64::INFINITY,
            #[cfg(feature = "lp")]
            Form::Polyhedral { slope, .. } => slope * d.iter().map(|d| d.abs()).sum::<f64>(),
        };
        require(is_close(penalty, by_form), "the penalty has the form that it declares")?;
    }
    Ok(())
}
