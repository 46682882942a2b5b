//! The scalar terms of a tile of sites, which do not depend on the dimension.

use std::ops::Range;

use super::Hyperbolic;
use super::lanes::{LANES, Lanes, ZERO, each, fused, ln_1p, total};
use crate::center::Loss;
use crate::center::blocks::Totals;

/// The groups of lanes in a tile: enough independent work to hide the latency of a logarithm.
pub(super) const GROUPS: usize = 8;

pub(super) const ROWS: usize = GROUPS * LANES;

/// Below this `q` a site lies at the point: products with it would underflow.
const COINCIDENT: f64 = 1e-250;

pub(super) type Column = [Lanes; GROUPS];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Summand {
    /// The offsets from `x`, under the weights of the Lorentz centroid, whose sum is the value.
    Centroid,
    Pull(Loss),
}

/// What a pass computes.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) x: &'a [f64],
    /// The gap `a` of `x`.
    pub(super) gap: f64,
    pub(super) summand: Summand,
    pub(super) radius: f64,
    /// Whether to sum the matrix `bend u u'` too.
    pub(super) with_matrix: bool,
    /// A vector to apply that matrix to, in place of summing the pull.
    pub(super) direction: Option<&'a [f64]>,
}

/// A tile, and the running sums of its block. Lanes past the last site have weight zero.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Tile {
    pub(super) q: Column,
    pub(super) gap: Column,
    weight: Column,
    distance: Column,
    stiffness: Column,
    /// The factor that makes `a D - q x` the unit vector `u`; zero for a site at the point.
    pub(super) unit: Column,
    /// The factor on `a D - q x` in the pull.
    pub(super) pull: Column,
    /// The factor on `u u'` that the Hessian falls short of its bound by.
    pub(super) bend: Column,
    value_sum: Lanes,
    stiffness_sum: Lanes,
    /// How many groups are in use.
    pub(super) groups: usize,
}

impl<'a> Hyperbolic<'a> {
    /// The spatial coordinates of the rows from `first`; the last before `end` fills what is left.
    #[inline(always)]
    pub(super) fn lanes_of_rows(&self, first: usize, end: usize) -> [&'a [f64]; LANES] {
        let mut points = [&[][..]; LANES];
        for l in 0..LANES {
            points[l] = &self.rows.point((first + l).min(end - 1))[..self.ball.dimension];
        }
        points
    }
}

impl Tile {
    /// Takes the gaps and weights of at most [`ROWS`] `rows`.
    #[inline(always)]
    pub(super) fn load(&mut self, sites: &Hyperbolic<'_>, rows: Range<usize>) {
        let (count, padded) = (rows.len(), rows.len().next_multiple_of(LANES));
        self.groups = padded / LANES;
        let (gap, weight) = (self.gap.as_flattened_mut(), self.weight.as_flattened_mut());
        gap[..count].copy_from_slice(&sites.gaps[rows.clone()]);
        gap[count..padded].fill(sites.gaps[rows.end - 1]);
        match &sites.rows.weights {
            Some(weights) => weight[..count].copy_from_slice(&weights[rows]),
            None => weight.fill(sites.rows.weight(0)),
        }
        weight[count..padded].fill(0.0);
    }

    /// Computes the factors from `q`, and adds the tile's scalars. `first` is its first row.
    #[inline(always)]
    pub(super) fn weigh(&mut self, k: f64, pass: &Pass<'_>, first: usize, totals: &mut Totals) {
        let groups = self.groups.min(GROUPS);
        let Summand::Pull(loss) = pass.summand else {
            for g in 0..groups {
                self.pull[g] = each(|l| self.weight[g][l] / self.gap[g][l]);
                self.value_sum = each(|l| self.value_sum[l] + self.pull[g][l]);
            }
            return;
        };
        match loss {
            Loss::Square => self.factors::<true>(k, pass),
            Loss::Distance => self.factors::<false>(k, pass),
        }
        let (mut value, mut stiffness) = (ZERO, ZERO);
        for g in 0..groups {
            let d = &self.distance[g];
            let term = if loss == Loss::Square { each(|l| d[l] * d[l]) } else { *d };
            value = fused(&self.weight[g], &term, value);
            stiffness = each(|l| stiffness[l] + self.stiffness[g][l]);
        }
        self.value_sum = each(|l| self.value_sum[l] + value[l]);
        self.stiffness_sum = each(|l| self.stiffness_sum[l] + stiffness[l]);
        if loss == Loss::Distance {
            self.note_neighbours(pass.radius, first, totals);
        }
    }

    /// Moves the running sums into `totals`.
    #[inline(always)]
    pub(super) fn finish(&self, totals: Totals) -> Totals {
        Totals { value: total(&self.value_sum), stiffness: total(&self.stiffness_sum), ..totals }
    }

    #[inline(always)]
    fn factors<const SQUARE: bool>(&mut self, k: f64, pass: &Pass<'_>) {
        let (per_k, gap_x, radius) = (1.0 / k, pass.gap, pass.radius);
        for g in 0..self.groups.min(GROUPS) {
            for l in 0..LANES {
                let (q, b, w) = (self.q[g][l], gap_x * self.gap[g][l], self.weight[g][l]);
                let root = (q * (q + b)).sqrt();
                let kd = ln_1p(2.0 * (q + root) / b);
                let apart = (q > COINCIDENT) & (SQUARE | (kd * per_k > radius));
                let per_root = if apart { 1.0 / root } else { 0.0 };
                let coth = (q + 0.5 * b) * per_root;
                self.distance[g][l] = kd * per_k;
                self.unit[g][l] = k * per_root;
                if SQUARE {
                    let h = if apart { kd * coth } else { 1.0 };
                    self.pull[g][l] = w * kd * per_root;
                    self.stiffness[g][l] = w * h;
                    self.bend[g][l] = w * (h - 1.0);
                } else {
                    self.pull[g][l] = w * k * per_root;
                    self.stiffness[g][l] = w * k * coth;
                    self.bend[g][l] = w * k * coth;
                }
            }
        }
    }

    #[inline(always)]
    fn note_neighbours(&self, radius: f64, first: usize, totals: &mut Totals) {
        let count = self.groups * LANES;
        let [distance, weight, unit] = [&self.distance, &self.weight, &self.unit]
            .map(|column| &column.as_flattened()[..count]);
        let reach = totals.nearest.0.max(radius);
        if !distance.iter().fold(false, |near, d| near | (*d <= reach)) {
            return;
        }
        for i in (0..count).filter(|&i| weight[i] > 0.0) {
            totals.note_distance(distance[i], first + i);
            if unit[i] == 0.0 {
                totals.coincident += weight[i];
            }
        }
    }
}
