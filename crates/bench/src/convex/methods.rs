//! The convex methods. One line here puts a method into every convex suite.

use ottimo_bundle::{CuttingPlane, Level, Nonmonotone, Proximal, TrustRegion};
use ottimo_core::{Error, Limits, Status};
use ottimo_oracle::Oracle;

/// A solver on its defaults: given the oracle, the start, the tolerance and the limits, it returns
/// its status and its recovered primal.
pub type Solve = fn(&mut dyn Oracle, &[f64], f64, Limits) -> Result<(Status, Vec<f64>), Error>;

/// A registered method.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// Its name on the command line.
    pub name: &'static str,
    /// Runs it.
    pub solve: Solve,
    /// Whether it needs a compact domain.
    pub needs_box: bool,
}

macro_rules! method {
    ($name:literal, $solver:expr) => {
        Method {
            name: $name,
            solve: |oracle, start, tolerance, limits| {
                let report = $solver.tolerance(tolerance).limits(limits).minimize(oracle, start)?;
                Ok((report.status(), report.certificate().primal().to_vec()))
            },
            needs_box: false,
        }
    };
}

/// All methods, the default first.
pub fn methods() -> Vec<Method> {
    vec![
        method!("proximal", Proximal::new()),
        method!("level", Level::new()),
        method!("nonmonotone", Nonmonotone::new()),
        method!("trust-region", Proximal::new().stabilizer(TrustRegion::new())),
        Method { needs_box: true, ..method!("cutting-plane", CuttingPlane::new()) },
    ]
}

pub(super) fn names() -> Vec<String> {
    methods().iter().map(|method| method.name.to_owned()).collect()
}
