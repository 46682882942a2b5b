//! The ways to solve a linear program.

/// A way to get a proposal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Attempt {
    WarmTableau,
    FreshTableau,
    WarmSparse,
    FreshSparse,
    /// The same, with the primal method in place of the dual.
    Primal,
    /// All of them, without the big-Ms of the columns that are fixed.
    Reduced,
}
