//! When the master problems of an iteration give way to the run's deadline.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ottimo_core::{Deadline, Interrupted, Status};

/// The work, in multiplications, between two looks at the deadline: a few hundredths of a second. An
/// iteration that needs less is never cut short, so a pause by the clock leaves no trace in the run.
const WORK_A_LOOK: usize = 50_000_000;

/// Its counts are atomic only so that a run can be shared between threads.
#[derive(Debug, Default)]
pub(crate) struct Timer {
    deadline: Deadline,
    work: AtomicUsize,
    /// Why the masters have been cut short, if they have.
    interruption: OnceLock<Interrupted>,
}

impl Timer {
    pub(crate) fn new(deadline: Deadline) -> Self {
        Self { deadline, ..Self::default() }
    }

    /// Counts `work`, and says whether to give up.
    pub(crate) fn is_up_after(&self, work: usize) -> bool {
        let total = self.work.load(Relaxed).saturating_add(work);
        self.work.store(if total < WORK_A_LOOK { total } else { 0 }, Relaxed);
        if total >= WORK_A_LOOK
            && let Err(cause) = self.deadline.check()
        {
            self.interruption.get_or_init(|| cause);
        }
        self.check().is_err()
    }

    /// Fails if a master has been told to give up.
    pub(crate) fn check(&self) -> Result<(), Status> {
        self.interruption().map_or(Ok(()), |cause| Err(cause.status()))
    }

    pub(crate) fn interruption(&self) -> Option<Interrupted> {
        self.interruption.get().copied()
    }
}

impl Clone for Timer {
    fn clone(&self) -> Self {
        let (deadline, interruption) = (self.deadline.clone(), self.interruption.clone());
        Self { deadline, work: self.work.load(Relaxed).into(), interruption }
    }
}
