//! First-order and quasi-Newton methods for any cost on any manifold.
//!
//! A method is a [`Rule`] that proposes steps and learns from them. The loop in [`iteration`] is
//! the same for all.

mod armijo;
mod barzilai_borwein;
mod conjugate_gradient;
mod fixed_step;
mod iteration;
mod lbfgs;
mod run;
mod search;

pub use armijo::Armijo;
pub use barzilai_borwein::BarzilaiBorwein;
pub use conjugate_gradient::ConjugateGradient;
pub use fixed_step::FixedStep;
pub use lbfgs::Lbfgs;
use ottimo_core::referee::Site;
use ottimo_core::{Ledger, Limits, Status, kernels};
pub use run::Run;
use search::Test;

use crate::{Cost, Manifold, cost};

const DEFAULT_TOLERANCE: f64 = 1e-8;

/// The options that all the methods have.
#[derive(Clone, Copy, Debug)]
struct Common {
    tolerance: f64,
    gradient_tolerance: f64,
    safeguarded: bool,
    limits: Limits,
}

impl Default for Common {
    fn default() -> Self {
        // A run ends by itself without this, but on a badly conditioned cost only after far longer.
        let limits = Limits::new().max_iterations(100_000);
        Self { tolerance: DEFAULT_TOLERANCE, gradient_tolerance: 0.0, safeguarded: true, limits }
    }
}

impl Common {
    /// The tolerance by which an inspection tells whether a step matters.
    fn relative_tolerance(&self) -> f64 {
        if self.tolerance > 0.0 { self.tolerance } else { DEFAULT_TOLERANCE }
    }
}

/// A point with its value and gradient.
#[derive(Debug)]
struct Sample {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    gradient_norm: f64,
}

impl Sample {
    fn new(x: &[f64], tangent_len: usize) -> Self {
        let gradient = vec![0.0; tangent_len];
        Self { x: x.to_vec(), value: f64::INFINITY, gradient, gradient_norm: f64::INFINITY }
    }

    /// Evaluates the cost at `x`. `partials` is scratch space.
    fn evaluate(
        &mut self,
        f: &mut (impl Cost + ?Sized),
        manifold: &(impl Manifold + ?Sized),
        partials: &mut [f64],
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        let Self { x, gradient, .. } = self;
        let deadline = ledger.work_deadline();
        self.value =
            ledger.evaluate(|| cost::evaluate(f, manifold, x, partials, gradient, deadline))?;
        self.gradient_norm = manifold.norm(x, gradient);
        Ok(())
    }

    /// Becomes `other`, here and as the ledger's best point, if that is lower.
    fn keep_the_lower(&mut self, other: &Self, ledger: &mut Ledger) {
        if other.is_finite() && other.value < self.value {
            self.copy_from(other);
            ledger.replace_best(&self.x, self.value);
        }
    }

    fn site(&self) -> Site<'_> {
        let Self { x, value, gradient, gradient_norm } = self;
        Site { x, value: *value, gradient, gradient_norm: *gradient_norm }
    }

    fn is_finite(&self) -> bool {
        self.value.is_finite() && self.gradient_norm.is_finite()
    }

    fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.gradient.copy_from_slice(&other.gradient);
        (self.value, self.gradient_norm) = (other.value, other.gradient_norm);
    }

    /// Writes `-alpha g`.
    fn gradient_step(&self, alpha: f64, step: &mut [f64]) {
        step.copy_from_slice(&self.gradient);
        kernels::scale(-alpha, step);
    }
}

/// A step that was taken. Its vectors have been transported to the end.
struct Move<'a> {
    from: &'a Sample,
    to: &'a Sample,
    /// The step `s` is `length` times the unit vector `direction`.
    length: f64,
    direction: &'a [f64],
    /// The change of gradient, `y`.
    change: &'a [f64],
    /// The slopes of the cost along `direction`, at the start and at the end.
    slopes: [f64; 2],
    /// Whether the line search accepted the length that it tried first.
    at_first_try: bool,
}

impl Move<'_> {
    /// The `alpha` for which `-alpha g` has the length of this step.
    fn alpha(&self) -> f64 {
        self.length / self.from.gradient_norm
    }
}

/// What sets one method apart.
trait Rule<M: ?Sized>: Send + Sync {
    /// Writes the step to try first, and returns the test that a step must pass. With `None` the
    /// rule has no step to offer, and a line search along the gradient finds one.
    fn propose(&mut self, manifold: &M, at: &Sample, step: &mut [f64]) -> Option<Test>;

    fn learn(&mut self, manifold: &M, taken: &Move<'_>);

    /// Adapts to a step that the rule did not propose, whose length says nothing of its own.
    fn be_moved(&mut self, _manifold: &M, _taken: &Move<'_>) {}

    /// Drops what was learnt, because it led nowhere.
    fn forget(&mut self);
}

/// The setters and entry points of a method whose options hold a `common` field, and which has
/// `fn rule(&self) -> Result<impl Rule, Error>`.
macro_rules! solver_methods {
    () => {
        /// The default options.
        pub fn new() -> Self {
            Self::default()
        }

        /// Converges once the gradient norm is at most this fraction of that at the start.
        /// The default is 1e-8. As one stiff variable or a far start can make that gradient huge, an
        /// estimate of the Newton step must also be negligible, in the units of each component of the
        /// tangent. Otherwise a safeguarded method takes that step, and goes on.
        pub fn tolerance(mut self, tolerance: f64) -> Self {
            (self.common.tolerance, self.common.gradient_tolerance) = (tolerance, 0.0);
            self
        }

        /// Converges once the gradient norm is at most `norm`. This replaces the relative
        /// [`tolerance`](Self::tolerance): the one set last holds. Set it for a warm start, whose
        /// gradient is small already.
        pub fn gradient_tolerance(mut self, norm: f64) -> Self {
            (self.common.tolerance, self.common.gradient_tolerance) = (0.0, norm);
            self
        }

        ottimo_core::limit_setters!(common.limits);

        /// Minimizes `f` on the `manifold`, from the point `start`.
        pub fn minimize(
            &self,
            manifold: &(impl $crate::Manifold + ?Sized),
            f: &mut (impl $crate::Cost + ?Sized),
            start: &[f64],
        ) -> Result<$crate::Report, $crate::Error> {
            Ok(self.start(manifold, f, start)?.finish(f))
        }

        /// Checks the options and the start, and returns a run that has yet to evaluate `f`.
        pub fn start<'m, M: $crate::Manifold + ?Sized>(
            &self,
            manifold: &'m M,
            f: &(impl $crate::Cost + ?Sized),
            start: &[f64],
        ) -> Result<$crate::Run<'m, M>, $crate::Error> {
            $crate::cost::validate_fit(f, manifold.point_len())?;
            $crate::Run::new(manifold, Box::new(self.rule()?), self.common, start)
        }
    };
}
use solver_methods;
