//! The solver of each named method.

use ottimo_bundle::{CuttingPlane, Level, Nonmonotone, Proximal, TrustRegion, VariableMetric};
use ottimo_convex::{Method, Solver};
use ottimo_primal_dual::PrimalDual;
use ottimo_subgradient::Subgradient;

use crate::method::Auto;

/// The solver of a `method`, with its defaults. The command, Python and the benchmark all choose from here.
///
/// ```
/// use ottimo_auto::{Method, Options, Status, oracle, solver};
///
/// let mut f = oracle::from_fn(1, |x, g| { g[0] = (x[0] - 3.0).signum(); (x[0] - 3.0).abs() });
/// let level = solver(Method::from_name("level").unwrap());
/// let report = level.start_with(Options::default(), &f, &[1.0])?.finish(&mut f);
/// assert_eq!(report.status(), Status::Converged);
/// # Ok::<(), ottimo_auto::Error>(())
/// ```
pub fn solver(method: Method) -> Box<dyn Solver> {
    match method {
        Method::Auto => Box::new(Auto::new()),
        Method::PrimalDual => Box::new(PrimalDual::new()),
        Method::Proximal => Box::new(Proximal::new()),
        Method::VariableMetric => Box::new(VariableMetric::new()),
        Method::Level => Box::new(Level::new()),
        Method::Nonmonotone => Box::new(Nonmonotone::new()),
        Method::TrustRegion => Box::new(Proximal::new().stabilizer(TrustRegion::new())),
        Method::CuttingPlane => Box::new(CuttingPlane::new()),
        Method::Subgradient => Box::new(Subgradient::new()),
        Method::Volume => Box::new(Subgradient::volume()),
    }
}
