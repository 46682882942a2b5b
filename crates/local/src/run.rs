//! The stepwise form.

use ottimo_broyden::InverseHessian;
use ottimo_core::{Ledger, Objective};

use crate::certificate::Report;
use crate::engine::Engine;

/// A run in progress. It does not hold the function: pass the same one to every call.
///
/// A run that a limit, an observer or a cancellation stopped can go on.
#[derive(Debug)]
pub struct Run {
    pub(crate) engine: Engine,
    pub(crate) ledger: Ledger,
}

impl Run {
    ottimo_core::run_methods!(|f: &mut (impl Objective + ?Sized)| &mut f as &mut dyn Objective => Report);

    /// The inverse Hessian as L-BFGS has it, or left it, if it has learnt a step.
    pub fn inverse_hessian(&self) -> Option<InverseHessian> {
        self.engine.lbfgs.inverse_hessian()
    }
}
