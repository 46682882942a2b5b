//! A run as a part of one that has other methods too.

use std::fmt;

use ottimo_core::{Ledger, Method, Objective, Status};

use crate::certificate::Certificate;
use crate::function::Function;
use crate::inverse::InverseHessian;
use crate::run::{Descent, Run, Stage};

/// A [`Run`] without its accounts, for a run that is made of several methods. It is a [`Method`] that any
/// [`Ledger`] can step, and it lends the others its bounds, its L1 term and its differences.
pub struct Leg(Descent);

impl Run {
    /// Separates the method from its accounts.
    pub fn into_leg(self) -> (Leg, Ledger) {
        (Leg(self.engine), self.ledger)
    }
}

impl Leg {
    /// Makes a run with [`kinks`](crate::Lbfgs::kinks) end its step as `Stalled` when it first meets one. Any
    /// later step goes on from the ledger's best point, which another method may have lowered by then.
    pub fn pause_at_a_kink(&mut self) {
        self.0.pauses_at_a_kink = true;
    }

    /// Whether the run is in that pause.
    pub fn is_at_a_kink(&self) -> bool {
        matches!(self.0.stage, Stage::AtAKink)
    }

    /// The relative tolerance that holds at a kink.
    pub fn tolerance(&self) -> f64 {
        self.0.tolerance
    }

    /// The value at the start of a run with kinks, once it has been evaluated.
    pub fn first_value(&self) -> f64 {
        self.0.origin.1
    }

    /// The greatest length of a step.
    pub fn max_step(&self) -> f64 {
        self.function().settings.max_step
    }

    /// The lower and the upper bound of a variable.
    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        let region = self.function().region.as_ref();
        region.map_or((f64::NEG_INFINITY, f64::INFINITY), |region| region.bounds(variable))
    }

    /// Returns any L1 term at `x`, and adds a subgradient of it to `gradient`.
    pub fn add_l1(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let Some(region) = &self.function().region else { return 0.0 };
        region.add_penalty_slopes(x, gradient);
        region.penalty(x)
    }

    /// Returns the value of `f` at `x`, and writes its gradient by differences.
    /// After an `Err`, the same call goes on.
    pub fn differentiate(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<f64, Status> {
        self.0.smooth.scheme_mut().function.evaluate(x, gradient, f, ledger)
    }

    /// Whether a kink may have spoilt the differences at `x`. After an `Err`, the same call goes on.
    pub fn hides_a_kink(
        &mut self,
        x: &[f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<bool, Status> {
        self.0.smooth.scheme_mut().function.hides_a_kink(x, f, ledger)
    }

    /// Whether the differences at `x` were wrong, and now have better steps. After an `Err`, the same call goes on.
    pub fn revise_differences(
        &mut self,
        x: &[f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<bool, Status> {
        self.0.smooth.scheme_mut().function.revise(x, true, f, ledger)
    }

    /// The certificate for the best point of the `ledger`.
    pub fn certificate(&self, ledger: &Ledger) -> Certificate {
        self.0.certificate(ledger)
    }

    /// As [`Run::inverse_hessian`].
    pub fn inverse_hessian(&self) -> Option<InverseHessian> {
        self.0.smooth.scheme().inverse_hessian()
    }

    fn function(&self) -> &Function {
        &self.0.smooth.scheme().function
    }
}

impl<'f> Method<dyn Objective + 'f> for Leg {
    fn step(&mut self, f: &mut (dyn Objective + 'f), ledger: &mut Ledger) -> Result<(), Status> {
        self.0.step(f, ledger)
    }

    fn iterate(&self) -> (&[f64], f64) {
        Method::<dyn Objective>::iterate(&self.0)
    }
}

impl fmt::Debug for Leg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Leg").finish_non_exhaustive()
    }
}
