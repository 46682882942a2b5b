//! Getting back inside a domain that is known only through feasibility cuts.

use ottimo_core::kernels;
use ottimo_oracle::Cut;

use super::Engine;

/// A point this near a cut, relative to its size, is on it as far as a master can tell.
const GRAZING: f64 = 1e-9;
/// The least share of a step by which the next stops short of a cut.
const INSIDE_MARGIN: f64 = 1e-9;

impl Engine {
    /// Prepares the next trial after one outside the domain. A cut that the trial only grazes would
    /// not change the master's step, so the next trial is reflected in it.
    pub(super) fn retreat(&mut self) {
        self.fraction = self.fraction_inside();
        let size = kernels::norm(&self.trial).max(self.model.extent);
        let (slope, nudge) = (&mut self.subgradient, &mut self.nudge);
        // If the reflection was outside too, the domain is thin, and the next trial goes onto the cut.
        let depth = if nudge.iter().all(|entry| *entry == 0.0) { 2.0 } else { 1.0 };
        nudge.resize(self.trial.len(), 0.0);
        let cuts = self.answer.components().iter().flat_map(|component| component.cuts());
        for cut in cuts.filter(|cut| cut.is_feasibility()) {
            slope.clear();
            slope.resize(nudge.len(), 0.0);
            cut.add_slope_to(1.0, slope);
            let norm = kernels::norm(slope);
            let distance = cut.value() / norm;
            if distance <= GRAZING * size {
                kernels::axpy(-depth * (distance + f64::EPSILON * size) / norm, slope, nudge);
            }
        }
    }

    /// Sets the trial point from the master's step.
    pub(super) fn place_trial(&mut self) {
        self.model.trial_point(self.fraction, &mut self.trial);
        if !self.nudge.is_empty() && self.nudge.len() == self.trial.len() {
            kernels::axpy(1.0, &self.nudge, &mut self.trial);
            self.model.domain.clamp(&mut self.trial);
        }
    }

    /// The next step stops short by twice what was cut off. On a curved boundary full steps would
    /// stay outside for ever.
    fn fraction_inside(&self) -> f64 {
        let cuts = self.answer.components().iter().flat_map(|component| component.cuts());
        let overshoot = |cut: &Cut| cut.value() / (self.fraction * cut.slope_dot(&self.model.step));
        let overshoot = cuts.filter(|cut| cut.is_feasibility()).map(overshoot).fold(0.0, f64::max);
        if overshoot < 0.25 {
            1.0 - 2.0 * (1.0 - self.fraction + overshoot).clamp(INSIDE_MARGIN, 0.25)
        } else {
            1.0
        }
    }
}
