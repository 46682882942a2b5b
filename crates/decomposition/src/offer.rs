//! A column of the restricted master problem.

use crate::program::{Entry, Range};

/// A subproblem's key solution, a step from there to another or along a ray, or a column
/// outside the blocks.
pub(crate) struct Offer {
    pub(crate) cost: f64,
    pub(crate) links: Vec<Entry>,
    pub(crate) range: Range,
    /// The subproblem, if it is a step to another solution. The weights of those add up to at most 1.
    pub(crate) subproblem: Option<usize>,
    /// What a unit of it adds to a solution of the model.
    pub(crate) primal: Vec<Entry>,
}
