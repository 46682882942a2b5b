//! The options of the method.

use ottimo_convex::{Options, Run, Solver};
use ottimo_core::{Error, validate};
use ottimo_oracle::Oracle;

use crate::engine::Engine;

/// The automatic method: a run in [stages](crate::Stage), each by the method that suits it.
///
/// The limits apply to all stages together. An iteration is one of the method that is running, with
/// one evaluation at most.
///
/// # Which method runs
///
/// | The oracle | First stage | Then |
/// |---|---|---|
/// | Has at most 500 variables and 4 components, and is no Lagrangian dual, or an expensive one with 20 multipliers or more | Variable metric | |
/// | Otherwise has linear constraints, or has no linear core and at most 500 variables | Proximal | |
/// | Has no core, and more variables | Subgradient | Proximal, once the last third of the evaluations has gained less than 3e-6 of the value (or the tolerance, if that is larger), and less than the period before. At the latest after about 1,000 evaluations and two a variable. |
/// | Has a core, several components and no generated rows, with at most 1,000 variables and 20,000 primal entries | Proximal | |
/// | The same, but larger | Primal-dual | Proximal, once the run has spent `4 s^3` multiplications, where `s` counts the multipliers that are not zero. If the proximal method has not converged after `30 s^3`, the primal-dual method goes on. |
/// | Has a core, and one component or generated rows | Primal-dual; proximal up to 100 variables and primal entries | |
///
/// - A core with more rows than columns, none of them generated, holds the whole program. Up to 250 subgradient steps
///   then come before the primal-dual method, since they give a good bound far sooner.
/// - A proximal first stage gives way after 3e8 multiplications, if the oracle has a core or generates rows.
/// - A method that stalls hands over to the other, once in a run, unless the function is the cause. The proximal method does not
///   take over a core with one component and more than 2,000 variables, where it would never catch up.
/// - Subgradient steps hand over at the first feasibility cut.
///
/// The gap and the primal solution are those of the last stage, unless that has not converged and an earlier
/// stage had a smaller gap.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Auto {
    options: Options,
}

impl Auto {
    /// The method with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    ottimo_convex::solver_methods!(options);

    /// Checks the input and returns a run that has not evaluated anything yet.
    ///
    /// ```
    /// use ottimo_auto::{Auto, Limits, Status, oracle};
    ///
    /// let mut f = oracle::from_fn(1, |x, g| { g[0] = (x[0] - 3.0).signum(); (x[0] - 3.0).abs() });
    /// let mut run = Auto::new().max_evaluations(2).start(&f, &[1.0])?;
    /// assert_eq!(run.finish(&mut f).status(), Status::EvaluationLimit);
    ///
    /// run.set_limits(Limits::new())?;
    /// assert_eq!(run.finish(&mut f).status(), Status::Converged);
    /// # Ok::<(), ottimo_auto::Error>(())
    /// ```
    pub fn start(&self, oracle: &dyn Oracle, start: &[f64]) -> Result<Run, Error> {
        self.start_with(self.options, oracle, start)
    }
}

impl Solver for Auto {
    fn start_with(
        &self,
        options: Options,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Run, Error> {
        validate::vector("the start", start, oracle.dimension())?;
        let (domain, mut start) = (oracle.domain(), start.to_vec());
        validate::length("the domain", domain.dimension(), start.len())?;
        domain.clamp(&mut start);
        let engine = Engine::new(options.tolerance, oracle, &start)?;
        Run::new(Box::new(engine), options.limits).map(Run::erased)
    }
}
