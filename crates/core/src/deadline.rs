//! Ending long work early: at a time limit, or at the word of another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Status;

/// A switch that ends a run from another thread or a signal handler. Clones share the switch.
///
/// An observer can stop a run only between two iterations. A cancellation also reaches into master
/// problems, and into oracles that watch their [`Deadline`].
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every run that was given this switch, as [`Cancelled`](Status::Cancelled). To resume such
    /// a run, give it a new switch.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The moment at which long work should end: a time, a [`Cancellation`], or whichever comes first.
///
/// ```
/// use ottimo_core::{Cancellation, Deadline, Status};
///
/// let cancellation = Cancellation::new();
/// let deadline = Deadline::never().or_cancelled(&cancellation);
/// assert!(deadline.check().is_ok());
/// cancellation.cancel();
/// assert_eq!(deadline.check().unwrap_err().status(), Status::Cancelled);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Deadline {
    pub(crate) time: Option<Instant>,
    pub(crate) cancellation: Option<Cancellation>,
    /// Whether the work is a run's first evaluation, without which the run would have no value.
    pub(crate) needs_result: bool,
}

impl Deadline {
    /// A deadline that never passes.
    pub fn never() -> Self {
        Self::default()
    }

    /// A deadline that passes after `time` from now.
    pub fn after(time: Duration) -> Self {
        Self { time: Instant::now().checked_add(time), ..Self::default() }
    }

    /// This deadline, which also passes when `cancellation` is cancelled.
    pub fn or_cancelled(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: Some(cancellation.clone()), ..self }
    }

    /// The switch that makes it pass, if it has one.
    pub fn cancellation(&self) -> Option<&Cancellation> {
        self.cancellation.as_ref()
    }

    /// Whether the time is up, or the work is cancelled. Work that can return a rougher result early
    /// should then do so.
    pub fn has_passed(&self) -> bool {
        self.cause().is_some()
    }

    /// The time left, if it is limited. It is zero after a cancellation.
    pub fn remaining(&self) -> Option<Duration> {
        match self.cause() {
            Some(_) => Some(Duration::ZERO),
            None => self.time.map(|time| time.saturating_duration_since(Instant::now())),
        }
    }

    /// Fails if the work should be abandoned. An evaluation that passes the error on with `?` ends
    /// the run at its limit, is not counted, and is made again if the run is resumed.
    ///
    /// It never fails in the first evaluation of a run, so that every run has a value to report.
    pub fn check(&self) -> Result<(), Interrupted> {
        match self.cause() {
            Some(status) if !self.needs_result => Err(Interrupted(status)),
            _ => Ok(()),
        }
    }

    /// Whether [`check`](Self::check) can ever fail.
    pub fn can_interrupt(&self) -> bool {
        !self.needs_result
    }

    fn cause(&self) -> Option<Status> {
        if self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled) {
            Some(Status::Cancelled)
        } else {
            self.time.is_some_and(|time| Instant::now() >= time).then_some(Status::TimeLimit)
        }
    }
}

/// Work was abandoned because its [`Deadline`] had passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the work was interrupted ({0})")]
pub struct Interrupted(Status);

impl Interrupted {
    /// The answer to an evaluation that needs other work first. The step ends as
    /// [`Cancelled`](Status::Cancelled), and the next one asks again.
    pub const DEFERRED: Self = Self(Status::Cancelled);

    /// [`TimeLimit`](Status::TimeLimit) or [`Cancelled`](Status::Cancelled).
    pub fn status(self) -> Status {
        self.0
    }
}
