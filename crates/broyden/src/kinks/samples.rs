//! Gradients from nearby points, and their shortest combination (Burke, Lewis and Overton).

use ottimo_core::kernels::{all_finite, norm};

use super::hull;
use crate::region::Region;

/// The rounds in which the weights and the variables held by bounds are fitted to each other.
const ROUNDS: usize = 5;

/// A point within the bounds. The value and the gradient include any L1 term.
#[derive(Clone)]
pub(super) struct Sample {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
}

impl Sample {
    pub(super) fn is_finite(&self) -> bool {
        self.value.is_finite() && all_finite(&self.gradient)
    }
}

/// The points whose variables are all within a share `radius` of their `sizes` from the `centre`.
pub(super) struct Ball<'a> {
    pub(super) centre: &'a Sample,
    pub(super) sizes: &'a [f64],
    pub(super) radius: f64,
    pub(super) region: Option<&'a Region>,
}

/// A convex combination of gradients. Each entry is multiplied by the size of its variable, and so has
/// the units of the value.
pub(super) struct Combination {
    pub(super) gradient: Vec<f64>,
    /// How far the tangents, so combined, miss the value at the centre.
    pub(super) error: f64,
    /// The norm of the longest of the gradients.
    pub(super) steepest: f64,
}

/// The latest samples, each with its weight in the last combination.
pub(super) struct Samples {
    entries: Vec<(Sample, f64)>,
    capacity: usize,
}

impl Samples {
    pub(super) fn new(capacity: usize) -> Self {
        Self { entries: Vec::new(), capacity }
    }

    pub(super) fn push(&mut self, sample: Sample) {
        if self.entries.len() == self.capacity {
            self.entries.remove(self.entries.iter().position(|entry| entry.1 == 0.0).unwrap_or(0));
        }
        self.entries.push((sample, 0.0));
    }

    pub(super) fn release(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.1 = 0.0);
    }

    /// Drops the samples outside the `ball`, and combines the others, if there are any.
    pub(super) fn combine(&mut self, ball: &Ball<'_>) -> Option<Combination> {
        self.entries.retain(|(sample, _)| ball.contains(&sample.x));
        let mut weights: Vec<f64> = self.entries.iter().map(|entry| entry.1).collect();
        *weights.last_mut()? += (1.0 - weights.iter().sum::<f64>()).max(0.0);
        let scaled = |(sample, _): &(Sample, f64)| -> Vec<f64> {
            sample.gradient.iter().zip(ball.sizes).map(|(g, size)| g * size).collect()
        };
        let gradients: Vec<_> = self.entries.iter().map(scaled).collect();
        let mut held = ball.held(&hull::combine(&gradients, &weights));
        let mut steepest = 0.0;
        for _ in 0..ROUNDS {
            let free: Vec<_> = gradients.iter().map(|gradient| without(&held, gradient)).collect();
            hull::shorten(&free, &mut weights);
            steepest = free.iter().map(|gradient| norm(gradient)).fold(0.0, f64::max);
            let before =
                std::mem::replace(&mut held, ball.held(&hull::combine(&gradients, &weights)));
            if before == held {
                break;
            }
        }
        self.entries.iter_mut().zip(&weights).for_each(|(entry, weight)| entry.1 = *weight);
        let gradient = hull::combine(&gradients, &weights);
        let error = self.entries.iter().map(|(sample, weight)| weight * ball.error(sample));
        let error = error.sum::<f64>() + ball.gain_at_bounds(&held, &gradient);
        Some(Combination { gradient: without(&held, &gradient), error, steepest })
    }
}

impl Ball<'_> {
    fn contains(&self, x: &[f64]) -> bool {
        (0..x.len()).all(|i| (x[i] - self.centre.x[i]).abs() <= self.radius * self.sizes[i])
    }

    fn error(&self, sample: &Sample) -> f64 {
        let rise = |i: usize| sample.gradient[i] * (self.centre.x[i] - sample.x[i]);
        (self.centre.value - sample.value - (0..sample.x.len()).map(rise).sum::<f64>()).abs()
    }

    /// How far variable `i` can go down its `slope`, as a share of its size.
    fn room(&self, i: usize, slope: f64) -> f64 {
        let Some((lower, upper)) = self.region.map(|r| r.bounds(i)) else { return f64::INFINITY };
        (if slope > 0.0 { self.centre.x[i] - lower } else { upper - self.centre.x[i] })
            / self.sizes[i]
    }

    /// Which variables a `gradient` presses against a bound within the ball.
    fn held(&self, gradient: &[f64]) -> Vec<bool> {
        gradient.iter().enumerate().map(|(i, g)| self.room(i, *g) <= self.radius).collect()
    }

    fn gain_at_bounds(&self, held: &[bool], gradient: &[f64]) -> f64 {
        let entries = gradient.iter().enumerate().filter(|(i, _)| held[*i]);
        entries.map(|(i, g)| g.abs() * self.room(i, *g)).sum()
    }
}

fn without(held: &[bool], gradient: &[f64]) -> Vec<f64> {
    gradient.iter().zip(held).map(|(g, is_held)| if *is_held { 0.0 } else { *g }).collect()
}
