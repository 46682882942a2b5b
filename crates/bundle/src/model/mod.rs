//! The cutting-plane model around the centre, and the solution of its latest master problem.

mod compression;
mod curvature;
mod frame;
mod locality;
mod projection;
mod scaling;
mod sites;
mod solution;
mod solvers;
#[cfg(test)]
mod tests;

use ottimo_convex::{Aggregate, divide, multiply};
use ottimo_core::{Deadline, Error, Failure, Status, kernels};
use ottimo_oracle::{Answer, Change, Domain, Oracle};

use self::compression::Compression;
use self::frame::Frame;
use self::locality::Locality;
use self::sites::Sites;
pub(crate) use self::solution::Solution;
pub use self::solvers::Accuracy;
pub(crate) use self::solvers::Request;
use self::solvers::{Solvers, breaks_a_constraint};
use crate::bundle::{Bundle, Element};
use crate::master::{Outcome, Timer, clamp};
use crate::point::Point;
use crate::stabilizer::Stabilizer;

/// The function as the cuts describe it. Its parts can be read, but change only together: the cuts are
/// always written around the centre of the frame, and the warm start always matches the cuts.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    frame: Frame,
    bundle: Bundle,
    compression: Compression,
    /// The points of the cuts, for a method that asks for them, and what lowers them if it assumes no convexity.
    sites: Option<Sites>,
    locality: Option<Locality>,
    solvers: Solvers,
    solution: Solution,
    /// A buffer for the way from the centre to another point.
    shift: Vec<f64>,
}

/// Reading the model.
impl Model {
    pub(crate) fn frame(&self) -> &Frame {
        &self.frame
    }

    pub(crate) fn bundle(&self) -> &Bundle {
        &self.bundle
    }

    pub(crate) fn solution(&self) -> &Solution {
        &self.solution
    }

    pub(crate) fn timer(&self) -> &Timer {
        self.solvers.timer()
    }

    /// The size of the terms of the aggregate's slope, to which its rounding is proportional.
    pub(crate) fn steepness(&self) -> f64 {
        let cuts = self.bundle.iter().map(|(_, cut)| cut.weight * cut.norm);
        kernels::norm(self.frame.linear()) + cuts.sum::<f64>()
    }

    /// The aggregate of the latest master problem, in the oracle's variables. The `buffers` hold its vectors if
    /// those differ from the model's.
    pub(crate) fn aggregate<'a>(&'a self, buffers: &'a mut [Vec<f64>; 2]) -> Aggregate<'a> {
        let (mut centre, mut slope) = (&self.frame.centre().x, &self.solution.aggregate);
        if let Some(powers) = self.frame.scaling().powers() {
            buffers[0].clone_from(centre);
            buffers[1].clone_from(slope);
            multiply(&mut buffers[0], powers);
            divide(&mut buffers[1], powers);
            [centre, slope] = buffers.each_ref();
        }
        let value = self.frame.value();
        Aggregate::new(centre, value, slope).combined(value - self.solution.error, self.steepness())
    }

    /// About the largest `t` at which rounding moves the value at a step by far less than `decrease`.
    pub(crate) fn longest_t(&self, decrease: f64) -> f64 {
        const RESOLVED: f64 = 1e-12;
        Some(decrease / (RESOLVED * self.steepness().powi(2)))
            .filter(|t| t.is_normal())
            .unwrap_or(self.solution.t)
    }

    /// The stabilizer's value at the step of the latest master problem.
    pub(crate) fn penalty(&self, stabilizer: &dyn Stabilizer) -> f64 {
        self.solvers.penalty(stabilizer, &self.solution)
    }

    /// The largest entry of a step, for a stabilizer that sets no limit itself.
    pub(crate) fn reach(&self) -> f64 {
        self.solvers.reach
    }

    pub(crate) fn has_been_rough(&self) -> bool {
        self.solvers.has_been_rough()
    }
}

/// Finding a step.
impl Model {
    pub(crate) fn solve(&mut self, request: &Request<'_>) -> Result<(), Status> {
        if let (Some(locality), Some(sites)) = (&mut self.locality, &self.sites) {
            locality.lower(&mut self.bundle, &self.frame, sites, request.negligible);
        }
        let outcome =
            self.solvers.solve(&mut self.bundle, &self.frame, request, &mut self.solution);
        self.locality.iter_mut().for_each(|locality| locality.restore(&mut self.bundle));
        outcome
    }

    /// Sets the step to the shortest that goes a little inside the feasibility cuts, if there is room.
    pub(crate) fn project_inside(&mut self) -> Outcome {
        let Self { bundle, frame, solvers, solution, .. } = self;
        projection::step_inside(bundle, frame, solvers, &mut solution.step)
    }

    /// Moves a `point` of the oracle's to the nearest that the domain allows, and says whether it could.
    pub(crate) fn project(&self, point: &mut [f64]) -> bool {
        self.frame.scaling().divide(point);
        let is_inside = projection::onto_domain(&self.frame, point) && self.frame.admits(point);
        self.frame.scaling().multiply(point);
        is_inside
    }

    /// About the most that the value at `point` can gain from breaking the domain's constraints.
    pub(crate) fn gain_by_violation(&self, point: &[f64]) -> f64 {
        let rows = self.frame.domain().constraints().iter();
        let distance: f64 = rows.map(|row| projection::distance_beyond(row, point)).sum();
        if distance > 0.0 { distance * self.steepness() } else { 0.0 }
    }

    /// Projects a `trial`, which is this `fraction` of the step away, on the domain. The step follows it.
    pub(crate) fn project_trial(&mut self, trial: &mut [f64], fraction: f64) {
        trial.clone_into(&mut self.shift);
        if projection::onto_domain(&self.frame, &mut self.shift) {
            for ((step, old), new) in self.solution.step.iter_mut().zip(trial).zip(&self.shift) {
                *step += (new - std::mem::replace(old, *new)) / fraction;
            }
        }
    }

    /// Replaces the step by the one to a `point` of the domain, with this predicted `decrease`.
    pub(crate) fn set_step_to(&mut self, point: &[f64], decrease: f64) {
        self.solution.step.copy_from_slice(point);
        kernels::axpy(-1.0, self.frame.centre(), &mut self.solution.step);
        self.solution.decrease = decrease;
    }

    /// Replaces the step by the one to `point`, within the bounds, unless that breaks a constraint.
    pub(crate) fn aim_at(&mut self, point: &[f64]) -> bool {
        let (centre, (lower, upper)) = (self.frame.centre(), self.frame.step_bounds());
        self.shift.clear();
        self.shift
            .extend((0..point.len()).map(|j| clamp(point[j] - centre[j], lower[j], upper[j])));
        let is_feasible = kernels::all_finite(&self.shift)
            && !breaks_a_constraint(&self.bundle, &self.frame, &self.shift);
        if is_feasible {
            let solution = &mut self.solution;
            solution.step.copy_from_slice(&self.shift);
            solution.decrease = solution.error - kernels::dot(&solution.aggregate, &solution.step);
        }
        is_feasible
    }

    pub(crate) fn set_reach(&mut self, reach: f64) {
        self.solvers.reach = reach;
    }

    pub(crate) fn set_deadline(&mut self, deadline: Deadline) {
        self.solvers.set_deadline(deadline);
    }

    /// Makes the next master problem read the stabilizer's weights again.
    pub(crate) fn forget_weights(&mut self) {
        self.solvers.forget_weights();
    }

    /// Copies the weights, by slot.
    pub(crate) fn save_weights(&self, weights: &mut Vec<f64>) {
        weights.clear();
        weights.extend((0..self.bundle.slots()).map(|slot| self.bundle[slot].weight));
    }

    /// Puts back the `weights` of an earlier master problem, so that making room for new cuts keeps that
    /// aggregate.
    pub(crate) fn restore_weights(&mut self, weights: &[f64]) {
        for (slot, &weight) in weights.iter().enumerate() {
            self.bundle[slot].weight = weight;
        }
        self.solvers.active_set().invalidate();
    }
}

/// Changing the centre and the cuts.
impl Model {
    pub(crate) fn new(oracle: &dyn Oracle, start: &[f64]) -> Result<Self, Error> {
        let mut model = Self {
            frame: Frame::new(start),
            bundle: Bundle::new(start.len(), oracle.components().max(1)),
            compression: Compression::new(oracle.primal_dimension()),
            sites: None,
            locality: None,
            solvers: Solvers::default(),
            solution: Solution::default(),
            shift: Vec::new(),
        };
        model.read(oracle)?;
        Ok(model)
    }

    pub(crate) fn move_centre(&mut self, point: &Point) {
        self.frame.move_centre(point, &mut self.shift);
        self.bundle.shift(&self.shift);
        self.bundle.measure_constraints(self.frame.domain().constraints(), point);
        self.locality.iter_mut().for_each(Locality::forget_distances);
    }

    /// Takes the bounds of `domain`, whose constraints must be those of the bundle.
    pub(crate) fn restrict(&mut self, domain: Domain) {
        self.frame.restrict(domain, &mut self.shift);
        self.bundle.shift(&self.shift);
        self.locality.iter_mut().for_each(Locality::forget_distances);
    }

    /// Notes that the first step has this `length`.
    pub(crate) fn note_first_step(&mut self, length: f64) {
        self.frame.widen(length);
    }

    /// Sets the most cuts held, and the iterations that a cut may stay without a weight.
    pub(crate) fn limit_cuts(&mut self, capacity: usize, patience: u32) {
        self.compression.set_limits(capacity, patience);
    }

    /// Adds the cuts of `answer`, given at `point`, after making room for them.
    pub(crate) fn add_cuts(&mut self, answer: &Answer, point: &[f64]) {
        let Self { compression, bundle, solvers, frame, sites, .. } = self;
        let site =
            compression.admit(bundle, solvers.active_set(), answer, point, frame, sites.as_mut());
        self.locality.iter_mut().for_each(|locality| locality.forget_distance(site));
    }

    /// Gives weights to the first cuts, which no master has seen.
    pub(crate) fn weigh_cuts(&mut self) {
        self.bundle.normalize();
    }

    /// Goes on to a new run on the domain of `oracle`, with the cuts that `keep` accepts.
    pub(crate) fn restart(
        &mut self,
        oracle: &dyn Oracle,
        keep: impl FnMut(&Element) -> bool,
    ) -> Result<(), Error> {
        self.read(oracle)?;
        self.frame.next_epoch();
        self.solvers.active_set().invalidate();
        self.bundle.retain(keep);
        self.bundle.iter_mut().for_each(|element| element.idle = 0);
        Ok(())
    }

    #[cfg(test)]
    pub(crate) fn bundle_mut(&mut self) -> &mut Bundle {
        &mut self.bundle
    }
}

/// Changing the variables.
impl Model {
    /// Takes new own `units`, in which no length is more than `stretch` times what it was.
    pub(crate) fn set_own_units(&mut self, units: &[f64], stretch: f64) {
        self.frame.set_own_units(units);
        self.solvers.drop_metric();
        self.solvers.forget_weights();
        self.bundle.iter_mut().for_each(|cut| cut.blur *= stretch);
        self.locality.iter_mut().for_each(Locality::forget_distances);
    }

    /// Changes to variables whose units have grown by `factors`.
    pub(crate) fn rescale(&mut self, factors: &[f64]) {
        self.frame.rescale(factors);
        self.bundle.rescale(factors);
        self.sites.iter_mut().flat_map(Sites::points_mut).for_each(|point| divide(point, factors));
        self.solvers.active_set().invalidate();
        divide(&mut self.solution.step, factors);
        multiply(&mut self.solution.aggregate, factors);
    }

    /// Follows the removal and addition of variables. The outer error leaves the model unfit for use. After
    /// the inner one it has only lost the cuts that were not extended.
    pub(crate) fn follow(
        &mut self,
        change: &Change,
        oracle: &mut dyn Oracle,
    ) -> Result<Result<(), Failure>, Failure> {
        self.frame.follow(change);
        self.solvers.drop_metric();
        self.sites
            .iter_mut()
            .flat_map(Sites::points_mut)
            .for_each(|point| change.apply(point, 0.0));
        let extension = self.bundle.revise(change, oracle, self.solvers.timer());
        let shape = self.read(oracle);
        if extension.is_err() || shape.is_err() {
            self.solvers.active_set().invalidate();
        }
        self.solvers.active_set().revise(&self.bundle, change);
        shape?;
        if self.frame.centre().iter().rev().take(change.added()).any(|entry| *entry != 0.0) {
            return Err(Failure::new("the bounds of a new variable exclude zero"));
        }
        Ok(extension)
    }

    /// Reads the linear term and the domain, and moves the centre within the bounds.
    fn read(&mut self, oracle: &dyn Oracle) -> Result<(), Error> {
        let domain = self.frame.read(oracle)?;
        self.solution.step.resize(domain.dimension(), 0.0);
        self.solution.aggregate.resize(domain.dimension(), 0.0);
        if !(domain.constraints().is_empty() && self.frame.domain().constraints().is_empty()) {
            self.solvers.active_set().invalidate();
        }
        self.bundle.set_constraints(domain.constraints(), self.frame.centre());
        self.restrict(domain);
        self.solvers.forget_weights();
        self.solvers.forget_rows();
        Ok(())
    }
}
