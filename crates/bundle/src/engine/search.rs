//! The search for a first centre, and the start of the method there.

use ottimo_convex::{Context, first_length};
use ottimo_core::{Failure, Status, kernels};
use ottimo_oracle::Answer;

use super::state::Engine;
use crate::master::Outcome;
use crate::stabilizer::Stabilizer;

/// Feasibility cuts in search of a first point, for each variable, before the search has stalled.
const SEARCH_PATIENCE: usize = 1000;
/// The function lies above its cut, so the first step goes only this part of the way to where that is zero.
const FIRST_SHARE: f64 = 0.75;
/// A model by component holds further out. Each doubling of their number adds this much.
const SHARE_BY_COMPONENT: f64 = 0.14;

impl Engine {
    /// Proposes the nearest point that the constraints and feasibility cuts allow.
    pub(super) fn seek_centre(&mut self) -> Result<(), Status> {
        match self.model.project_inside() {
            Outcome::Solved => {}
            Outcome::Infeasible => return Err(Status::Infeasible),
            Outcome::Failed => return self.model.timer().check().and(Err(Status::Stalled)),
        }
        if self.repeats.are_too_many() || self.searches > SEARCH_PATIENCE * (1 + self.trial.len()) {
            return Err(Status::Stalled);
        }
        self.model.frame().place(1.0, &self.model.solution().step, &mut self.trial.x);
        self.model.project_trial(&mut self.trial.x, 1.0);
        self.publish_trial()
    }

    /// Takes in the `answer` at that point. If the oracle accepts it, it is the first centre.
    pub(super) fn follow_search(&mut self, answer: &Answer) {
        self.has_centre = answer.is_feasible();
        self.searches = if self.has_centre { 0 } else { self.searches + 1 };
        // The centre follows the search, which keeps the numbers of the projection small.
        self.model.move_centre(&self.trial);
        self.model.add_cuts(answer, &self.trial);
        if self.has_centre {
            self.repeats.reset();
            self.model.weigh_cuts();
        }
    }

    /// Starts the method from the centre and its subgradient.
    pub(super) fn begin(
        &mut self,
        run: &mut Context<'_>,
        stabilizer: &mut dyn Stabilizer,
    ) -> Result<(), Failure> {
        let length = self.first_length();
        let guess = self.t_for(length, stabilizer);
        let t = (!run.has_set_out()).then_some(self.options.initial_t.unwrap_or(guess));
        self.model.set_reach(length);
        let length = if kernels::max_norm(&self.subgradient) == 0.0 { 0.0 } else { length };
        self.model.note_first_step(length);
        let (scaling, [centre, slope]) = (self.model.frame().scaling(), &mut self.shown);
        centre.clone_from(&self.model.frame().centre().x);
        slope.clone_from(&self.subgradient);
        scaling.multiply(centre);
        scaling.divide(slope);
        run.set_out(centre, slope, length);
        self.has_multipliers = run.has_set_out();
        self.with_method(run, stabilizer, |method, context, latest| {
            method.begin(context, latest.subgradient, t);
        })
    }

    /// The distance at which the first cut reaches zero is the only length that depends neither on the
    /// origin nor on the scale of `f`. The first steps repair it quickly where it is wrong.
    fn first_length(&self) -> f64 {
        let (frame, steepness) = (self.model.frame(), kernels::norm(&self.subgradient));
        let doublings = f64::from(self.model.bundle().components().ilog2());
        (FIRST_SHARE + SHARE_BY_COMPONENT * doublings)
            * first_length(frame.centre(), frame.scaling().own_units(), frame.value(), steepness)
    }

    /// The `t` that gives a step of this `length` against the subgradient.
    fn t_for(&mut self, length: f64, stabilizer: &dyn Stabilizer) -> f64 {
        // Scaling the subgradient first keeps a high power from overflowing.
        let t = 1.0 / kernels::max_norm(&self.subgradient);
        self.scratch.resize(self.subgradient.len(), 0.0);
        stabilizer.conjugate_gradient(t, &self.subgradient, &mut self.scratch);
        let fitted = t * stabilizer.stretch(length / kernels::norm(&self.scratch));
        [fitted, 2.0 * t].into_iter().find(|t| t.is_normal()).unwrap_or(1.0)
    }
}
