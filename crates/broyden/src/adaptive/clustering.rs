//! Raising the product of some numbers at a constant sum, by moving them towards their mean.

use std::collections::BinaryHeap;

/// The optimal clustering can creep, so after this many moves an entry the adjacent one finishes.
const OPTIMAL_MOVES: usize = 4;

/// How [`Hybrid`](crate::Hybrid) picks two eigenvalues, one on each side of their mean, to draw
/// together. All three can gain the same in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clustering {
    /// The two nearest the mean, until one reaches it. Keeps their order; O(n log n) in all.
    Adjacent,
    /// The two farthest from the mean, until one reaches it. The fewest moves, but may reorder.
    Farthest,
    /// The pair that gains most while no eigenvalue passes another. O(n²) a move, and up to 4n
    /// moves: for small problems only.
    Optimal,
}

impl Clustering {
    /// Moves `z` until the logarithm of its product has gained `goal`, and returns the gain. If no
    /// clustering can gain so much, leaves `z` alone and returns `None`.
    pub(super) fn gain(self, z: &mut [f64], goal: f64) -> Option<f64> {
        let mean = z.iter().sum::<f64>() / z.len() as f64;
        if !(z.iter().map(|z| (mean / z).ln()).sum::<f64>() >= goal) {
            return None;
        }
        let mut cluster = Cluster { z, mean, goal, gain: 0.0 };
        match self {
            Self::Adjacent => cluster.adjacent(&cluster.order()),
            Self::Farthest => cluster.farthest(),
            Self::Optimal => {
                let order = cluster.order();
                cluster.optimal(&order);
                cluster.adjacent(&order);
            }
        }
        Some(cluster.gain)
    }
}

struct Cluster<'a> {
    z: &'a mut [f64],
    mean: f64,
    goal: f64,
    gain: f64,
}

impl Cluster<'_> {
    /// The indices, from the least entry to the greatest.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.z.len()).collect();
        order.sort_unstable_by(|&i, &j| self.z[i].total_cmp(&self.z[j]));
        order
    }

    fn adjacent(&mut self, order: &[usize]) {
        let mean = self.mean;
        let mut below = &order[..order.partition_point(|&i| self.z[i] < mean)];
        let mut above = &order[order.partition_point(|&i| self.z[i] <= mean)..];
        while self.gain < self.goal
            && let (Some(&low), Some(&high)) = (below.last(), above.first())
        {
            self.draw(low, mean, high, mean);
            below = &below[..below.len() - usize::from(self.z[low] >= mean)];
            above = &above[usize::from(self.z[high] <= mean)..];
        }
    }

    fn farthest(&mut self) {
        let mean = self.mean;
        // The bits of positive floats are ordered as the floats are.
        let entry = |z: &[f64], i: usize| ((z[i] - mean).abs().to_bits(), i);
        let side = |is_on: fn(&f64, &f64) -> bool| -> BinaryHeap<_> {
            let indices = (0..self.z.len()).filter(|&i| is_on(&self.z[i], &mean));
            indices.map(|i| entry(self.z, i)).collect()
        };
        let (mut below, mut above) = (side(f64::lt), side(f64::gt));
        while self.gain < self.goal
            && let (Some((_, low)), Some((_, high))) = (below.pop(), above.pop())
        {
            self.draw(low, mean, high, mean);
            below.extend((self.z[low] < mean).then(|| entry(self.z, low)));
            above.extend((self.z[high] > mean).then(|| entry(self.z, high)));
        }
    }

    fn optimal(&mut self, order: &[usize]) {
        for _ in 0..OPTIMAL_MOVES * order.len() {
            if self.gain >= self.goal {
                return;
            }
            // Each entry that has room, with the neighbour or the mean at which it must stop.
            let (z, mean) = (&*self.z, self.mean);
            let rising = order.windows(2).map(|pair| (pair[0], z[pair[1]].min(mean)));
            let falling = order.windows(2).map(|pair| (pair[1], z[pair[0]].max(mean)));
            let falling: Vec<_> = falling.filter(|&(i, stop)| z[i] > stop).collect();
            let mut best = (0.0, None);
            for (low, up_to) in rising.filter(|&(i, stop)| z[i] < stop) {
                for &(high, down_to) in &falling {
                    let growth = growth(z[low], z[high], (up_to - z[low]).min(z[high] - down_to));
                    if growth > best.0 {
                        best = (growth, Some((low, up_to, high, down_to)));
                    }
                }
            }
            let Some((low, up_to, high, down_to)) = best.1 else { return };
            self.draw(low, up_to, high, down_to);
        }
    }

    /// Moves two entries towards each other, equally far, until one is exactly at its stop.
    fn draw(&mut self, low: usize, up_to: f64, high: usize, down_to: f64) {
        let (rise, fall) = (up_to - self.z[low], self.z[high] - down_to);
        self.gain += growth(self.z[low], self.z[high], rise.min(fall)).ln_1p();
        self.z[low] = if rise <= fall { up_to } else { self.z[low] + fall };
        self.z[high] = if fall <= rise { down_to } else { self.z[high] - rise };
    }
}

/// The relative growth of `low * high` when each moves `shift` towards the other.
fn growth(low: f64, high: f64, shift: f64) -> f64 {
    (shift / low) * ((high - low - shift) / high)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn clusterings_keep_the_sum_and_gain_what_they_claim() {
        let mut random = Pcg64::seed_from_u64(1);
        for clustering in [Clustering::Adjacent, Clustering::Farthest, Clustering::Optimal] {
            for n in [2, 3, 5, 16, 41].repeat(10) {
                let mut old: Vec<f64> = (0..n).map(|_| random.random_range(0.1..9.0)).collect();
                old.sort_by(f64::total_cmp);
                let sum: f64 = old.iter().sum();
                let gain_of = |z: &[f64]| z.iter().zip(&old).map(|(z, old)| (z / old).ln()).sum();
                let most: f64 = gain_of(&vec![sum / n as f64; n]);
                assert_eq!(clustering.gain(&mut old.clone(), 1.001 * most), None);
                for share in [0.01, 0.5, 0.999] {
                    let mut z = old.clone();
                    let gain = clustering.gain(&mut z, share * most).unwrap();
                    assert!(gain >= share * most && (gain - gain_of(&z)).abs() < 1e-12);
                    assert!((z.iter().sum::<f64>() - sum).abs() < 1e-11);
                    let ordered = z.is_sorted_by(|a, b| *a <= b + 1e-12);
                    assert!(ordered || clustering == Clustering::Farthest);
                }
            }
        }
    }

    #[test]
    fn each_clustering_picks_its_own_pair() {
        let after_one_move = |clustering: Clustering| {
            let mut z = [1.0, 4.0, 6.0, 9.0];
            clustering.gain(&mut z, 1e-9);
            z
        };
        assert_eq!(after_one_move(Clustering::Adjacent), [1.0, 5.0, 5.0, 9.0]);
        assert_eq!(after_one_move(Clustering::Farthest), [5.0, 4.0, 6.0, 5.0]);
        assert_eq!(after_one_move(Clustering::Optimal), [4.0, 4.0, 6.0, 6.0]);
    }
}
