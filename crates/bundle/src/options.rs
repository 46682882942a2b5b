//! The options that all bundle methods have.

use ottimo_core::{Error, validate};

/// The default bundle holds at most this many numbers in dense cuts: 400 MB.
const DENSE_ENTRIES: usize = 50_000_000;
/// With their points and a metric, cuts take up to five times the memory, and the time of a call grows with it.
const DENSE_ENTRIES_WITH_POINTS: usize = 2_000_000;
/// Beyond one cut a variable the default allows this many, and never fewer in all.
const SPARE_CUTS: usize = 50;
/// The most cuts by default, besides those for components. The factor grows as its square.
const MAX_CUTS: usize = 3000;

/// The default's allowance for each component, of which few need more than two at a time.
const CUTS_A_COMPONENT: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub(crate) shared: ottimo_convex::Options,
    pub(crate) bundle_size: Option<usize>,
    pub(crate) initial_t: Option<f64>,
    /// Whether to change to the learned units, if the user has said.
    pub(crate) scaling: Option<bool>,
    /// Whether the method keeps the cuts' points, and a metric on their span.
    pub(crate) keeps_points: bool,
}

impl Options {
    pub(crate) fn validate(&self, components: usize) -> Result<(), Error> {
        self.initial_t.map_or(Ok(()), |t| validate::positive("initial_t", t))?;
        let (size, least) = (self.bundle_size.unwrap_or(usize::MAX), 2 * components);
        validate::option(
            "bundle_size",
            size,
            size >= least,
            &format!("at least {least}: two cuts a component"),
        )
    }

    /// The most cuts held.
    pub(crate) fn capacity(&self, dimension: usize, components: usize) -> usize {
        let entries = if self.keeps_points { DENSE_ENTRIES_WITH_POINTS } else { DENSE_ENTRIES };
        let for_variables = (2 * dimension + SPARE_CUTS)
            .min(MAX_CUTS)
            .min((entries / dimension.max(1)).max(SPARE_CUTS));
        self.bundle_size.unwrap_or(for_variables + CUTS_A_COMPONENT * components)
    }
}

/// Writes what all convex solvers have, and the setters of a bundle, for a method with an `options` field.
macro_rules! bundle_options {
    () => {
        ottimo_convex::solver_methods!(options.shared);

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
    };
}
pub(crate) use bundle_options;

/// Implements [`ottimo_convex::Solver`] for a method with an `options` field.
macro_rules! convex_solver {
    ([$($generics:tt)*] $solver:ty) => {
        impl<$($generics)*> ottimo_convex::Solver for $solver {
            fn start_with(
                &self,
                options: ottimo_convex::Options,
                oracle: &dyn ottimo_oracle::Oracle,
                start: &[f64],
            ) -> Result<ottimo_convex::Run, ottimo_core::Error> {
                let mut solver = self.clone();
                solver.options.shared = options;
                Ok(solver.start(oracle, start)?.erased())
            }
        }
    };
}
pub(crate) use convex_solver;
