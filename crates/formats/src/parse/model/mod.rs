//! The grammars of linear models and of their blocks.

pub(crate) mod block;
pub(crate) mod dec;
pub(crate) mod draft;
pub(crate) mod kind;
pub(crate) mod lp;
pub(crate) mod mps;
mod names;
pub(crate) mod roster;
pub(crate) mod smps;
pub(crate) mod words;
