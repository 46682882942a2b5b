//! Lowering the cuts of a function that need not be convex, the more the further away they were taken
//! (Kiwiel 1985; Hare and Sagastizábal 2010).

use ottimo_convex::ROUNDING;
use ottimo_core::kernels;

use super::frame::Frame;
use super::sites::{Sites, distance};
use crate::bundle::Bundle;

/// The error `a` of a cut from the distance `s` becomes `max(|a|, curvature s^2/2)` in a master problem.
#[derive(Clone, Debug, Default)]
pub(super) struct Locality {
    /// The curvature that the method asks for, and the most by which the cuts show the function to bend downwards.
    pub(super) asked: f64,
    seen: f64,
    /// Whether any cut has ever shown that.
    pub(super) has_bent: bool,
    /// The distance of each site from the centre, in own units; NaN until it is measured.
    distances: Vec<f64>,
    /// The true heights, by slot, while a master is solved.
    heights: Vec<(usize, f64)>,
}

impl Locality {
    /// Notes that the centre or the units have changed.
    pub(super) fn forget_distances(&mut self) {
        self.distances.clear();
    }

    /// Notes that a site has a new point.
    pub(super) fn forget_distance(&mut self, site: usize) {
        self.distances.get_mut(site).into_iter().for_each(|distance| *distance = f64::NAN);
    }

    /// How far a cut of the whole function with this `error` and `distance` is lowered.
    pub(super) fn lowering(&self, error: f64, distance: f64) -> f64 {
        lowered(error, self.asked + self.seen, distance) - error
    }

    /// Lowers the cuts until they are [restored](Self::restore). A `negligible` excess shows no bend.
    pub(super) fn lower(
        &mut self,
        bundle: &mut Bundle,
        frame: &Frame,
        sites: &Sites,
        negligible: f64,
    ) {
        let (centre, components) = (frame.centre(), bundle.components());
        self.distances.resize(sites.points().len(), f64::NAN);
        self.seen = 0.0;
        let span = kernels::norm(centre) + frame.extent();
        for (component, value) in centre.parts.iter().enumerate() {
            let (first, mut seen) = (self.heights.len(), 0.0_f64);
            for &slot in &bundle.groups()[component] {
                let (site, height) = (bundle[slot].site, bundle[slot].height);
                if self.distances[site].is_nan() {
                    self.distances[site] =
                        distance(&sites.points()[site], centre, frame.scaling().own_units());
                }
                let size = value.abs() + bundle[slot].norm * (span + self.distances[site]);
                let bend = 2.0 * (height - value - (ROUNDING * size).max(negligible))
                    / self.distances[site].powi(2);
                seen = if bend.is_finite() { seen.max(bend) } else { seen };
                self.heights.push((slot, height));
            }
            let curvature = seen + self.asked / components as f64;
            for &(slot, height) in &self.heights[first..] {
                bundle[slot].height =
                    value - lowered(value - height, curvature, self.distances[bundle[slot].site]);
            }
            self.seen += seen;
            self.has_bent |= seen > 0.0;
        }
    }

    pub(super) fn restore(&mut self, bundle: &mut Bundle) {
        self.heights.drain(..).for_each(|(slot, height)| bundle[slot].height = height);
    }
}

fn lowered(error: f64, curvature: f64, distance: f64) -> f64 {
    error.abs().max(curvature * distance * distance / 2.0)
}
