//! Aiming the run's probes with the bundle, and proving that there is no point to aim at.

use ottimo_convex::{Aim, Context, Halt, Probe, Proof};
use ottimo_core::{Status, kernels};

use super::state::Engine;
use crate::method::negligible;
use crate::model::Request;
use crate::stabilizer::Quadratic;

/// The least and the greatest factor on `t` between two masters of the search for a probe.
const STRETCH: (f64, f64) = (2.0, 100.0);
/// Masters in one search. They span more than the range of `t` in which a master can be solved.
const MASTERS: usize = 20;
/// A blurred master has no step, but its weights may still prove a bound. This many are tried.
const BLURRED: usize = 3;

impl Engine {
    /// Looks for a near point, in the variables' own units, at which the cuts still allow a real gain.
    pub(super) fn aim_probe(&mut self, run: &mut Context<'_>, probe: &Probe) -> Result<Aim, Halt> {
        if probe.seeks_proof && !self.has_room_for_a_proof() {
            return Ok(Aim::LeftToRun);
        }
        // The cuts of the last probes have not moved the master, so it resolves nothing further.
        if self.repeats.are_too_many() {
            self.repeats.reset();
            return Ok(Aim::Nowhere);
        }
        self.model.set_deadline(run.deadline());
        // A probe has a metric of its own, and takes the function to be convex as far as the cuts allow.
        self.model.set_locality(0.0);
        self.model.forget_weights();
        let length = self.search_probe(run, probe);
        self.model.forget_weights();
        let Some(length) = length? else {
            // Without convexity no missing proof tells the run that rounding has defeated the master.
            let is_defeated = !self.model.assumes_convexity() && self.model.solution().is_blurred;
            return Ok(if is_defeated { Aim::LeftToRun } else { Aim::Nowhere });
        };
        self.place_trial(run)?;
        Ok(Aim::At(self.retreat.fraction() * length))
    }

    /// Raises `t` until the step predicts the depth of the `probe`, and returns its length.
    fn search_probe(
        &mut self,
        run: &mut Context<'_>,
        probe: &Probe,
    ) -> Result<Option<f64>, Status> {
        let level = run.least_value() - probe.depth;
        let depth = self.model.frame().value() - level;
        if self.probe_t.is_none() && self.proves(run, probe, level) {
            return Ok(None);
        }
        // A slope that has nearly vanished would ask for a `t` at which rounding decides the step.
        let by_radius = (run.radius() / run.slope_norm()).min(self.model.longest_t(depth));
        let mut t = self.probe_t.get_or_insert(0.0).max(by_radius);
        let request = Request {
            stabilizer: &Quadratic,
            t,
            gap: self.accuracy.gap(),
            // The probes end when a master shows that the cuts allow no gain, and a rough one overrates it.
            may_be_rough: false,
            needs_vertex: probe.seeks_proof,
            negligible: negligible(run),
            only_active_cuts: false,
            in_own_units: true,
            in_metric: false,
        };
        let mut blurred = 0;
        for _ in 0..MASTERS {
            match self.model.solve(&Request { t, ..request }) {
                Ok(()) if !self.proves(run, probe, level) => {}
                Ok(()) | Err(Status::Stalled) => break,
                Err(limit) => return Err(limit),
            }
            let length = (2.0 * t * self.model.penalty(&Quadratic)).sqrt();
            let (decrease, is_blurred) =
                (self.model.solution().decrease, self.model.solution().is_blurred);
            if !is_blurred && decrease >= depth {
                self.probe_t = Some(t);
                return Ok((length <= probe.range).then_some(length));
            }
            blurred += usize::from(is_blurred);
            // Beyond the step the model falls no faster than `length / t`.
            let is_excluded = length > probe.range || decrease + probe.range * length / t <= depth;
            let gives_up =
                if probe.seeks_proof { blurred == BLURRED } else { is_blurred || is_excluded };
            if gives_up {
                break;
            }
            t *= (1.0 + (depth - decrease) * t / (length * length)).max(STRETCH.0).min(STRETCH.1);
        }
        Ok(None)
    }

    /// Offers the weights of the latest master as a proof, and returns whether the bound has reached `level`.
    fn proves(&mut self, run: &mut Context<'_>, probe: &Probe, level: f64) -> bool {
        run.bound_by(&self.model.aggregate(&mut self.shown));
        if probe.seeks_proof {
            let (frame, scaling) = (self.model.frame(), self.model.frame().scaling());
            let unscaled = |(j, entry): (usize, f64)| (j, entry / scaling.power(j));
            let mut proof = Proof::new(self.model.aggregate(&mut self.shown).point, run.units());
            let linear = frame.linear().iter().copied().enumerate().map(unscaled);
            proof.add(1.0, kernels::dot(frame.linear(), frame.centre()), linear);
            for (_, element) in self.model.bundle().iter() {
                proof.add(element.weight, element.height, element.slope.entries().map(unscaled));
            }
            run.prove(&proof);
        }
        if run.lower_bound() >= run.least_value() - run.tolerance() {
            // The run is about to end, and reports this aggregate beside its primal solution.
            let _ = run.show(&self.model.aggregate(&mut self.shown));
        }
        run.lower_bound() >= level
    }
}
