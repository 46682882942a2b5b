//! The simplex.

use ottimo_core::{Error, validate};

use crate::FeasibleSet;

/// The points with no negative entry whose entries add up to a total.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Simplex {
    total: f64,
}

impl Default for Simplex {
    fn default() -> Self {
        Self::new()
    }
}

impl Simplex {
    /// The simplex with the total 1.
    pub fn new() -> Self {
        Self { total: 1.0 }
    }

    /// Sets the total.
    pub fn total(self, total: f64) -> Self {
        Self { total }
    }
}

impl FeasibleSet for Simplex {
    fn project(&self, x: &mut [f64]) {
        // A common shift changes nothing, and this one keeps huge entries from swallowing the total.
        let top = x.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let level = water_level(self.total, x.iter().map(|entry| (entry - top, true)));
        x.iter_mut().for_each(|entry| *entry = (*entry - top - level).max(0.0));
    }

    fn project_direction(&self, x: &[f64], direction: &mut [f64]) {
        let level = water_level(0.0, direction.iter().zip(x).map(|(d, x)| (-d, *x <= 0.0)));
        for (d, x) in direction.iter_mut().zip(x) {
            *d = if *x <= 0.0 { (*d + level).min(0.0) } else { *d + level };
        }
    }

    fn lowest(&self, slope: &[f64]) -> Option<f64> {
        slope.iter().copied().reduce(f64::min).map(|least| self.total * least)
    }

    fn validate(&self, dimension: usize) -> Result<(), Error> {
        validate::positive("total", self.total)?;
        if dimension == 0 { Err(Error::input("a simplex needs a variable")) } else { Ok(()) }
    }
}

/// The level by which the entries must be lowered to add up to `total`, where those marked stop at
/// zero. Michelot's iteration (1986) raises it from below, and needs neither sorting nor memory.
fn water_level(total: f64, entries: impl Iterator<Item = (f64, bool)> + Clone) -> f64 {
    let (mut level, mut count) = (f64::NEG_INFINITY, usize::MAX);
    loop {
        let above = entries.clone().filter(|&(entry, stops)| !stops || entry > level);
        let (sum, left) = above.fold((0.0, 0), |(sum, left), (entry, _)| (sum + entry, left + 1));
        if left == 0 || left >= count {
            return level;
        }
        (level, count) = ((sum - total) / left as f64, left);
    }
}
