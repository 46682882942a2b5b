//! Gradients by differences for the bundle method, and whether they can support its claim.

use ottimo_broyden::Leg;
use ottimo_core::kernels::{distance_squared, norm};
use ottimo_core::{Ledger, Objective, Status};

/// Steps that have been shortened to pass beside a kink leave too few digits. So a kink also counts if it is
/// within this share of a point's size, which is about the usual step.
const BESIDE: f64 = 1e-5;

#[derive(Debug, Default)]
pub(crate) struct Differences {
    x: Vec<f64>,
    gradient: Vec<f64>,
    phase: Phase,
    /// The points whose differences may have crossed a kink. Each has cost more evaluations than it has entries.
    suspects: Vec<Vec<f64>>,
}

/// The work at `x`. A limit may interrupt it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Wanted,
    Unchecked,
    Ready,
}

impl Differences {
    /// Gives the gradient at `x` if it is ready, and otherwise notes that it is wanted.
    pub(crate) fn ask(&mut self, x: &[f64]) -> Option<&[f64]> {
        if self.phase == Phase::Ready && self.x == x {
            return Some(&self.gradient);
        }
        x.clone_into(&mut self.x);
        self.gradient.resize(x.len(), 0.0);
        self.phase = Phase::Wanted;
        None
    }

    pub(crate) fn are_wanted(&self) -> bool {
        matches!(self.phase, Phase::Wanted | Phase::Unchecked)
    }

    /// Takes the differences that are wanted, if any.
    pub(crate) fn take(
        &mut self,
        lbfgs: &mut Leg,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        if self.phase == Phase::Wanted {
            let is_finite =
                lbfgs.differentiate(&self.x, &mut self.gradient, f, ledger)?.is_finite();
            self.phase = if is_finite { Phase::Unchecked } else { Phase::Ready };
        }
        if self.phase == Phase::Unchecked {
            if lbfgs.hides_a_kink(&self.x, f, ledger)? {
                self.suspects.push(self.x.clone());
            }
            self.phase = Phase::Ready;
        }
        Ok(())
    }

    /// Forgets the last gradient, but not where the kinks are.
    pub(crate) fn restarted(self) -> Self {
        Self { phase: Phase::Idle, ..self }
    }

    /// Whether all that were taken within this `radius` of the `centre` are gradients.
    pub(crate) fn are_sound(&self, centre: &[f64], radius: f64) -> bool {
        let radius = radius.max(BESIDE * norm(centre));
        self.suspects.iter().all(|x| distance_squared(x, centre).sqrt() > radius)
    }
}
