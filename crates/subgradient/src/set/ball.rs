//! The Euclidean ball.

use ottimo_core::{Error, kernels, validate};

use crate::FeasibleSet;

/// A point this close to the sphere, relative to the radius, was projected on it.
const ON_SPHERE: f64 = 1e-12;

/// The points within a Euclidean distance of a centre.
#[derive(Clone, Debug)]
pub struct Ball {
    centre: Vec<f64>,
    radius: f64,
}

impl Ball {
    /// The ball around `centre`.
    pub fn new(centre: &[f64], radius: f64) -> Self {
        Self { centre: centre.to_vec(), radius }
    }
}

impl FeasibleSet for Ball {
    fn project(&self, x: &mut [f64]) {
        let distance = kernels::distance_squared(x, &self.centre).sqrt();
        if distance > self.radius {
            let share = self.radius / distance;
            kernels::axpby(1.0 - share, &self.centre, share, x);
        }
    }

    fn project_direction(&self, x: &[f64], direction: &mut [f64]) {
        let squared = kernels::distance_squared(x, &self.centre);
        let normal = || x.iter().zip(&self.centre).map(|(x, centre)| x - centre);
        let slope: f64 = normal().zip(&*direction).map(|(normal, d)| normal * d).sum();
        if slope < 0.0 && squared.sqrt() >= (1.0 - ON_SPHERE) * self.radius {
            direction
                .iter_mut()
                .zip(normal())
                .for_each(|(d, normal)| *d -= slope / squared * normal);
        }
    }

    fn lowest(&self, slope: &[f64]) -> Option<f64> {
        Some(kernels::dot(slope, &self.centre) - self.radius * kernels::norm(slope))
    }

    fn validate(&self, dimension: usize) -> Result<(), Error> {
        validate::positive("radius", self.radius)?;
        validate::vector("the centre of the ball", &self.centre, dimension)
    }
}
