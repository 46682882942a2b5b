//! A test of an oracle against the definition of a subgradient.

use ottimo_core::{Error, kernels, validate};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{Answer, Cut, Oracle};

/// Distances from the centre, relative to its size. The short ones expose a wrong slope, which
/// curvature hides further out; the long ones expose nonconvexity.
const DISTANCES: [f64; 6] = [1e-5, 1e-3, 1e-1, 0.5, 1.0, 3.0];
/// Directions tried at each distance, each both ways.
const DIRECTIONS: usize = 4;
/// The relative excess that is put down to rounding in the oracle.
const ROUNDING: f64 = 1e-11;

/// Checks at seeded points around `centre` that no cut passes above the function, and that no
/// feasibility cut removes a feasible point. This catches a wrong subgradient and a function that
/// is not convex; passing proves neither absent. The points respect the domain's bounds.
pub fn check_oracle(oracle: &mut dyn Oracle, centre: &[f64], seed: u64) -> Result<(), Error> {
    validate::vector("the centre", centre, oracle.dimension())?;
    let domain = oracle.domain();
    validate::length("the domain", domain.dimension(), centre.len())?;
    let mut random = Pcg64::seed_from_u64(seed);
    let size = Some(kernels::max_norm(centre)).filter(|size| *size > 0.0).unwrap_or(1.0);
    let mut points = vec![centre.to_vec()];
    for distance in DISTANCES {
        for _ in 0..DIRECTIONS {
            let direction: Vec<f64> =
                centre.iter().map(|_| random.random_range(-1.0..1.0)).collect();
            for length in [distance * size, -distance * size] {
                points.push(centre.iter().zip(&direction).map(|(c, d)| c + length * d).collect());
            }
        }
    }
    let mut samples = Vec::new();
    for mut point in points {
        domain.clamp(&mut point);
        let mut answer = Answer::new();
        answer
            .ask(oracle, &point)
            .map_err(|failure| Error::input(format!("an evaluation failed: {failure}")))?;
        samples.push((point, answer));
    }
    for (from, answer) in &samples {
        for (to, other) in samples.iter().filter(|(_, other)| other.is_feasible()) {
            compare(from, answer, to, other)?;
        }
    }
    Ok(())
}

/// Checks the cuts given at `from` against the values at the feasible point `to`.
fn compare(from: &[f64], answer: &Answer, to: &[f64], other: &Answer) -> Result<(), Error> {
    let step: Vec<f64> = to.iter().zip(from).map(|(to, from)| to - from).collect();
    for (index, (component, there)) in
        answer.components().iter().zip(other.components()).enumerate()
    {
        for cut in component.cuts() {
            let value = there.highest().map_or(f64::INFINITY, Cut::value) + there.error();
            let ceiling = if cut.is_feasibility() { 0.0 } else { value };
            let excess = cut.value() + cut.slope_dot(&step) - ceiling;
            let size =
                cut.value().abs() + ceiling.abs() + slope_size(cut, from) + slope_size(cut, to);
            if excess > ROUNDING * size {
                let distance = kernels::norm(&step);
                return Err(Error::input(if cut.is_feasibility() {
                    format!(
                        "a feasibility cut removes a feasible point at distance {distance:.1e}, by {excess:.1e}"
                    )
                } else {
                    format!(
                        "a cut of component {index} passes {excess:.1e} above the function at distance \
                         {distance:.1e}: the subgradient is wrong, or the function is not convex"
                    )
                }));
            }
        }
    }
    Ok(())
}

/// The size of the terms of `slope . x`, to which the rounding of a value is proportional.
fn slope_size(cut: &Cut, x: &[f64]) -> f64 {
    let dense = cut.dense_slope().unwrap_or_default().iter().copied().enumerate();
    dense
        .chain(cut.sparse_slope().unwrap_or_default().iter())
        .map(|(index, slope)| (slope * x[index]).abs())
        .sum()
}
