//! Eigendecompositions of eight symmetric matrices at once, one in each lane.
//!
//! On a small matrix a library spends its time waiting for one rotation after another. Eight in
//! step share those waits. The method is the usual one: Householder's reduction to tridiagonal
//! form, and then implicit QL steps with Wilkinson's shift.

use pulp::{Simd, WithSimd};

use super::lanes::{LANES, Lanes};

/// Beyond this size eight matrices overflow an L2 cache of 1 MiB, and faer's blocked method is used.
/// At size 96 a pass with it took 2.7 times as long.
pub(super) const MAX_SIZE: usize = 128;

/// In a matrix whose largest entry is 1, an entry below this is lost in the rounding of that one.
const NEGLIGIBLE: f64 = 0.25 * f64::EPSILON;

/// A sum of squares below this may have lost digits to underflow.
const TINY_SQUARE: f64 = 1e-280;

/// Two QL steps an eigenvalue are typical; EISPACK gives up after thirty.
const STEPS_PER_VALUE: usize = 30;

/// Decomposes each of the `slots`, which hold a symmetric matrix and then room for `size` values.
/// The eigenvectors replace the matrix, by columns. The eigenvalues come in no order, and are NaN
/// if the method fails. They are accurate to a few roundings of the largest.
pub(super) fn decompose(slots: &mut [f64], size: usize) {
    pulp::Arch::new().dispatch(Batches { slots, size });
}

struct Batches<'a> {
    slots: &'a mut [f64],
    size: usize,
}

impl WithSimd for Batches<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (n, zero) = (self.size, Lanes::zero(simd));
        let mut memory = vec![zero; n * (n + 3)];
        let (a, rest) = memory.split_at_mut(n * n);
        let (diagonal, rest) = rest.split_at_mut(n);
        let (beside, work) = rest.split_at_mut(n);
        for batch in self.slots.chunks_mut(LANES * n * (n + 1)) {
            let (mut matrices, mut scale) = ([&batch[..n * n]; LANES], zero.splat(1.0));
            for (l, slot) in batch.chunks_exact(n * (n + 1)).enumerate() {
                matrices[l] = &slot[..n * n];
            }
            for l in 0..LANES {
                scale.values[l] =
                    ottimo_core::kernels::max_norm(matrices[l]).max(f64::MIN_POSITIVE);
            }
            let per_scale = zero.splat(1.0) / scale;
            for (e, entry) in a.iter_mut().enumerate() {
                *entry = zero.column(matrices, e) * per_scale;
            }
            tridiagonalize(a, diagonal, beside, work);
            accumulate(a, n);
            diagonalize(diagonal, beside, a);
            for (l, slot) in batch.chunks_exact_mut(n * (n + 1)).enumerate() {
                let (vectors, values) = slot.split_at_mut(n * n);
                vectors.iter_mut().zip(&*a).for_each(|(out, entry)| *out = entry.values[l]);
                values
                    .iter_mut()
                    .zip(&*diagonal)
                    .for_each(|(out, d)| *out = d.values[l] * scale.values[l]);
            }
        }
    }
}

/// Reduces `a`, of which it reads the lower triangle, by reflections `I - v v'`. Column `k` is left
/// holding `v` below the diagonal.
#[inline(always)]
fn tridiagonalize<S: Simd>(
    a: &mut [Lanes<S>],
    diagonal: &mut [Lanes<S>],
    beside: &mut [Lanes<S>],
    work: &mut [Lanes<S>],
) {
    let (n, zero) = (diagonal.len(), a[0].splat(0.0));
    for k in 0..n {
        let (column, rest) = a[k * n..].split_at_mut(n);
        (diagonal[k], beside[k]) = (column[k], zero);
        let (v, p) = (&mut column[k + 1..], &mut work[k + 1..]);
        let Some(&lead) = v.first() else { break };
        let square = dot(v, v);
        let norm = lead.if_above(0.0, square.sqrt(), -square.sqrt());
        let factor =
            square.if_above(TINY_SQUARE, zero.splat(1.0) / norm.mul_add(lead, square).sqrt(), zero);
        (beside[k], v[0]) = (-norm, lead + norm);
        for (v, p) in v.iter_mut().zip(&mut *p) {
            (*v, *p) = (*v * factor, zero);
        }
        // p = A v, then A -= v w' + w v' with w = p - (v.p / 2) v.
        for (j, column) in rest.chunks_exact(n).enumerate() {
            let column = &column[k + 1 + j..];
            let (own, mut sum) = (v[j], column[0] * v[j]);
            for ((entry, v), p) in column[1..].iter().zip(&v[j + 1..]).zip(&mut p[j + 1..]) {
                (sum, *p) = (entry.mul_add(*v, sum), entry.mul_add(own, *p));
            }
            p[j] += sum;
        }
        add_multiple(dot(v, p) * -0.5, v, p);
        for (j, column) in rest.chunks_exact_mut(n).enumerate() {
            let (own_v, own_p) = (-v[j], -p[j]);
            for ((entry, v), p) in column[k + 1 + j..].iter_mut().zip(&v[j..]).zip(&p[j..]) {
                *entry = v.mul_add(own_p, p.mul_add(own_v, *entry));
            }
        }
    }
}

/// Replaces the reflections by their product, building it from the last corner outwards.
#[inline(always)]
fn accumulate<S: Simd>(a: &mut [Lanes<S>], n: usize) {
    let zero = a[0].splat(0.0);
    for k in (0..n).rev() {
        let (column, rest) = a[k * n..].split_at_mut(n);
        let v = &column[k + 1..];
        for later in rest.chunks_exact_mut(n) {
            add_multiple(-dot(v, &later[k + 1..]), v, &mut later[k + 1..]);
        }
        column.fill(zero);
        column[k] = zero.splat(1.0);
    }
}

/// Makes QL steps until nothing is left `beside` the diagonal, and rotates the `vectors` along.
/// Each lane works on a block of its own, and sits out the rotations outside it.
#[inline(always)]
fn diagonalize<S: Simd>(d: &mut [Lanes<S>], e: &mut [Lanes<S>], vectors: &mut [Lanes<S>]) {
    let (n, zero, one) = (d.len(), d[0].splat(0.0), d[0].splat(1.0));
    let mut blocks = [const { 0..0 }; LANES];
    for _ in 0..STEPS_PER_VALUE * n {
        let (mut g, mut low, mut high, mut sweep) = (zero, zero, zero, n..0);
        for (l, block) in blocks.iter_mut().enumerate() {
            let coupled = |i: &usize| e[*i].values[l].abs() > NEGLIGIBLE;
            let start = (block.start..n).find(coupled).unwrap_or(n);
            *block = start..(start..n).find(|i| !coupled(i)).unwrap_or(n);
            if start < n {
                let (top, coupling) = (d[start].values[l], e[start].values[l]);
                let ratio = (d[start + 1].values[l] - top) / (2.0 * coupling);
                let root = (ratio * ratio + 1.0).sqrt().copysign(ratio);
                g.values[l] = d[block.end].values[l] - top + coupling / (ratio + root);
                (low.values[l], high.values[l]) = (start as f64, block.end as f64);
                sweep = sweep.start.min(start)..sweep.end.max(block.end);
            }
        }
        if sweep.is_empty() {
            return;
        }
        let (mut s, mut c, mut p) = (one, one, zero);
        for i in sweep.rev() {
            let inside = high.if_above(i as f64, low.if_above(i as f64, zero, one), zero);
            let (f, b) = (s * e[i], c * e[i]);
            let square = f.mul_add(f, g * g) * inside;
            let (radius, per_radius) = (square.sqrt(), one / square.sqrt());
            let sine = square.if_above(TINY_SQUARE, f * per_radius, zero);
            let cosine = square.if_above(TINY_SQUARE, g * per_radius, one);
            let lowered = d[i + 1] - p;
            let r = (d[i] - lowered).mul_add(sine, (cosine + cosine) * b);
            e[i + 1] = inside.if_above(0.0, square.if_above(TINY_SQUARE, radius, g), e[i + 1]);
            d[i + 1] = inside.if_above(0.0, sine.mul_add(r, lowered), d[i + 1]);
            (p, g) =
                (inside.if_above(0.0, sine * r, p), inside.if_above(0.0, cosine.mul_add(r, -b), g));
            (s, c) = (inside.if_above(0.0, sine, s), inside.if_above(0.0, cosine, c));
            let (left, right) = vectors[i * n..][..2 * n].split_at_mut(n);
            for (left, right) in left.iter_mut().zip(right) {
                (*left, *right) =
                    (cosine.mul_add(*left, -sine * *right), sine.mul_add(*left, cosine * *right));
            }
        }
        for (l, block) in blocks.iter().enumerate().filter(|(_, block)| block.start < n) {
            d[block.start].values[l] -= p.values[l];
            (e[block.start].values[l], e[block.end].values[l]) = (g.values[l], 0.0);
        }
    }
    d.fill(zero.splat(f64::NAN));
}

#[inline(always)]
fn dot<S: Simd>(x: &[Lanes<S>], y: &[Lanes<S>]) -> Lanes<S> {
    let mut sum = x[0].splat(0.0);
    for (x, y) in x.iter().zip(y) {
        sum = x.mul_add(*y, sum);
    }
    sum
}

#[inline(always)]
fn add_multiple<S: Simd>(factor: Lanes<S>, x: &[Lanes<S>], y: &mut [Lanes<S>]) {
    for (x, y) in x.iter().zip(y) {
        *y = factor.mul_add(*x, *y);
    }
}

#[cfg(test)]
mod tests {
    use ottimo_core::kernels::max_norm;
    use rand::{RngExt, SeedableRng};

    use crate::spaces::dense::{Spectral, symmetrize};

    #[test]
    fn batches_of_awkward_matrices_agree_with_faer() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for n in [1, 2, 3, 7, 21, 32] {
            let mut slots = Vec::new();
            for kind in 0..43 {
                let mut entry = |i: usize, j: usize| match kind % 8 {
                    0 => f64::from(i == j),
                    1 => 1.0,
                    2 => 1e-200 * random.random::<f64>(),
                    3 => f64::from(i % 3 == j % 3) * random.random::<f64>(),
                    4 => 1e-7f64.powi((i + j) as i32) * random.random::<f64>(),
                    5 if i == j => (i as f64 - (n / 2) as f64).abs(),
                    5 => f64::from(i.abs_diff(j) == 1),
                    6 => f64::from(i == j) + 1e-13 * random.random::<f64>(),
                    _ => random.random::<f64>() - 0.5,
                };
                let mut matrix: Vec<f64> = (0..n * n).map(|e| entry(e / n, e % n)).collect();
                symmetrize(&mut matrix, n);
                slots.extend(matrix.into_iter().chain(vec![0.0; n]));
            }
            let (before, mut work, mut again) = (slots.clone(), Spectral::new(n), vec![0.0; n * n]);
            super::decompose(&mut slots, n);
            for (slot, matrix) in slots.chunks(n * (n + 1)).zip(before.chunks(n * (n + 1))) {
                let ((vectors, values), matrix) = (slot.split_at(n * n), &matrix[..n * n]);
                let close = |a: &[f64], b: &[f64]| {
                    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-14 * max_norm(values))
                };
                let mut sorted = values.to_vec();
                sorted.sort_by(f64::total_cmp);
                work.eigen(matrix);
                assert!(close(&sorted, &work.values));
                work.values.copy_from_slice(values);
                work.vectors.copy_from_slice(vectors);
                work.compose(&mut again);
                assert!(close(&again, matrix));
            }
        }
    }
}
