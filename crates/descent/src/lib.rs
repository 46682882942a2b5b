//! The loop of every smooth descent, in a flat space or on a manifold: choose a direction, search along
//! it, test the new point.
//!
//! `ottimo-broyden` and `ottimo-manifold` are built on this crate, and each has a trait for a single new
//! method. Depend on this one only to write a new family, with a space or a search of its own.
//!
//! 1. Implement [`Scheme`], which evaluates points, proposes directions and judges trials.
//! 2. Give it to an [`Engine`], with a [`Policy`] and the start.
//! 3. Run the engine with an [`ottimo_core::Ledger`], which enforces the limits.
//!
//! The family then inherits the stopping test, the recovery from failed searches, the treatment of noise,
//! and exact pauses. [`descent_options!`] writes the setters that all families share.

mod checkpoints;
mod engine;
mod evaluator;
mod noise;
mod point;
mod scheme;
mod state;
mod steps;
mod stopping;
mod tolerance;

pub use self::engine::Engine;
pub use self::evaluator::Evaluator;
pub use self::point::Point;
pub use self::scheme::{
    Extents, Judgement, Leverage, Move, Outlook, Policy, Proposal, Scheme, Source,
};
pub use self::stopping::{Pace, ROUNDING, Trend};
pub use self::tolerance::Tolerance;

/// Rounding spoils the finite termination of conjugate gradients; this many times the dimension makes up
/// for it.
pub const CG_SWEEPS: usize = 2;
