//! The gaps of a run. All lengths are measured from the start, in each variable's own [`Units`], so that
//! neither the origin nor the units of the problem matter.

mod estimate;
mod finding;
mod journey;
mod pace;
mod proof;
mod values;

use ottimo_core::{Gap, Stall, kernels};
use ottimo_oracle::Change;

pub use self::estimate::Aggregate;
pub(crate) use self::estimate::Estimate;
pub use self::finding::Ending;
pub(crate) use self::finding::Finding;
use self::finding::Gaps;
use self::journey::Journey;
use self::pace::{Pace, Standing};
pub(crate) use self::proof::CANCELLED;
pub use self::proof::Proof;
pub(crate) use self::values::Values;
use crate::region::Region;
use crate::units::Units;

/// The estimate of an unfinished run covers this many radii, since no probe has tested it.
const UNFINISHED_RADII: f64 = 100.0;
/// The first subgradient must lose this many tolerances within the radius, so a run cannot converge before its
/// subgradients have largely cancelled. Without convexity, probes may not follow, and they must cancel further.
const CANCELLATION: f64 = 100.0;
const UNPROBED_CANCELLATION: f64 = 1e6;
/// For the same reason the estimate aims at this share of the tolerance.
const UNPROBED_GOAL: f64 = 0.3;
/// Where bends have kept the cuts from reaching that, a run has searched around its point for long before it
/// stalls. It may then end on an estimate for this share of the radius.
const SEARCHED_RADII: f64 = 0.03;
/// Points are near each other within this many radii, times the root of the tolerance. That is about the
/// distance in which a curved function changes by the tolerance.
const NEAR: f64 = 10.0;
/// The goal of the estimate is sharpened by this factor at a time, and to no less than this share of the
/// tolerance.
const SHARPENING: f64 = 0.1;
const SHARPEST: f64 = 5e-4;

/// What a run knows about its distance from the minimum.
#[derive(Clone, Debug)]
pub(crate) struct StoppingTest {
    pub(crate) values: Values,
    /// A change of the units needs [`forget_gaps`](Self::forget_gaps).
    pub(crate) units: Units,
    pub(crate) ending: Ending,
    pub(crate) has_seen_a_bend: bool,
    journey: Journey,
    latest: Estimate,
    /// Whether every slope of the latest estimate has been opposed, and whether the run has ended on it.
    is_opposed: bool,
    is_accepted: bool,
    /// The least gap since the radius last grew much.
    least_gap: f64,
    /// The least radius, which a probe that finds something raises.
    least_radius: f64,
    /// The goal of the estimate, as a share of the tolerance. There is none once the method has failed to
    /// reach it.
    sharpness: Option<f64>,
    pace: Pace,
}

/// What a run tells the test.
impl StoppingTest {
    /// The test of a run from `start` that has evaluated nothing yet.
    pub(crate) fn new(values: Values, units: Units, start: &[f64]) -> Self {
        Self {
            sharpness: Some(if values.assumes_convexity { 1.0 } else { UNPROBED_GOAL }),
            values,
            units,
            ending: Ending::OnEither,
            has_seen_a_bend: false,
            journey: Journey::new(start),
            latest: Estimate::unknown(start.len()),
            is_opposed: false,
            is_accepted: false,
            least_gap: f64::INFINITY,
            least_radius: f64::MIN_POSITIVE.sqrt(),
            pace: Pace::new(),
        }
    }

    /// The test of a new run with these `values`, which keeps the lengths that this one has learned.
    pub(crate) fn restarted(&self, values: Values) -> Self {
        Self { journey: self.journey.clone(), ..Self::new(values, self.units.clone(), &[]) }
    }

    pub(crate) fn set_out(&mut self, point: &[f64], slope: &[f64], length: f64) {
        self.values.observe_terms(point, slope);
        self.journey.set_out(point, slope, length);
    }

    /// Notes that the run has got to `point`, and returns the radius of an estimate there.
    pub(crate) fn radius_at(&mut self, point: &[f64]) -> f64 {
        let share =
            if self.values.assumes_convexity { CANCELLATION } else { UNPROBED_CANCELLATION };
        let radius =
            self.journey.radius_at(point, self.units.get(), share * self.values.tolerance());
        self.least_radius.max(radius)
    }

    /// Renews the estimate.
    pub(crate) fn measure(&mut self, aggregate: &Aggregate<'_>, region: &Region) {
        // A run that starts without variables has no first subgradient.
        if !self.has_set_out() {
            self.journey.set_out(aggregate.point, aggregate.slope, 0.0);
        }
        let radius = self.radius_at(aggregate.point);
        if radius > 1.1 * self.latest.radius() {
            self.least_gap = f64::INFINITY;
        }
        self.latest.set(aggregate, |j| region.bounds(j), self.units.get(), radius);
        let gaps = self.gaps();
        self.least_gap = self.least_gap.min(gaps.estimated).min(gaps.bounded);
        self.is_opposed = self.units.one_sided(self.latest.slope()).next().is_none();
        self.is_accepted = false;
    }

    /// Forgets the earlier gaps, which new units make incomparable.
    pub(crate) fn forget_gaps(&mut self) {
        self.least_gap = f64::INFINITY;
        self.pace.forget_gap();
    }

    /// Follows the removal and addition of variables, and drops what was proved before it.
    pub(crate) fn follow(&mut self, change: &Change) {
        self.journey.follow(change);
        self.units.follow(change);
        self.latest.forget();
        self.values.forget_lower_bound();
        self.least_gap = f64::INFINITY;
        if change.added() > 0 {
            self.pace.forget_gap();
        }
    }

    /// Notes that a probe of this `length` has refuted the estimate. The method's own steps take over, so
    /// they must see at least as far.
    pub(crate) fn look_beyond(&mut self, length: f64) {
        self.least_radius = self.least_radius.max(2.0 * length);
    }

    /// Asks for a smaller estimate, if [that is of use](Self::can_sharpen).
    pub(crate) fn sharpen(&mut self) {
        self.sharpness = self.sharpness.map(|share| SHARPENING * share);
    }

    /// Goes back to the tolerance for good. Returns whether the goal was sharper.
    pub(crate) fn give_up_sharpness(&mut self) -> bool {
        self.sharpness.take_if(|share| *share < 1.0).is_some()
    }

    /// Notes that the run ends on the latest estimate.
    pub(crate) fn accept(&mut self) {
        self.is_accepted = true;
    }
}

/// What the test tells a run.
impl StoppingTest {
    /// Judges the run by its bounds and its latest estimate.
    pub(crate) fn finding(&self) -> Finding {
        if self.passes_users_threshold() { Finding::Closed } else { self.gaps().finding() }
    }

    /// Ends a run that at this `iteration` has made no progress in `patience` of them, or is too slow.
    pub(crate) fn check_pace(&mut self, iteration: u64, patience: u64) -> Result<(), Stall> {
        let gaps = self.gaps();
        let standing = Standing {
            best: self.values.best(),
            gap: gaps.open(),
            total_gain: self.values.gain(),
            tolerance: gaps.tolerance,
        };
        self.pace.check(iteration, standing, patience)
    }

    /// The gap to report, with the oracle's errors. It uses the cuts only if the run `trusts_cuts`.
    pub(crate) fn gap(&self, trusts_cuts: bool) -> Gap {
        let (gaps, best) = (self.gaps(), self.values.best());
        let proven = gaps.with_errors(best - self.values.proven_bound(trusts_cuts));
        let estimate = if self.is_accepted { Some(gaps.open()) } else { self.unprobed_gap() };
        match estimate.filter(|_| trusts_cuts).map(|gap| gaps.with_errors(gap)) {
            Some(estimate) if estimate < proven && proven > gaps.tolerance => {
                Gap::Estimated(estimate)
            }
            _ if proven.is_finite() && best.is_finite() => Gap::Proven(proven),
            _ => Gap::Unknown,
        }
    }

    /// The estimate that is small enough.
    pub(crate) fn goal(&self) -> f64 {
        self.sharpness.unwrap_or(1.0) * self.values.tolerance()
    }

    /// The distance within which subgradients may stand for those at the best point.
    pub(crate) fn nearness(&self) -> f64 {
        NEAR * self.values.asked().relative.max(f64::EPSILON).sqrt() * self.latest.radius()
    }

    /// Whether a sharper goal would still be above the oracle's errors, and worth reaching.
    pub(crate) fn can_sharpen(&self) -> bool {
        let least = (SHARPEST * self.values.tolerance()).max(self.gaps().with_errors(0.0));
        self.sharpness.is_some() && SHARPENING * self.goal() > least
    }

    /// The part of the tolerance that the oracle's errors leave to the cuts.
    pub(crate) fn room(&self) -> f64 {
        let gaps = self.gaps();
        gaps.tolerance - gaps.with_errors(0.0)
    }

    pub(crate) fn has_set_out(&self) -> bool {
        self.journey.has_set_out()
    }

    /// Whether the radius comes from the way that the run has made, and not only from its first slope.
    pub(crate) fn has_travelled(&self) -> bool {
        self.journey.has_travelled()
    }

    /// Whether probes would only find another basin. A run that has not travelled needs them all the same,
    /// since its radius says nothing.
    pub(crate) fn is_beyond_probes(&self) -> bool {
        self.has_seen_a_bend && self.has_travelled()
    }

    /// Whether the run has gone further than any finite problem would take it.
    pub(crate) fn has_run_away(&self) -> bool {
        !self.values.lower_bound().is_finite() && self.journey.has_run_away(self.units.get())
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.is_accepted
    }

    pub(crate) fn least_gap(&self) -> f64 {
        self.least_gap
    }

    pub(crate) fn latest(&self) -> &Estimate {
        &self.latest
    }

    fn gaps(&self) -> Gaps {
        let (values, latest) = (&self.values, &self.latest);
        let has_searched = self.is_beyond_probes() && self.sharpness.is_none();
        let radii = if has_searched { SEARCHED_RADII } else { 1.0 };
        Gaps {
            bounded: values.bounded_gap(),
            // A better point beyond the radius refutes a smaller gap.
            estimated: latest.gap(radii).max(latest.value() - values.best()),
            declared: values.error_of_best(),
            noise: values.noise(),
            tolerance: values.tolerance(),
            goal: self.goal(),
            ending: self.ending,
        }
    }

    fn passes_users_threshold(&self) -> bool {
        let (asked, slope) = (self.values.asked(), self.latest.slope());
        let passes = |fall: f64| {
            self.latest.gap(0.0) + self.values.error_of_best() + fall <= self.values.tolerance()
        };
        asked.direction.is_some_and(|most| kernels::norm(slope) <= most && passes(0.0))
            || asked.horizon.is_some_and(|t| passes(t * kernels::dot(slope, slope)))
    }

    /// The estimate that an unfinished run can support. It has none if the estimate exceeds all that it
    /// has gained, if a variable is one-sided, or if more may be added: it then cannot tell how far it
    /// has to go.
    fn unprobed_gap(&self) -> Option<f64> {
        let gap = self.latest.gap(UNFINISHED_RADII);
        let is_supported =
            gap <= self.values.gain() && !self.values.is_dynamic() && self.is_opposed;
        is_supported.then_some(gap)
    }
}
