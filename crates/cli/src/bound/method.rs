//! The methods that the command offers.

use ottimo_bundle::{CuttingPlane, Level, Nonmonotone, Proximal, TrustRegion};
use ottimo_core::{Control, Error, Limits, Progress, Report, Stall, Status};
use ottimo_oracle::Oracle;
use ottimo_subgradient::Subgradient;

use super::clock::Clock;

#[derive(Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    /// The proximal bundle method: the fastest to high accuracy
    Proximal,
    /// The level method, which proves its gap
    Level,
    /// The bundle method with a box in place of the proximal term
    TrustRegion,
    /// Zeffiro's nonmonotone bundle method
    Nonmonotone,
    /// Kelley's method, without a stabilizer: a baseline
    CuttingPlane,
    /// A subgradient method: the fastest to three or four digits
    Subgradient,
    /// The same, set for the best primal estimate
    Volume,
}

/// What every method is told.
pub(super) struct Job<'a> {
    pub(super) start: &'a [f64],
    pub(super) tolerance: f64,
    pub(super) limits: Limits,
    pub(super) clock: &'a Clock,
    pub(super) observer: &'a mut dyn FnMut(&Progress<'_>) -> Control,
}

/// What every method answers.
pub(super) struct Outcome {
    pub(super) status: Status,
    pub(super) point: Vec<f64>,
    pub(super) value: f64,
    pub(super) evaluations: u64,
    pub(super) stall: Option<Stall>,
    pub(super) failure: Option<String>,
    pub(super) gap: f64,
    pub(super) gap_is_proven: bool,
    pub(super) primal: Vec<f64>,
}

impl Outcome {
    fn new<C>(report: &Report<C>, gap: f64, gap_is_proven: bool, primal: &[f64]) -> Self {
        Self {
            status: report.status(),
            point: report.point().to_vec(),
            value: report.value(),
            evaluations: report.evaluations(),
            stall: report.stall(),
            failure: report.failure().map(ToString::to_string),
            gap,
            gap_is_proven,
            primal: primal.to_vec(),
        }
    }
}

impl Method {
    pub(super) fn solve(self, dual: &mut dyn Oracle, job: Job<'_>) -> Result<Outcome, Error> {
        // The solvers have the same shape, but no trait says so.
        macro_rules! solve {
            ($solver:expr) => {{
                let mut run = $solver.tolerance(job.tolerance).start(dual, job.start)?;
                // A run's own clock leaves out its preparation.
                run.set_limits(job.clock.restrict(job.limits))?;
                run.set_cancellation(&job.clock.cancellation);
                let report = run.finish_observed(dual, job.observer);
                let found = report.certificate();
                Outcome::new(&report, found.gap(), found.gap_is_proven(), found.primal())
            }};
        }
        Ok(match self {
            Self::Proximal => solve!(Proximal::new()),
            Self::Level => solve!(Level::new()),
            Self::TrustRegion => solve!(Proximal::new().stabilizer(TrustRegion::new())),
            Self::Nonmonotone => solve!(Nonmonotone::new()),
            Self::CuttingPlane => solve!(CuttingPlane::new()),
            Self::Subgradient => solve!(Subgradient::new()),
            Self::Volume => solve!(Subgradient::volume()),
        })
    }
}
