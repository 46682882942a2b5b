//! The progress display, and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};
use ottimo_core::{Control, Progress};

/// Faster than this a display is unreadable, and formatting it slows the solver.
const REDRAW: Duration = Duration::from_millis(100);
/// The shell's code for a process ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Shows progress if standard error is a terminal, and stops the run on Ctrl-C.
pub(crate) struct Watch {
    bar: ProgressBar,
    interrupted: Arc<AtomicBool>,
    next_redraw: Duration,
}

impl Watch {
    /// Takes over Ctrl-C: the first ends the run with its best result, a second ends the process.
    pub(crate) fn start(quiet: bool) -> Self {
        let interrupted = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&interrupted);
        // Without the handler Ctrl-C ends the process as usual, which is no reason not to run.
        let _ = ctrlc::set_handler(move || {
            if flag.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
        });
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        Self { bar: bar.with_finish(ProgressFinish::AndClear), interrupted, next_redraw: REDRAW }
    }

    /// The observer of a run. `state` words the result so far, such as "bound 428.9".
    pub(crate) fn observe(
        &mut self,
        progress: &Progress<'_>,
        state: impl FnOnce() -> String,
    ) -> Control {
        let elapsed = progress.elapsed();
        if elapsed >= self.next_redraw && !self.bar.is_hidden() {
            self.next_redraw = elapsed + REDRAW;
            let (evaluations, seconds) = (progress.evaluations(), elapsed.as_secs_f64());
            self.bar.set_message(format!(
                "{}, {evaluations} evaluations, {seconds:.1} s (Ctrl-C stops)",
                state()
            ));
            self.bar.tick();
        }
        if self.interrupted.load(Ordering::Relaxed) { Control::Stop } else { Control::Continue }
    }
}
