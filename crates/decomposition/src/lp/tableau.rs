//! A dense simplex tableau in Tucker's condensed form.

use ottimo_core::kernels;

use crate::program::Program;

/// An entry below this is what rounding has left of a zero. Dropping it keeps the tableau sparse.
const RESIDUE: f64 = 1e-12;
/// An indexed update of a row costs as much for each entry as a plain one for this many.
const INDEXED_COST: usize = 5;

/// Each basic variable, and last the objective, as a combination of the nonbasic variables.
pub(super) struct Tableau {
    entries: Vec<f64>,
    pub(super) basic: Vec<usize>,
    pub(super) nonbasic: Vec<usize>,
    /// One plus the squared length of each row, or NaN until it is needed.
    weights: Vec<f64>,
    pivot_row: Vec<f64>,
    support: Vec<usize>,
    /// The entries touched so far.
    pub(super) work: u64,
}

impl Tableau {
    /// The tableau in which the rows' variables are basic. It has no costs yet.
    pub(super) fn new(program: &Program) -> Self {
        let (height, width) = (program.height(), program.width());
        let mut entries = vec![0.0; (height + 1) * width];
        for (row, (terms, _)) in program.rows().enumerate() {
            terms.iter().for_each(|&(column, factor)| entries[row * width + column] = factor);
        }
        Self {
            entries,
            basic: (width..width + height).collect(),
            nonbasic: (0..width).collect(),
            weights: vec![f64::NAN; height + 1],
            pivot_row: Vec::new(),
            support: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    pub(super) fn column(&self, place: usize) -> impl Iterator<Item = f64> {
        self.entries[place..].iter().step_by(self.nonbasic.len()).copied()
    }

    pub(super) fn reduced_costs(&self) -> &[f64] {
        self.row(self.basic.len())
    }

    /// The weight of a row in the steepest-edge rule (Forrest and Goldfarb 1992).
    pub(super) fn weight(&mut self, row: usize) -> f64 {
        if self.weights[row].is_nan() {
            self.weights[row] = 1.0 + kernels::dot(self.row(row), self.row(row));
        }
        self.weights[row]
    }

    /// Computes the reduced costs for these `costs` of the columns.
    pub(super) fn set_costs(&mut self, costs: &[f64]) {
        let cost = |variable: usize| costs.get(variable).copied().unwrap_or(0.0);
        let width = self.nonbasic.len();
        let (rows, reduced) = self.entries.split_at_mut(self.basic.len() * width);
        reduced.iter_mut().zip(&self.nonbasic).for_each(|(d, &variable)| *d = cost(variable));
        for (row, &variable) in rows.chunks_exact(width).zip(&self.basic) {
            if cost(variable) != 0.0 {
                kernels::axpy(cost(variable), row, reduced);
            }
        }
    }

    /// Exchanges the basic variable of a `row` for the nonbasic one at a `place`.
    pub(super) fn pivot(&mut self, row: usize, place: usize) {
        let width = self.nonbasic.len();
        let own = &mut self.entries[row * width..][..width];
        let factor = -1.0 / std::mem::replace(&mut own[place], -1.0);
        own.iter_mut().for_each(|x| *x = if x.abs() > RESIDUE { *x * factor } else { 0.0 });
        own.clone_into(&mut self.pivot_row);
        self.support.clear();
        self.support.extend((0..width).filter(|&place| own[place] != 0.0));
        let indexed_cost = INDEXED_COST * self.support.len();
        for (index, other) in self.entries.chunks_exact_mut(width).enumerate() {
            if index == row || other[place] == 0.0 {
                continue;
            }
            let factor = std::mem::take(&mut other[place]);
            if factor.abs() <= RESIDUE {
                continue;
            } else if indexed_cost < width {
                self.support.iter().for_each(|&at| other[at] += factor * self.pivot_row[at]);
            } else {
                kernels::axpy(factor, &self.pivot_row, other);
            }
            self.weights[index] = f64::NAN;
            self.work += indexed_cost.min(width) as u64;
        }
        self.weights[row] = f64::NAN;
        self.work += (INDEXED_COST * INDEXED_COST * (width + self.basic.len())) as u64;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[place]);
    }
}
