//! The stepwise form of every method.

use std::fmt;

use ottimo_core::{Error, Ledger, Method, Objective, Stall, Status, validate};
use ottimo_descent::{Engine, Point, Policy, Tolerance};

use crate::certificate::{Certificate, Report};
use crate::differences::Differencer;
use crate::inverse::InverseHessian;
use crate::kinks::{Access, Kinked};
use crate::method::Update;
use crate::region::Region;
use crate::scheme::QuasiNewton;
use crate::settings::Settings;

/// A method that searches every line soon lowers the value or the gradient, unless rounding hides both.
const PATIENCE: u64 = 20;

/// A run in progress. It does not hold the function: pass the same one to every call.
///
/// A run that a limit, an observer or a cancellation stopped can go on. It then makes the very
/// evaluations, and reports the very counts, that it would have without the pause.
///
/// ```
/// use ottimo_broyden::{Lbfgs, Limits, Status, objective};
///
/// let mut f = objective::from_fn(1, |x, g| { g[0] = x[0].sinh(); x[0].cosh() });
/// let mut run = Lbfgs::new().max_evaluations(1).start(&f, &[3.0])?;
/// assert_eq!(run.finish(&mut f).status(), Status::EvaluationLimit);
///
/// run.set_limits(Limits::new())?;
/// while run.step(&mut f) == Status::Running {}
/// assert_eq!(run.report().status(), Status::Converged);
/// # Ok::<(), ottimo_broyden::Error>(())
/// ```
pub struct Run {
    pub(crate) engine: Descent,
    pub(crate) ledger: Ledger,
}

impl Run {
    pub(crate) fn new(
        settings: &Settings,
        model: Box<dyn Update + Send>,
        start: &[f64],
    ) -> Result<Self, Error> {
        settings.validate(start.len())?;
        model.validate(start.len())?;
        let region = Region::new(&settings.constraints, settings.tolerance, start.len())?;
        let start = region.as_ref().map_or_else(|| start.to_vec(), |region| region.nearest(start));
        let ledger = Ledger::new(settings.limits, &start)?;
        let policy = Policy {
            tolerance: settings.tolerance,
            inspection_tolerance: settings.tolerance.relative(),
            safeguarded: true,
            restarts_after_newton: true,
            ranks_by_gradient: false,
            has_biased_slopes: settings.difference_steps.is_some(),
            patience: PATIENCE,
        };
        let scheme = QuasiNewton::new(settings, model, region, &start);
        let components = start.len();
        let stage = if settings.kinks { Stage::Wary } else { Stage::Smooth };
        let origin = (if settings.kinks { start.clone() } else { Vec::new() }, f64::NAN);
        let smooth = Engine::new(scheme, policy, Point::new(start, components));
        let tolerance = settings.tolerance.relative().min(Tolerance::DEFAULT);
        Ok(Self {
            engine: Descent { smooth, stage, pauses_at_a_kink: false, origin, tolerance },
            ledger,
        })
    }

    ottimo_core::run_methods!(|f: &mut (impl Objective + ?Sized)| &mut f as &mut dyn Objective => Report);

    /// A copy of the method's approximation of the inverse Hessian, as it stands. Of our methods only
    /// [`Lbfgs`](crate::Lbfgs) has one, once it has learnt a step.
    pub fn inverse_hessian(&self) -> Option<InverseHessian> {
        self.engine.smooth.scheme().inverse_hessian()
    }

    /// The gradient that differences have given at the best point, without any L1 term. It is `None` for an
    /// objective with a gradient of its own, and if the run has not kept it.
    pub fn gradient_by_differences(&self) -> Option<&[f64]> {
        let lowest = &self.engine.smooth.scheme().function.lowest;
        (lowest.x == self.ledger.best_point()).then_some(&lowest.gradient)
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("evaluations", &self.ledger.evaluations())
            .field("best_value", &self.ledger.best_value())
            .finish_non_exhaustive()
    }
}

/// The descent loop, for functions of the right dimension, and what follows it at a kink.
pub(crate) struct Descent {
    pub(crate) smooth: Engine<QuasiNewton>,
    pub(crate) stage: Stage,
    pub(crate) pauses_at_a_kink: bool,
    /// The start of a run that may meet kinks, and its value.
    pub(crate) origin: (Vec<f64>, f64),
    /// The tolerance at a kink. The error there falls only as fast as it, so a loose one is not taken over.
    pub(crate) tolerance: f64,
}

pub(crate) enum Stage {
    Smooth,
    /// As `Smooth`, on a function that may have kinks.
    Wary,
    /// Another method may lower the best point before the run goes on from it.
    AtAKink,
    /// The smooth method claims convergence, which a kink within its differences would void.
    Claimed,
    Confirmed,
    Kinked(Box<Kinked>),
}

impl Descent {
    pub(crate) fn certificate(&self, _: &Ledger) -> Certificate {
        if let Stage::Kinked(kinked) = &self.stage {
            return kinked.certificate;
        }
        let threshold = self.smooth.threshold().max(self.smooth.rounding_floor());
        Certificate { gradient_norm: self.smooth.gradient_norm(), threshold }
    }

    /// A step of the smooth method, whose claim stands only if its differences could have refuted it.
    fn descend(&mut self, f: &mut dyn Objective, ledger: &mut Ledger) -> Result<(), Status> {
        let outcome = self.smooth.step(f, ledger);
        let is_blind = |d: &mut Differencer| d.are_blind(ledger.best_point(), ledger.best_value());
        let differencer = self.smooth.scheme_mut().function.differencer();
        if outcome == Err(Status::Converged) && differencer.is_some_and(is_blind) {
            return Err(ledger.stall(Stall::Noise));
        }
        outcome
    }

    fn hand_over(&self, ledger: &mut Ledger) -> Stage {
        ledger.forget_ending();
        let (origin, steepest) = ((&self.origin.0[..], self.origin.1), self.smooth.steepest());
        Stage::Kinked(Box::new(Kinked::new(ledger, origin, steepest, self.tolerance)))
    }
}

impl<'f> Method<dyn Objective + 'f> for Descent {
    fn step(&mut self, f: &mut (dyn Objective + 'f), ledger: &mut Ledger) -> Result<(), Status> {
        validate::length("the start", self.smooth.scheme().dimension(), f.dimension())
            .map_err(|error| ledger.fail(error.into()))?;
        loop {
            let function = &mut self.smooth.scheme_mut().function;
            self.stage = match &mut self.stage {
                Stage::Smooth => return self.descend(f, ledger),
                Stage::Wary => {
                    let outcome = self.descend(f, ledger);
                    if !self.origin.1.is_finite() {
                        self.origin.1 = ledger.best_value();
                    }
                    match outcome {
                        Err(Status::Converged) => Stage::Claimed,
                        Err(Status::Stalled)
                            if self.pauses_at_a_kink && self.smooth.scheme().has_met_a_kink =>
                        {
                            self.stage = Stage::AtAKink;
                            return outcome;
                        }
                        Err(Status::Stalled) => self.hand_over(ledger),
                        outcome => return outcome,
                    }
                }
                Stage::AtAKink => self.hand_over(ledger),
                Stage::Claimed => {
                    let x = ledger.best_point().to_vec();
                    let is_void = function.hides_a_kink(&x, f, ledger)?;
                    if is_void { self.hand_over(ledger) } else { Stage::Confirmed }
                }
                Stage::Confirmed => return Err(Status::Converged),
                Stage::Kinked(kinked) => return kinked.step(&mut Access { function, f, ledger }),
            };
        }
    }

    fn iterate(&self) -> (&[f64], f64) {
        match &self.stage {
            Stage::Kinked(kinked) => kinked.iterate(),
            _ => Method::<dyn Objective>::iterate(&self.smooth),
        }
    }
}
