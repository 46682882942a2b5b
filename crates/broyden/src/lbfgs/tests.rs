//! The three passes against BFGS updates of a dense matrix.

use faer::{Col, Mat};
use ottimo_algebra::{Circulant, Cosine, Diagonal};

use super::*;
use crate::reference::{LENGTHS, Walk, broyden, dot, project, scaled_identity, self_scaled};

type Pair = (Col<f64>, Col<f64>);

/// Walks, and compares with the last `memory` pairs applied to what `initial` makes of the newest.
fn compare(method: Lbfgs, n: usize, mut initial: impl FnMut(&Pair) -> Mat<f64>) {
    // Only on a quadratic is every pair made conjugate, and only while there is room.
    let conjugate = method.conjugate_pairs;
    let (quartic, steps) = if conjugate { (0.0, n.min(6)) } else { (0.5, 6) };
    let mut model = method.model(n).unwrap();
    let mut walk = Walk::new(n, quartic, &mut model);
    let mut pairs: Vec<Pair> = Vec::new();
    for _ in 0..steps {
        let (mut s, mut y) = walk.step(&mut model);
        if pairs.len() == method.memory {
            pairs.remove(0);
        }
        if let Some((previous_s, previous_y)) = pairs.last().filter(|_| conjugate) {
            let weight = dot(&s, previous_y) / dot(previous_s, previous_y);
            (s, y) = (s - previous_s * weight, y - previous_y * weight);
        }
        pairs.push((s, y));
        let b = initial(&pairs[pairs.len() - 1]);
        walk.assert_follows(&pairs.iter().fold(b, |b, (s, y)| broyden(&b, s, y, 0.0)));
    }
}

fn variants() -> [Lbfgs; 5] {
    [(1, false), (3, false), (10, false), (1, true), (3, true)]
        .map(|(memory, conjugate)| Lbfgs::new().memory(memory).conjugate_pairs(conjugate))
}

#[test]
fn the_scalar_rule_matches_dense_updates() {
    // The last length has more than one tile.
    for n in LENGTHS.into_iter().chain([67]) {
        for method in variants() {
            compare(method.initial_matrix(InitialMatrix::Scalar), n, |(s, y)| {
                scaled_identity(s, y)
            });
        }
    }
}

fn compare_learned(algebra: impl Algebra + Clone + Send + Sync + 'static) {
    let n = algebra.dimension();
    for method in variants() {
        let (method, mut b) = (method.algebra(algebra.clone()), None);
        compare(method.clone(), n, |(s, y)| {
            let old = b.take().unwrap_or_else(|| scaled_identity(s, y));
            b.insert(project(&broyden(&self_scaled(&old, s, y), s, y, 0.0), algebra.clone()))
                .clone()
        });

        let mut energies = None;
        compare(method.initial_matrix(InitialMatrix::Fit), n, |(s, y)| {
            let (p, q) = energies.take().unwrap_or_else(|| {
                let prior = 0.01 / n as f64;
                (
                    scaled_identity(s, y) * (prior * (dot(s, y) / dot(y, y)).powi(2)),
                    scaled_identity(s, y) * prior,
                )
            });
            let faded = |old: Mat<f64>, v: &Col<f64>| {
                project(&(old * 0.9 + v * v.transpose() / dot(s, y)), algebra.clone())
            };
            let (p, q) = energies.insert((faded(p, s), faded(q, y)));
            self_scaled(&(power(q, 0.5) * power(p, -0.5)), s, y)
        });
    }
}

fn power(matrix: &Mat<f64>, exponent: f64) -> Mat<f64> {
    let eigen = matrix.self_adjoint_eigen(faer::Side::Lower).unwrap();
    let powers = Col::from_fn(matrix.nrows(), |i| eigen.S()[i].powf(exponent));
    eigen.U() * powers.as_diagonal() * eigen.U().transpose()
}

#[test]
fn learned_initial_matrices_match_dense_projections() {
    for n in LENGTHS {
        compare_learned(Diagonal::new(n).unwrap());
        compare_learned(Circulant::new(n).unwrap());
        compare_learned(Cosine::new(n).unwrap());
    }
}

#[test]
fn the_default_uses_its_lagging_diagonal_once_that_has_the_advantage() {
    for (n, memory) in [(13, 1), (37, 4)] {
        let mut model = Lbfgs::new().memory(memory).conjugate_pairs(false).model(n).unwrap();
        let mut walk = Walk::new(n, 0.5, &mut model);
        walk.stretch(&mut model);
        let (mut pairs, mut diagonal, mut advantage) = (Vec::new(), None, 0.0);
        for _ in 0..30 {
            let (s, y) = walk.step(&mut model);
            let scalar = scaled_identity(&s, &y);
            let scaled = self_scaled(diagonal.as_ref().unwrap_or(&scalar), &s, &y);
            let initial = if advantage > 0.5 { scaled.clone() } else { scalar.clone() };
            let misfit = |b: &Mat<f64>| dot(&s, &(b * &s)).ln();
            advantage += 0.1 * (misfit(&scalar) - misfit(&scaled) - advantage);
            diagonal = Some(project(&broyden(&scaled, &s, &y, 0.0), Diagonal::new(n).unwrap()));
            pairs.push((s, y));
            let kept = &pairs[pairs.len().saturating_sub(memory)..];
            walk.assert_follows(&kept.iter().fold(initial, |b, (s, y)| broyden(&b, s, y, 0.0)));
        }
        assert!(advantage > 0.5);
    }
}
