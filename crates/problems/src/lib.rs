//! Ready-made problems and seeded generators for the Ottimo solvers.
