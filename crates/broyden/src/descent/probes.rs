//! The points that a run evaluates beside its iterates, any of which may be the best.

use ottimo_core::kernels::{axpy, dot};
use ottimo_core::referee::Neighbourhood;
use ottimo_core::{Ledger, Objective, Status};

use crate::point::Point;

/// What the ledger does not keep about the best point.
pub(super) struct Best {
    pub(super) gradient_norm: f64,
    /// The point and its value, if it reached the target in the middle of an iteration.
    at_target: Option<(Vec<f64>, f64)>,
}

impl Best {
    pub(super) fn new() -> Self {
        Self { gradient_norm: f64::INFINITY, at_target: None }
    }

    /// Keeps `point` if it is the best. Of equal values, which are common near a minimum, the smaller
    /// gradient is the better.
    pub(super) fn offer(&mut self, point: &Point, ledger: &mut Ledger) {
        let rank = (point.value, point.gradient_norm);
        if point.is_finite() && rank < (ledger.best_value(), self.gradient_norm) {
            self.replace(point, ledger);
        }
    }

    pub(super) fn replace(&mut self, point: &Point, ledger: &mut Ledger) {
        ledger.replace_best(&point.x, point.value);
        self.gradient_norm = point.gradient_norm;
    }

    /// Ends the run in the middle of an iteration if the best point has reached the target.
    pub(super) fn check_target(&mut self, ledger: &Ledger) -> Result<(), Status> {
        let best = || (ledger.best_point().to_vec(), ledger.best_value());
        ledger.check_target().inspect_err(|_| self.at_target = Some(best()))
    }

    pub(super) fn at_target(&self) -> Option<(&[f64], f64)> {
        self.at_target.as_ref().map(|(x, value)| (&x[..], *value))
    }

    /// Goes on with any iteration that the target ended.
    pub(super) fn resume(&mut self, ledger: &mut Ledger) {
        if self.at_target.take().is_some() {
            ledger.reopen_step();
        }
    }
}

/// The function around an iterate, as the referee sees it.
pub(super) struct Surroundings<'a> {
    pub(super) centre: &'a Point,
    pub(super) probe: &'a mut Point,
    pub(super) best: &'a mut Best,
    pub(super) f: &'a mut dyn Objective,
    pub(super) ledger: &'a mut Ledger,
}

impl Neighbourhood for Surroundings<'_> {
    fn inner(&self, u: &[f64], v: &[f64]) -> f64 {
        dot(u, v)
    }

    fn probe(&mut self, step: &[f64], change: &mut [f64]) -> Result<bool, Status> {
        self.best.check_target(self.ledger)?;
        self.probe.place(&self.centre.x, 1.0, step);
        if !ottimo_core::kernels::all_finite(&self.probe.x) {
            return Ok(false);
        }
        self.probe.evaluate(self.f, self.ledger)?;
        self.best.offer(self.probe, self.ledger);
        change.copy_from_slice(&self.probe.gradient);
        axpy(-1.0, &self.centre.gradient, change);
        Ok(self.probe.is_finite())
    }

    fn lowest_value(&self) -> f64 {
        self.ledger.best_value()
    }
}
