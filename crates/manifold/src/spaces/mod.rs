//! The manifolds that come with the crate.

mod ball;
mod chord;
pub(crate) mod dense;
mod euclidean;
mod hyperboloid;
mod spd;
mod sphere;

pub use ball::PoincareBall;
pub(crate) use ball::{MIN_GAP, add_square};
pub use euclidean::Euclidean;
pub use hyperboloid::Hyperboloid;
use ottimo_core::{Error, validate};
pub use spd::Spd;
pub use sphere::Sphere;

/// The relative error of a short computation: a few roundings.
pub(crate) const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// How far, relatively, a point may miss an equation that defines its manifold. It admits data
/// that passed through `f32` or were printed with six digits.
pub(crate) const CONSTRAINT_SLACK: f64 = 1e-5;

/// Which manifold of this crate a [`Geodesic`](crate::Geodesic) is.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, unreachable_pub, reason = "in a public signature, but cannot be named")]
pub enum Model {
    Ball(PoincareBall),
    Hyperboloid(Hyperboloid),
    Spd(Spd),
    Sphere,
    Euclidean,
    Other,
}

/// Requires a size from 1 up to a bound that keeps sums and squares of sizes from overflowing.
fn validate_size(name: &'static str, size: usize, largest: usize) -> Result<(), Error> {
    validate::option(name, size, (1..=largest).contains(&size), &format!("from 1 to {largest}"))
}

/// The most coordinates that a point may have.
const MAX_DIMENSION: usize = 1 << 30;
