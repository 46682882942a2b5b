//! What one linear function below `f` says about the values near a point.

use std::hint::select_unpredictable as select;

use ottimo_core::kernels;

use super::blocks::{BLOCK, sums};
use super::{divide, multiply};
use crate::Domain;

/// The function `height + slope . (x - point)`, which lies below `f` on the domain.
#[derive(Clone, Copy, Debug)]
pub struct Aggregate<'a> {
    /// A point of the domain.
    pub point: &'a [f64],
    /// The value of `f` there.
    pub value: f64,
    /// The value of the aggregate there.
    pub height: f64,
    /// Its slope.
    pub slope: &'a [f64],
}

impl Aggregate<'_> {
    /// Its least value on the box `enclosure`, less the rounding of a slope whose terms have this
    /// `steepness`.
    pub fn lowest(&self, enclosure: &Domain, steepness: f64) -> f64 {
        let (mut fall, mut width) = (0.0, 0.0_f64);
        for (j, (entry, at)) in self.slope.iter().zip(self.point).enumerate() {
            let (down, up) = (enclosure.lower()[j] - at, enclosure.upper()[j] - at);
            fall += (entry * down).min(entry * up);
            // Only a slope within rounding of zero can lead to the far end instead.
            let is_unsure = entry.abs() <= f64::EPSILON * steepness;
            let end = if is_unsure {
                up.max(-down)
            } else if *entry > 0.0 {
                -down
            } else {
                up
            };
            width = width.max(end);
        }
        self.height + fall - f64::EPSILON * steepness * width
    }
}

/// An [`Aggregate`] with the share of the bounds. Lengths are in the variables' own units.
#[derive(Clone, Debug)]
pub struct Estimate {
    point: Vec<f64>,
    slope: Vec<f64>,
    value: f64,
    height: f64,
    norm: f64,
    radius: f64,
}

impl Estimate {
    /// The estimate of a run that knows nothing yet.
    pub fn unknown(dimension: usize) -> Self {
        let (point, slope) = (Vec::with_capacity(dimension), Vec::with_capacity(dimension));
        Self { point, slope, value: 0.0, height: f64::NEG_INFINITY, norm: 0.0, radius: 0.0 }
    }

    /// The distance from the point that the estimate is made for.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The most that the function can lie below its value at the point, within this many radii.
    pub fn gap(&self, radii: f64) -> f64 {
        self.value - self.height + radii * self.radius * self.norm
    }

    /// The norm of the slope, in own units.
    pub fn norm(&self) -> f64 {
        self.norm
    }

    /// The slope, and its linearization error at a `point` with this `value`.
    pub fn at(&self, point: &[f64], value: f64) -> (Vec<f64>, f64) {
        if !self.height.is_finite() {
            return (vec![0.0; point.len()], f64::INFINITY);
        }
        let rise: f64 = (0..point.len()).map(|j| self.slope[j] * (point[j] - self.point[j])).sum();
        (self.slope.clone(), (value - self.height - rise).max(0.0))
    }

    /// The slope, and the linearization error at the point.
    pub fn slope_and_error(&self) -> (&[f64], f64) {
        (&self.slope, self.gap(0.0))
    }

    pub(super) fn value(&self) -> f64 {
        self.value
    }

    pub(super) fn widen(&mut self, factor: f64) {
        self.radius *= factor;
    }

    pub(super) fn forget(&mut self) {
        self.height = f64::NEG_INFINITY;
    }

    /// Adds to `aggregate` the normal of the `bounds` where they cut off its step of length `radius`.
    pub(super) fn set(
        &mut self,
        aggregate: &Aggregate<'_>,
        bounds: impl Fn(usize) -> (f64, f64),
        units: &[f64],
        radius: f64,
    ) {
        let Aggregate { point, value, height, slope: z } = *aggregate;
        (self.value, self.radius) = (value, radius);
        self.point.clear();
        self.point.extend_from_slice(point);
        // Until the end, the slope is kept in own units.
        self.slope.clear();
        self.slope.extend(z.iter().zip(units).map(|(z, unit)| z * unit));
        let (reach, mut error) = (radius / kernels::norm(&self.slope), 0.0);
        if reach.is_finite() {
            let [free, fall, added] = self.fit(aggregate, &bounds, units, reach);
            error = added;
            if free == 0.0 {
                // Every variable has reached a bound, so this is the lowest point of all.
                self.slope.fill(0.0);
                error = fall;
            }
        }
        (self.height, self.norm) = (height - error, kernels::norm(&self.slope));
        divide(&mut self.slope, units);
    }

    /// Sets the slope for a step of `reach` times the aggregate's, cut off at the bounds. Returns the
    /// squared length of the step's free part, in radii, so that it neither overflows nor vanishes; how far
    /// the aggregate falls over the blocked part; and the error that the bounds add.
    fn fit(
        &mut self,
        aggregate: &Aggregate<'_>,
        bounds: &impl Fn(usize) -> (f64, f64),
        units: &[f64],
        reach: f64,
    ) -> [f64; 3] {
        let (mut ends, in_radii) = ([0.0; BLOCK], 1.0 / self.radius);
        sums(
            units.len(),
            #[inline(always)]
            |block, [free, fall, error]| {
                let size = block.len();
                let (z, point) = (
                    &aggregate.slope[block.start..][..size],
                    &aggregate.point[block.start..][..size],
                );
                let (units, ends) = (&units[block.start..][..size], &mut ends[..size]);
                let slope = &mut self.slope[block.start..][..size];
                let (free, fall, error) =
                    (&mut free[..size], &mut fall[..size], &mut error[..size]);
                for ((end, z), j) in ends.iter_mut().zip(z).zip(block.clone()) {
                    let (lower, upper) = bounds(j);
                    *end = select(*z > 0.0, lower, upper);
                }
                // Copies, which the compiler need not read again after every store.
                let (reach, in_radii) = (reach, in_radii);
                for j in 0..size {
                    let (entry, room) = (z[j] * units[j], (ends[j] - point[j]) / units[j]);
                    let is_free = (reach * entry).abs() <= room.abs();
                    let room = select(is_free, 0.0, room);
                    let new = select(is_free, entry, -room / reach);
                    slope[j] = new;
                    free[j] = (select(is_free, reach * entry, 0.0) * in_radii).powi(2);
                    (fall[j], error[j]) = (-entry * room, (new - entry) * room);
                }
            },
        )
    }

    /// Follows a change to variables whose units have grown by `factors`.
    pub(super) fn change_variables(&mut self, factors: &[f64]) {
        divide(&mut self.point, factors);
        multiply(&mut self.slope, factors);
    }
}
