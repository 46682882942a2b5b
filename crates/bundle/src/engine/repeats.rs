//! Noticing that a run tries the same point again and again.

/// Times in a row that the same point may be tried. A new `t` can lead to the same vertex.
const MAX_REPEATS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Repeats {
    count: usize,
    last_trial: Vec<f64>,
}

impl Repeats {
    pub(super) fn note(&mut self, trial: &[f64]) {
        self.count = if trial == self.last_trial { self.count + 1 } else { 0 };
        self.last_trial.clear();
        self.last_trial.extend_from_slice(trial);
    }

    pub(super) fn reset(&mut self) {
        self.count = 0;
    }

    pub(super) fn are_too_many(&self) -> bool {
        self.count >= MAX_REPEATS
    }
}
