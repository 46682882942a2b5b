//! The tests of the public API, in one binary so that they link once.

mod centers;
mod descent;
mod laws;
mod own_manifold;
mod runs;
mod support;
