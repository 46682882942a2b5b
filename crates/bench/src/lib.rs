//! The benchmark harness of Ottimo.
