//! What an inspection needs to know of the function and the space.

use ottimo_core::Status;

use crate::scheme::{Extents, Leverage};

/// The surroundings of a point, in a flat space or on a manifold.
pub(crate) trait Neighbourhood {
    /// The inner product of two tangents.
    fn inner(&self, u: &[f64], v: &[f64]) -> f64;

    /// Makes a tangent of any vector of that length.
    fn project(&self, vector: &mut [f64]);

    /// The extents of a tangent, if the coordinates have come as far as `travel`.
    fn extents(&self, travel: &[f64]) -> Extents;

    /// What the slopes amount to over those extents.
    fn leverage(&self, travel: &[f64]) -> Leverage;

    /// Writes by how much the gradient changes over `step`, at the cost of an evaluation. Returns
    /// `false` if the function has no finite value there.
    fn probe(&mut self, step: &[f64], change: &mut [f64]) -> Result<bool, Status>;

    /// The lowest value seen in the run, probes included.
    fn lowest_value(&self) -> f64;
}
