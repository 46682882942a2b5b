//! The stepwise form of every method.

use std::fmt;

use ottimo_core::{Cancellation, Control, Error, Ledger, Limits, Objective, Progress, Status};

use crate::Report;
use crate::descent::Descent;
use crate::model::Model;
use crate::settings::Settings;

/// A run in progress. It does not hold the function: pass the same one to every call.
///
/// A run that a limit, an observer or a cancellation stopped can go on. It then makes the very
/// evaluations, and reports the very counts, that it would have without the pause.
///
/// ```
/// use ottimo_broyden::{Lbfgs, Limits, Status, objective};
///
/// let mut f = objective::from_fn(1, |x, g| { g[0] = x[0].sinh(); x[0].cosh() });
/// let mut run = Lbfgs::new().max_evaluations(1).start(&f, &[3.0])?;
/// assert_eq!(run.finish(&mut f).status(), Status::EvaluationLimit);
///
/// run.set_limits(Limits::new())?;
/// while run.step(&mut f) == Status::Running {}
/// assert_eq!(run.report().status(), Status::Converged);
/// # Ok::<(), ottimo_broyden::Error>(())
/// ```
pub struct Run {
    descent: Descent,
    ledger: Ledger,
}

impl Run {
    pub(crate) fn new(
        settings: &Settings,
        model: Box<dyn Model>,
        start: &[f64],
    ) -> Result<Self, Error> {
        settings.tolerance.validate()?;
        settings.line_search.validate()?;
        let ledger = Ledger::new(settings.limits, start)?;
        Ok(Self { descent: Descent::new(settings, model, start), ledger })
    }

    /// Makes one iteration; the first call evaluates the start. The status is
    /// [`Running`](Status::Running) until the run ends.
    pub fn step(&mut self, mut f: &mut (impl Objective + ?Sized)) -> Status {
        self.ledger.step(&mut self.descent, &mut f as &mut dyn Objective)
    }

    /// Steps until the run ends.
    pub fn finish(&mut self, f: &mut (impl Objective + ?Sized)) -> Report {
        self.finish_observed(f, |_| Control::Continue)
    }

    /// Steps until the run ends or the `observer`, which sees every iterate, stops it.
    pub fn finish_observed(
        &mut self,
        mut f: &mut (impl Objective + ?Sized),
        mut observer: impl FnMut(&Progress<'_>) -> Control,
    ) -> Report {
        self.ledger.run(&mut self.descent, &mut f as &mut dyn Objective, &mut observer);
        self.report()
    }

    /// The report of the run as it stands.
    pub fn report(&self) -> Report {
        self.ledger.report(self.descent.certificate())
    }

    /// Replaces the limits, which apply to the totals since the start.
    pub fn set_limits(&mut self, limits: Limits) -> Result<(), Error> {
        self.ledger.set_limits(limits)
    }

    /// Ends the run as [`Cancelled`](Status::Cancelled) when `cancellation` is cancelled, even in the
    /// middle of an iteration. It replaces any earlier one.
    pub fn set_cancellation(&mut self, cancellation: &Cancellation) {
        self.ledger.set_cancellation(cancellation);
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("evaluations", &self.ledger.evaluations())
            .field("best_value", &self.ledger.best_value())
            .finish_non_exhaustive()
    }
}
