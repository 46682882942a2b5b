//! Which method makes the next step.

use ottimo_broyden::Leg;
use ottimo_core::{Error, Ledger, Method, Objective, Status};
use ottimo_oracle::{Constraint, Domain};

use crate::accuracy::Accuracy;
use crate::bundle::Bundle;
use crate::certificate::Certificate;

#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) lbfgs: Leg,
    /// It makes the steps while it is there.
    bundle: Option<Bundle>,
    start: Vec<f64>,
}

impl Engine {
    pub(crate) fn new(
        mut lbfgs: Leg,
        constraints: &[Constraint],
        has_gradient: bool,
        start: &[f64],
    ) -> Result<Self, Error> {
        let limits_steps = lbfgs.max_step().is_finite();
        let mut bundle = None;
        if !constraints.is_empty() {
            if limits_steps {
                return Err(Error::input("`max_step` cannot be combined with linear constraints"));
            }
            let domain =
                constraints.iter().cloned().try_fold(bounds(&lbfgs, start)?, Domain::with)?;
            let accuracy = Accuracy::new(lbfgs.tolerance(), start.len());
            bundle = Some(Bundle::new(&lbfgs, accuracy, domain, [start; 2])?);
        } else if has_gradient && !limits_steps {
            lbfgs.pause_at_a_kink();
        }
        Ok(Self { lbfgs, bundle, start: start.to_vec() })
    }

    pub(crate) fn certificate(&self, ledger: &Ledger) -> Certificate {
        match &self.bundle {
            Some(bundle) => Certificate::Bundle(Box::new(bundle.certificate(ledger))),
            None => Certificate::QuasiNewton(self.lbfgs.certificate(ledger)),
        }
    }

    fn bundle_from_best_point(&self, ledger: &Ledger) -> Result<Bundle, Error> {
        let Self { lbfgs, start, .. } = self;
        let accuracy = Accuracy::new(lbfgs.tolerance(), start.len())
            .after(lbfgs.first_value(), ledger.best_value());
        Bundle::new(lbfgs, accuracy, bounds(lbfgs, start)?, [start, ledger.best_point()])
    }
}

impl<'f> Method<dyn Objective + 'f> for Engine {
    fn step(&mut self, f: &mut (dyn Objective + 'f), ledger: &mut Ledger) -> Result<(), Status> {
        loop {
            self.bundle = match &mut self.bundle {
                None => match self.lbfgs.step(f, ledger) {
                    Err(Status::Stalled) if self.lbfgs.is_at_a_kink() => {
                        let bundle = self.bundle_from_best_point(ledger);
                        Some(bundle.map_err(|error| ledger.fail(error.into()))?)
                    }
                    outcome => return outcome,
                },
                Some(bundle) => match bundle.step(&mut self.lbfgs, f, ledger) {
                    Err(Status::Stalled) if bundle.can_be_relieved() => None,
                    outcome => return outcome,
                },
            };
            ledger.forget_ending();
        }
    }

    fn iterate(&self) -> (&[f64], f64) {
        self.bundle
            .as_ref()
            .map_or_else(|| Method::<dyn Objective>::iterate(&self.lbfgs), Bundle::latest)
    }
}

fn bounds(lbfgs: &Leg, start: &[f64]) -> Result<Domain, Error> {
    let (lower, upper): (Vec<f64>, Vec<f64>) = (0..start.len()).map(|i| lbfgs.bounds(i)).unzip();
    Domain::boxed(&lower, &upper)
}
