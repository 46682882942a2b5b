//! The accounts of a round of far probes.

use super::{Estimate, Units};

/// The most probes of a round along one-sided variables. The method may then aim as many, or this share of
/// the evaluations before the round if that is more, which spares some long runs the wide search.
const PROBES: u64 = 10;
const PROBE_SHARE: f64 = 0.1;
/// A wide search ends after this many evaluations without a finding, and as many more as the run had
/// made before it. It gets fewer of the latter if the slopes have cancelled to less than this share: a
/// plateau that is so flat is rare, and masters that reach so far are slow.
const LEAST_SEARCH: u64 = 50;
const FLAT: f64 = 1e-3;

/// A round begins when an estimate passes the test. Its first probes go along the *one-sided* variables,
/// whose slope has never changed its sign: nothing has spoken against following those, whatever their
/// units are taken to be. The method aims the others. If they leave the question open, a *wide search*
/// by the method's own steps follows.
#[derive(Clone, Debug)]
pub(super) struct Round {
    /// The best value when it began, or when its wide search last found something.
    pub(super) value: f64,
    made: u64,
    allowed: u64,
    /// How far the method's own probes have got.
    length: f64,
    /// The norm of the slope at the latest probe, in own units.
    steepness: f64,
    /// The evaluations that the wide search may go without a finding, and the one at which it ends.
    search: u64,
    search_end: u64,
    /// The one-sided variables, with their latest slopes.
    one_sided: Vec<(usize, f64)>,
}

impl Round {
    pub(super) fn new(value: f64, evaluations: u64, estimate: &Estimate, units: &Units) -> Self {
        Self {
            value,
            made: 0,
            allowed: PROBES.max((PROBE_SHARE * evaluations as f64) as u64),
            length: 0.0,
            steepness: 0.0,
            search: 0,
            search_end: 0,
            one_sided: units.one_sided(estimate).collect(),
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.made >= self.allowed
    }

    pub(super) fn has_run_out_within(&self, length: f64) -> bool {
        self.is_over() && self.length < length && self.search == 0
    }

    /// Begins the wide search, after this many `evaluations`.
    pub(super) fn widen(&mut self, evaluations: u64, estimate: &Estimate) {
        let share = (estimate.norm() / (FLAT * self.steepness)).min(1.0);
        self.search = LEAST_SEARCH + (share * evaluations as f64) as u64;
        self.search_end = evaluations + self.search;
    }

    /// Gives the wide search as long again, since it has found this `value`.
    pub(super) fn prolong(&mut self, value: f64, evaluations: u64) {
        (self.value, self.search_end) = (value, evaluations + self.search);
    }

    pub(super) fn is_wide_at(&self, evaluations: u64) -> bool {
        evaluations < self.search_end
    }

    pub(super) fn end(&mut self, length: f64) {
        (self.allowed, self.length) = (0, self.length.max(length));
        self.one_sided.clear();
    }

    /// Follows a change to variables whose units have grown by `factors`.
    pub(super) fn change_variables(&mut self, factors: &[f64]) {
        self.one_sided.iter_mut().for_each(|(j, slope)| *slope *= factors[*j]);
    }

    pub(super) fn has_one_sided(&self) -> bool {
        !self.one_sided.is_empty()
    }

    /// Writes the step along the one-sided variables on which their slopes promise this `gain`, and
    /// returns its longest entry in own `units`.
    pub(super) fn one_sided_step(&self, gain: f64, units: &[f64], step: &mut [f64]) -> f64 {
        let share = gain / self.one_sided.len() as f64;
        step.fill(0.0);
        self.one_sided.iter().fold(0.0, |longest, &(j, slope)| {
            step[j] = (-share / slope).clamp(-f64::MAX.sqrt(), f64::MAX.sqrt());
            longest.max(step[j].abs() / units[j])
        })
    }

    /// Counts a probe of this `length`, at which the function has this `slope`, if it has one.
    pub(super) fn note(&mut self, length: f64, slope: Option<&[f64]>, units: &[f64]) {
        if let Some(slope) = slope {
            let squares = slope.iter().zip(units).map(|(entry, unit)| (entry * unit).powi(2));
            self.steepness = squares.sum::<f64>().sqrt();
        }
        if self.has_one_sided() {
            self.allowed += 1;
        } else {
            self.length = self.length.max(length);
        }
        self.made += 1;
        let goes_on = self.made < PROBES;
        self.one_sided.retain_mut(|(j, old)| {
            let new = slope.map_or(0.0, |slope| slope[*j]);
            std::mem::replace(old, new).signum() * new > 0.0 && goes_on
        });
    }
}
