//! What the model offers to a method that learns curvature, or that does not assume convexity.

use super::Model;
use super::locality::Locality;
use super::sites::{Sites, distance};
use crate::bundle::Element;
use crate::metric::is_worthwhile;
use crate::slope::combine;

impl Model {
    /// Keeps the point of every cut from now on. Unless the function `is_convex`, distant cuts are lowered.
    pub(crate) fn keep_points(&mut self, is_convex: bool) {
        (self.sites, self.locality) =
            (Some(Sites::default()), (!is_convex).then(Locality::default));
        self.compression.replaces_parallel_cuts = !is_convex;
    }

    /// Writes the mean of the cuts' points and that of their slopes, with the weights of the latest master.
    pub(crate) fn mean_cut(&mut self, point: &mut Vec<f64>, slope: &mut Vec<f64>) {
        point.clone_from(&self.frame.centre().x);
        self.sites.iter_mut().for_each(|sites| sites.mean(&self.bundle, point));
        self.frame.linear().clone_into(slope);
        let cuts =
            self.bundle.iter().filter(|(_, cut)| cut.weight > 0.0 && cut.component().is_some());
        combine(cuts.map(|(_, cut)| (cut.weight, &cut.slope)), slope);
    }

    pub(crate) fn has_metric(&self) -> bool {
        self.solvers.metric.is_some()
    }

    /// Whether a full metric is in use, or would be worth its work.
    pub(crate) fn suits_metric(&self) -> bool {
        let ((lower, upper), step) = (self.frame.step_bounds(), &self.solution.step);
        let held =
            || (0..step.len()).filter(|&j| step[j] <= lower[j] || step[j] >= upper[j]).count();
        self.has_metric() || is_worthwhile(&self.bundle, step.len(), held)
    }

    pub(crate) fn teach_metric(
        &mut self,
        step: &[f64],
        change: &[f64],
        trust: f64,
        in_own_units: bool,
    ) {
        let units = if in_own_units { self.frame.scaling().own_units() } else { &[] };
        self.solvers.teach_metric(units, step, change, self.solution.t, trust);
    }

    /// Notes a futile step whose aggregate has this `slope`, and returns whether the full metric has had too many.
    pub(crate) fn wear_metric(&mut self, slope: f64) -> bool {
        self.solvers.metric.as_mut().is_some_and(|metric| metric.wear(slope))
    }

    /// Goes back to the diagonal metric, and returns whether there was a full one.
    pub(crate) fn drop_metric(&mut self) -> bool {
        self.solvers.drop_metric()
    }

    /// The length of the latest step, in own units.
    pub(crate) fn step_length(&self) -> f64 {
        let lengths = self.solution.step.iter().zip(self.frame.scaling().own_units());
        lengths.map(|(entry, unit)| (entry / unit).powi(2)).sum::<f64>().sqrt()
    }

    pub(crate) fn assumes_convexity(&self) -> bool {
        self.locality.is_none()
    }

    pub(crate) fn has_seen_a_bend(&self) -> bool {
        self.locality.as_ref().is_some_and(|locality| locality.has_bent)
    }

    pub(crate) fn set_locality(&mut self, curvature: f64) {
        self.locality.iter_mut().for_each(|locality| locality.asked = curvature);
    }

    /// How far a cut with this `error` at the centre is lowered, if it is taken at this `distance`.
    pub(crate) fn lowering(&self, error: f64, distance: f64) -> f64 {
        self.locality.as_ref().map_or(0.0, |locality| locality.lowering(error, distance))
    }

    /// The greatest distance from `point`, in own units, at which a part of the aggregate was taken.
    pub(crate) fn spread(&self, point: &[f64]) -> f64 {
        let weighted = self.bundle.iter().filter(|(_, cut)| cut.weight > 0.0);
        weighted.map(|(_, cut)| self.remoteness(cut, point)).fold(0.0, f64::max)
    }

    /// Drops the cuts that were taken beyond this `radius` of `point`. Returns whether every component has
    /// one left.
    pub(crate) fn drop_cuts_beyond(&mut self, point: &[f64], radius: f64) -> bool {
        let far = self.bundle.iter().filter(|(_, cut)| self.remoteness(cut, point) > radius);
        let far: Vec<usize> = far.map(|(slot, _)| slot).collect();
        far.into_iter().for_each(|slot| self.bundle.remove(slot));
        self.solvers.active_set().invalidate();
        self.bundle.groups()[..self.bundle.components()].iter().all(|cuts| !cuts.is_empty())
    }

    /// The distance of the centre from `point`, in own units.
    pub(crate) fn distance_to(&self, point: &[f64]) -> f64 {
        distance(self.frame.centre(), point, self.frame.scaling().own_units())
    }

    fn remoteness(&self, cut: &Element, point: &[f64]) -> f64 {
        let Some(sites) = self.sites.as_ref().filter(|_| cut.component().is_some()) else {
            return 0.0;
        };
        cut.blur + distance(&sites.points()[cut.site], point, self.frame.scaling().own_units())
    }
}
