//! The least decrease that a step must predict to be worth an evaluation.

use ottimo_convex::Context;

/// A step must predict this fraction of the tolerance.
const OF_TOLERANCE: f64 = 0.5;
/// The new best values over which the rate of progress is measured.
const WINDOW: u32 = 16;
/// A run is crawling if a window gains at least this share of what the one before it did. One that
/// converges gains less and less.
const STEADY: f64 = 0.5;
/// A single step must then predict what a whole window has gained, up to this share of the gap.
const MOST_OF_GAP: f64 = 0.2;

/// Along a steep, bent valley every long step fails at first, so the rules for `t` settle on steps that
/// are far too short. A few null steps would carry a long one, and this makes the method take them.
#[derive(Clone, Debug)]
pub(crate) struct MinimumDecrease {
    /// The new best values in the present window, the value at its start, and the gain of the one before.
    new_bests: u32,
    window_start: f64,
    last_gain: f64,
    required: f64,
}

impl Default for MinimumDecrease {
    fn default() -> Self {
        let unknown = f64::INFINITY;
        Self { new_bests: 0, window_start: unknown, last_gain: unknown, required: 0.0 }
    }
}

impl MinimumDecrease {
    /// Notes a new `best` value.
    pub(crate) fn on_new_best(&mut self, best: f64) {
        self.new_bests += 1;
        if self.new_bests == WINDOW {
            let gain = self.window_start - best;
            let is_crawling = gain.is_finite() && gain >= STEADY * self.last_gain;
            self.required = if is_crawling { gain } else { 0.0 };
            (self.new_bests, self.window_start, self.last_gain) = (0, best, gain);
        }
    }

    /// A method that `has_metric` follows a valley by that instead.
    pub(super) fn at_present(&self, run: &Context<'_>, has_metric: bool) -> f64 {
        let required = if has_metric { 0.0 } else { self.required };
        (OF_TOLERANCE * run.goal()).max(required.min(MOST_OF_GAP * run.least_gap()))
    }
}
