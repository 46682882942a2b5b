//! Sets to minimize over.
//!
//! A box needs nothing from here: it is the oracle's [`Domain`](crate::Domain), set with
//! [`within`](crate::Oracle::within). The others are the [`Simplex`], the [`Ball`], and any closure
//! `|x: &mut [f64]|` that projects a point.

mod ball;
mod simplex;

pub use ball::Ball;
use ottimo_core::Error;
pub use simplex::Simplex;

/// A closed convex set, known through its projection.
/// [`check_feasible_set`](crate::check_feasible_set) tests its laws.
///
/// ```
/// use ottimo_subgradient::{Subgradient, check_feasible_set, oracle};
///
/// // The points whose entries add up to 2 or more.
/// let half_plane = |x: &mut [f64]| {
///     let lack = (2.0 - x[0] - x[1]).max(0.0);
///     x.iter_mut().for_each(|entry| *entry += lack / 2.0);
/// };
/// check_feasible_set(&half_plane, 2, 1)?;
/// let mut f = oracle::from_fn(2, |x, g| {
///     g.copy_from_slice(&[x[0].signum(), 3.0 * x[1].signum()]);
///     x[0].abs() + 3.0 * x[1].abs()
/// });
/// let report = Subgradient::new().feasible_set(half_plane).minimize(&mut f, &[0.0, 0.0])?;
/// assert!((report.value() - 2.0).abs() < 1e-4);
/// # Ok::<(), ottimo_subgradient::Error>(())
/// ```
pub trait FeasibleSet {
    /// Moves `x` to the nearest point of the set, in the Euclidean norm.
    fn project(&self, x: &mut [f64]);

    /// Takes from `direction` the part that would make a step against it leave the set at `x`: its
    /// negative is projected on the tangent cone. By default it stays, which is valid but slower.
    fn project_direction(&self, x: &[f64], direction: &mut [f64]) {
        let _ = (x, direction);
    }

    /// The least value of `slope . x` on the set, if it is bounded. It gives runs a proven bound.
    fn lowest(&self, slope: &[f64]) -> Option<f64> {
        let _ = slope;
        None
    }

    /// Checks, before a run, that the set has points of this `dimension`.
    fn validate(&self, dimension: usize) -> Result<(), Error> {
        let _ = dimension;
        Ok(())
    }
}

impl<P: Fn(&mut [f64])> FeasibleSet for P {
    fn project(&self, x: &mut [f64]) {
        self(x);
    }
}

/// In the type of a method, says that it keeps to the bounds of the oracle's domain. It has no values.
#[derive(Clone, Copy, Debug)]
pub enum OracleBounds {}

impl FeasibleSet for OracleBounds {
    fn project(&self, _: &mut [f64]) {
        match *self {}
    }
}
