//! The stepwise form of the descent methods.

use std::fmt;

use ottimo_core::{Cancellation, Control, Error, Ledger, Limits, Progress, Status, validate};

use super::iteration::Descent;
use super::{Common, Rule};
use crate::{Cost, Manifold, Report};

/// A run of a descent method, which you advance. It borrows the manifold, but not the cost: pass
/// the same one to every call.
///
/// ```
/// use ottimo_manifold::{Lbfgs, Sphere, Status, objective};
///
/// let circle = Sphere::new(2)?;
/// let mut height = objective::from_fn(2, |x, partials| {
///     partials.copy_from_slice(&[0.0, 1.0]);
///     x[1]
/// });
/// let mut run = Lbfgs::new().start(&circle, &height, &[1.0, 0.0])?;
/// while run.step(&mut height) == Status::Running {}
/// assert!((run.report().value() + 1.0).abs() < 1e-15);
/// # Ok::<(), ottimo_manifold::Error>(())
/// ```
pub struct Run<'m, M: ?Sized> {
    method: Descent<'m, M>,
    ledger: Ledger,
}

impl<'m, M: Manifold + ?Sized> Run<'m, M> {
    pub(super) fn new(
        manifold: &'m M,
        rule: Box<dyn Rule<M>>,
        options: Common,
        start: &[f64],
    ) -> Result<Self, Error> {
        validate::non_negative("tolerance", options.tolerance)?;
        validate::non_negative("gradient_tolerance", options.gradient_tolerance)?;
        validate::vector("the start", start, manifold.point_len())?;
        manifold
            .validate_point(start)
            .map_err(|error| Error::input(format!("the start: {error}")))?;
        let ledger = Ledger::new(options.limits, start)?;
        Ok(Self { method: Descent::new(manifold, rule, options, start), ledger })
    }

    /// Makes one iteration; the first call evaluates the start. Returns [`Status::Running`] until
    /// the run ends.
    pub fn step(&mut self, f: &mut (impl Cost + ?Sized)) -> Status {
        self.ledger.step(&mut self.method, f)
    }

    /// Iterates until the run ends.
    pub fn finish(&mut self, f: &mut (impl Cost + ?Sized)) -> Report {
        self.finish_observed(f, |_| Control::Continue)
    }

    /// Iterates until the run ends or the `observer`, which sees every iterate, stops it.
    pub fn finish_observed(
        &mut self,
        f: &mut (impl Cost + ?Sized),
        mut observer: impl FnMut(&Progress<'_>) -> Control,
    ) -> Report {
        self.ledger.run(&mut self.method, f, &mut observer);
        self.report()
    }

    /// The report of the run as it stands.
    pub fn report(&self) -> Report {
        self.ledger.report(self.method.certificate())
    }

    /// Replaces the limits, which apply to the totals since the start. A run that ended at a limit
    /// can then go on, with the evaluations and counts that it would have had without the pause.
    pub fn set_limits(&mut self, limits: Limits) -> Result<(), Error> {
        self.ledger.set_limits(limits)
    }

    /// Ends the run as [`Cancelled`](Status::Cancelled) when `cancellation` is cancelled, even in the
    /// middle of an iteration. It replaces any earlier one.
    pub fn set_cancellation(&mut self, cancellation: &Cancellation) {
        self.ledger.set_cancellation(cancellation);
    }
}

impl<M: ?Sized> fmt::Debug for Run<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("ledger", &self.ledger).finish_non_exhaustive()
    }
}
