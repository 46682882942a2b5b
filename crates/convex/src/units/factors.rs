//! Bringing vectors to variables whose units have grown.

/// Brings a slope to variables whose units have grown by `factors`.
pub fn multiply(vector: &mut [f64], factors: &[f64]) {
    vector.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
}

/// Brings a point to variables whose units have grown by `factors`.
pub fn divide(vector: &mut [f64], factors: &[f64]) {
    vector.iter_mut().zip(factors).for_each(|(entry, factor)| *entry /= factor);
}

/// The norm of a `slope` in variables with these `units`.
pub fn own_norm(slope: &[f64], units: &[f64]) -> f64 {
    slope.iter().zip(units).map(|(entry, unit)| (entry * unit).powi(2)).sum::<f64>().sqrt()
}
