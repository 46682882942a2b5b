//! The regularized hinge loss.

use ottimo_core::{Error, Failure, kernels, validate};
use ottimo_oracle::{Answer, Cut, Domain, Oracle};
use rayon::prelude::*;

use super::Dataset;

/// Blocks by default. Beyond this the calls saved no longer pay for the larger master problem.
const DEFAULT_BLOCKS: usize = 16;

/// The objective of a linear support vector machine without an intercept:
/// `(lambda/2)|w|^2 + mean of max(0, 1 - y_i x_i . w)`.
///
/// Each block of the samples is a component, evaluated on a thread. The regularizer is the last.
#[derive(Clone, Debug)]
pub struct Hinge<'a> {
    data: &'a Dataset,
    lambda: f64,
    blocks: usize,
}

impl<'a> Hinge<'a> {
    /// The objective on `data`, for a positive `lambda`.
    pub fn new(data: &'a Dataset, lambda: f64) -> Result<Self, Error> {
        validate::positive("lambda", lambda)?;
        Ok(Self { data, lambda, blocks: 1 }.blocks(DEFAULT_BLOCKS))
    }

    /// Sets the number of blocks, at most one a sample. Default: 16.
    #[must_use]
    pub fn blocks(mut self, blocks: usize) -> Self {
        self.blocks = blocks.clamp(1, self.data.labels().len());
        self
    }

    fn linearize(&self, component: usize, w: &[f64], cut: &mut Cut) {
        let slope = cut.slope_mut();
        if component == self.blocks {
            kernels::axpy(self.lambda, w, slope);
            cut.set_value(0.5 * self.lambda * kernels::dot(w, w));
            return;
        }
        let labels = self.data.labels();
        let mut loss = 0.0;
        for index in
            component * labels.len() / self.blocks..(component + 1) * labels.len() / self.blocks
        {
            let sample = self.data.sample(index);
            let shortfall = 1.0 - labels[index] * sample.dot(w);
            if shortfall > 0.0 {
                loss += shortfall;
                sample.add_to(-labels[index], slope);
            }
        }
        kernels::scale(1.0 / labels.len() as f64, slope);
        cut.set_value(loss / labels.len() as f64);
    }
}

impl Oracle for Hinge<'_> {
    fn dimension(&self) -> usize {
        self.data.features()
    }

    fn evaluate(&mut self, w: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let components = answer.components_mut().par_iter_mut().enumerate();
        components.for_each(|(index, component)| self.linearize(index, w, component.cut()));
        Ok(())
    }

    fn components(&self) -> usize {
        self.blocks + 1
    }

    fn evaluate_component(
        &mut self,
        component: usize,
        w: &[f64],
        answer: &mut Answer,
    ) -> Result<(), Failure> {
        self.linearize(component, w, answer.components_mut()[component].cut());
        Ok(())
    }

    // The value at zero is 1, so the regularizer at the minimizer is at most 1.
    fn enclosure(&self) -> Option<Domain> {
        let radius = (2.0 / self.lambda).sqrt();
        Domain::boxed(&vec![-radius; self.dimension()], &vec![radius; self.dimension()]).ok()
    }
}
