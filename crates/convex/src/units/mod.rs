//! Each variable's own scale.

mod blocks;
mod evidence;
mod factors;

use std::ops::Range;

use ottimo_core::kernels::vectorized;
use ottimo_oracle::{Change, Constraint};

pub(crate) use self::blocks::{BLOCK, sums};
use self::evidence::{Evidence, log2};
pub use self::factors::{divide, multiply, own_norm};

/// No unit is further than this many doublings from the typical one: a factor of about 1e12.
const RANGE: f64 = 40.0;
/// The units change at most this often. The methods converge only in a metric that settles, and each
/// change restarts the wait for a stall.
const MAX_CHANGES: u32 = 100;
/// One variable is badly scaled if it is this many doublings from the typical one.
const ODD: f64 = 9.0;
/// A problem stays badly scaled until it is this far within the thresholds.
const HYSTERESIS: f64 = 0.9;
/// Its units change again when they are off by this much.
const WORTH_CHANGING: Threshold = Threshold { general: 0.4, odd: 2.0 };

/// A guess at the distance from `start` to a minimizer, in own `units`: that at which a cut with this
/// `value` and `steepness` reaches zero. The start itself only keeps the guess above its own rounding.
pub fn first_length(start: &[f64], units: &[f64], value: f64, steepness: f64) -> f64 {
    /// A step this small beside the start still has six good digits.
    const RESOLVED: f64 = 1e-10;
    // A value of zero gives no scale, and a step that is too short costs less than one too long.
    let guesses = [value.abs() / steepness, 1.0 / steepness.max(1.0)];
    let guess = guesses.into_iter().find(|length| length.is_normal()).unwrap_or(1.0);
    // A variable that is far from the origin need not be the one that has to move.
    let sizes = start.iter().zip(units).map(|(entry, unit)| entry.abs() / unit);
    guess.max(RESOLVED * sizes.reduce(f64::min).unwrap_or(0.0))
}

/// A length for each variable, over which the function changes by about as much as over that of any
/// other. Multiplying a variable by a constant multiplies its unit by the same, so a method that
/// measures steps in these units does not depend on those of the problem.
///
/// The units are all equal unless the problem is badly scaled.
#[derive(Clone, Debug)]
pub(crate) struct Units {
    units: Vec<f64>,
    /// Their logarithms.
    logs: Vec<f64>,
    /// The problem is badly scaled if its variables are on average this many doublings from the typical one.
    tolerated: f64,
    is_scaled: bool,
    changes: u32,
    evidence: Evidence,
    /// Whether there is evidence that the units have not been revised for.
    has_news: bool,
    /// The signs that each variable's slopes have had, as bits.
    signs: Vec<u8>,
    targets: Vec<f64>,
    scratch: Vec<f64>,
}

impl Units {
    pub(crate) fn new(dimension: usize, tolerated_spread: f64) -> Self {
        Self {
            units: vec![1.0; dimension],
            logs: vec![0.0; dimension],
            // The mean offset of units whose logarithms are uniform is a quarter of their range.
            tolerated: log2(tolerated_spread) / 4.0,
            is_scaled: false,
            changes: 0,
            evidence: Evidence::new(dimension),
            has_news: false,
            signs: vec![0; dimension],
            targets: Vec::with_capacity(dimension),
            scratch: Vec::with_capacity(dimension),
        }
    }

    /// The unit of each variable.
    pub(crate) fn get(&self) -> &[f64] {
        &self.units
    }

    /// Learns from the `slope` of the function at a `point`, or from that of a feasibility cut.
    pub(crate) fn observe(&mut self, point: Option<&[f64]>, slope: &[f64]) {
        let is_cut = u8::from(point.is_none());
        vectorized(
            #[inline(always)]
            || {
                for (signs, entry) in self.signs.iter_mut().zip(slope) {
                    // A feasibility cut may stop its variables in either direction.
                    *signs |= sign_bit(*entry) | (is_cut * sign_bit(-entry));
                }
            },
        );
        // Bad scaling shows in a variable's first slopes. Later ones can differ widely for other reasons.
        // Secants say little until the steps are scaled.
        let stays_open = self.is_scaled && self.changes < MAX_CHANGES;
        self.has_news |=
            self.evidence.observe(point.filter(|_| self.is_scaled), slope, &self.units, stays_open);
    }

    /// Learns from the coefficients of `constraints`, before any slope is known.
    pub(crate) fn observe_constraints(&mut self, constraints: &[Constraint]) {
        self.evidence.balance(constraints, &self.units);
        self.has_news = !constraints.is_empty();
    }

    /// Notes that `constraints` may stop their variables in either direction.
    pub(crate) fn note_constrained(&mut self, constraints: &[Constraint]) {
        let terms = constraints.iter().flat_map(|row| row.terms().iter());
        terms.for_each(|(variable, _)| self.signs[variable] = sign_bit(1.0) | sign_bit(-1.0));
    }

    /// Brings the units into line with the evidence, if they are further from it than chance explains.
    /// Returns whether they changed.
    pub(crate) fn revise(&mut self) -> bool {
        let (counts, errors) = (self.evidence.counts(), self.evidence.log2_errors());
        if !std::mem::take(&mut self.has_news) || counts.iter().all(|count| *count == 0.0) {
            return false;
        }
        if !self.is_scaled && self.is_clearly_even() {
            return false;
        }
        let Self { logs, scratch, targets, .. } = self;
        let typical = median(counts, scratch, |j| logs[j] + errors[j]);
        let offset = |j: usize| logs[j] + errors[j] - typical;
        let leeway = if self.is_scaled { 1.0 / HYSTERESIS } else { 1.0 };
        let is_off =
            Threshold { general: self.tolerated, odd: ODD }.test(counts, |j| leeway * offset(j));
        targets.clear();
        targets.extend(
            (0..counts.len()).map(|j| if is_off(j) { offset(j).clamp(-RANGE, RANGE) } else { 0.0 }),
        );
        drop(is_off);
        let is_scaled = targets.iter().any(|target| *target != 0.0);
        if !is_scaled && !self.is_scaled {
            return false;
        }
        // Most variables keep their unit as far as they can, so that the steps keep their length.
        let shift = median(counts, scratch, |j| logs[j] - targets[j]);
        targets.iter_mut().zip(&*logs).for_each(|(target, log)| *target += shift - log);
        if is_scaled == self.is_scaled
            && !(0..counts.len()).any(WORTH_CHANGING.test(counts, |j| targets[j]))
        {
            return false;
        }
        for (j, doublings) in targets.iter().enumerate() {
            // Through `f32`, so that the last bit of a platform's `exp2` does not show.
            self.units[j] *= f64::from(doublings.fract().exp2() as f32) * doublings.trunc().exp2();
            logs[j] += doublings;
        }
        self.evidence.make_up(targets);
        (self.is_scaled, self.changes) = (is_scaled, self.changes + 1);
        true
    }

    /// Whether no offset can count, wherever the median is. Most problems are well scaled, and this
    /// spares them the search for it.
    ///
    /// The median has the least mean deviation of all centres, and is within that deviation of the mean.
    fn is_clearly_even(&self) -> bool {
        let (logs, errors, counts) =
            (&self.logs, self.evidence.log2_errors(), self.evidence.counts());
        // The offset from `centre` and the count of each variable of a block.
        let entries = |block: Range<usize>, centre: f64| {
            let offsets = logs[block.clone()].iter().zip(&errors[block.clone()]);
            offsets.zip(&counts[block]).map(move |((log, error), &count)| {
                (if count > 0.0 { log + error - centre } else { 0.0 }, count)
            })
        };
        let [total, known] = sums(
            logs.len(),
            #[inline(always)]
            |block, [offsets, ones]| {
                for ((term, one), (offset, count)) in
                    offsets.iter_mut().zip(ones).zip(entries(block, 0.0))
                {
                    (*term, *one) = (offset, f64::from(count > 0.0));
                }
            },
        );
        let [deviation, chance] = sums(
            logs.len(),
            #[inline(always)]
            |block, [deviations, chances]| {
                let terms = deviations.iter_mut().zip(chances);
                for ((deviation, chance), (offset, count)) in
                    terms.zip(entries(block, total / known))
                {
                    // In single precision, which is much faster, and a little low.
                    let inverse_root = f64::from(0.999 / (count as f32).sqrt());
                    (*deviation, *chance) =
                        (offset.abs(), if count > 0.0 { inverse_root } else { 0.0 });
                }
            },
        );
        let (margin, luck) = (ODD - deviation / known, known.log2());
        let [odd] = sums(
            logs.len(),
            #[inline(always)]
            |block, [ones]| {
                for (one, (offset, count)) in ones.iter_mut().zip(entries(block, total / known)) {
                    *one = f64::from((offset.abs() - margin) * count > luck);
                }
            },
        );
        deviation <= self.tolerated * known + chance && odd == 0.0
    }

    /// The variables in which `slope` has a sign that no slope has opposed, with their entries.
    pub(crate) fn one_sided(&self, slope: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let entries = slope.iter().copied().enumerate();
        entries.filter(|&(j, entry)| (entry != 0.0) & (self.signs[j] & sign_bit(-entry) == 0))
    }

    pub(crate) fn follow(&mut self, change: &Change) {
        change.apply(&mut self.units, 1.0);
        change.apply(&mut self.logs, 0.0);
        change.apply(&mut self.signs, 0);
        self.evidence.follow(change);
    }
}

#[inline(always)]
fn sign_bit(entry: f64) -> u8 {
    u8::from(entry > 0.0) | u8::from(entry < 0.0) << 1
}

/// The median of `entry` over the variables whose count is not zero.
fn median(counts: &[f64], scratch: &mut Vec<f64>, entry: impl Fn(usize) -> f64) -> f64 {
    scratch.clear();
    scratch.extend((0..counts.len()).filter(|&j| counts[j] > 0.0).map(entry));
    let (middle, is_even) = (scratch.len() / 2, scratch.len().is_multiple_of(2));
    let (below, &mut upper, _) = scratch.select_nth_unstable_by(middle, f64::total_cmp);
    if is_even { (upper + below.iter().copied().fold(f64::MIN, f64::max)) / 2.0 } else { upper }
}

/// The offsets, in doublings, that count: all if their mean exceeds `general`, and else those above `odd`.
struct Threshold {
    general: f64,
    odd: f64,
}

impl Threshold {
    /// Tells which variables have an `offset` that counts, allowing for chance in their few `counts`.
    fn test<'a>(
        &self,
        counts: &'a [f64],
        offset: impl Fn(usize) -> f64 + 'a,
    ) -> impl Fn(usize) -> bool + 'a {
        let known = || (0..counts.len()).filter(|&j| counts[j] > 0.0);
        // The size of one random slope is off by about a doubling on average.
        let excess = |j: usize| offset(j).abs() - self.general - 1.0 / counts[j].sqrt();
        let is_general = known().map(excess).sum::<f64>() > 0.0;
        // And one entry in `2^k` is `k` doublings below its usual size.
        let (odd, luck) = (self.odd, (known().count() as f64).log2());
        move |j| counts[j] > 0.0 && (is_general || offset(j).abs() > odd + luck / counts[j])
    }
}
