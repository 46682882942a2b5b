//! The stage of the bundle method.

use ottimo_broyden::Leg;
use ottimo_bundle::{VariableMetric, t_after};
use ottimo_convex::{AnyEngine, Certificate, Solver};
use ottimo_core::{Error, Ledger, Objective, Stall, Status, objective};
use ottimo_oracle::Domain;

use crate::accuracy::{Accuracy, FEW_VARIABLES};
use crate::differences::Differences;
use crate::function::Function;

#[derive(Debug)]
pub(crate) struct Bundle {
    engine: Box<dyn AnyEngine>,
    accuracy: Accuracy,
    domain: Domain,
    /// The start of the whole run, from which the stopping test measures.
    origin: Vec<f64>,
    differences: Differences,
    phase: Phase,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Stepping,
    /// The method claims convergence, which has yet to be checked.
    Claimed,
    Stuck(Stall),
    Ended(Status),
}

impl Bundle {
    pub(crate) fn new(
        lbfgs: &Leg,
        accuracy: Accuracy,
        domain: Domain,
        [origin, start]: [&[f64]; 2],
    ) -> Result<Self, Error> {
        let mut differences = Differences::default();
        // A start reads only the dimension and the domain.
        let f = &mut objective::from_values(start.len(), |_| f64::NAN);
        let shape = Function { f, domain: &domain, lbfgs, differences: &mut differences };
        let mut solver = VariableMetric::new().convex(false);
        // The default is made for a distant start, and only with few variables does the method soon recover from it.
        if let Some(t) = t_after(origin, start, accuracy.fall())
            && start.len() > FEW_VARIABLES
        {
            solver = solver.initial_t(t);
        }
        let mut engine = solver.start_with(accuracy.options(), &shape, start)?.into_engine();
        engine.set_origin(origin);
        let (origin, phase) = (origin.to_vec(), Phase::Stepping);
        Ok(Self { engine, accuracy, domain, origin, differences, phase })
    }

    pub(crate) fn step(
        &mut self,
        lbfgs: &mut Leg,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        loop {
            self.phase = match self.phase {
                Phase::Stepping => match self.advance(lbfgs, f, ledger) {
                    Err(Status::Converged) => Phase::Claimed,
                    Err(Status::Stalled) => Phase::Stuck(ledger.stall_cause()),
                    outcome => return outcome,
                },
                Phase::Claimed => self.check_claim(lbfgs, f, ledger)?,
                Phase::Stuck(cause) => match self.accuracy.loosened() {
                    Some(looser) if self.may_loosen(ledger) => {
                        let best = ledger.best_point().to_vec();
                        lbfgs.revise_differences(&best, f, ledger)?;
                        self.restart(looser, lbfgs, ledger)?
                    }
                    _ => return Err(ledger.stall(cause)),
                },
                Phase::Ended(Status::Stalled) => return Err(ledger.stall(Stall::Noise)),
                Phase::Ended(status) => return Err(status),
            };
        }
    }

    pub(crate) fn latest(&self) -> (&[f64], f64) {
        self.engine.latest()
    }

    pub(crate) fn certificate(&self, ledger: &Ledger) -> Certificate {
        self.engine.certificate(ledger)
    }

    /// Whether L-BFGS can go on from where this stage ends.
    pub(crate) fn can_be_relieved(&self) -> bool {
        self.domain.constraints().is_empty()
    }

    /// Makes a step of the method, with the differences that it needs.
    fn advance(
        &mut self,
        lbfgs: &mut Leg,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        let Self { engine, domain, differences, .. } = self;
        loop {
            differences.take(lbfgs, f, ledger)?;
            match engine.step(&mut Function { f, domain, lbfgs, differences }, ledger) {
                Err(Status::Cancelled) if differences.are_wanted() => {}
                outcome => break outcome?,
            }
        }
        if self.accuracy.is_stuck_at(ledger.best_value()) {
            self.phase = Phase::Stuck(Stall::SlowProgress);
        }
        Ok(())
    }

    fn check_claim(
        &mut self,
        lbfgs: &mut Leg,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<Phase, Status> {
        let best = ledger.best_point().to_vec();
        if let Some(sharper) = self.accuracy.sharpened(ledger.best_value()) {
            self.restart(sharper, lbfgs, ledger)
        } else if !self.differences.are_sound(&best, self.certificate(ledger).radius()) {
            Ok(Phase::Ended(Status::Stalled))
        } else if lbfgs.revise_differences(&best, f, ledger)? {
            self.restart(self.accuracy, lbfgs, ledger)
        } else {
            Ok(Phase::Ended(Status::Converged))
        }
    }

    /// A looser claim is made only where L-BFGS could not go on to the full tolerance.
    fn may_loosen(&self, ledger: &Ledger) -> bool {
        ledger.best_value().is_finite()
            && (!self.can_be_relieved() || self.origin.len() > FEW_VARIABLES)
    }

    /// Begins afresh at the best point.
    fn restart(
        &mut self,
        accuracy: Accuracy,
        lbfgs: &Leg,
        ledger: &mut Ledger,
    ) -> Result<Phase, Status> {
        ledger.forget_ending();
        let next =
            Self::new(lbfgs, accuracy, self.domain.clone(), [&self.origin, ledger.best_point()]);
        let next = next.map_err(|error| ledger.fail(error.into()))?;
        *self = Self { differences: std::mem::take(&mut self.differences).restarted(), ..next };
        Ok(Phase::Stepping)
    }
}
