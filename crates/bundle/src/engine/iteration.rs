//! One iteration: the method's step, and what it learns from the answer.

use ottimo_convex::{Context, Halt, ROUNDING};
use ottimo_core::{Failure, Status, kernels};
use ottimo_oracle::{Answer, Cut};

use super::state::Engine;
use crate::method::{NEGLIGIBLE, Trial};
use crate::stabilizer::Stabilizer;

impl Engine {
    /// Writes the next trial point.
    pub(super) fn propose(
        &mut self,
        run: &mut Context<'_>,
        stabilizer: &mut dyn Stabilizer,
    ) -> Result<(), Halt> {
        self.model.set_deadline(run.deadline());
        if !self.has_centre {
            return Ok(self.seek_centre()?);
        }
        self.with_method(run, stabilizer, |method, context, _| {
            method.propose(context).map(|()| context.expect_step())
        })??;
        if self.repeats.are_too_many() {
            return Err(Status::Stalled.into());
        }
        Ok(self.place_trial(run)?)
    }

    /// Writes the trial point for the master's step. A master satisfies the constraints only to about twelve
    /// digits, so the point is projected on them if its value could gain from the rest.
    pub(super) fn place_trial(&mut self, run: &Context<'_>) -> Result<(), Status> {
        self.retreat.place(&self.model, &mut self.trial.x);
        let (value, decrease) = (self.model.frame().value(), self.model.solution().decrease);
        let strictest = run.tolerance_at(value.min(0.0).max(value - decrease));
        if self.model.gain_by_violation(&self.trial) > NEGLIGIBLE * strictest {
            self.model.project_trial(&mut self.trial.x, self.retreat.fraction());
        }
        self.publish_trial()
    }

    /// Brings the trial point to the oracle's variables, unless rounding has left it outside the domain.
    pub(super) fn publish_trial(&mut self) -> Result<(), Status> {
        self.point.clone_from(&self.trial.x);
        self.model.frame().scaling().multiply(&mut self.point);
        if self.model.frame().admits(&self.trial) { Ok(()) } else { Err(Status::Stalled) }
    }

    pub(super) fn learn(
        &mut self,
        run: &mut Context<'_>,
        stabilizer: &mut dyn Stabilizer,
        trial: &mut ottimo_convex::Trial<'_>,
    ) -> Result<(), Failure> {
        self.model.set_deadline(run.deadline());
        self.read(run, trial);
        let (answer, is_first) = (trial.answer(), !self.has_centre);
        if is_first {
            self.follow_search(answer);
        } else {
            if answer.is_feasible() {
                self.judge(run, stabilizer, trial)?;
            } else {
                self.retreat.after_cuts(&self.model, &self.trial, answer, &mut self.scratch);
            }
            self.model.add_cuts(answer, &self.trial);
        }
        if trial.has_new_units() {
            self.follow_units(run.units());
        }
        if is_first && self.has_centre { self.begin(run, stabilizer) } else { Ok(()) }
    }

    /// Brings the point and its answer to the model's variables.
    fn read(&mut self, run: &Context<'_>, trial: &mut ottimo_convex::Trial<'_>) {
        if let Some(point) = trial.probe() {
            point.clone_into(&mut self.trial.x);
            self.model.frame().scaling().divide(&mut self.trial.x);
            self.retreat.end();
            self.model.set_step_to(&self.trial, run.tolerance());
        }
        self.repeats.note(&self.trial);
        let scaling = self.model.frame().scaling();
        if trial.value().is_finite() {
            trial.subgradient().clone_into(&mut self.subgradient);
            scaling.multiply(&mut self.subgradient);
        }
        if trial.is_new_best() {
            self.minimum_decrease.on_new_best(trial.answer().value());
        }
        scaling.powers().into_iter().for_each(|powers| trial.answer_mut().rescale(powers));
        self.trial.parts.clear();
        self.trial.parts.extend(trial.answer().highest_cuts().map(Cut::value));
        self.trial.sum = self.trial.parts.iter().sum();
        self.trial.epoch = self.model.frame().centre().epoch;
    }

    /// Lets the method learn from the trial, unless that was a probe that found nothing.
    fn judge(
        &mut self,
        run: &mut Context<'_>,
        stabilizer: &mut dyn Stabilizer,
        trial: &ottimo_convex::Trial<'_>,
    ) -> Result<(), Failure> {
        run.note_excess(self.excess(trial.answer()));
        let (value, fraction) = (trial.answer().value(), self.retreat.fraction());
        let has_grown = std::mem::take(&mut self.revisions.has_grown);
        self.retreat.end();
        if !trial.is_step() && !trial.refutes() {
            return Ok(());
        }
        self.with_method(run, stabilizer, |method, context, latest| {
            let trial = Trial::new(context, latest, value, fraction, has_grown);
            method.judge(context, &trial);
        })
    }

    /// How far the aggregate passes above the trial's value, or the new cut above the centre's. In an exact
    /// oracle of a convex function neither does.
    fn excess(&self, answer: &Answer) -> f64 {
        let (frame, solution) = (self.model.frame(), self.model.solution());
        let (value, centre_value) = (answer.value(), frame.value());
        let along = |slope: &[f64]| self.retreat.fraction() * kernels::dot(slope, &solution.step);
        let at_trial = centre_value - solution.error + along(&solution.aggregate) - value;
        let at_centre = value - along(&self.subgradient) - centre_value;
        let span = kernels::norm(frame.centre()) + kernels::norm(&solution.step);
        let steepness = kernels::norm(&self.subgradient) + self.model.steepness();
        let size = value.abs() + frame.centre().sum.abs() + span * steepness;
        at_trial.max(at_centre).max(-solution.error) - ROUNDING * size
    }
}
