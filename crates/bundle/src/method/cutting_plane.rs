//! Kelley's cutting-plane method.

use ottimo_core::{Error, Status};
use ottimo_oracle::stopping::{Ending, StoppingTest};
use ottimo_oracle::{Domain, Oracle};

use super::options::shared_setters;
use super::{Context, Options, Strategy, Trial};
use crate::intake::Intake;
use crate::model::Model;
use crate::{Run, TrustRegion};

/// The cutting-plane method of Kelley (1960), and of Cheney and Goldstein (1959).
///
/// Each iteration minimizes the model over the whole domain, which must be compact unless the oracle
/// has an enclosure. The model's minimum is a lower bound, and [`Run::active_cuts`] is the dual
/// solution. With no stabilizer, the calls can grow exponentially with the dimension.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CuttingPlane {
    options: Options,
}

impl CuttingPlane {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    shared_setters!();

    /// Checks the input and returns a run that has not evaluated anything yet.
    pub fn start(&self, oracle: &dyn Oracle, start: &[f64]) -> Result<Run<TrustRegion>, Error> {
        Run::new(&self.options, Strategy::CuttingPlane, TrustRegion::new(), oracle, start)
    }
}

/// The enclosure becomes the domain, and cuts stay for as long as there is room.
pub(super) fn fit(
    model: &mut Model,
    test: &mut StoppingTest,
    enclosure: Option<&Domain>,
    intake: &mut Intake,
) -> Result<(), Error> {
    if let Some(enclosure) = enclosure {
        model.restrict(model.domain.intersection(enclosure)?);
    }
    (test.ending, intake.patience) = (Ending::OnProof, u32::MAX);
    Ok(())
}

/// A trust region larger than the domain is no stabilizer at all.
pub(super) fn propose(mut context: Context<'_>) -> Result<(), Status> {
    context.solve(f64::MAX)
}

/// The centre only anchors the cuts. At the best point it keeps the master's numbers small.
pub(super) fn judge(context: Context<'_>, trial: &Trial<'_>) {
    if trial.ratio > 0.0 {
        context.model.move_centre(trial.point, trial.level);
    }
}
