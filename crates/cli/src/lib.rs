//! The ottimo command: Lagrangian bounds and hyperbolic means from files.
