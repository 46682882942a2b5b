//! The objective as the bundle method sees it.

use ottimo_broyden::Leg;
use ottimo_core::kernels::all_finite;
use ottimo_core::{Failure, Interrupted, Objective};
use ottimo_oracle::{Answer, Domain, Oracle};

use crate::differences::Differences;

pub(crate) struct Function<'a> {
    pub(crate) f: &'a mut dyn Objective,
    pub(crate) domain: &'a Domain,
    pub(crate) lbfgs: &'a Leg,
    pub(crate) differences: &'a mut Differences,
}

impl Oracle for Function<'_> {
    fn dimension(&self) -> usize {
        self.f.dimension()
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let differences = match self.f.has_gradient() {
            true => None,
            // They count in the ledger, which is busy with this evaluation.
            false => Some(self.differences.ask(x).ok_or(Interrupted::DEFERRED)?),
        };
        let cut = answer.cut();
        let slope = cut.slope_mut();
        let mut value = self.f.evaluate(x, slope)?;
        differences.inspect(|gradient| slope.copy_from_slice(gradient));
        value += self.lbfgs.add_l1(x, slope);
        // An objective marks the outside of its domain by any such number, and an oracle by infinity.
        if value.is_nan() || !all_finite(slope) {
            slope.fill(0.0);
            value = f64::INFINITY;
        }
        cut.set_value(value);
        Ok(())
    }

    fn domain(&self) -> Domain {
        self.domain.clone()
    }
}
