//! The laws of an algebra.

use ottimo_core::Error;
use ottimo_core::kernels::{axpby, distance_squared, dot, norm};

use crate::Algebra;

/// Far above the rounding of a fast transform, and far below any mistake in one.
const TOLERANCE: f64 = 1e-10;

/// Checks the laws of an [`Algebra`] on a few irregular vectors, at the cost of a few transforms.
///
/// `forward` must be linear, keep inner products and overwrite its output; `backward` must invert
/// it; `tie` must be an averaging; and a Toeplitz projection, if there is one, must be tied, keep
/// the trace and map the identity to itself.
///
/// ```
/// use ottimo_algebra::{Cosine, check_algebra};
///
/// check_algebra(&mut Cosine::grid(&[5, 7])?)?;
/// # Ok::<(), ottimo_algebra::Error>(())
/// ```
pub fn check_algebra(algebra: &mut (impl Algebra + ?Sized)) -> Result<(), Error> {
    let n = algebra.dimension();
    require(n > 0, "the dimension must be at least 1")?;
    for round in 0..3 {
        let (x, y) = (irregular(n, 2 * round), irregular(n, 2 * round + 1));
        check_transforms(algebra, &x, &y)?;
        check_ties(algebra, &x, &y)?;
        check_toeplitz(algebra, &x)?;
    }
    Ok(())
}

fn check_transforms(
    algebra: &mut (impl Algebra + ?Sized),
    x: &[f64],
    y: &[f64],
) -> Result<(), Error> {
    let mut mix = y.to_vec();
    axpby(2.0, x, -3.0, &mut mix);
    let [mut ux, mut uy, mut umix, mut back] = [(); 4].map(|()| vec![f64::NAN; x.len()]);
    algebra.forward(x, &mut ux)?;
    algebra.forward(y, &mut uy)?;
    algebra.forward(&mix, &mut umix)?;
    algebra.backward(&ux, &mut back)?;
    let orthogonal = near(dot(&ux, &ux), 1.0) && near(dot(&ux, &uy), dot(x, y));
    require(orthogonal, "`forward` must overwrite its output and keep inner products")?;
    axpby(2.0, &ux, -3.0, &mut uy);
    require(same(&umix, &uy), "`forward` must be linear")?;
    require(same(&back, x), "`backward` must invert `forward`")
}

fn check_ties(algebra: &(impl Algebra + ?Sized), x: &[f64], y: &[f64]) -> Result<(), Error> {
    let ones = vec![1.0; x.len()];
    let (tx, ty) = (tied(algebra, x)?, tied(algebra, y)?);
    let projects = same(&tied(algebra, &tx)?, &tx) && near(dot(&tx, y), dot(x, &ty));
    require(projects && same(&tied(algebra, &ones)?, &ones), "`tie` must take means of groups")
}

fn check_toeplitz(algebra: &mut (impl Algebra + ?Sized), column: &[f64]) -> Result<(), Error> {
    let n = column.len();
    let mut z = vec![f64::NAN; n];
    if algebra.project_toeplitz(column, &mut z).is_err() {
        return Ok(());
    }
    let holds = near(z.iter().sum::<f64>() / n as f64, column[0]) && same(&tied(algebra, &z)?, &z);
    require(holds, "`project_toeplitz` must keep the trace and give tied eigenvalues")?;
    let identity: Vec<f64> = (0..n).map(|i| f64::from(i == 0)).collect();
    algebra.project_toeplitz(&identity, &mut z)?;
    require(z.iter().all(|&z| near(z, 1.0)), "`project_toeplitz` must keep the identity")
}

fn tied(algebra: &(impl Algebra + ?Sized), z: &[f64]) -> Result<Vec<f64>, Error> {
    let mut z = z.to_vec();
    algebra.tie(&mut z).map(|()| z)
}

/// A unit chirp, which has some of every frequency.
fn irregular(n: usize, seed: usize) -> Vec<f64> {
    let x: Vec<f64> = (0..n).map(|i| ((i + 7 * seed + 1) as f64).powi(2).sin()).collect();
    let size = norm(&x);
    x.iter().map(|entry| entry / size).collect()
}

fn near(a: f64, b: f64) -> bool {
    (a - b).abs() <= TOLERANCE
}

fn same(x: &[f64], y: &[f64]) -> bool {
    distance_squared(x, y).sqrt() <= TOLERANCE * norm(y).max(1.0)
}

fn require(holds: bool, law: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::input(format!("the algebra breaks a law: {law}"))) }
}
