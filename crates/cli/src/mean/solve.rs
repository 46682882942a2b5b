//! Runs the chosen method.

use std::time::Instant;

use ottimo_manifold::{
    Armijo, BarzilaiBorwein, ConjugateGradient, FixedStep, Lbfgs, Mean, Median, Progress, Report,
};

use super::data::Data;
use super::{Arguments, Method};
use crate::error::Error;
use crate::watch::Watch;

/// The flags replace a method's own limits, and with them its last resort. This is far beyond what
/// any method needs on a variance.
const MAX_ITERATIONS: u64 = 100_000;

pub(super) struct Solution {
    pub(super) report: Report,
    /// The gradient norm that the tolerance is about.
    pub(super) gradient_norm: f64,
    pub(super) seconds: f64,
}

pub(super) fn solve(arguments: &Arguments, data: &Data) -> Result<Solution, Error> {
    let mut watch = Watch::start(arguments.options.quiet);
    let quantity = if arguments.median { "mean distance" } else { "variance" };
    let observer = |progress: &Progress<'_>| {
        watch.observe(progress, || format!("{quantity} {}", progress.best_value()))
    };
    let (tolerance, limits) =
        (arguments.tolerance, arguments.options.limits().max_iterations(MAX_ITERATIONS));
    let began = Instant::now();
    let cloud = data.cloud()?;
    // The general solvers see the variance, whose gradient is twice the one that bounds the error.
    macro_rules! descend {
        ($method:ty) => {{
            let mut cost = cloud.variance_cost();
            let options = <$method>::new().gradient_tolerance(2.0 * tolerance).limits(limits);
            (
                options
                    .start(data.manifold(), &cost, &cloud.centroid())?
                    .finish_observed(&mut cost, observer),
                0.5,
            )
        }};
    }
    let (report, factor) = match arguments.method {
        Method::Newton => {
            let mut run = match arguments.median {
                true => Median::new().tolerance(tolerance).limits(limits).start(&cloud)?,
                false => Mean::new().tolerance(tolerance).limits(limits).start(&cloud)?,
            };
            (run.finish_observed(&cloud, observer), 1.0)
        }
        Method::Lbfgs => descend!(Lbfgs),
        Method::ConjugateGradient => descend!(ConjugateGradient),
        Method::BarzilaiBorwein => descend!(BarzilaiBorwein),
        Method::Armijo => descend!(Armijo),
        Method::FixedStep => descend!(FixedStep),
    };
    let seconds = began.elapsed().as_secs_f64();
    if let Some(failure) = report.failure() {
        return Err(Error::Run(failure.to_string()));
    }
    Ok(Solution { gradient_norm: factor * report.certificate().gradient_norm(), report, seconds })
}
