//! A borrowed sparse vector.

use crate::fault::Fault;

/// A borrowed sparse vector. Indices come in any order, and entries with the same index add up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sparse<'a> {
    indices: &'a [u32],
    values: &'a [f64],
}

impl<'a> Sparse<'a> {
    /// The vector with `values[k]` at `indices[k]`.
    ///
    /// # Panics
    /// If the slices differ in length.
    #[inline]
    pub fn new(indices: &'a [u32], values: &'a [f64]) -> Self {
        assert_eq!(indices.len(), values.len());
        Self { indices, values }
    }

    /// The indices of the stored entries.
    #[inline]
    pub fn indices(self) -> &'a [u32] {
        self.indices
    }

    /// The values of the stored entries.
    pub fn values(self) -> &'a [f64] {
        self.values
    }

    /// The stored entries, as index and value.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (usize, f64)> + Clone + 'a {
        self.indices.iter().zip(self.values).map(|(&index, &value)| (index as usize, value))
    }

    /// The sum of the entries at `index`, found by a search through all.
    pub fn get(self, index: usize) -> f64 {
        self.iter().filter(|entry| entry.0 == index).fold(0.0, |sum, entry| sum + entry.1)
    }

    /// The inner product with `x`, which must reach every index.
    #[inline]
    pub fn dot(self, x: &[f64]) -> f64 {
        self.iter().fold(0.0, |sum, (index, value)| sum + value * x[index])
    }

    /// Adds `factor` times this vector to `target`, which must reach every index.
    #[inline]
    pub fn add_to(self, factor: f64, target: &mut [f64]) {
        self.iter().for_each(|(index, value)| target[index] += factor * value);
    }
}

/// The owner of a [`Sparse`] vector.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Entries {
    pub(crate) indices: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

impl Entries {
    /// An index too large to store becomes one that no vector has, so that range checks find it.
    #[inline]
    pub(crate) fn push(&mut self, index: usize, value: f64) {
        self.indices.push(u32::try_from(index).unwrap_or(u32::MAX));
        self.values.push(value);
    }

    pub(crate) fn clear(&mut self) {
        self.indices.clear();
        self.values.clear();
    }

    /// Multiplies each entry by the factor at its index.
    pub(crate) fn scale(&mut self, factors: &[f64]) {
        let entries = self.values.iter_mut().zip(&self.indices);
        entries.for_each(|(value, &index)| *value *= factors[index as usize]);
    }

    pub(crate) fn view(&self) -> Sparse<'_> {
        Sparse { indices: &self.indices, values: &self.values }
    }

    /// What is wrong with these entries as a vector of this length, if anything.
    pub(crate) fn fault(&self, length: usize) -> Option<Fault> {
        let (index, value) =
            self.view().iter().find(|&(index, value)| index >= length || !value.is_finite())?;
        Some(if index >= length {
            Fault::new(format!("has an entry at index {index}, but its length is {length}"))
        } else {
            Fault::not_finite(value.abs(), format!("is {value} at index {index}"))
        })
    }
}
