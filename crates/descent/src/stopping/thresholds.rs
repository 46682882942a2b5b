//! How much may be left to gain when a run converges.
//!
//! Lengths are measured by the change of value that they cause, `sum of h[i] v[i]^2` for the
//! curvatures `h`. This energy has the units of the function, whatever those of the variables.

use ottimo_core::line_search::RELATIVE_NOISE;

use crate::scheme::Leverage;
use crate::tolerance::Tolerance;

/// A change below this share of a number hardly shows in it.
pub(super) const INVISIBLE: f64 = 4.0 * f64::EPSILON;

/// An inspection finds a lower bound on the decrease left, which must be this far within the
/// tolerance.
const MARGIN: f64 = 1e-4;

/// Slopes rule out a valley if they promise at most so many tolerances over the length of the variables.
/// Only a valley that is as long, and does not level off, would hold all of that.
const ROOM: f64 = 10.0;

/// The relative change of a coordinate that counts as rounding: some hundreds of units in the last
/// place.
pub const ROUNDING: f64 = 1e-13;

/// Where the point nears zero, this share of the energy of its travel stands in for its own.
const TRAVEL_SHARE: f64 = 1e-4;

/// A value below this share of its fall looks like zero, but so does the floor of a steep valley.
const VANISHED: f64 = 1e-14;

/// A step accounts for the slopes if it leaves this share of them.
const LEFT_OVER: f64 = 0.01;

/// A value this far below the energy of the point is zero, or on the floor of a valley that
/// takes thousands of steps to follow.
const DEGENERATE: f64 = 1e-9;

/// A value below this share of the energy of the point may lie in a valley whose bend spoils every
/// difference. The slopes alone must then prove the tolerance.
const NARROW: f64 = 1e-6;

/// Where the value tends to zero the Newton step promises at least half of it. With less than this
/// share, the inspection has seen a minimum above zero.
const CREDIBLE: f64 = 0.25;

/// A variable that has this share of its travel still to go has hardly begun.
pub(super) const HARDLY_BEGUN: f64 = 0.1;

/// What an inspection has measured.
#[derive(Clone, Copy, Debug)]
pub(super) struct Remainder {
    /// The decrease that the Newton step promises.
    pub(super) decrease: f64,
    /// The largest ratio of a variable's step to the distance that it has moved. Steps within rounding
    /// are left out.
    pub(super) share: f64,
    /// The same for the multiple of the step that would take the value to zero, since a curved valley
    /// shortens the step.
    pub(super) share_to_zero: f64,
    /// The decrease if every slope went on for the length of its variable. It bounds what a valley can hold
    /// whose floor is too flat or too curved for differences to measure.
    pub(super) linear_decrease: f64,
    /// The same for the slopes that the Newton step would leave.
    pub(super) unexplained: f64,
    /// The energies of the point and of its travel from the start.
    pub(super) size: f64,
    pub(super) travel: f64,
    /// `n h[i] length[i]^2`, for the variable with the largest share.
    pub(super) slowest_energy: f64,
    pub(super) leverage: Leverage,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Thresholds {
    tolerance: f64,
    /// The size of the value, and how far it has fallen.
    value: f64,
    fall: f64,
    pub(super) noise: f64,
    /// The relative change of a coordinate that the slopes resolve.
    pub(super) precision: f64,
    pub(super) has_biased_slopes: bool,
}

impl Thresholds {
    pub(super) fn new(tolerance: f64, value: f64, reference: f64) -> Self {
        Self {
            tolerance,
            value: value.abs(),
            fall: (reference - value).max(0.0),
            noise: 0.0,
            precision: INVISIBLE,
            has_biased_slopes: false,
        }
    }

    pub(super) fn value(&self) -> f64 {
        self.value
    }

    /// The scale of values. An offset inflates the value, and a far start its fall.
    pub(super) fn scale(&self) -> f64 {
        self.value.min(self.fall.max(RELATIVE_NOISE * self.value))
    }

    /// Whether slopes that promise this `decrease` leave no room for a valley. A loose tolerance gets only some
    /// of its saving: it allows a larger error, but calls for no less care in looking for one.
    pub(super) fn rules_out_a_valley(&self, decrease: f64) -> bool {
        let tolerance = self.tolerance.min((self.tolerance * Tolerance::DEFAULT).sqrt());
        decrease <= ROOM * tolerance * self.scale()
    }

    /// Whether the value is no more than its slopes make of the rounding of the point.
    ///
    /// The walls of a valley inflate every other scale, so no larger value is known to be zero. Only at a
    /// singular minimum, or at the origin, does the point not settle in its last digits. The value must then be
    /// what rounding leaves of the fall, and the slopes must put the zero close by.
    pub(super) fn is_spent(&self, Leverage { size, travel }: Leverage) -> bool {
        // The fall from a far start says little of the curvature here, but the origin has no other scale.
        let nearness = (size / travel).powi(2);
        let fall = if nearness > INVISIBLE { nearness.min(1.0) * self.fall } else { self.fall };
        let is_close = self.value <= (VANISHED.sqrt() * size).max(ROUNDING * travel);
        let has_settled = self.value <= (INVISIBLE * size).max(self.precision * size.min(travel));
        // A value of exactly zero may have a lower one beside it, whatever its slopes.
        self.value > 0.0 && (has_settled || is_close && self.value <= self.precision.powi(2) * fall)
    }

    /// The difference of values that may be an error.
    pub(super) fn value_error(&self) -> f64 {
        self.noise.max(RELATIVE_NOISE * self.value)
    }

    /// Whether the step is negligible, with a margin for what the inspection may have missed.
    pub(super) fn is_negligible(&self, left: Remainder) -> bool {
        self.is_level(left)
            || self.is_zero(left)
            || self.is_rounding(left) && self.is_explained(left)
    }

    /// Whether the step is within the tolerance, which is enough once no step can be taken.
    pub(super) fn is_tolerable(&self, left: Remainder) -> bool {
        // A step that promises a clear decrease and fails shows only that the inspection is unsure.
        let hidden = (self.tolerance * self.scale()).min(self.noise);
        let is_level = left.decrease <= hidden.max(RELATIVE_NOISE * self.value);
        // Cancellation can leave a value that is only noise, and so hide a decrease of its size.
        let is_zero = left.decrease.max(self.value) <= self.vanished() * self.fall
            && left.decrease <= self.tolerance * left.size.max(TRAVEL_SHARE * left.travel)
            && (self.has_biased_slopes
                || self.value <= self.noise
                || left.decrease >= CREDIBLE * self.value)
            && left.share <= HARDLY_BEGUN;
        is_level && self.is_explained(left) || is_zero || self.is_negligible(left)
    }

    /// Whether the measured curvatures account for the gradient. Where rounding keeps the gradient from
    /// shrinking, nothing else can rule out a valley.
    fn is_explained(&self, left: Remainder) -> bool {
        // Where curved walls dwarf the value, probes turn their slopes by enough to mimic that of the floor.
        let is_dwarfed = self.value < VANISHED * left.size.min(left.travel)
            || self.looks_zero() && left.leverage.size > MARGIN * self.value;
        left.unexplained <= MARGIN * self.value && !is_dwarfed
    }

    /// Whether the value is nothing beside its fall.
    pub(super) fn looks_zero(&self) -> bool {
        self.value <= self.vanished() * self.fall
    }

    /// Whether a value that only crawls is not worth following, since not even the Newton step promises much of it.
    pub(super) fn is_degenerate(&self, left: Remainder) -> bool {
        self.value <= DEGENERATE * left.slowest_energy && left.decrease < CREDIBLE * self.value
    }

    /// The step would gain little beside the value, and so would a valley.
    fn is_level(&self, left: Remainder) -> bool {
        let scale = self.scale().min(left.size.max(TRAVEL_SHARE * left.travel));
        let is_narrow = self.value < NARROW * left.size.min(left.travel);
        let in_a_valley = if is_narrow { self.tolerance.min(MARGIN) } else { MARGIN };
        left.decrease <= MARGIN * self.tolerance * scale
            && left.share <= self.tolerance.sqrt()
            && left.linear_decrease <= in_a_valley * self.value
    }

    /// The value has fallen to zero, and every variable has arrived. Cancellation can take it there before
    /// the slopes, for which the step must then account.
    pub(super) fn is_zero(&self, left: Remainder) -> bool {
        let has_cancelled = self.value <= INVISIBLE.powi(2) * left.size
            && left.decrease <= VANISHED * left.size
            && left.unexplained <= LEFT_OVER * left.linear_decrease;
        (self.is_spent(left.leverage) || has_cancelled) && left.share_to_zero <= MARGIN
    }

    /// The step would not show in the value or in the point. Far from the origin, hundreds of units in
    /// the last place can be a long way, so only a run that began within them is allowed so many.
    pub(super) fn is_rounding(&self, left: Remainder) -> bool {
        let has_moved = self.fall > ROUNDING.powi(2) * left.size;
        let precision = if has_moved { INVISIBLE } else { ROUNDING };
        left.decrease <= INVISIBLE * self.value
            || left.decrease <= precision.powi(2) * left.size && left.share == 0.0
    }

    fn vanished(&self) -> f64 {
        VANISHED.min(MARGIN * self.tolerance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A problem of unit size, with nothing left.
    const DONE: Remainder = Remainder {
        decrease: 0.0,
        share: 0.0,
        share_to_zero: 0.0,
        linear_decrease: 0.0,
        unexplained: 0.0,
        size: 1.0,
        travel: 1.0,
        slowest_energy: 1.0,
        leverage: Leverage { size: 0.0, travel: 0.0 },
    };

    /// At this `value`, after a fall of 1.
    fn at(value: f64) -> Thresholds {
        Thresholds::new(1e-8, value, value + 1.0)
    }

    #[test]
    fn a_level_value_needs_a_margin_and_every_variable() {
        let left = Remainder { decrease: 1e-13, share: 1e-6, ..DONE };
        assert!(at(1.0).is_negligible(left));
        assert!(!at(1.0).is_negligible(Remainder { decrease: 1e-9, ..left }));
        assert!(!at(1.0).is_negligible(Remainder { share: 0.01, ..left }));
    }

    #[test]
    fn an_unexplained_slope_forbids_a_claim() {
        let left = Remainder { linear_decrease: 0.1, unexplained: 0.1, ..DONE };
        // What the curvatures explain counts only once the step is lost in rounding.
        let explained = Remainder { unexplained: 0.0, ..left };
        assert!(at(1.0).is_negligible(explained));
        assert!(!at(1.0).is_negligible(Remainder { decrease: 1e-13, ..explained }));
        assert!(!at(1.0).is_negligible(left) && !at(1.0).is_tolerable(left));
    }

    /// The slopes of a parabola of unit size, at this `value`.
    fn slopes(value: f64) -> Leverage {
        Leverage { size: 2.0 * value.sqrt(), travel: 2.0 * value.sqrt() }
    }

    #[test]
    fn a_zero_is_taken_down_to_the_precision_of_the_slopes() {
        assert!(at(1e-31).is_spent(slopes(1e-31)) && !at(1e-27).is_spent(slopes(1e-27)));
        assert!(Thresholds { precision: ROUNDING, ..at(1e-27) }.is_spent(slopes(1e-27)));
        assert!(!at(0.0).is_spent(slopes(1e-40)));
    }

    #[test]
    fn a_singular_zero_is_spent_but_the_floor_of_a_valley_is_not() {
        let at_distance = |distance| Leverage { size: 1e-32 / distance, travel: 1e-32 / distance };
        assert!(at(1e-32).is_spent(at_distance(1e-8)));
        assert!(!at(1e-32).is_spent(at_distance(0.5)));
        assert!(!at(1e-32).is_spent(Leverage { travel: 1e-20, ..at_distance(1e-8) }));
    }

    #[test]
    fn a_zero_needs_a_step_that_would_reach_it() {
        let left = Remainder { share: 1e-6, unexplained: 1e-15, leverage: slopes(1e-31), ..DONE };
        assert!(at(1e-31).is_zero(left));
        assert!(!at(1e-31).is_zero(Remainder { share_to_zero: 0.01, ..left }));
    }

    #[test]
    fn biased_slopes_may_vanish_before_the_value() {
        let left =
            Remainder { decrease: 1e-28, linear_decrease: 1e-13, unexplained: 1e-15, ..DONE };
        assert!(!at(1e-18).is_tolerable(left));
        assert!(Thresholds { has_biased_slopes: true, ..at(1e-18) }.is_tolerable(left));
    }

    #[test]
    fn no_step_explains_the_slopes_between_walls_that_dwarf_the_value() {
        let left = |size| Remainder { linear_decrease: 2.0, size, travel: size, ..DONE };
        assert!(at(0.1).is_negligible(left(1e10)) && !at(0.1).is_tolerable(left(1e16)));
    }

    #[test]
    fn a_far_origin_excuses_only_the_last_places() {
        let left = |decrease| Remainder { decrease, linear_decrease: 1e-3, size: 1e20, ..DONE };
        assert!(!at(1e-7).is_tolerable(left(1e-7)));
        assert!(at(1e-12).is_negligible(left(1e-12)));
        assert!(Thresholds::new(1e-8, 1e-7, 1e-7).is_negligible(left(1e-7)));
    }
}
