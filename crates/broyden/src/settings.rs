//! The options that all methods have.

use std::fmt;
use std::sync::Arc;

use ottimo_core::Limits;
use ottimo_core::line_search::{LineSearch, StrongWolfe};

use crate::stopping::Tolerance;

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) tolerance: Tolerance,
    pub(crate) limits: Limits,
    pub(crate) line_search: Arc<dyn LineSearch + Send + Sync>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: Tolerance::Relative(Tolerance::DEFAULT),
            limits: Limits::new(),
            line_search: Arc::new(StrongWolfe::new()),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("tolerance", &self.tolerance)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}

/// Writes what all methods share, for a struct with a field `settings`, a function `new` and a
/// method `model(&self, dimension) -> Result<impl Model, Error>`.
macro_rules! method {
    ($name:ident) => {
        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl $name {
            /// The factor by which the norm of the gradient must fall; 1e-8 by default. See
            /// [`Certificate`](crate::Certificate) for the whole test.
            pub fn tolerance(mut self, tolerance: f64) -> Self {
                self.settings.tolerance = $crate::stopping::Tolerance::Relative(tolerance);
                self
            }

            /// Converges once the Euclidean norm of the gradient is at most `norm`. This replaces
            /// the relative [`tolerance`](Self::tolerance): the one set last holds. The norm is then
            /// the whole test, so it must suit the units of every variable.
            pub fn gradient_tolerance(mut self, norm: f64) -> Self {
                self.settings.tolerance = $crate::stopping::Tolerance::Absolute(norm);
                self
            }

            /// The line search; [`StrongWolfe`](crate::line_search::StrongWolfe) by default.
            pub fn line_search(
                mut self,
                line_search: impl $crate::line_search::LineSearch + Send + Sync + 'static,
            ) -> Self {
                self.settings.line_search = ::std::sync::Arc::new(line_search);
                self
            }

            ::ottimo_core::limit_setters!(settings.limits);

            /// Minimizes `f` from `start`. An `Err` is bad input; the report says how a run ended.
            pub fn minimize(
                &self,
                f: &mut (impl $crate::Objective + ?Sized),
                start: &[f64],
            ) -> Result<$crate::Report, $crate::Error> {
                Ok(self.start(f, start)?.finish(f))
            }

            /// Checks the input and prepares a run to be made in steps. It evaluates nothing.
            pub fn start(
                &self,
                f: &(impl $crate::Objective + ?Sized),
                start: &[f64],
            ) -> Result<$crate::Run, $crate::Error> {
                self.prepare(f.dimension(), start)
            }

            fn prepare(&self, n: usize, start: &[f64]) -> Result<$crate::Run, $crate::Error> {
                ::ottimo_core::validate::vector("the start", start, n)?;
                $crate::Run::new(&self.settings, Box::new(self.model(n)?), start)
            }
        }
    };
}

pub(crate) use method;
