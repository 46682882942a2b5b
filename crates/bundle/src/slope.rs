//! The slope of a stored cut, dense or sparse.

use ottimo_core::kernels;
use ottimo_oracle::{Change, Sparse};

/// A sparse entry costs about as much as this many dense ones, which SIMD handles together.
const SPARSE_COST: usize = 6;

/// A vector that is stored in whichever form is faster to use. Its buffers are reused.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slope {
    /// Ascending. Unused if dense.
    indices: Vec<u32>,
    values: Vec<f64>,
    is_dense: bool,
}

impl Slope {
    pub(crate) fn set_dense(&mut self, entries: &[f64]) {
        self.indices.clear();
        self.values.clear();
        self.is_dense =
            SPARSE_COST * entries.iter().filter(|entry| **entry != 0.0).count() > entries.len();
        if self.is_dense {
            self.values.extend_from_slice(entries);
        } else {
            for (index, &entry) in entries.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
                self.indices.push(index as u32);
                self.values.push(entry);
            }
        }
    }

    /// Sets the vector to the sum of weighted `parts`. `zeros` is as long as the vector, and is zero
    /// again afterwards.
    pub(crate) fn set_sparse(&mut self, parts: &[(f64, Sparse<'_>)], zeros: &mut [f64]) {
        parts.iter().for_each(|(weight, part)| part.add_to(*weight, zeros));
        if SPARSE_COST * parts.iter().map(|(_, part)| part.indices().len()).sum::<usize>()
            > zeros.len()
        {
            self.set_dense(zeros);
            zeros.fill(0.0);
            return;
        }
        self.is_dense = false;
        self.indices.clear();
        parts.iter().for_each(|(_, part)| self.indices.extend_from_slice(part.indices()));
        self.indices.sort_unstable();
        self.indices.dedup();
        self.indices.retain(|&index| zeros[index as usize] != 0.0);
        self.values.clear();
        self.values
            .extend(self.indices.iter().map(|&index| std::mem::take(&mut zeros[index as usize])));
    }

    /// Drops the removed variables, and appends the entries of the new ones. `places` has the new
    /// index of each old variable, or `None`.
    pub(crate) fn revise(&mut self, change: &Change, places: &[Option<u32>], added: &[f64]) {
        let kept = places.len() - change.removed().len();
        if self.is_dense {
            change.apply(&mut self.values, 0.0);
            self.values[kept..].copy_from_slice(added);
            return;
        }
        let mut old = self.indices.iter();
        self.values.retain(|_| old.next().is_some_and(|&index| places[index as usize].is_some()));
        self.indices
            .retain_mut(|index| places[*index as usize].map(|place| *index = place).is_some());
        for (offset, &entry) in added.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
            self.indices.push((kept + offset) as u32);
            self.values.push(entry);
        }
    }

    #[inline]
    pub(crate) fn dot(&self, x: &[f64]) -> f64 {
        if self.is_dense {
            return kernels::dot(&self.values, x);
        }
        // Two sums, so that the loads are not kept waiting by one chain of additions.
        let ((indices, last_index), (values, last_value)) =
            (self.indices.as_chunks::<2>(), self.values.as_chunks::<2>());
        let mut sums = [Sparse::new(last_index, last_value).dot(x), 0.0];
        for (index, value) in indices.iter().zip(values) {
            sums[0] += value[0] * x[index[0] as usize];
            sums[1] += value[1] * x[index[1] as usize];
        }
        sums[0] + sums[1]
    }

    #[inline]
    pub(crate) fn add_to(&self, factor: f64, target: &mut [f64]) {
        if self.is_dense {
            kernels::axpy(factor, &self.values, target);
        } else {
            Sparse::new(&self.indices, &self.values).add_to(factor, target);
        }
    }

    /// Sets the vector to `self - other`, or to `self` without an `other`.
    pub(crate) fn set_difference(&mut self, slope: &Self, other: Option<&Self>, zeros: &mut [f64]) {
        match other {
            None => {
                self.indices.clone_from(&slope.indices);
                self.values.clone_from(&slope.values);
                self.is_dense = slope.is_dense;
            }
            Some(other) if slope.is_dense || other.is_dense => {
                slope.add_to(1.0, zeros);
                other.add_to(-1.0, zeros);
                self.set_dense(zeros);
                zeros.fill(0.0);
            }
            Some(other) => self.set_sparse(&[(1.0, slope.sparse()), (-1.0, other.sparse())], zeros),
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> f64 {
        if self.is_dense {
            self.values[index]
        } else {
            self.indices.binary_search(&(index as u32)).map_or(0.0, |place| self.values[place])
        }
    }

    pub(crate) fn norm(&self) -> f64 {
        kernels::norm(&self.values)
    }

    /// The entries that are not zero.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let index = |place: usize| if self.is_dense { place } else { self.indices[place] as usize };
        self.values
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != 0.0)
            .map(move |(place, value)| (index(place), *value))
    }

    fn sparse(&self) -> Sparse<'_> {
        Sparse::new(&self.indices, &self.values)
    }
}
