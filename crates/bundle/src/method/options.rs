//! The options that all bundle methods have.

use ottimo_core::{Error, Limits, validate};
use ottimo_oracle::stopping::Tolerance;

/// The default bundle holds at most this many numbers in dense cuts: 400 MB.
const DENSE_ENTRIES: usize = 50_000_000;
/// Beyond one cut a variable the default allows this many, and never fewer in all.
const SPARE_CUTS: usize = 50;
/// The most cuts by default, besides those for components. The factor grows as its square.
const MAX_CUTS: usize = 3000;

/// The default's allowance for each component, of which few need more than two at a time.
const CUTS_A_COMPONENT: usize = 8;
/// Iterations that a cut may stay without a weight. Old cuts return often on polyhedral functions: with
/// 30, covering duals take twice the calls.
const PATIENCE: u32 = 200;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub(crate) limits: Limits,
    pub(crate) tolerance: Tolerance,
    pub(crate) bundle_size: Option<usize>,
    pub(crate) initial_t: Option<f64>,
    /// Whether to change to the learned units, if the user has said.
    pub(crate) scaling: Option<bool>,
}

impl Options {
    pub(crate) fn validate(&self, components: usize) -> Result<(), Error> {
        self.tolerance.validate()?;
        self.initial_t.map_or(Ok(()), |t| validate::positive("initial_t", t))?;
        let (size, least) = (self.bundle_size.unwrap_or(usize::MAX), 2 * components);
        validate::option(
            "bundle_size",
            size,
            size >= least,
            &format!("at least {least}: two cuts a component"),
        )
    }

    /// The most cuts held, and the iterations that a cut may stay without a weight.
    pub(crate) fn bundle_policy(&self, dimension: usize, components: usize) -> (usize, u32) {
        let for_variables = (2 * dimension + SPARE_CUTS)
            .min(MAX_CUTS)
            .min((DENSE_ENTRIES / dimension.max(1)).max(SPARE_CUTS));
        let capacity = self.bundle_size.unwrap_or(for_variables + CUTS_A_COMPONENT * components);
        (capacity, PATIENCE)
    }
}

/// Writes the setters for the `options` field of a method.
macro_rules! shared_setters {
    () => {
        ottimo_oracle::tolerance_setters!(options.tolerance);
        ottimo_core::limit_setters!(options.limits);

        /// Sets a hard limit on the cuts held: two a component at least, and one more if there are
        /// feasibility cuts. A small bundle saves memory and time an iteration, and costs calls.
        /// Default: about two a variable, up to 3000, and eight a component.
        pub fn bundle_size(mut self, cuts: usize) -> Self {
            self.options.bundle_size = Some(cuts);
            self
        }

        /// Sets whether the run learns a unit for each variable from the subgradients, and measures its
        /// steps in those. The stopping test uses them in any case. Default: on, unless the stabilizer
        /// [has units of its own](crate::Stabilizer::has_own_units).
        pub fn scaling(mut self, scaling: bool) -> Self {
            self.options.scaling = Some(scaling);
            self
        }

        /// Minimizes `oracle` from `start`, which is first moved into the domain.
        pub fn minimize(
            &self,
            oracle: &mut dyn ottimo_oracle::Oracle,
            start: &[f64],
        ) -> Result<crate::Report, ottimo_core::Error> {
            Ok(self.start(oracle, start)?.finish(oracle))
        }
    };
}
pub(super) use shared_setters;
