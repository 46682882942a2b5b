//! The check of a combination of cuts that is to bound the function on an unbounded domain.

use ottimo_core::kernels::{self, CompensatedSum};

use crate::region::Region;

/// Slopes have cancelled when this share of their terms is left. It allows for the rounding of a few
/// hundred terms, and of the weights.
pub(crate) const CANCELLED: f64 = 1e-13;
/// What is left of them is charged over this many radii: a hundred times the way that the run has come.
const RADII: f64 = 1e3;
/// A run that has hardly moved knows no such length. So the charge covers at least the distance in which the
/// terms change by this many tolerances, which costs a negligible share of one.
const TOLERANCES: f64 = 1e8;

/// A weighted sum of cuts and constraints, whose weights a solver has proposed.
///
/// If the weights of each component add up to 1, the sum lies below the function. Its least value on the
/// domain is a lower bound, which is finite only if its slope vanishes wherever no bound stops it. In floating
/// point that means to within 1e-13 of the terms, so the bound is exact for subgradients that differ from the
/// oracle's by about their rounding.
#[derive(Clone, Debug)]
pub struct Proof {
    point: Vec<f64>,
    units: Vec<f64>,
    height: CompensatedSum,
    slope: Vec<f64>,
    /// The sum of the sizes of each variable's entries, without their weights.
    entries: Vec<f64>,
    /// The weighted sum of the norms of the slopes, in own units.
    steepness: f64,
    /// The weighted sum of the sizes of the terms `g_j x_j`. An oracle's values round in proportion.
    terms: f64,
}

impl Proof {
    /// The empty sum, whose terms are written around `point`, in variables with these `units`.
    pub fn new(point: &[f64], units: &[f64]) -> Self {
        let zeros = vec![0.0; point.len()];
        Self {
            point: point.to_vec(),
            units: units.to_vec(),
            height: CompensatedSum::default(),
            slope: zeros.clone(),
            entries: zeros,
            steepness: 0.0,
            terms: 0.0,
        }
    }

    /// Adds `weight` times the linear function with this `height` at the point, and these entries in its
    /// `slope`. A weight that is not positive adds nothing.
    pub fn add(&mut self, weight: f64, height: f64, slope: impl Iterator<Item = (usize, f64)>) {
        if !(weight > 0.0) {
            return;
        }
        let mut square = 0.0;
        for (j, entry) in slope {
            self.slope[j] += weight * entry;
            self.entries[j] += entry.abs();
            self.terms += weight * (entry * self.point[j]).abs();
            square += (entry * self.units[j]).powi(2);
        }
        self.height = self.height.plus(weight * height);
        self.steepness += weight * square.sqrt();
    }

    /// The least value of the sum on the `region`, in a run with this `radius` and `tolerance`.
    pub(crate) fn lowest(&self, region: &Region, radius: f64, tolerance: f64) -> f64 {
        let far =
            (RADII * radius).max((TOLERANCES * tolerance / self.steepness).min(f64::MAX.sqrt()));
        let bounds = region.enclosure().unwrap_or(region.domain());
        let fall = |j: usize| {
            let (slope, unit) = (self.slope[j], self.units[j]);
            let end = if slope > 0.0 { bounds.lower()[j] } else { bounds.upper()[j] };
            // A steep cut with a tiny weight would fool the first size, and a wrong unit the second.
            let has_cancelled =
                slope.abs() <= CANCELLED * self.entries[j].min(self.steepness / unit);
            let reach = if has_cancelled { far * unit } else { f64::INFINITY };
            slope.abs() * (end - self.point[j]).abs().min(reach)
        };
        let fall: f64 = (0..self.slope.len()).map(fall).sum();
        let rounding = f64::EPSILON * (2.0 * (self.height.magnitude + fall) + self.terms);
        let lowest = self.height.value() - fall - rounding;
        let is_sound = self.steepness.is_finite() && kernels::all_finite(&self.slope);
        if is_sound && lowest.is_finite() { lowest } else { f64::NEG_INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use ottimo_oracle::Domain;

    use super::*;

    fn lowest(domain: Domain, terms: &[(f64, [f64; 2])]) -> f64 {
        let mut proof = Proof::new(&[0.0; 2], &[1.0; 2]);
        terms
            .iter()
            .for_each(|(weight, slope)| proof.add(*weight, 7.0, slope.iter().copied().enumerate()));
        proof.lowest(&Region::new(domain, None), 1.0, 1e-9)
    }

    #[test]
    fn slopes_that_cancel_or_meet_a_bound_prove_a_bound() {
        let cancelling = [(0.7, [0.3, 0.0]), (0.3, [-0.7 - 1e-16, 0.0])];
        assert!((7.0 - 1e-12..7.0).contains(&lowest(Domain::free(2), &cancelling)));
        let above = Domain::boxed(&[f64::NEG_INFINITY, -2.0], &[f64::INFINITY; 2]).unwrap();
        assert!((lowest(above, &[(0.5, [1.0, 3.0]), (0.5, [-1.0, 0.0])]) - 4.0).abs() < 1e-13);
    }

    #[test]
    fn a_slope_that_is_only_small_proves_nothing() {
        let left_over = [(0.5, [1.0, 0.0]), (0.5, [-1.0 + 1e-11, 0.0])];
        let in_other_units = [(0.5, [1.0, 1e-20]), (0.5, [-1.0, 1e-20])];
        let beside_a_steep_cut = [(1.0, [1.0, 0.0]), (1e-30, [-1e20, 0.0])];
        for terms in [left_over, in_other_units, beside_a_steep_cut] {
            assert_eq!(lowest(Domain::free(2), &terms), f64::NEG_INFINITY, "{terms:?}");
        }
    }
}
