//! Passes over positive definite matrices.
//!
//! A pass costs one eigendecomposition a matrix. It keeps them, because the exact Hessian is then
//! diagonal in each eigenbasis, and a product with it costs a small fraction of a pass.

use std::ops::Range;

use ottimo_core::{Error, kernels};

use super::blocks::{Blocks, Sums, Totals};
use super::{Loss, Rows, Sites, View, Workspace, eigen, in_row};
use crate::spaces::ROUNDING;
use crate::spaces::dense::{Frame, Spectral, multiply, symmetrize, view as matrix, view_mut};
use crate::{Geodesic, Manifold, Spd};

/// Enough matrices to outweigh the scratch space and the partial sum of a block.
const ROWS_PER_BLOCK: usize = 16;

/// Beyond this magnification of rounding errors, a matrix takes the slower route by singular
/// values, where it is only the square root.
const MAX_MAGNIFICATION: f64 = 1e6;

/// Below this difference of log-eigenvalues, `(t/2) coth(t/2)` is 1 to nine digits.
const NEARLY_EQUAL: f64 = 1e-4;

pub(super) struct Matrices<'a> {
    spd: Spd,
    rows: Rows<'a>,
    /// The weighted sum of the matrices, and then that of their inverses.
    averages: Vec<f64>,
}

impl<'a> Matrices<'a> {
    pub(super) fn new(spd: Spd, rows: Rows<'a>) -> Result<Self, Error> {
        let (n, mut buffer) = (spd.size, Default::default());
        let sums = blocks(&rows, 2 * n * n).sum(&mut buffer, &mut [], &|range, vector, _| {
            let ((sum, sum_of_inverses), mut inverse) =
                (vector.split_at_mut(n * n), vec![0.0; n * n]);
            for i in range {
                let Ok(frame) = spd.frame(rows.point(i)) else {
                    // Of equal distances the first row is kept, so this finds the first bad one.
                    return Totals { nearest: (0.0, i), ..Totals::ZERO };
                };
                multiply(
                    view_mut(&mut inverse, n),
                    frame.inverse.transpose(),
                    frame.inverse.as_ref(),
                );
                kernels::axpy(rows.weight(i), rows.point(i), sum);
                kernels::axpy(rows.weight(i), &inverse, sum_of_inverses);
            }
            Totals::ZERO
        });
        let suspect = sums.totals.nearest.1;
        spd.validate_point(rows.point(suspect)).map_err(|error| in_row(suspect, error))?;
        Ok(Self { spd, averages: sums.vector.to_vec(), rows })
    }

    /// What a pass keeps of each matrix: its eigenvectors and log-eigenvalues.
    fn kept(&self) -> usize {
        self.spd.size * (self.spd.size + 1)
    }

    /// Fills the `slots` with the eigenvectors and eigenvalues of the `rows`, seen in the `frame`.
    fn decompose(&self, frame: &Frame, rows: Range<usize>, work: &mut Spectral, slots: &mut [f64]) {
        let n = self.spd.size;
        for (i, slot) in rows.zip(slots.chunks_exact_mut(self.kept())) {
            let (whitened, values) = slot.split_at_mut(n * n);
            work.congruence(frame.inverse.as_ref(), self.rows.point(i), whitened);
            symmetrize(whitened, n);
            if n > eigen::MAX_SIZE {
                work.eigen(whitened);
                whitened.copy_from_slice(&work.vectors);
                values.copy_from_slice(&work.values);
            }
        }
        if n <= eigen::MAX_SIZE {
            eigen::decompose(slots, n);
        }
    }
}

fn blocks(rows: &Rows<'_>, width: usize) -> Blocks {
    Blocks { rows: rows.count, rows_per_block: ROWS_PER_BLOCK, width }
}

impl Sites for Matrices<'_> {
    fn chart(&self) -> &dyn Geodesic {
        &self.spd
    }

    /// The midpoint of the arithmetic and harmonic means, which is exact for two equal weights.
    fn guess(&self, x: &mut [f64]) {
        let n = self.spd.size;
        let (arithmetic, sum_of_inverses) = self.averages.split_at(n * n);
        let (mut harmonic, mut step) = (vec![0.0; n * n], vec![0.0; n * n]);
        let root = Frame::or_nan(sum_of_inverses, n).inverse;
        multiply(view_mut(&mut harmonic, n), root.transpose(), root.as_ref());
        self.spd.log(arithmetic, &harmonic, &mut step);
        kernels::scale(0.5, &mut step);
        let heaviest = self.rows.heaviest();
        let reached = self.spd.exp(arithmetic, &step, x) && self.spd.validate_point(x).is_ok();
        if !reached || self.rows.weight(heaviest) == 1.0 {
            x.copy_from_slice(self.rows.point(heaviest));
        }
        symmetrize(x, n);
    }

    fn survey<'w>(&self, view: View<'_>, workspace: &'w mut Workspace) -> Sums<'w> {
        let (n, frame) = (self.spd.size, Frame::or_nan(view.x, self.spd.size));
        let sensitivity = frame.sensitivity(view.x) / n as f64;
        let Workspace { sums, hessian } = workspace;
        hessian.resize(self.rows.count * self.kept(), 0.0);
        let sums = blocks(&self.rows, n * n).sum(sums, hessian, &|range, pull, slots| {
            let (mut work, mut log, mut totals) =
                (Spectral::new(n), vec![0.0; n * n], Totals::ZERO);
            self.decompose(&frame, range.clone(), &mut work, slots);
            for (i, slot) in range.zip(slots.chunks_exact_mut(self.kept())) {
                let (w, site) = (self.rows.weight(i), self.rows.point(i));
                let magnification = take_logarithm(&frame, sensitivity, site, slot, &mut work);
                if w == 0.0 {
                    continue;
                }
                let d = if site == view.x { 0.0 } else { kernels::norm(&work.values) };
                totals.note_distance(d, i);
                totals.noise += w * ROUNDING * magnification;
                totals.value += if view.loss == Loss::Square { w * d * d } else { w * d };
                let Some(share) = share(view, w, d) else {
                    totals.coincident += w;
                    continue;
                };
                let (least, most) = extremes(&work.values);
                let half_range = 0.5 * (most - least).max(NEARLY_EQUAL);
                totals.stiffness += share * half_range / half_range.tanh();
                if d > 0.0 {
                    work.compose(&mut log);
                    kernels::axpy(share, &log, pull);
                }
            }
            totals
        });
        symmetrize(sums.vector, n);
        sums
    }

    fn hessian_product(
        &self,
        view: View<'_>,
        _: f64,
        workspace: &mut Workspace,
        p: &[f64],
        product: &mut [f64],
    ) {
        let (n, Workspace { sums, hessian }) = (self.spd.size, workspace);
        let sums = blocks(&self.rows, n * n).sum(sums, hessian, &|range, sum, kept| {
            let (mut work, mut rotated, mut term) =
                (Spectral::new(n), vec![0.0; n * n], vec![0.0; n * n]);
            for (i, slot) in range.zip(kept.chunks_exact(self.kept())) {
                let (vectors, logs) = slot.split_at(n * n);
                let d = kernels::norm(logs);
                let Some(share) = share(view, self.rows.weight(i), d) else { continue };
                work.congruence(matrix(vectors, n).transpose(), p, &mut rotated);
                stretch(logs, &mut work.values, &mut rotated);
                if view.loss == Loss::Distance {
                    // The distance does not bend along the way to the site, a diagonal matrix here.
                    let along: f64 = (0..n).map(|j| rotated[j * n + j] * logs[j]).sum();
                    (0..n).for_each(|j| rotated[j * n + j] -= along / d * logs[j] / d);
                }
                work.congruence(matrix(vectors, n), &rotated, &mut term);
                kernels::axpy(share, &term, sum);
            }
            Totals::ZERO
        });
        symmetrize(sums.vector, n);
        product.copy_from_slice(sums.vector);
    }
}

/// The factor on a site's logarithm in the pull; `None` if the median leaves the site out.
fn share(view: View<'_>, weight: f64, distance: f64) -> Option<f64> {
    match view.loss {
        Loss::Square => Some(weight),
        Loss::Distance => (!(distance <= view.radius)).then(|| weight / distance),
    }
}

/// Replaces the eigenvalues in the `slot` of `site` by their logarithms, and leaves a copy of the
/// slot in `work`. Returns by how much they magnify rounding errors.
fn take_logarithm(
    frame: &Frame,
    sensitivity: f64,
    site: &[f64],
    slot: &mut [f64],
    work: &mut Spectral,
) -> f64 {
    let (vectors, values) = slot.split_at_mut(site.len());
    let (least, most) = extremes(values);
    let mut magnification = sensitivity * most / least;
    if least > 0.0 && magnification < MAX_MAGNIFICATION && kernels::all_finite(values) {
        work.vectors.copy_from_slice(vectors);
        work.values.copy_from_slice(values);
        work.map(f64::ln);
    } else {
        let own = Frame::or_nan(site, work.size);
        work.singular(frame, &own, None);
        vectors.copy_from_slice(&work.vectors);
        let (least, most) = extremes(&work.values);
        // The factor of the site is exactly that of a matrix within rounding of it, which may be far
        // from it in the metric.
        magnification = (sensitivity.sqrt() * most / least).max(own.sensitivity(site));
        work.map(|value| 2.0 * value.ln());
    }
    values.copy_from_slice(&work.values);
    magnification
}

fn extremes(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), v| (least.min(*v), most.max(*v)))
}

/// Multiplies entry `(i, j)` of `m` by `(t/2) coth(t/2)`, where `t = logs[i] - logs[j]`.
fn stretch(logs: &[f64], eigenvalues: &mut [f64], m: &mut [f64]) {
    eigenvalues.iter_mut().zip(logs).for_each(|(value, log)| *value = (log - logs[0]).exp());
    kernels::vectorized(
        #[inline(always)]
        || {
            for (i, row) in m.chunks_exact_mut(logs.len()).enumerate() {
                let (own_log, own) = (logs[i], eigenvalues[i]);
                for ((entry, log), value) in row.iter_mut().zip(logs).zip(&*eigenvalues) {
                    let factor = 0.5 * (own_log - log) * (own + value) / (own - value);
                    *entry *= if (own_log - log).abs() > NEARLY_EQUAL { factor } else { 1.0 };
                }
            }
        },
    );
}
