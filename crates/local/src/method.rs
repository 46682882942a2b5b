//! The options of the method.

use ottimo_broyden::Lbfgs;
use ottimo_core::{Error, Limits, Objective};
use ottimo_oracle::Constraint;

use crate::certificate::Report;
use crate::engine::Engine;
use crate::run::Run;

/// L-BFGS, with the variable-metric bundle method for kinks and linear constraints. Neither assumes convexity.
///
/// The methods share one set of limits and one best point. For the other options of L-BFGS, such as an L1 term,
/// set them on an [`Lbfgs`] and call `Local::from`.
///
/// # Which method runs
///
/// | The problem | With a gradient | With values alone |
/// |---|---|---|
/// | Is smooth | L-BFGS | L-BFGS on differences |
/// | Has kinks | L-BFGS until its searches keep needing many trials, and then the bundle method | As [`Lbfgs::kinks`], whose test allows for the errors of differences |
/// | Has linear constraints | The bundle method | The bundle method on central differences. It stalls where it would have converged at a kink. |
///
/// - The bundle method is stuck if it stalls, or gains less than ten tolerances in 200 steps, or in four for each
///   variable if that is more. Under linear constraints, or with over 100 variables, it then begins afresh at the best
///   point with ten times the tolerance, up to 1e-6.
/// - Without linear constraints, a method that can get no further is followed by the last stage of [`Lbfgs::kinks`]. That
///   stage also takes the place of the bundle method in a run with a [`max_step`](Lbfgs::max_step).
/// - The function is never evaluated outside the bounds. Differences may leave the linear constraints by their step.
/// - The bundle method takes a value or a gradient that is not finite for a step that went too far.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Local {
    lbfgs: Lbfgs,
    constraints: Vec<Constraint>,
}

impl Local {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the relative [tolerance of L-BFGS](Lbfgs::tolerance); 1e-8 by default. The bundle method's is a tenth
    /// of it with up to 100 variables, and 100 times it with more. A tolerance above the default does not loosen that.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { lbfgs: self.lbfgs.tolerance(tolerance), ..self }
    }

    /// Replaces all the limits at once.
    pub fn limits(self, limits: Limits) -> Self {
        Self { lbfgs: self.lbfgs.limits(limits), ..self }
    }

    /// Keeps each variable between its `lower` and `upper` bound. These may be infinite, or equal.
    pub fn bounds(self, lower: &[f64], upper: &[f64]) -> Self {
        Self { lbfgs: self.lbfgs.bounds(lower, upper), ..self }
    }

    /// Sets the linear constraints. The start need not satisfy them.
    pub fn constraints(self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        Self { constraints: constraints.into_iter().collect(), ..self }
    }

    /// Minimizes `f` from `start`. An `Err` is bad input; the report says how a run ended.
    pub fn minimize(
        &self,
        f: &mut (impl Objective + ?Sized),
        start: &[f64],
    ) -> Result<Report, Error> {
        Ok(self.start(f, start)?.finish(f))
    }

    /// Checks the input and prepares a run to be made in steps. It evaluates nothing.
    pub fn start(&self, f: &(impl Objective + ?Sized), start: &[f64]) -> Result<Run, Error> {
        let mut lbfgs = self.lbfgs.clone().kinks(true);
        if !self.constraints.is_empty() {
            // The bundle method's claim needs more digits than forward differences have.
            lbfgs = lbfgs.differences(ottimo_broyden::Differences::Central);
        }
        let (leg, ledger) = lbfgs.start(f, start)?.into_leg();
        let engine = Engine::new(leg, &self.constraints, f.has_gradient(), ledger.best_point())?;
        Ok(Run { engine, ledger })
    }
}

impl From<Lbfgs> for Local {
    fn from(lbfgs: Lbfgs) -> Self {
        Self { lbfgs, constraints: Vec::new() }
    }
}
