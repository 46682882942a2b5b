//! The stepwise form of the mean and the median.

use ottimo_core::{Cancellation, Control, Error, Ledger, Limits, Progress, Status};

use super::Cloud;
use super::newton::Newton;
use crate::Report;

/// A run of a [`Mean`](crate::Mean) or a [`Median`](crate::Median), which you advance. It does not
/// borrow the cloud: pass the same one to every call. An evaluation is one pass over the points.
#[derive(Clone, Debug)]
pub struct CentreRun {
    method: Newton,
    ledger: Ledger,
}

impl CentreRun {
    pub(super) fn new(method: Newton, limits: Limits) -> Result<Self, Error> {
        Ok(Self { ledger: Ledger::new(limits, method.point())?, method })
    }

    /// Makes one iteration; the first call evaluates the start. Returns [`Status::Running`] until
    /// the run ends.
    pub fn step(&mut self, mut cloud: &Cloud<'_>) -> Status {
        self.ledger.step(&mut self.method, &mut cloud)
    }

    /// Iterates until the run ends.
    pub fn finish(&mut self, cloud: &Cloud<'_>) -> Report {
        self.finish_observed(cloud, |_| Control::Continue)
    }

    /// Iterates until the run ends or the `observer`, which sees every iterate, stops it.
    pub fn finish_observed(
        &mut self,
        mut cloud: &Cloud<'_>,
        mut observer: impl FnMut(&Progress<'_>) -> Control,
    ) -> Report {
        self.ledger.run(&mut self.method, &mut cloud, &mut observer);
        self.report()
    }

    /// The report of the run as it stands.
    pub fn report(&self) -> Report {
        self.ledger.report(self.method.certificate)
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
