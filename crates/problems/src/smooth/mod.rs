//! Smooth test problems.
