//! Estimates the Newton step: conjugate gradients on differences of the gradient, in measured units.

use ottimo_core::{Status, kernels};

use super::decision::{NewtonStep, Trigger};
use super::neighbourhood::Neighbourhood;
use super::thresholds::{HARDLY_BEGUN, ROUNDING, Remainder, Thresholds};
use super::units::{self, CLEAR, Units};
use crate::CG_SWEEPS;
use crate::point::Point;
use crate::scheme::{Extents, Leverage};

/// The least and the most energy of a probe, as shares of the scale of values. Between them it is
/// that of the decrease in question. Less would drown in rounding, and more may not be quadratic.
const PROBE_ENERGY: [f64; 2] = [1e-10, 1e-4];

/// A probe changes the value by at least this many times its noise.
const ABOVE_NOISE: f64 = 100.0;

/// A probe outside the domain is made again with this share of its energy.
const RETREAT: f64 = 1e-4;

/// The products for a step that will be taken. With more, a fresh step is the better buy.
const MAX_PRODUCTS: usize = 100;

/// The products that may be spent to confirm a claim.
const FEW_PRODUCTS: usize = 20;

/// Rounding on the walls of a valley drowns a short probe along its floor. So where the value looks like zero,
/// a probe goes this share of the way in which its slope would use the value up, within this share of the point.
const TOWARDS_ZERO: f64 = 0.3;
const LONGEST_PROBE: f64 = 1e-5;

/// A variable at zero, or one that has not moved, has at least this share of its other extent as its length.
const LEAST_LENGTH: f64 = 0.01;

/// The system is solved once the energy of the residual is this share of the decrease found.
const SOLVED: f64 = 1e-8;

/// No direction counts as flatter than this in the measured units, which keeps the step finite.
const FLATTEST: f64 = 1e-17;

#[derive(Clone, Debug)]
pub(super) struct NewtonCg {
    thresholds: Thresholds,
    units: Units,
    extents: Extents,
    leverage: Leverage,
    products: usize,
    /// The factor on the energy of probes, after some have left the domain.
    caution: f64,
    /// The state of conjugate gradients; `residual` is empty before they begin.
    step: Vec<f64>,
    decrease: f64,
    residual: Vec<f64>,
    direction: Vec<f64>,
    /// The decrease that the variables promise one at a time: now, and at the beginning.
    promise: f64,
    first_promise: f64,
    is_done: bool,
    offset: Vec<f64>,
    change: Vec<f64>,
}

impl NewtonCg {
    pub(super) fn new(
        thresholds: Thresholds,
        curvatures: Vec<f64>,
        extents: Extents,
        leverage: Leverage,
    ) -> Self {
        let [step, offset, change] = [(); 3].map(|()| vec![0.0; curvatures.len()]);
        Self {
            thresholds,
            units: Units::new(curvatures),
            extents,
            leverage,
            products: 0,
            caution: 1.0,
            step,
            decrease: 0.0,
            residual: Vec::new(),
            direction: Vec::new(),
            promise: 0.0,
            first_promise: 0.0,
            is_done: false,
            offset,
            change,
        }
    }

    pub(super) fn run(
        &mut self,
        trigger: Trigger,
        gradient: &[f64],
        around: &mut dyn Neighbourhood,
    ) -> Result<(), Status> {
        loop {
            if self.units.need_a_round() {
                let promise = self.precondition(gradient, around);
                self.units.refine(
                    gradient,
                    &self.extents.sizes,
                    self.probe_energy(promise),
                    around,
                )?;
                self.residual.clear();
                continue;
            }
            if self.residual.is_empty() {
                self.begin(gradient, around);
            }
            if trigger == Trigger::Scaling && !units::differ(&self.units.curvatures) {
                return Ok(());
            }
            let left = self.remainder(gradient, around);
            let is_negligible = self.thresholds.is_negligible(left);
            if !self.needs_more(left, is_negligible) {
                return Ok(());
            } else if is_negligible || !self.units.polish() {
                self.advance(around)?;
            }
        }
    }

    /// The step and the verdicts on it.
    pub(super) fn conclude(&mut self, point: &Point, around: &dyn Neighbourhood) -> NewtonStep {
        if !(around.inner(&self.step, &point.gradient) < 0.0) {
            // There were no products, or they were too inexact to give a direction of descent.
            self.precondition(&point.gradient, around);
            self.step.iter_mut().zip(&self.offset).for_each(|(step, up)| *step = -up);
            self.decrease = self.decrease.max(self.first_promise);
        }
        let seen = point.value - around.lowest_value() - self.thresholds.value_error();
        self.decrease = self.decrease.max(seen);
        let left = self.remainder(&point.gradient, around);
        NewtonStep {
            step: std::mem::take(&mut self.step),
            decrease: self.decrease,
            probes: self.units.rounds + self.products as u64,
            is_negligible: self.units.are_known && self.thresholds.is_negligible(left),
            is_tolerable: self.units.are_known && self.thresholds.is_tolerable(left),
            is_rounding: self.first_promise <= ROUNDING.powi(2) * left.size,
            is_degenerate: point.value >= 0.0 && self.thresholds.is_degenerate(left),
            has_hardly_begun: left.share > HARDLY_BEGUN,
        }
    }

    pub(super) fn into_curvatures(self) -> Vec<f64> {
        self.units.curvatures
    }

    fn begin(&mut self, gradient: &[f64], around: &dyn Neighbourhood) {
        let residual: Vec<f64> = gradient.iter().map(|g| -g).collect();
        self.promise = self.precondition(&residual, around);
        (self.first_promise, self.decrease) = (self.promise, 0.0);
        (self.products, self.is_done) = (0, false);
        self.step.fill(0.0);
        (self.residual, self.direction) = (residual, self.offset.clone());
    }

    fn needs_more(&self, left: Remainder, is_negligible: bool) -> bool {
        let Self { thresholds, .. } = self;
        let is_wanted = if is_negligible {
            let is_settled =
                thresholds.is_zero(left) || thresholds.rules_out_a_valley(left.unexplained);
            !is_settled && self.products < FEW_PRODUCTS
        } else {
            // A step that is lost in rounding is of no use, however well it solves the system.
            thresholds.is_rounding(left)
                || self.promise > (SOLVED * self.decrease).max(thresholds.noise / ABOVE_NOISE)
        };
        is_wanted
            && !self.is_done
            && self.promise > 0.0
            && self.products < MAX_PRODUCTS.min(CG_SWEEPS * self.step.len())
    }

    /// One step of conjugate gradients.
    fn advance(&mut self, around: &mut dyn Neighbourhood) -> Result<(), Status> {
        let h = &self.units.curvatures;
        let expected = energy(h, &self.direction, &mut self.change, around);
        let size = energy(h, &self.extents.sizes, &mut self.change, around);
        let mut wanted = self.probe_energy(self.first_promise).max(CLEAR.powi(2) * size);
        if self.thresholds.looks_zero() {
            let multiple = TOWARDS_ZERO * self.thresholds.value() / (2.0 * self.promise);
            wanted = wanted.max((multiple * expected * multiple).min(LONGEST_PROBE.powi(2) * size));
        }
        let length = (self.caution * wanted / expected).sqrt();
        self.offset.iter_mut().zip(&self.direction).for_each(|(o, p)| *o = length * p);
        let is_usable = around.probe(&self.offset, &mut self.change)?;
        self.products += 1;
        if !is_usable {
            self.caution *= RETREAT;
            return Ok(());
        }
        let curvature = around.inner(&self.direction, &self.change) / length;
        // Where the function is not convex, the step goes as far as if it were, and is the last.
        self.is_done = !(curvature > FLATTEST * expected);
        let multiple = 2.0 * self.promise / curvature.abs().max(FLATTEST * expected);
        kernels::axpy(multiple, &self.direction, &mut self.step);
        self.decrease += multiple * self.promise;

        let mut residual = std::mem::take(&mut self.residual);
        kernels::axpy(-multiple / length, &self.change, &mut residual);
        let promise = self.precondition(&residual, around);
        kernels::axpby(1.0, &self.offset, promise / self.promise, &mut self.direction);
        (self.residual, self.promise) = (residual, promise);
        Ok(())
    }

    /// Leaves in `offset` the step that each variable would make alone under this `force`, and
    /// returns the sum of their decreases.
    fn precondition(&mut self, force: &[f64], around: &dyn Neighbourhood) -> f64 {
        for ((step, force), h) in self.offset.iter_mut().zip(force).zip(&self.units.curvatures) {
            *step = force / h;
        }
        around.project(&mut self.offset);
        0.5 * around.inner(force, &self.offset)
    }

    fn probe_energy(&self, promise: f64) -> f64 {
        let [least, most] = PROBE_ENERGY.map(|share| share * self.thresholds.scale());
        let energy = if most > 0.0 { promise.max(least).min(most) } else { promise };
        energy.max(ABOVE_NOISE * self.thresholds.noise)
    }

    fn remainder(&mut self, gradient: &[f64], around: &dyn Neighbourhood) -> Remainder {
        let (Extents { sizes, travel }, h) = (&self.extents, &self.units.curvatures);
        // A far origin inflates the size of a variable, and a far start its travel.
        let shorter = |i: usize| sizes[i].min(travel[i]);
        let length = |i: usize| shorter(i).max(LEAST_LENGTH * sizes[i].max(travel[i]));
        let [linear_decrease, unexplained] = [gradient, &self.residual].map(|slopes| {
            self.change
                .iter_mut()
                .enumerate()
                .for_each(|(i, c)| *c = length(i).copysign(slopes[i]));
            around.inner(slopes, &self.change).abs()
        });
        let slowest = |multiple: f64| {
            let steps = self.step.iter().map(|step| (multiple * step).abs()).enumerate();
            let visible = steps.filter(|(i, step)| *step > ROUNDING * sizes[*i]);
            visible.map(|(i, step)| (i, step / travel[i])).max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let share = |multiple| slowest(multiple).map_or(0.0, |(_, share)| share);
        let own_energy = |(i, _): (usize, f64)| h[i] * shorter(i).powi(2) * h.len() as f64;
        let decrease = self.decrease.abs();
        let to_zero = (self.thresholds.value() / decrease).max(1.0);
        Remainder {
            decrease,
            share: share(1.0),
            share_to_zero: if to_zero.is_finite() { share(to_zero) } else { f64::INFINITY },
            slowest_energy: slowest(1.0).map_or(0.0, own_energy),
            linear_decrease,
            unexplained,
            leverage: self.leverage,
            size: energy(h, sizes, &mut self.change, around),
            travel: energy(h, travel, &mut self.change, around),
        }
    }
}

/// The energy of `vector` under these `curvatures`.
fn energy(
    curvatures: &[f64],
    vector: &[f64],
    scratch: &mut [f64],
    around: &dyn Neighbourhood,
) -> f64 {
    scratch.iter_mut().zip(curvatures).zip(vector).for_each(|((force, h), v)| *force = h * v);
    around.inner(vector, scratch)
}
