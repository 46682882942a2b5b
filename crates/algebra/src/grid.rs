//! Transforms of a row-major grid, one axis at a time.

use std::fmt;

use ottimo_core::{Error, validate};
use realfft::RealFftPlanner;

use crate::algebra::{cells, check_lengths, no_toeplitz_formula};
use crate::axis::{Axis, Kind};

/// Strided lines are gathered this many at a time, which uses the whole of each cache line.
const BATCH: usize = 8;

#[derive(Clone)]
pub(crate) struct Grid {
    kind: Kind,
    cells: usize,
    /// The axes longer than 1; the others change nothing.
    axes: Vec<Axis>,
    lines: Vec<f64>,
    /// For each row along the last axis, the row whose indices are the negated ones.
    opposite_rows: Vec<usize>,
}

impl Grid {
    pub(crate) fn new(kind: Kind, shape: &[usize]) -> Result<Self, Error> {
        let cells = cells(shape)?;
        let shape: Vec<usize> = shape.iter().copied().filter(|&length| length > 1).collect();
        let strided = &shape[..shape.len().saturating_sub(1)];
        let mut planner = RealFftPlanner::new();
        Ok(Self {
            kind,
            cells,
            axes: shape.iter().map(|&length| Axis::new(kind, length, &mut planner)).collect(),
            lines: vec![0.0; BATCH * strided.iter().max().unwrap_or(&0)],
            opposite_rows: opposites(strided),
        })
    }

    pub(crate) fn cells(&self) -> usize {
        self.cells
    }

    pub(crate) fn transform(
        &mut self,
        input: &[f64],
        output: &mut [f64],
        along: fn(&mut Axis, &mut [f64]),
    ) -> Result<(), Error> {
        self.along_each_axis(input, output, along)?;
        if matches!(self.kind, Kind::Circulant | Kind::Hartley) {
            self.couple_axes(output);
        }
        Ok(())
    }

    pub(crate) fn project_toeplitz(&mut self, column: &[f64], z: &mut [f64]) -> Result<(), Error> {
        if self.kind == Kind::Hartley && self.axes.len() > 1 {
            return Err(no_toeplitz_formula());
        }
        self.along_each_axis(column, z, Axis::project_toeplitz)
    }

    /// A circulant has the same eigenvalue at opposite frequencies.
    pub(crate) fn tie(&self, z: &mut [f64]) -> Result<(), Error> {
        validate::length("the vector of eigenvalues", z.len(), self.cells)?;
        if self.kind != Kind::Circulant {
            return Ok(());
        }
        let width = self.cells / self.opposite_rows.len();
        for (row, &opposite) in self.opposite_rows.iter().enumerate().filter(|(i, j)| i <= j) {
            for column in 0..if row == opposite { width / 2 + 1 } else { width } {
                let (i, j) = (row * width + column, opposite * width + negate(column, width));
                let mean = 0.5 * (z[i] + z[j]);
                (z[i], z[j]) = (mean, mean);
            }
        }
        Ok(())
    }

    fn along_each_axis(
        &mut self,
        input: &[f64],
        output: &mut [f64],
        along: fn(&mut Axis, &mut [f64]),
    ) -> Result<(), Error> {
        check_lengths(self.cells, input, output)?;
        output.copy_from_slice(input);
        let mut stride = 1;
        for axis in self.axes.iter_mut().rev() {
            for slab in output.chunks_exact_mut(axis.length() * stride) {
                if stride == 1 {
                    along(axis, slab);
                } else {
                    along_columns(slab, stride, &mut self.lines, |line| along(axis, line));
                }
            }
            stride *= axis.length();
        }
        Ok(())
    }

    /// Turns a product of Hartley transforms into the transform of the whole grid, by
    /// `2 cas(a + b) = cas a cas b + cas -a cas b + cas a cas -b - cas -a cas -b` (Bracewell).
    /// Here `b` runs along one axis, and `a` along all those before it.
    fn couple_axes(&self, data: &mut [f64]) {
        let mut rows = 1;
        for pair in self.axes.windows(2) {
            rows *= pair[0].length();
            let length = pair[1].length();
            let stride = self.cells / (rows * length);
            let spacing = self.opposite_rows.len() / rows;
            for a in 0..rows {
                let minus_a = self.opposite_rows[a * spacing] / spacing;
                if a >= minus_a {
                    continue;
                }
                for b in 1..length.div_ceil(2) {
                    let corners = [(a, b), (minus_a, b), (a, length - b), (minus_a, length - b)]
                        .map(|(a, b)| (a * length + b) * stride);
                    for offset in 0..stride {
                        let [p, q, r, s] = corners.map(|corner| corner + offset);
                        let excess = 0.5 * ((data[p] + data[s]) - (data[q] + data[r]));
                        data[p] -= excess;
                        data[s] -= excess;
                        data[q] += excess;
                        data[r] += excess;
                    }
                }
            }
        }
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.axes.iter().map(Axis::length)).finish()
    }
}

/// Transforms every column of a row-major `slab` with `width` columns.
fn along_columns(
    slab: &mut [f64],
    width: usize,
    lines: &mut [f64],
    mut transform: impl FnMut(&mut [f64]),
) {
    let length = slab.len() / width;
    for first in (0..width).step_by(BATCH) {
        let batch = first..width.min(first + BATCH);
        for (i, row) in slab.chunks_exact(width).enumerate() {
            for (line, entry) in row[batch.clone()].iter().enumerate() {
                lines[line * length + i] = *entry;
            }
        }
        lines.chunks_exact_mut(length).take(batch.len()).for_each(&mut transform);
        for (i, row) in slab.chunks_exact_mut(width).enumerate() {
            for (line, entry) in row[batch.clone()].iter_mut().enumerate() {
                *entry = lines[line * length + i];
            }
        }
    }
}

/// For each cell of a grid, the cell with every index negated.
fn opposites(shape: &[usize]) -> Vec<usize> {
    shape.iter().fold(vec![0], |outer, &length| {
        let row = |opposite: usize| (0..length).map(move |i| opposite * length + negate(i, length));
        outer.into_iter().flat_map(row).collect()
    })
}

fn negate(index: usize, length: usize) -> usize {
    if index == 0 { 0 } else { length - index }
}
