//! The tests of the public API, in one binary so that they link once.

mod centres;
mod descent;
mod hard_centres;
mod hard_costs;
mod laws;
mod own_manifold;
mod pauses;
mod runs;
mod support;
