//! Spreading the extreme eigenvalues, with no rise in the trace and a bounded fall in the
//! determinant. A slack is an amount by which the logarithm of the determinant may fall.

use super::Clustering;

/// Spending in full stops at this condition number, past which the least eigenvalue is rounding.
const MAX_CONDITION: f64 = 1e14;

/// How [`Hybrid`](crate::Hybrid) spreads its least and greatest eigenvalues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correction {
    /// Lowers the least. The trace falls.
    Rho,
    /// Lowers the least and raises the greatest by as much. The trace is kept, and the same spread
    /// costs less determinant.
    Delta,
    /// Rho if it can be paid for without clustering, and delta otherwise.
    RhoThenDelta,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Corrector {
    pub(super) correction: Correction,
    pub(super) clustering: Clustering,
    pub(super) keep_product: bool,
    pub(super) spend_in_full: bool,
}

impl Corrector {
    /// Makes the condition number of `z`, of two entries or more, at least `needed`. Returns the
    /// indices of the least and the greatest entry, or `None`, with `z` unchanged, if it cannot.
    pub(super) fn correct(
        &self,
        z: &mut [f64],
        needed: f64,
        slack: impl FnOnce(&[f64]) -> f64,
    ) -> Option<(usize, usize)> {
        // Among equal entries these take the first and the last, so the indices differ.
        let least = (0..z.len()).min_by(|&i, &j| z[i].total_cmp(&z[j]))?;
        let greatest = (0..z.len()).max_by(|&i, &j| z[i].total_cmp(&z[j]))?;
        let ends = Ends { low: z[least], high: z[greatest] };
        if ends.high / ends.low >= needed {
            return Some((least, greatest));
        }
        let mut slack = if self.keep_product { 0.0 } else { slack(z) };
        let keep_trace = match self.correction {
            Correction::Rho => false,
            Correction::Delta => true,
            Correction::RhoThenDelta => ends.cost(ends.spread_to(needed, false)) > slack,
        };
        let mut spread = ends.spread_to(needed, keep_trace);
        if ends.cost(spread) > slack {
            slack += self.cluster(z, [least, greatest], ends.cost(spread) - slack)?;
        }
        if self.spend_in_full {
            let widest = ends.spread_to(MAX_CONDITION.max(needed), keep_trace);
            spread = ends.spend(slack.min(ends.cost(widest)), keep_trace);
        }
        (z[least], z[greatest]) = (spread.low, spread.high);
        Some((least, greatest))
    }

    /// Clusters all entries but the two `ends`, which it sets aside at the front meanwhile.
    fn cluster(&self, z: &mut [f64], mut ends: [usize; 2], goal: f64) -> Option<f64> {
        ends.sort_unstable();
        z.swap(0, ends[0]);
        z.swap(1, ends[1]);
        let gain = self.clustering.gain(&mut z[2..], goal);
        z.swap(1, ends[1]);
        z.swap(0, ends[0]);
        gain
    }
}

#[derive(Clone, Copy)]
struct Ends {
    low: f64,
    high: f64,
}

impl Ends {
    fn spread_to(self, condition: f64, keep_trace: bool) -> Self {
        let high =
            if keep_trace { (self.low + self.high) / (1.0 + 1.0 / condition) } else { self.high };
        Self { low: high / condition, high }
    }

    fn spend(self, slack: f64, keep_trace: bool) -> Self {
        let ratio = self.low / self.high;
        let root = ((1.0 - ratio).powi(2) - 4.0 * ratio * (-slack).exp_m1()).sqrt();
        let rise = if keep_trace { 0.5 * (1.0 + ratio + root) } else { 1.0 };
        Self { low: self.low * (-slack).exp() / rise, high: self.high * rise }
    }

    fn cost(self, spread: Self) -> f64 {
        (self.low / spread.low * (self.high / spread.high)).ln()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    impl Corrector {
        pub(in crate::adaptive) fn all() -> impl Iterator<Item = Self> {
            (0..36).map(|i| Self {
                correction: [Correction::Rho, Correction::Delta, Correction::RhoThenDelta][i % 3],
                clustering: [Clustering::Adjacent, Clustering::Farthest, Clustering::Optimal]
                    [i / 3 % 3],
                keep_product: i / 9 % 2 == 1,
                spend_in_full: i >= 18,
            })
        }
    }

    fn log_product(z: &[f64]) -> f64 {
        z.iter().map(|z| z.ln()).sum()
    }

    #[test]
    fn each_correction_keeps_its_invariants() {
        let (mut random, mut outcomes) = (Pcg64::seed_from_u64(1), [0, 0]);
        for corrector in Corrector::all() {
            for n in [2, 3, 4, 7, 9, 31].repeat(20) {
                let old: Vec<f64> = (0..n).map(|_| random.random_range(1.0..9.0)).collect();
                let condition = |z: &[f64]| {
                    z.iter().fold(0.0, |high, z| z.max(high))
                        / z.iter().fold(9.0, |low, z| z.min(low))
                };
                let needed = condition(&old) * random.random_range(1.01..3.0);
                let (slack, mut z) = (random.random_range(0.0..0.5), old.clone());
                let ends = corrector.correct(&mut z, needed, |_| slack);
                outcomes[usize::from(ends.is_some())] += 1;
                let Some((least, greatest)) = ends else {
                    assert_eq!(z, old);
                    continue;
                };
                assert_eq!(condition(&z), z[greatest] / z[least]);
                assert!(z[least] > 0.0 && condition(&z) >= needed * (1.0 - 1e-12));

                let fall = old.iter().sum::<f64>() - z.iter().sum::<f64>();
                assert!(fall > -1e-11);
                match corrector.correction {
                    Correction::Rho => assert!(fall > 0.0 && z[greatest] == old[greatest]),
                    Correction::Delta => assert!(fall < 1e-11),
                    Correction::RhoThenDelta => {}
                }

                let allowed = if corrector.keep_product { 0.0 } else { slack };
                let unspent = allowed + log_product(&z) - log_product(&old);
                assert!(unspent > -1e-11);
                let excess = if corrector.spend_in_full { unspent } else { condition(&z) - needed };
                assert!(excess < 1e-10);
            }
        }
        assert!(outcomes.iter().all(|&count| count > 100));
    }
}
