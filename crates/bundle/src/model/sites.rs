//! The points at which the cuts were taken.

use ottimo_core::kernels;

use crate::bundle::{Bundle, Element};

/// The points, in the run's variables. The cuts of one answer share one.
#[derive(Clone, Debug, Default)]
pub(super) struct Sites {
    points: Vec<Vec<f64>>,
    /// A number for each point: a mark, or a weight.
    scratch: Vec<f64>,
}

impl Sites {
    /// Stores `point` in a place that no cut of the `bundle` refers to, and returns that place.
    pub(super) fn add(&mut self, bundle: &Bundle, point: &[f64]) -> usize {
        self.tally(bundle, |cut| f64::from(cut.is_cut()));
        let site = self.scratch.iter().take_while(|cuts| **cuts > 0.0).count();
        self.points.resize_with(self.points.len().max(site + 1), Vec::new);
        point.clone_into(&mut self.points[site]);
        site
    }

    pub(super) fn points(&self) -> &[Vec<f64>] {
        &self.points
    }

    pub(super) fn points_mut(&mut self) -> &mut [Vec<f64>] {
        &mut self.points
    }

    /// Writes the mean of the points, with the weights of their cuts.
    pub(super) fn mean(&mut self, bundle: &Bundle, mean: &mut [f64]) {
        let share = 1.0 / bundle.components() as f64;
        self.tally(bundle, |cut| cut.component().map_or(0.0, |_| share * cut.weight));
        mean.fill(0.0);
        for (weight, point) in self.scratch.iter().zip(&self.points).filter(|term| *term.0 > 0.0) {
            kernels::axpy(*weight, point, mean);
        }
    }

    /// Adds up the `amount` of each point's cuts.
    fn tally(&mut self, bundle: &Bundle, amount: impl Fn(&Element) -> f64) {
        self.scratch.clear();
        self.scratch.resize(self.points.len(), 0.0);
        for (_, cut) in bundle.iter().filter(|(_, cut)| cut.is_cut()) {
            self.scratch[cut.site] += amount(cut);
        }
    }
}

/// The distance between two points, in these `units`.
pub(super) fn distance(a: &[f64], b: &[f64], units: &[f64]) -> f64 {
    const LANES: usize = 8;
    let square = |a: f64, b: f64, unit: f64| ((a - b) / unit).powi(2);
    let [(a, last_a), (b, last_b), (units, last_units)] =
        [a, b, units].map(<[f64]>::as_chunks::<LANES>);
    let sums = kernels::vectorized(
        #[inline(always)]
        move || {
            a.iter().zip(b).zip(units).fold([0.0; LANES], |sums, ((a, b), units)| {
                std::array::from_fn(|lane| sums[lane] + square(a[lane], b[lane], units[lane]))
            })
        },
    );
    let rest =
        last_a.iter().zip(last_b).zip(last_units).map(|((a, b), unit)| square(*a, *b, *unit));
    sums.into_iter().chain(rest).sum::<f64>().sqrt()
}
