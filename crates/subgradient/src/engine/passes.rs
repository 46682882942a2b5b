//! The three passes over memory that make an iteration within bounds.
//!
//! As in the core kernels, sums are taken by lane in a fixed order, so results are the same to the
//! bit on every processor.

use std::ops::Range;

use ottimo_core::kernels::vectorized;
use ottimo_oracle::Domain;

/// A pass works on this many entries at a time: two AVX-512 registers.
const LANES: usize = 16;

/// `N` numbers for each variable. Where all have the same, one block of them stands for the rest, and
/// the passes read `N` vectors fewer.
#[derive(Clone, Debug)]
pub(super) struct Table<const N: usize> {
    blocks: Vec<[[f64; LANES]; N]>,
    /// Takes the number of a block to its place.
    mask: usize,
}

/// The lower and the upper bound of each variable.
pub(super) type Bounds = Table<2>;
/// The weight of each variable in norms and steps: the square of its unit.
pub(super) type Metric = Table<1>;

impl<const N: usize> Table<N> {
    pub(super) fn uniform(numbers: [f64; N]) -> Self {
        Self { blocks: vec![numbers.map(|number| [number; LANES])], mask: 0 }
    }

    /// The table of `n` variables, of which there must be one at least.
    pub(super) fn of(n: usize, numbers: impl Fn(usize) -> [f64; N]) -> Self {
        if (1..n).all(|index| numbers(index) == numbers(0)) {
            return Self::uniform(numbers(0));
        }
        let mut blocks = vec![[[0.0; LANES]; N]; n / LANES + 1];
        for index in 0..n {
            let rows = blocks[index / LANES].iter_mut().zip(numbers(index));
            rows.for_each(|(row, number)| row[index % LANES] = number);
        }
        Self { blocks, mask: usize::MAX }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> [f64; N] {
        let block = self.block(index / LANES);
        std::array::from_fn(|row| block[row][index % LANES])
    }

    #[inline(always)]
    fn block(&self, number: usize) -> &[[f64; LANES]; N] {
        &self.blocks[number & self.mask]
    }
}

impl Bounds {
    pub(super) fn free() -> Self {
        Self::uniform([f64::NEG_INFINITY, f64::INFINITY])
    }

    pub(super) fn of_domain(domain: &Domain) -> Self {
        match domain.dimension() {
            0 => Self::free(),
            n => Self::of(n, |index| [domain.lower()[index], domain.upper()[index]]),
        }
    }

    #[inline]
    pub(super) fn clamp(&self, index: usize, entry: f64) -> f64 {
        let [lower, upper] = self.get(index);
        clamp(entry, lower, upper)
    }

    /// Gives `work` each block of `0..n` with its bounds and weights, and totals the `N` sums that it adds to.
    #[inline(always)]
    fn sweep<const N: usize>(
        &self,
        metric: &Metric,
        n: usize,
        mut work: impl FnMut(
            Range<usize>,
            &[[f64; LANES]; 2],
            &[[f64; LANES]; 1],
            &mut [[f64; LANES]; N],
        ),
    ) -> [f64; N] {
        vectorized(
            #[inline(always)]
            move || {
                let (mut sums, mut rest) = ([[0.0; LANES]; N], [[0.0; LANES]; N]);
                let whole = n / LANES;
                for block in 0..whole {
                    let first = block * LANES;
                    work(first..first + LANES, self.block(block), metric.block(block), &mut sums);
                }
                // The remainder has sums of its own, so that the others can stay in registers.
                work(whole * LANES..n, self.block(whole), metric.block(whole), &mut rest);
                for k in 0..N {
                    for lane in 0..LANES {
                        rest[k][lane] += sums[k][lane];
                    }
                }
                rest.map(|lanes| lanes.iter().sum())
            },
        )
    }
}

/// The products of a new subgradient `g` with the aggregate `z`, its projection `d`, and a `shift`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Products {
    pub(super) gg: f64,
    pub(super) gd: f64,
    pub(super) dd: f64,
    pub(super) g_shift: f64,
    pub(super) z_shift: f64,
}

/// The first pass. The shift is `other - centre`, and `z` is projected at `centre`.
pub(super) fn compare(
    (cone, metric): (&Bounds, &Metric),
    g: &[f64],
    z: &[f64],
    centre: &[f64],
    other: &[f64],
) -> Products {
    let [gg, gd, dd, g_shift, z_shift] = cone.sweep(
        metric,
        g.len(),
        #[inline(always)]
        move |block, [lower, upper], [m], sums| {
            let (g, z) = (&g[block.clone()], &z[block.clone()]);
            let (centre, other) = (&centre[block.clone()], &other[block]);
            for i in 0..g.len().min(LANES) {
                // A small weight leaves an entry with the sign of `z`, unless that is zero.
                let leading = if z[i] == 0.0 { g[i] } else { z[i] };
                let blocked = is_blocked(leading, centre[i], lower[i], upper[i]);
                let (free_g, d) = if blocked { (0.0, 0.0) } else { (g[i], z[i]) };
                let shift = other[i] - centre[i];
                sums[0][i] += m[i] * free_g * free_g;
                sums[1][i] += m[i] * free_g * d;
                sums[2][i] += m[i] * d * d;
                sums[3][i] += g[i] * shift;
                sums[4][i] += z[i] * shift;
            }
        },
    );
    Products { gg, gd, dd, g_shift, z_shift }
}

/// The second pass: mixes `g` into `z`, and returns the squared norm of the projection of `z` at
/// `centre`. That projection replaces `z` if `keeps_projected`.
pub(super) fn deflect(
    (cone, metric): (&Bounds, &Metric),
    weight: f64,
    g: &[f64],
    z: &mut [f64],
    centre: &[f64],
    keeps_projected: bool,
) -> f64 {
    let [dd] = cone.sweep(
        metric,
        g.len(),
        #[inline(always)]
        move |block, [lower, upper], [m], sums| {
            let (g, centre, z) = (&g[block.clone()], &centre[block.clone()], &mut z[block]);
            let mut mixed = [0.0; LANES];
            for i in 0..g.len().min(LANES) {
                // An entry that only decays would stay subnormal, which is far slower.
                let old = if z[i].abs() < f64::MIN_POSITIVE { 0.0 } else { z[i] };
                let entry = weight * g[i] + (1.0 - weight) * old;
                let d = if is_blocked(entry, centre[i], lower[i], upper[i]) { 0.0 } else { entry };
                sums[0][i] += m[i] * d * d;
                mixed[i] = if keeps_projected { d } else { entry };
            }
            z.copy_from_slice(&mixed[..g.len()]);
        },
    );
    dd
}

/// The third pass: sets `trial` to the point within the bounds nearest to `centre - step m z`.
pub(super) fn advance(
    (bounds, metric): (&Bounds, &Metric),
    centre: &[f64],
    step: f64,
    z: &[f64],
    trial: &mut [f64],
) {
    let [] = bounds.sweep(
        metric,
        z.len(),
        #[inline(always)]
        move |block, [lower, upper], [m], _| {
            let (centre, z) = (&centre[block.clone()], &z[block.clone()]);
            let mut moved = [0.0; LANES];
            for i in 0..z.len().min(LANES) {
                moved[i] = clamp(centre[i] - step * m[i] * z[i], lower[i], upper[i]);
            }
            trial[block].copy_from_slice(&moved[..z.len()]);
        },
    );
}

/// Whether a step against `slope` would leave the bounds at once.
#[inline(always)]
fn is_blocked(slope: f64, at: f64, lower: f64, upper: f64) -> bool {
    at == if slope > 0.0 { lower } else { upper }
}

#[inline(always)]
fn clamp(entry: f64, lower: f64, upper: f64) -> f64 {
    let raised = if entry > lower { entry } else { lower };
    if raised < upper { raised } else { upper }
}
