//! One linear function that an oracle gives.

use ottimo_core::kernels;

use crate::Sparse;
use crate::fault::Fault;
use crate::vector::Entries;

/// A linear function `value + slope . (y - x)`, where `x` is the point evaluated.
///
/// An ordinary cut lies below the function everywhere: its slope is a subgradient if its value is
/// the function's, and an epsilon-subgradient if it is lower. A feasibility cut is positive at `x`
/// and not positive anywhere in the domain. A new cut is zero.
#[derive(Clone, Debug, Default)]
pub struct Cut {
    dimension: usize,
    value: f64,
    feasibility: bool,
    /// Empty while the slope is sparse.
    dense: Vec<f64>,
    sparse: Entries,
    pub(crate) primal: Entries,
}

impl Cut {
    /// Sets the value at the point evaluated.
    #[inline]
    pub fn set_value(&mut self, value: f64) {
        self.value = value;
    }

    /// The whole slope, to write into.
    pub fn slope_mut(&mut self) -> &mut [f64] {
        if self.dense.is_empty() {
            self.dense.resize(self.dimension, 0.0);
            // Entries out of range stay behind, for `fault` to report.
            if self.sparse.indices.iter().all(|&index| (index as usize) < self.dimension) {
                self.sparse.view().add_to(1.0, &mut self.dense);
                self.sparse.clear();
            }
        }
        &mut self.dense
    }

    /// Adds `amount` to one entry of the slope. A slope written only in this way stays sparse.
    #[inline]
    pub fn add_slope(&mut self, index: usize, amount: f64) {
        match self.dense.get_mut(index) {
            Some(entry) => *entry += amount,
            None => self.sparse.push(index, amount),
        }
    }

    /// Adds `amount` to one entry of the primal solution behind this cut. Solvers average these
    /// solutions into the recovered primal.
    #[inline]
    pub fn add_primal(&mut self, index: usize, amount: f64) {
        self.primal.push(index, amount);
    }

    /// The value at the point evaluated.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether this is a feasibility cut.
    pub fn is_feasibility(&self) -> bool {
        self.feasibility
    }

    /// The slope, if it is stored in full.
    pub fn dense_slope(&self) -> Option<&[f64]> {
        (!self.dense.is_empty()).then_some(&self.dense)
    }

    /// The slope, if it is stored by its entries: exactly when it is not stored in full.
    pub fn sparse_slope(&self) -> Option<Sparse<'_>> {
        self.dense.is_empty().then(|| self.sparse.view())
    }

    /// The inner product of the slope and `direction`.
    pub fn slope_dot(&self, direction: &[f64]) -> f64 {
        self.dense_slope().map_or_else(
            || self.sparse.view().dot(direction),
            |slope| kernels::dot(slope, direction),
        )
    }

    /// Adds `factor` times the slope to `target`.
    pub fn add_slope_to(&self, factor: f64, target: &mut [f64]) {
        match self.dense_slope() {
            Some(slope) => kernels::axpy(factor, slope, target),
            None => self.sparse.view().add_to(factor, target),
        }
    }

    /// The primal solution behind this cut.
    pub fn primal(&self) -> Sparse<'_> {
        self.primal.view()
    }

    /// Adds the value, slope and primal solution of `other`, a valid cut of the same dimension.
    pub fn add(&mut self, other: &Self) {
        self.value += other.value;
        other.add_slope_to(1.0, self.slope_mut());
        self.primal.indices.extend_from_slice(&other.primal.indices);
        self.primal.values.extend_from_slice(&other.primal.values);
    }

    /// Writes the slope for variables that are measured in `units`.
    pub(crate) fn rescale(&mut self, units: &[f64]) {
        self.dense.iter_mut().zip(units).for_each(|(entry, unit)| *entry *= unit);
        self.sparse.scale(units);
    }

    #[inline]
    pub(crate) fn reset(&mut self, dimension: usize, feasibility: bool) {
        (self.dimension, self.value, self.feasibility) = (dimension, 0.0, feasibility);
        self.dense.clear();
        self.sparse.clear();
        self.primal.clear();
    }

    /// What makes this cut unusable, if anything.
    pub(crate) fn fault(&self, primal_dimension: usize) -> Option<Fault> {
        let value = self.value;
        if !value.is_finite() {
            return Some(Fault::not_finite(value, format!("the value is {value}")));
        }
        if self.feasibility && value <= 0.0 {
            return Some(Fault::new(format!(
                "a feasibility cut has the value {value}, so it does not cut the point off"
            )));
        }
        if !self.dense.is_empty() && !kernels::all_finite(&self.dense) {
            let index = self.dense.iter().position(|entry| !entry.is_finite())?;
            let entry = self.dense[index];
            return Some(Fault::not_finite(
                entry.abs(),
                format!("the subgradient is {entry} at index {index}"),
            ));
        }
        let slope = self.sparse.fault(self.dimension).map(|fault| fault.of("the subgradient"));
        slope.or_else(|| {
            self.primal.fault(primal_dimension).map(|fault| fault.of("the primal solution"))
        })
    }
}
