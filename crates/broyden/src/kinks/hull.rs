//! The shortest vector in the convex hull of some others, by Wolfe's method.

use ottimo_core::kernels::{axpy, dot, norm, scale};

/// A vector with less than this share of its length outside the span of others depends on them.
const DEPENDENT: f64 = 1e-13;

/// Moves the `weights`, which add up to 1, to those of the shortest combination.
pub(super) fn shorten(vectors: &[Vec<f64>], weights: &mut [f64]) {
    let mut corral: Vec<usize> = (0..weights.len()).filter(|&k| weights[k] > 0.0).collect();
    let mut length = f64::INFINITY;
    loop {
        settle(vectors, &mut corral, weights);
        let point = combine(vectors, weights);
        let products = vectors.iter().map(|vector| dot(vector, &point)).enumerate();
        let lowest =
            products.filter(|(k, _)| weights[*k] == 0.0).min_by(|a, b| a.1.total_cmp(&b.1));
        let squared = dot(&point, &point);
        match lowest {
            Some((k, product)) if product < squared && squared < length => corral.push(k),
            _ => return,
        }
        length = squared;
    }
}

pub(super) fn combine(vectors: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; vectors[0].len()];
    vectors.iter().zip(weights).for_each(|(vector, weight)| axpy(*weight, vector, &mut sum));
    sum
}

/// Goes towards the shortest affine combination of the `corral`, and drops each vector whose weight
/// reaches zero on the way.
fn settle(vectors: &[Vec<f64>], corral: &mut Vec<usize>, weights: &mut [f64]) {
    loop {
        let goal = affine_weights(vectors, corral);
        let blocked = corral.iter().zip(&goal).filter(|(_, goal)| **goal < 0.0);
        let shares = blocked.map(|(&k, goal)| (weights[k] / (weights[k] - goal), k));
        let first = shares.min_by(|a, b| a.0.total_cmp(&b.0));
        let share = first.map_or(1.0, |first| first.0);
        for (&k, goal) in corral.iter().zip(&goal) {
            weights[k] = (weights[k] + share * (goal - weights[k])).max(0.0);
        }
        first.inspect(|first| weights[first.1] = 0.0);
        corral.retain(|&k| weights[k] > 0.0);
        if first.is_none() {
            return;
        }
    }
}

/// Solves the least squares by Gram and Schmidt, since a table of products would lose half the digits.
fn affine_weights(vectors: &[Vec<f64>], corral: &[usize]) -> Vec<f64> {
    let (origin, mut basis, mut columns) = (&vectors[corral[0]], Vec::new(), Vec::new());
    let reduce = |vector: &mut [f64], basis: &[Vec<f64>]| -> Vec<f64> {
        let remove = |unit: &Vec<f64>| {
            let part = dot(unit, vector);
            axpy(-part, unit, vector);
            part
        };
        basis.iter().map(remove).collect()
    };
    for (place, &k) in corral.iter().enumerate().skip(1) {
        let mut edge: Vec<f64> = origin.iter().zip(&vectors[k]).map(|(o, v)| o - v).collect();
        let (column, length) = (reduce(&mut edge, &basis), norm(&edge));
        if length > DEPENDENT * norm(&vectors[k]) {
            scale(1.0 / length, &mut edge);
            basis.push(edge);
            columns.push((place, column, length));
        }
    }
    let (mut right, mut weights) = (reduce(&mut origin.clone(), &basis), vec![0.0; corral.len()]);
    for (j, (place, column, length)) in columns.iter().enumerate().rev() {
        weights[*place] = right[j] / length;
        axpy(-weights[*place], column, &mut right[..j]);
    }
    weights[0] = 1.0 - weights.iter().sum::<f64>();
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scatter::scatter;

    #[test]
    fn no_vector_lies_on_the_origins_side_of_the_result() {
        for seed in 0..200_u64 {
            let (n, count, shift) = (1 + seed % 7, 1 + seed % 19, (seed % 3) as f64 / 3.0);
            let vector =
                |k: u64| (0..n).map(|i| shift + scatter(1000 * seed + 10 * k + i)).collect();
            let vectors: Vec<Vec<f64>> = (0..count).map(vector).collect();
            let mut weights = vec![1.0 / count as f64; vectors.len()];
            shorten(&vectors, &mut weights);
            let point = combine(&vectors, &weights);
            assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-12);
            assert!(weights.iter().all(|weight| *weight >= 0.0));
            assert!(vectors.iter().all(|v| dot(v, &point) >= dot(&point, &point) - 1e-12));
        }
    }
}
