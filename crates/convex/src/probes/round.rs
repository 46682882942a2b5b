//! The accounts of a round of probes: what they look for, and when they are enough.

/// The first probes ask for a gain of this many tolerances, which the cuts exclude soon.
pub(super) const ESTIMATE_DEPTH: f64 = 5.0;
/// The later ones ask for this share of one. The rest is left for the rounding of the proof.
pub(super) const PROOF_DEPTH: f64 = 0.9;
/// A round may count this many probes, or this share of the calls before it if that is more.
const PROBES: u64 = 10;
const SHARE: f64 = 0.1;
/// Probes that have not got this many radii away show nothing: they may be closing in on a lower value.
const CONCLUSIVE: f64 = 100.0;
/// The round may then count this many more, and as many as the calls before it. It gets fewer of the latter
/// if the slopes have cancelled to less than this share: so flat a plateau is rare, and costly to search.
const SEARCH: u64 = 50;
const FLAT: f64 = 1e-3;
/// A round makes at most this many more probes that it does not count, and as many for each variable up to
/// a limit.
const UNCOUNTED: u64 = 300;
const UNCOUNTED_A_VARIABLE: u64 = 5;
const MOST_VARIABLES: usize = 2500;

/// The probes that a round does not count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Uncounted {
    None,
    /// Those whose cut touches the function at the centre, to within the tolerance.
    Touching,
    All,
}

/// What a probe has met of the kink at the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Met {
    Nothing,
    /// Its cut touches the function at the centre.
    Wall,
    /// That cut is too steep for a probe to find the floor beside it.
    BlindingWall,
}

/// What the probes have shown so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Support {
    Pending,
    /// The estimate stands.
    Given,
    /// They are used up, and have not got far enough to support it.
    Lacking,
}

/// The run and its estimate, when a round begins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outset {
    pub(crate) calls: u64,
    pub(crate) dimension: usize,
    pub(crate) radius: f64,
    /// The norm of the aggregate's slope, divided by that of its terms.
    pub(crate) cancellation: f64,
    pub(crate) uncounted: Uncounted,
}

#[derive(Clone, Debug)]
pub(crate) struct Round {
    outset: Outset,
    made: u64,
    counted: u64,
    longest: f64,
    /// The depths at which no point is left: none, the first, or both.
    exhausted: u8,
    is_blinded: bool,
    misses_bound: bool,
}

impl Round {
    pub(crate) fn new(outset: Outset) -> Self {
        Self {
            outset,
            made: 0,
            counted: 0,
            longest: 0.0,
            exhausted: 0,
            is_blinded: false,
            misses_bound: false,
        }
    }

    /// How far below the best value the next probe aims. The oracle's errors leave this `room` of the
    /// `tolerance`.
    pub(crate) fn depth(&self, tolerance: f64, room: f64) -> f64 {
        if self.exhausted == 0 { ESTIMATE_DEPTH * tolerance } else { PROOF_DEPTH * room }
    }

    /// Notes a probe of this `length`, and what it has `met`.
    pub(crate) fn note(&mut self, length: f64, met: Met) {
        let is_counted = match self.outset.uncounted {
            Uncounted::None => true,
            Uncounted::Touching => met == Met::Nothing,
            Uncounted::All => false,
        };
        self.made += 1;
        self.is_blinded |= met == Met::BlindingWall;
        self.counted += u64::from(is_counted);
        self.longest = self.longest.max(length);
    }

    /// Counts no further probe.
    pub(crate) fn stop_counting(&mut self) {
        self.outset.uncounted = Uncounted::All;
    }

    /// Notes that the cuts allow no point at the present depth.
    pub(crate) fn exhaust(&mut self) {
        self.exhausted += 1;
    }

    /// Notes whether the round `misses_bound` where the claim would rest on it alone. The radius then says
    /// nothing, so the round goes on as one whose probes are still near.
    pub(crate) fn note_ending(&mut self, misses_bound: bool) {
        self.misses_bound = misses_bound;
    }

    pub(crate) fn support(&self) -> Support {
        let Outset { calls, dimension, radius, cancellation, .. } = self.outset;
        let is_far = self.exhausted > 0 || self.longest >= CONCLUSIVE * radius;
        let search = SEARCH + ((cancellation / FLAT).min(1.0) * calls as f64) as u64;
        let search = if is_far && !self.misses_bound { 0 } else { search };
        let allowed = PROBES.max((SHARE * calls as f64) as u64) + search;
        let uncounted = UNCOUNTED + UNCOUNTED_A_VARIABLE * dimension.min(MOST_VARIABLES) as u64;
        match self.made - self.counted {
            // Cuts that allow no point, yet prove no bound, have been defeated by rounding.
            _ if self.misses_bound && (self.is_blinded || self.exhausted > 1) => Support::Lacking,
            _ if self.exhausted > 1 || self.counted >= allowed => Support::Given,
            made if made < uncounted => Support::Pending,
            _ if is_far => Support::Given,
            _ => Support::Lacking,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The probes that a round makes after 200 calls in 20 variables, and how it ends.
    fn ending(uncounted: Uncounted, length: f64, touches: bool) -> (u64, Support) {
        let mut round = Round::new(Outset {
            calls: 200,
            dimension: 20,
            radius: 1.0,
            cancellation: 0.1,
            uncounted,
        });
        while round.support() == Support::Pending {
            round.note(length, if touches { Met::Wall } else { Met::Nothing });
        }
        (round.made, round.support())
    }

    #[test]
    fn far_probes_end_a_round_sooner_than_near_ones() {
        assert_eq!(ending(Uncounted::None, 1e3, true), (20, Support::Given));
        assert_eq!(ending(Uncounted::Touching, 1e3, false), (20, Support::Given));
        assert_eq!(ending(Uncounted::Touching, 1.0, false), (270, Support::Given));
    }

    #[test]
    fn a_kink_that_is_never_left_supports_no_claim() {
        assert_eq!(ending(Uncounted::Touching, 1.0, true), (400, Support::Lacking));
        assert_eq!(ending(Uncounted::All, 1e3, false), (400, Support::Given));
    }

    #[test]
    fn the_second_depth_is_within_what_the_errors_leave() {
        let uncounted = Uncounted::All;
        let mut round = Round::new(Outset {
            calls: 1,
            dimension: 1,
            radius: 1.0,
            cancellation: 1.0,
            uncounted,
        });
        round.exhaust();
        assert!(round.depth(1.0, 0.5) < 0.5 && round.support() == Support::Pending);
        round.exhaust();
        assert_eq!(round.support(), Support::Given);
        round.note_ending(true);
        assert_eq!(round.support(), Support::Lacking);
    }
}
