//! A Cholesky factor that follows changes of its matrix.

use ottimo_core::kernels::vectorized;

/// What is added to each diagonal entry, relative to its column's scale. It is enough above rounding
/// that the matrix stays positive definite however many columns are dependent. The Newton direction
/// is then a long step along a direction of zero curvature, which ends where a weight vanishes.
pub(super) const RIDGE: f64 = 1e-13;
/// A downdate that overshoots singularity by more than this shows that the factor has drifted.
const DOWNDATE_SLACK: f64 = 1e-7;
const LANES: usize = 8;

/// The upper triangular `R` of a matrix `R'R`, by rows. Every operation costs O(size^2).
#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    size: usize,
    stride: usize,
    entries: Vec<f64>,
    work: Vec<f64>,
}

impl Factor {
    pub(super) fn clear(&mut self) {
        self.size = 0;
    }

    /// Borders the matrix with `column` and `diagonal`. `scale` is what the ridge is relative
    /// to. Overwrites `column`.
    pub(super) fn append(&mut self, column: &mut [f64], diagonal: f64, scale: f64) {
        self.reserve(self.size + 1);
        self.solve_lower(column);
        let last = self.size;
        column
            .iter()
            .enumerate()
            .for_each(|(row, entry)| self.entries[row * self.stride + last] = *entry);
        let pivot = diagonal - ottimo_core::kernels::dot(column, column);
        self.entries[last * self.stride + last] =
            (pivot.max(0.0) + RIDGE * scale).max(f64::MIN_POSITIVE).sqrt();
        self.size += 1;
    }

    /// Deletes a row and column of the matrix.
    pub(super) fn remove(&mut self, index: usize) {
        let (size, stride) = (self.size, self.stride);
        self.work.clear();
        self.work
            .extend_from_slice(&self.entries[index * stride + index + 1..index * stride + size]);
        for row in 0..index {
            self.entries
                .copy_within(row * stride + index + 1..row * stride + size, row * stride + index);
        }
        // The rows below take in the deleted row by rotations, and move up and left as they do.
        let (entries, work) = (&mut self.entries, &mut self.work);
        vectorized(
            #[inline(always)]
            || {
                for row in index + 1..size {
                    let (above, below) = entries.split_at_mut(row * stride);
                    let (target, source) = (
                        &mut above[(row - 1) * stride + row - 1..][..size - row],
                        &below[row..size],
                    );
                    let rest = &mut work[row - index - 1..];
                    let (cos, sin) = rotation(source[0], rest[0]);
                    for ((target, source), rest) in target.iter_mut().zip(source).zip(rest) {
                        (*target, *rest) = (cos * source + sin * *rest, cos * *rest - sin * source);
                    }
                }
            },
        );
        self.size -= 1;
    }

    /// Changes the basis: column `target` of the underlying vectors loses the earlier column `source`.
    pub(super) fn subtract_column(&mut self, source: usize, target: usize) {
        for row in 0..=source {
            self.entries[row * self.stride + target] -= self.entries[row * self.stride + source];
        }
    }

    /// Adds `v v'` to the matrix. Overwrites `v`.
    pub(super) fn update(&mut self, v: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for row in 0..self.size {
                    if v[row] != 0.0 {
                        let entries = self.row_mut(row);
                        let (cos, sin) = rotation(entries[0], v[row]);
                        rotate(cos, sin, entries, &mut v[row..]);
                    }
                }
            },
        );
    }

    /// Subtracts `v v'` from the matrix, as LINPACK does. Overwrites `v`. Returns false, and leaves
    /// the factor as it was, if the result would be clearly indefinite.
    pub(super) fn downdate(&mut self, v: &mut [f64]) -> bool {
        self.solve_lower(v);
        let remainder = 1.0 - ottimo_core::kernels::dot(v, v);
        if !(remainder >= -DOWNDATE_SLACK) {
            return false;
        }
        let mut work = std::mem::take(&mut self.work);
        work.clear();
        work.resize(self.size, 0.0);
        let mut length = remainder.max(RIDGE).sqrt();
        vectorized(
            #[inline(always)]
            || {
                for row in (0..self.size).rev() {
                    if v[row] != 0.0 {
                        let (cos, sin) = rotation(length, v[row]);
                        length = cos * length + sin * v[row];
                        rotate(cos, -sin, self.row_mut(row), &mut work[row..]);
                    }
                }
            },
        );
        self.work = work;
        true
    }

    /// Replaces `b` by the solution of `R'R x = b`.
    pub(super) fn solve(&self, b: &mut [f64]) {
        self.solve_lower(b);
        vectorized(
            #[inline(always)]
            || {
                for row in (0..self.size).rev() {
                    let entries = self.row(row);
                    b[row] = (b[row] - dot(&entries[1..], &b[row + 1..])) / entries[0];
                }
            },
        );
    }

    fn solve_lower(&self, b: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for row in 0..self.size {
                    if b[row] != 0.0 {
                        let entries = self.row(row);
                        let x = b[row] / entries[0];
                        b[row] = x;
                        b[row + 1..]
                            .iter_mut()
                            .zip(&entries[1..])
                            .for_each(|(b, entry)| *b -= x * entry);
                    }
                }
            },
        );
    }

    /// A row from its diagonal on.
    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.stride + row..row * self.stride + self.size]
    }

    #[inline(always)]
    fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.stride + row..row * self.stride + self.size]
    }

    fn reserve(&mut self, size: usize) {
        if size <= self.stride {
            return;
        }
        // An odd number of cache lines a row keeps a column from falling into one cache set.
        let stride = (((size + size / 2) / LANES + 1) | 1) * LANES;
        let mut entries = vec![0.0; stride * stride];
        for row in 0..self.size {
            entries[row * stride + row..row * stride + self.size].copy_from_slice(self.row(row));
        }
        (self.entries, self.stride) = (entries, stride);
        self.work.reserve(stride);
    }
}

/// The cosine and sine of the rotation that takes `(a, b)` to the first axis.
#[inline(always)]
fn rotation(a: f64, b: f64) -> (f64, f64) {
    let inverse = 1.0 / (a * a + b * b).sqrt();
    (a * inverse, b * inverse)
}

#[inline(always)]
fn rotate(cos: f64, sin: f64, x: &mut [f64], y: &mut [f64]) {
    for (x, y) in x.iter_mut().zip(y) {
        (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
    }
}

#[inline(always)]
fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    let rest = x_rest.iter().zip(y_rest).fold(0.0, |sum, (x, y)| sum + x * y);
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest
}
