//! The progress display, and Ctrl-C.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};
use ottimo_core::{Cancellation, Control, Progress};

/// Faster than this a display is unreadable, and formatting it slows the solver.
const REDRAW: Duration = Duration::from_millis(100);
/// The shell's code for a process ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Shows progress if standard error is a terminal, and stops the run on Ctrl-C.
pub(crate) struct Watch {
    bar: ProgressBar,
    cancellation: Cancellation,
    next_redraw: Duration,
}

impl Watch {
    /// Takes over Ctrl-C: the first ends the run with its best result, a second ends the process.
    pub(crate) fn start(quiet: bool) -> Self {
        let cancellation = Cancellation::new();
        let switch = cancellation.clone();
        // Without the handler Ctrl-C ends the process as usual, which is no reason not to run.
        let _ = ctrlc::set_handler(move || {
            if switch.is_cancelled() {
                std::process::exit(INTERRUPTED);
            }
            switch.cancel();
        });
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        Self { bar: bar.with_finish(ProgressFinish::AndClear), cancellation, next_redraw: REDRAW }
    }

    /// The switch that Ctrl-C throws.
    pub(crate) fn cancellation(&self) -> &Cancellation {
        &self.cancellation
    }

    /// Names work that has no iterations, and keeps the display alive while it lasts.
    pub(crate) fn show(&self, activity: &str) {
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("{activity} (Ctrl-C stops)"));
            self.bar.enable_steady_tick(REDRAW);
        }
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
        if self.cancellation.is_cancelled() { Control::Stop } else { Control::Continue }
    }
}
