//! The tests of the benchmark and of what several families share, in one binary so that they link once.

mod bounded;
mod bundle_instances;
mod calls;
#[path = "../convex/mod.rs"]
mod convex;
mod disguised;
mod disguised_smooth;
mod enclosures;
mod manifolds;
mod nonsmooth;
mod released;
mod report;
mod smooth;
mod tour;
