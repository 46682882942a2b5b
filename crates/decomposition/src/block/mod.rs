//! One subproblem as a component of the dual.

mod guard;
mod pool;
pub(crate) mod session;
pub(crate) mod source;
mod window;
