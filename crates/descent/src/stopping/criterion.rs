//! The state of the stopping test: when an inspection is due, and what follows from it.

use ottimo_core::{Stall, Status, kernels};

use super::alternation::Alternation;
use super::decision::{Decision, Gradient, NewtonStep, Standing, Trigger};
use super::neighbourhood::Neighbourhood;
use super::newton_cg::NewtonCg;
use super::thresholds::{INVISIBLE, Thresholds};
use super::units;
use crate::point::Point;
use crate::scheme::{Leverage, Policy};

/// The steps of inspections in a row that may gain nothing visible before the run ends.
const MAX_FUTILE: u32 = 3;

/// The units are measured after so many iterates, and so many more for each variable. That costs about a
/// hundredth of the run so far, and leaves a method the time that it needs on a well-scaled problem.
const SCALING_AFTER: u64 = 250;
const SWEEPS: u64 = 10;

/// The extremes of each variable are sampled at so many first iterates, and then at powers of two.
const FIRST_SAMPLES: u64 = 4;

/// A variable whose slope has not fallen to this share of its steepest may be in far larger units than it shows.
const FALLEN: f64 = 1e-6;

/// Judges the iterates of one run.
#[derive(Clone, Debug)]
pub(crate) struct StoppingTest {
    policy: Policy,
    start: Vec<f64>,
    /// The largest distance of each coordinate from the start, and the largest size of each
    /// component of the gradient, among the sampled iterates.
    travel: Vec<f64>,
    steepest: Vec<f64>,
    /// The value at the start, or less once a variable was found to have hardly begun.
    reference: f64,
    first_value: f64,
    iterates: u64,
    /// The curvature along each variable; empty before the first inspection.
    curvatures: Vec<f64>,
    inspection: Option<NewtonCg>,
    /// Set from the inspection that refutes a claim until one finds nothing.
    alternation: Option<Alternation>,
    /// The relative change of a coordinate that the slopes resolve.
    pub(crate) precision: f64,
}

impl StoppingTest {
    /// The test of a run from `start`, whose gradients have `components` entries.
    pub(crate) fn new(policy: Policy, start: &[f64], components: usize) -> Self {
        Self {
            policy,
            start: start.to_vec(),
            travel: vec![0.0; start.len()],
            steepest: vec![0.0; components],
            reference: 0.0,
            first_value: 0.0,
            iterates: 0,
            curvatures: Vec::new(),
            inspection: None,
            alternation: None,
            precision: INVISIBLE,
        }
    }

    /// Takes note of each iterate in turn, the start too.
    pub(crate) fn note(&mut self, point: &Point) {
        if self.iterates == 0 {
            (self.reference, self.first_value) = (point.value, point.value);
        }
        if self.iterates < FIRST_SAMPLES || self.iterates.is_power_of_two() {
            self.sample(point);
        }
        self.iterates += 1;
        if let Some(alternation) = &mut self.alternation {
            // A method that forgets at a Newton step is left alone for long if it does well.
            let extra = if self.policy.restarts_after_newton { self.iterates / 2 } else { 0 };
            alternation.note(point.value, extra);
        }
    }

    /// Whether the slopes at `point`, which have this `leverage`, show a minimum with no need for an inspection.
    /// An offset can make any slope look level, so that counts only if the point also `looks_converged`.
    pub(crate) fn is_evident(
        &self,
        point: &Point,
        leverage: Leverage,
        looks_converged: bool,
    ) -> bool {
        let thresholds = self.thresholds(point.value);
        let is_level =
            looks_converged && thresholds.rules_out_a_valley(leverage.size.max(leverage.travel));
        (is_level || thresholds.is_spent(leverage))
            && point.gradient.iter().zip(&self.steepest).all(|(g, most)| g.abs() <= FALLEN * most)
    }

    /// How far each coordinate has come from the start.
    pub(crate) fn travel(&self) -> &[f64] {
        &self.travel
    }

    /// The curvature along each variable, as the last inspection measured it.
    pub(crate) fn curvatures(&self) -> &[f64] {
        &self.curvatures
    }

    pub(crate) fn steepest(&self) -> &[f64] {
        &self.steepest
    }

    /// Whether those curvatures differ so much that a method should be told.
    pub(crate) fn units_differ(&self) -> bool {
        units::differ(&self.curvatures)
    }

    /// Estimates the Newton step at `point`, where values have this `noise` and the last step met
    /// this `curvature`. After an `Err`, the same call goes on where it stopped.
    pub(crate) fn inspect(
        &mut self,
        trigger: Trigger,
        point: &Point,
        noise: f64,
        curvature: f64,
        around: &mut dyn Neighbourhood,
    ) -> Result<NewtonStep, Status> {
        let mut inspection = match self.inspection.take() {
            Some(inspection) => inspection,
            None => self.open(point, noise, curvature, around),
        };
        if let Err(status) = inspection.run(trigger, &point.gradient, around) {
            self.inspection = Some(inspection);
            return Err(status);
        }
        let newton = inspection.conclude(point, around);
        self.curvatures = inspection.into_curvatures();
        if !newton.is_negligible && newton.has_hardly_begun {
            // The fall so far was that of other variables, and is no measure for this one.
            self.reference = point.value;
        }
        Ok(newton)
    }

    /// Decides on the `newton` step of an inspection.
    pub(crate) fn decide(
        &mut self,
        trigger: Trigger,
        newton: &NewtonStep,
        standing: Standing,
    ) -> Decision {
        let Standing { gradient, value, value_error } = standing;
        let is_stationary = match gradient {
            Gradient::Small => true,
            Gradient::Rounding => newton.is_rounding,
            Gradient::Large => false,
        };
        let earlier = self.alternation.take();
        let futile = earlier.map_or(0, |alternation| alternation.futile_steps(value + value_error));
        let (cause, is_last) = match trigger {
            Trigger::Scaling if !self.units_differ() => return Decision::Proceed,
            Trigger::Scaling | Trigger::Convergence => (Stall::NoProgress, futile >= MAX_FUTILE),
            // A run that inspections already help along has nothing else to hope for.
            Trigger::Stall(Stall::SlowProgress) => (Stall::SlowProgress, earlier.is_some()),
            Trigger::Crawl => (Stall::SlowProgress, earlier.is_some() && newton.is_degenerate),
            Trigger::Stall(Stall::Noise) if newton.decrease <= value_error => (Stall::Noise, true),
            // Slopes can guide a step whose decrease is invisible, and it may shorten the gradient.
            Trigger::Stall(cause) => (cause, futile >= MAX_FUTILE),
            Trigger::Final(cause) => (cause, true),
        };
        let would_pass = is_stationary && newton.is_tolerable;
        if is_stationary && newton.is_negligible || is_last && would_pass {
            Decision::Converge
        } else if matches!(trigger, Trigger::Scaling | Trigger::Convergence | Trigger::Crawl)
            && newton.is_negligible
        {
            Decision::Proceed
        } else if is_last {
            Decision::Stall(cause)
        } else {
            let otherwise = if would_pass { Decision::Converge } else { Decision::Stall(cause) };
            self.alternation = Some(Alternation::new(value, newton.probes, futile, otherwise));
            Decision::Step
        }
    }

    /// How the run ends if no search along the last Newton step succeeds.
    pub(crate) fn decide_without_the_step(&self) -> Decision {
        self.alternation
            .map_or(Decision::Stall(Stall::NoProgress), |alternation| alternation.otherwise)
    }

    /// Whether the run has now gone on for long without any inspection.
    pub(crate) fn needs_scaling(&self) -> bool {
        self.iterates == SCALING_AFTER + SWEEPS * self.steepest.len() as u64
            && self.curvatures.is_empty()
    }

    /// Whether an inspection is due, after a step that promised this `gain`. `looks_converged` is the
    /// descent's own opinion, which counts only until it has been refuted.
    pub(crate) fn is_due(&self, looks_converged: bool, gain: f64) -> bool {
        self.alternation.map_or(looks_converged, |alternation| alternation.is_due(gain))
    }

    fn open(
        &mut self,
        point: &Point,
        noise: f64,
        curvature: f64,
        around: &dyn Neighbourhood,
    ) -> NewtonCg {
        self.sample(point);
        let mut curvatures = std::mem::take(&mut self.curvatures);
        // Too stiff a guess only shortens the first probe, and too soft a one sends it far away.
        let steepest = kernels::max_norm(&self.steepest);
        let scales = [self.first_value - point.value, point.value.abs()];
        let guesses = [curvature].into_iter().chain(scales.map(|s| steepest * (steepest / s)));
        let guess = guesses.into_iter().find(|guess| guess.is_normal() && *guess > 0.0);
        curvatures.resize(point.gradient.len(), guess.unwrap_or(1.0));
        let mut thresholds = self.thresholds(point.value);
        thresholds.noise = noise;
        thresholds.has_biased_slopes = self.policy.has_biased_slopes;
        NewtonCg::new(
            thresholds,
            curvatures,
            around.extents(&self.travel),
            around.leverage(&self.travel),
        )
    }

    fn thresholds(&self, value: f64) -> Thresholds {
        let mut thresholds =
            Thresholds::new(self.policy.inspection_tolerance, value, self.reference);
        thresholds.precision = self.precision;
        thresholds
    }

    fn sample(&mut self, point: &Point) {
        for ((travel, x), start) in self.travel.iter_mut().zip(&point.x).zip(&self.start) {
            *travel = travel.max((x - start).abs());
        }
        for (steepest, g) in self.steepest.iter_mut().zip(&point.gradient) {
            *steepest = steepest.max(g.abs());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAR_STEP: NewtonStep = NewtonStep {
        step: Vec::new(),
        decrease: 0.5,
        probes: 2,
        is_negligible: false,
        is_tolerable: false,
        is_rounding: false,
        is_degenerate: false,
        has_hardly_begun: false,
    };

    /// The decisions of a fresh test on five like inspections, between which nothing is gained.
    fn decisions(trigger: Trigger, newton: &NewtonStep, gradient: Gradient) -> [Decision; 5] {
        let policy = Policy {
            tolerance: crate::Tolerance::default(),
            inspection_tolerance: 1e-8,
            safeguarded: true,
            restarts_after_newton: false,
            ranks_by_gradient: false,
            has_biased_slopes: false,
            patience: 20,
        };
        let mut test = StoppingTest::new(policy, &[0.0], 1);
        let standing = Standing { gradient, value: 1.0, value_error: 1e-12 };
        std::array::from_fn(|_| test.decide(trigger, newton, standing))
    }

    #[test]
    fn a_claim_needs_both_the_gradient_and_the_step() {
        let negligible = NewtonStep { is_negligible: true, is_tolerable: true, ..CLEAR_STEP };
        let first =
            |newton: &NewtonStep, gradient| decisions(Trigger::Convergence, newton, gradient)[0];
        assert_eq!(first(&negligible, Gradient::Small), Decision::Converge);
        assert_eq!(first(&negligible, Gradient::Large), Decision::Proceed);
        assert_eq!(first(&CLEAR_STEP, Gradient::Small), Decision::Step);
    }

    #[test]
    fn futile_steps_end_in_a_claim_only_if_they_are_tolerable() {
        let last = |newton: &NewtonStep| {
            decisions(Trigger::Convergence, newton, Gradient::Small)[MAX_FUTILE as usize]
        };
        let tolerable = NewtonStep { is_tolerable: true, ..CLEAR_STEP };
        assert_eq!(last(&CLEAR_STEP), Decision::Stall(Stall::NoProgress));
        assert_eq!(last(&tolerable), Decision::Converge);
    }

    #[test]
    fn a_crawl_is_given_up_after_a_newton_step_if_it_is_degenerate() {
        let degenerate = NewtonStep { is_degenerate: true, ..CLEAR_STEP };
        let given_up = [Decision::Step, Decision::Stall(Stall::SlowProgress)];
        assert_eq!(decisions(Trigger::Crawl, &degenerate, Gradient::Small)[..2], given_up);
        assert_eq!(decisions(Trigger::Crawl, &CLEAR_STEP, Gradient::Small), [Decision::Step; 5]);
    }
}
