//! From an almost feasible point to one in the semimetric polytope.

use ottimo_core::kernels;

use super::separation::Separator;

/// Rounds of projection on violated inequalities. More gain little.
const ROUNDS: usize = 20;
/// Violations that the last step removes at no visible cost.
const NEGLIGIBLE: f64 = 1e-12;

/// Moves `x` into the polytope, and returns its weight.
///
/// The point with all entries 1/2 satisfies every inequality with a slack of 1/2 or more, so mixing
/// with it cures any violation. Projections first make the violation, and so the loss, smaller.
pub(super) fn repair(separator: &mut Separator, weights: &[f64], x: &mut [f64]) -> f64 {
    let mut point: Vec<f64> = x.iter().map(|x| x.clamp(0.0, 1.0)).collect();
    let (mut best, mut violated) = (f64::NEG_INFINITY, Vec::new());
    for _ in 0..ROUNDS {
        separator.triangles(&point, 0.0, &mut |row| violated.push(row));
        if !separator.graph.is_complete() {
            separator.cycles(&point, 0.0, 0.0, &mut |row| violated.push(row));
        }
        let violation = violated.iter().fold(0.0, |worst: f64, row| worst.max(row.excess(&point)));
        let mixed: Vec<f64> =
            point.iter().map(|x| x + violation / (violation + 0.5) * (0.5 - x)).collect();
        let value = kernels::dot(weights, &mixed);
        if value > best {
            best = value;
            x.copy_from_slice(&mixed);
        }
        if violation <= NEGLIGIBLE {
            break;
        }
        for row in violated.drain(..) {
            let shift = row.excess(&point).max(0.0) / row.terms().len() as f64;
            row.terms().for_each(|(edge, sign)| {
                point[edge] = (point[edge] - sign * shift).clamp(0.0, 1.0)
            });
        }
    }
    best
}
