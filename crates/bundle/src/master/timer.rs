//! When the master problems of an iteration give way to the run's deadline.

use std::cell::Cell;

use ottimo_core::{Deadline, Interrupted, Status};

/// The work, in multiplications, between two looks at the deadline: a few hundredths of a second. An
/// iteration that needs less is never cut short, so a pause by the clock leaves no trace in the run.
const WORK_A_LOOK: usize = 50_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Timer {
    deadline: Deadline,
    work: Cell<usize>,
    /// Why the masters have been cut short, if they have.
    interruption: Cell<Option<Interrupted>>,
}

impl Timer {
    pub(crate) fn new(deadline: Deadline) -> Self {
        Self { deadline, ..Self::default() }
    }

    /// Counts `work`, and says whether to give up.
    pub(crate) fn is_up_after(&self, work: usize) -> bool {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() >= WORK_A_LOOK {
            self.work.set(0);
            self.interruption.set(self.deadline.check().err());
        }
        self.check().is_err()
    }

    /// Fails if a master has been told to give up.
    pub(crate) fn check(&self) -> Result<(), Status> {
        self.interruption().map_or(Ok(()), |cause| Err(cause.status()))
    }

    pub(crate) fn interruption(&self) -> Option<Interrupted> {
        self.interruption.get()
    }
}
