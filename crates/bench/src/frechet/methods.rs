//! The methods of the suite. One line in [`METHODS`] adds another.

use ottimo_manifold::{
    Armijo, BarzilaiBorwein, Cloud, ConjugateGradient, Control, Error, FixedStep, Geodesic, Lbfgs,
    Mean, Median, Progress, Report,
};

/// Every method is to come within this distance of the mean.
const TOLERANCE: f64 = 1e-12;

pub(super) type Observer<'a> = &'a mut dyn FnMut(&Progress<'_>) -> Control;

pub(super) type Solve = fn(&dyn Geodesic, &Cloud<'_>, Observer<'_>) -> Result<Report, Error>;

pub(super) struct Method {
    pub(super) name: &'static str,
    pub(super) solve: Solve,
}

/// A general solver on the variance, whose gradient is at least twice the distance from the mean.
macro_rules! descent {
    ($solver:ty) => {
        |manifold, cloud, observer| {
            let mut cost = cloud.variance_cost();
            let options = <$solver>::new().gradient_tolerance(2.0 * TOLERANCE);
            Ok(options
                .start(manifold, &cost, &cloud.centroid())?
                .finish_observed(&mut cost, observer))
        }
    };
}

pub(super) const METHODS: &[Method] = &[
    Method { name: "newton", solve: NEWTON },
    Method { name: "lbfgs", solve: LBFGS },
    Method { name: "conjugate-gradient", solve: descent!(ConjugateGradient) },
    Method { name: "barzilai-borwein", solve: descent!(BarzilaiBorwein) },
    Method { name: "armijo", solve: descent!(Armijo) },
    Method { name: "fixed-step", solve: descent!(FixedStep) },
];

const NEWTON: Solve =
    |_, cloud, observer| Ok(Mean::new().start(cloud)?.finish_observed(cloud, observer));

pub(super) const LBFGS: Solve = descent!(Lbfgs);

pub(super) const MEDIAN: Solve =
    |_, cloud, observer| Ok(Median::new().start(cloud)?.finish_observed(cloud, observer));
