//! The tests of the public API, in one binary so that they link once.

mod centres;
mod descent;
mod laws;
mod own_manifold;
mod runs;
mod support;
