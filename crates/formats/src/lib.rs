//! Readers of instance files for the Ottimo problems.
