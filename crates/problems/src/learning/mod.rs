//! Binary classification with a linear model.

mod hinge;

pub use hinge::Hinge;
use ottimo_core::{Error, validate};
use ottimo_oracle::Sparse;
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

/// Labelled samples with sparse features.
#[derive(Clone, Debug, PartialEq)]
pub struct Dataset {
    features: usize,
    labels: Vec<f64>,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Dataset {
    /// A data set from `samples`: each is its class, and its features as (index, value).
    pub fn new<S: IntoIterator<Item = (usize, f64)>>(
        features: usize,
        samples: impl IntoIterator<Item = (bool, S)>,
    ) -> Result<Self, Error> {
        let mut data = Self {
            features,
            labels: Vec::new(),
            starts: vec![0],
            indices: Vec::new(),
            values: Vec::new(),
        };
        for (number, (positive, entries)) in samples.into_iter().enumerate() {
            for (index, value) in entries {
                let stored =
                    u32::try_from(index).ok().filter(|_| index < features && value.is_finite());
                data.indices.push(stored.ok_or_else(|| {
                    Error::input(format!("sample {number} has {value} at index {index}, but there are {features} finite features"))
                })?);
                data.values.push(value);
            }
            data.starts.push(data.indices.len());
            data.labels.push(if positive { 1.0 } else { -1.0 });
        }
        if data.labels.is_empty() {
            Err(Error::input("a data set needs at least one sample"))
        } else {
            Ok(data)
        }
    }

    /// Random samples with `nonzeros` Gaussian features each, labelled by a hidden hyperplane after
    /// Gaussian noise of half the size of the margin.
    pub fn generate(
        samples: usize,
        features: usize,
        nonzeros: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        validate::option(
            "nonzeros",
            nonzeros,
            nonzeros <= features,
            "at most the number of features",
        )?;
        let mut random = Pcg64::seed_from_u64(seed);
        let hidden: Vec<f64> = (0..features).map(|_| random.sample(StandardNormal)).collect();
        let samples = (0..samples).map(|_| {
            let mut indices = sample(&mut random, features, nonzeros).into_vec();
            indices.sort_unstable();
            let entries: Vec<(usize, f64)> =
                indices.into_iter().map(|index| (index, random.sample(StandardNormal))).collect();
            let margin: f64 = entries.iter().map(|&(index, value)| hidden[index] * value).sum();
            let noise = 0.5 * (nonzeros as f64).sqrt() * random.sample::<f64, _>(StandardNormal);
            (margin + noise > 0.0, entries)
        });
        Self::new(features, samples)
    }

    /// The number of features.
    pub fn features(&self) -> usize {
        self.features
    }

    /// The label of each sample: 1 or -1.
    pub fn labels(&self) -> &[f64] {
        &self.labels
    }

    /// The features of a sample.
    ///
    /// # Panics
    /// If there is no such sample.
    #[inline]
    pub fn sample(&self, sample: usize) -> Sparse<'_> {
        let range = self.starts[sample]..self.starts[sample + 1];
        Sparse::new(&self.indices[range.clone()], &self.values[range])
    }
}
