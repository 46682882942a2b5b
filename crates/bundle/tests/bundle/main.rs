//! The bundle methods through their public API.

#![cfg(feature = "lp")]

mod classic;
mod duals;
mod endings;
mod max_cut;
mod nonconvex;
mod own_method;
mod polyhedral;
mod theory;
mod variable_metric;

use ottimo_bundle::{
    Level, Limits, Nonmonotone, Oracle, Proximal, Report, TrustRegion, VariableMetric,
};
use ottimo_test_problems::classic::Classic;

type Solve = fn(&mut dyn Oracle, &[f64], Limits) -> Report;

/// The methods that need no compact domain.
const STABILIZED: [(&str, Solve); 6] = [
    ("proximal", |f, x, limits| Proximal::new().limits(limits).minimize(f, x).unwrap()),
    ("variable metric", |f, x, limits| {
        VariableMetric::new().limits(limits).minimize(f, x).unwrap()
    }),
    ("level", |f, x, limits| Level::new().limits(limits).minimize(f, x).unwrap()),
    ("doubly stabilized", |f, x, limits| {
        Level::new().doubly_stabilized(true).limits(limits).minimize(f, x).unwrap()
    }),
    ("nonmonotone", |f, x, limits| Nonmonotone::new().limits(limits).minimize(f, x).unwrap()),
    ("trust region", |f, x, limits| {
        Proximal::new().stabilizer(TrustRegion::new()).limits(limits).minimize(f, x).unwrap()
    }),
];

const KELLEY: (&str, Solve) = ("Kelley", |f, x, limits| {
    ottimo_bundle::CuttingPlane::new().limits(limits).minimize(f, x).unwrap()
});

fn problem(name: &str) -> Classic {
    ottimo_test_problems::classic::all().into_iter().find(|problem| problem.name() == name).unwrap()
}

fn error(value: f64, minimum: f64) -> f64 {
    (value - minimum) / (1.0 + minimum.abs())
}

/// Asserts that the run converged to within `accuracy` of the minimum, and not below it.
#[track_caller]
fn assert_solved(report: &Report, minimum: f64, accuracy: f64, what: impl std::fmt::Display) {
    let (status, error, calls) =
        (report.status(), error(report.value(), minimum), report.evaluations());
    assert!(
        status == ottimo_bundle::Status::Converged && (-1e-8..=accuracy).contains(&error),
        "{what}: {status} with error {error:e} after {calls} calls"
    );
}
