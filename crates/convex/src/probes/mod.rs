//! Probes, which look beyond the radius of an estimate before a run ends on it.

mod aimer;
mod nearest;
mod one_sided;
mod round;

use ottimo_core::kernels;
use ottimo_oracle::Answer;

use self::aimer::{Aimer, CARRIED};
use self::one_sided::OneSided;
pub(crate) use self::round::Support;
use self::round::{ESTIMATE_DEPTH, Met, Outset, PROOF_DEPTH, Round, Uncounted};
use crate::convexity::ROUNDING;
use crate::method::{Aim, Context, ConvexMethod, Evaluation, Halt, Probe, Purpose, Reason};
use crate::stopping::{CANCELLED, Estimate, Finding, StoppingTest};
use crate::units::own_norm;

/// A probe goes no further than this many radii, unless it seeks a proof.
const RANGE: f64 = 1e6;
/// The same for a function that has only looked convex so far.
const LOCAL_RANGE: f64 = 1e3;
/// A probe whose cut rises by this many tolerances over its length cannot be placed accurately enough to
/// find the floor of a valley.
const BLINDING: f64 = 1e9;

/// The probes of one estimate.
#[derive(Clone, Debug)]
pub(crate) struct Probes {
    estimate: Estimate,
    /// The best value when they began.
    value: f64,
    seeks_proof: bool,
    is_dual: bool,
    round: Round,
    one_sided: OneSided,
    /// For a method that leaves the aiming to the run.
    aimer: Option<Aimer>,
}

impl Probes {
    /// The probes of the latest estimate, in a run that has made this many `calls`. They are thorough
    /// where a cut for each variable is affordable.
    pub(crate) fn new(context: &Context<'_>, calls: u64, is_thorough: bool, is_dual: bool) -> Self {
        let (test, estimate) = (&*context.test, context.test.latest().clone());
        let seeks_proof = is_thorough && test.values.assumes_convexity;
        let uncounted = match is_dual {
            true if seeks_proof => Uncounted::All,
            // A run that has not moved knows no length, so its radius says nothing.
            false if !test.has_travelled() => Uncounted::Touching,
            _ if is_thorough => Uncounted::Touching,
            _ => Uncounted::None,
        };
        let round = Round::new(Outset {
            calls,
            dimension: estimate.point().len(),
            radius: estimate.radius(),
            cancellation: estimate.norm() / estimate.steepness(),
            uncounted,
        });
        let one_sided = OneSided::new(test.units.one_sided(estimate.slope()).collect());
        Self {
            estimate,
            value: test.values.best(),
            seeks_proof,
            is_dual,
            round,
            one_sided,
            aimer: None,
        }
    }

    pub(crate) fn support(&self) -> Support {
        self.round.support()
    }

    /// The best value when they began. A gain of more than the tolerance refutes their estimate.
    pub(crate) fn value(&self) -> f64 {
        self.value
    }

    /// Aims the next probe, if there is one. A probe of the run's own goes into `point`.
    pub(crate) fn aim(
        &mut self,
        method: &mut dyn ConvexMethod,
        context: &mut Context<'_>,
        point: &mut Vec<f64>,
    ) -> Result<Option<Purpose>, Halt> {
        let region = context.region();
        while self.support() == Support::Pending
            && context.test.finding() != Finding::Closed
            && !context.test.is_beyond_probes()
        {
            let probe = self.next(context);
            if !self.one_sided.is_empty() {
                self.estimate.point().clone_into(point);
                let length = self.one_sided.step(probe.depth, context.units(), point);
                if method.project(region, point) {
                    return Ok(Some(Purpose::RunProbe(length)));
                }
                self.one_sided.learn(None);
            }
            let purpose = match self.ask(method, context, &probe)? {
                Aim::At(length) => Some(Purpose::MethodProbe(length)),
                Aim::Nowhere => None,
                Aim::LeftToRun => {
                    // These probes start from a single cut, and must first find one for each variable.
                    if self.seeks_proof {
                        self.round.stop_counting();
                    }
                    let aimer =
                        self.aimer.get_or_insert_with(|| Aimer::new(&self.estimate, context));
                    let project = |point: &mut [f64]| method.project(region, point);
                    aimer.aim(context, &probe, &project, point).map(Purpose::RunProbe)
                }
            };
            if purpose.is_some() {
                return Ok(purpose);
            }
            self.round.exhaust();
        }
        // A run that has travelled can still rest its estimate on the way that it has come.
        self.round.note_ending(!context.test.has_travelled() && self.lacks_bound(context));
        Ok(None)
    }

    /// Learns from a probe of this `length` at `point`, which has no `evaluation` if it has overflowed.
    pub(crate) fn learn(
        &mut self,
        point: &[f64],
        length: f64,
        evaluation: Option<&Evaluation>,
        test: &StoppingTest,
    ) {
        let tolerance = test.values.tolerance();
        let feasible = evaluation.filter(|evaluation| evaluation.value.is_finite());
        if !self.one_sided.is_empty() {
            return self.one_sided.learn(feasible.map(Evaluation::subgradient));
        }
        // How much the cut of the probe changes over its length.
        let span = feasible.map_or(0.0, |at| length * own_norm(at.subgradient(), test.units.get()));
        let touches = feasible.is_some_and(|evaluation| {
            let (slope, centre) = (evaluation.subgradient(), self.estimate.point());
            let rise = kernels::dot(slope, centre) - kernels::dot(slope, point);
            evaluation.answer.value() + rise >= self.estimate.value() - tolerance - ROUNDING * span
        });
        let met = match touches {
            true if span > BLINDING * tolerance => Met::BlindingWall,
            true => Met::Wall,
            false => Met::Nothing,
        };
        self.round.note(length, met);
        match (&mut self.aimer, evaluation, feasible) {
            (None, ..) => {}
            (Some(aimer), _, Some(at)) => {
                // A cut's own slope can be a small remainder of the terms that round far away.
                let rounding = CARRIED * length * self.estimate.steepness();
                aimer.learn(point, at.answer.value() - rounding, at.subgradient());
            }
            (Some(aimer), Some(outside), _) => exclude(aimer, point, &outside.answer),
            (Some(aimer), None, _) => aimer.retreat(),
        }
    }

    /// Lets the `method` aim, unless the run has taken over. It does so when the method finds no point, yet
    /// proves no bound: rounding has then defeated it, and the run's own factors lose only half as many digits.
    fn ask(
        &self,
        method: &mut dyn ConvexMethod,
        context: &mut Context<'_>,
        probe: &Probe,
    ) -> Result<Aim, Halt> {
        if self.aimer.is_some() {
            return Ok(Aim::LeftToRun);
        }
        let aim = match method.aim_probe(context, probe) {
            Err(Halt(Reason::NoStep)) => Aim::Nowhere,
            aim => aim?,
        };
        Ok(if aim == Aim::Nowhere && self.lacks_bound(context) { Aim::LeftToRun } else { aim })
    }

    /// Whether the cuts should have proven a bound near the best value by now, and have not. A dual's calls are
    /// too dear to insist on that.
    fn lacks_bound(&self, context: &Context<'_>) -> bool {
        let level = context.least_value() - ESTIMATE_DEPTH * context.tolerance();
        self.seeks_proof && !self.is_dual && context.lower_bound() < level
    }

    fn next(&self, context: &Context<'_>) -> Probe {
        let depth = self.round.depth(context.tolerance(), context.test.room());
        // Any further, the slopes that the probe follows are only rounding.
        let resolved = depth / (CANCELLED * self.estimate.steepness());
        let radii = if context.test.values.assumes_convexity { RANGE } else { LOCAL_RANGE };
        let range =
            (radii * self.estimate.radius()).max(if self.seeks_proof { resolved } else { 0.0 });
        Probe { depth, range, seeks_proof: self.seeks_proof }
    }
}

/// Lets a `method` that keeps cuts prove the gap without an evaluation. Returns whether they allow a gain
/// instead.
pub(crate) fn leaves_room(
    method: &mut dyn ConvexMethod,
    context: &mut Context<'_>,
) -> Result<bool, Halt> {
    let probe =
        Probe { depth: PROOF_DEPTH * context.test.room(), range: f64::INFINITY, seeks_proof: true };
    Ok(matches!(method.aim_probe(context, &probe)?, Aim::At(_)))
}

fn exclude(aimer: &mut Aimer, point: &[f64], answer: &Answer) {
    for cut in answer.feasibility_cuts() {
        let mut slope = vec![0.0; point.len()];
        cut.add_slope_to(1.0, &mut slope);
        aimer.exclude(point, cut.value(), &slope);
    }
}
