//! The part of a method's context that learns curvature, and that deals with functions that are not convex.

use super::context::Context;
use super::trial::Trial;

/// Learning a full metric.
impl Context<'_> {
    /// Writes the mean of the cuts' points and that of their slopes, with the weights of the latest master.
    /// The point is the centre unless the method [keeps points](super::BundleMethod::keeps_points).
    pub fn mean_cut(&mut self, point: &mut Vec<f64>, slope: &mut Vec<f64>) {
        self.access.model.mean_cut(point, slope);
    }

    /// Whether a full metric is worth its work. It is not for a sum with many components, or while hundreds
    /// of cuts, constraints and bounds are active.
    pub fn suits_metric(&self) -> bool {
        self.access.model.suits_metric()
    }

    /// Teaches the full metric that the slope changes by `change` over `step`, with a `trust` between 0 and 1.
    /// The metric is compared with the stabilizer at the `t` of the latest master.
    ///
    /// A quadratic stabilizer measures steps in this metric from then on. The run drops it when the variables or
    /// their units change, or when it no longer [suits](Self::suits_metric), and the next lesson begins another.
    pub fn teach_metric(&mut self, step: &[f64], change: &[f64], trust: f64) {
        let fits = [step, change].iter().all(|vector| vector.len() == self.centre().len());
        if self.require(fits, "a step and a slope have one entry a variable") {
            self.access.model.teach_metric(step, change, trust, self.access.in_own_units);
        }
    }
}

/// For a method that [assumes no convexity](super::BundleMethod::assumes_convexity).
impl Context<'_> {
    /// The length of the step, in the variables' own units.
    pub fn step_length(&self) -> f64 {
        self.access.model.step_length()
    }

    /// Sets how far the master problems lower a cut that was taken at the distance `s` from the centre. Its
    /// error `a` there becomes `max(|a|, (curvature + b) s^2/2)`, where `b` is the most by which the cuts show
    /// the function to bend downwards.
    pub fn set_locality(&mut self, curvature: f64) {
        self.access.model.set_locality(curvature);
    }

    /// How far the cut of the `trial` would be lowered.
    pub fn lowering(&self, trial: &Trial<'_>) -> f64 {
        let distance = trial.fraction() * self.step_length();
        self.access.model.lowering(trial.linearization_error(), distance)
    }
}
