//! The loop of every smooth descent, in a flat space or on a manifold: choose a direction, search along
//! it, test the new point. Not part of the public API.
//!
//! A family of methods supplies a [`Scheme`], and an [`Engine`] runs it.

mod checkpoints;
mod engine;
mod evaluator;
mod point;
mod scheme;
mod state;
mod steps;
mod stopping;
mod tolerance;

pub use self::engine::Engine;
pub use self::evaluator::Evaluator;
pub use self::point::Point;
pub use self::scheme::{Judgement, Move, Outlook, Policy, Proposal, Scheme, Source};
pub use self::stopping::{Pace, ROUNDING};
pub use self::tolerance::Tolerance;

/// Rounding spoils the finite termination of conjugate gradients; this many times the dimension makes up
/// for it.
pub const CG_SWEEPS: usize = 2;
