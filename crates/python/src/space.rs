//! A manifold that is chosen at run time.

use std::sync::Arc;

use ottimo_core::Error;
use ottimo_manifold::{
    Euclidean, FixedRank, Geodesic, Grassmann, Hyperboloid, Manifold, PoincareBall, Power, Product,
    Rotations, Spd, Sphere, Stiefel,
};
use pyo3::prelude::*;

use crate::arrays::{Vector, bad_input};
use crate::threads::detached;

type WithPaths = Arc<dyn Geodesic + Send + Sync>;

#[pyclass(frozen, module = "ottimo._native")]
pub(crate) struct Space {
    pub(crate) manifold: Arc<dyn Manifold + Send + Sync>,
    paths: Option<WithPaths>,
}

impl Space {
    fn plain(manifold: impl Manifold + Send + Sync + 'static) -> Self {
        Self { manifold: Arc::new(manifold), paths: None }
    }

    fn with_paths(manifold: impl Geodesic + Send + Sync + 'static) -> Self {
        let paths: WithPaths = Arc::new(manifold);
        Self { manifold: paths.clone(), paths: Some(paths) }
    }

    fn named(kind: &str, sizes: &[usize], curvature: f64) -> Result<Self, Error> {
        Ok(match (kind, sizes) {
            ("euclidean", &[n]) => Self::with_paths(Euclidean::new(n)?),
            ("sphere", &[n]) => Self::with_paths(Sphere::new(n)?),
            ("ball", &[n]) => Self::with_paths(PoincareBall::with_curvature(n, curvature)?),
            ("hyperboloid", &[n]) => Self::with_paths(Hyperboloid::with_curvature(n, curvature)?),
            ("spd", &[n]) => Self::with_paths(Spd::new(n)?),
            ("rotations", &[n]) => Self::with_paths(Rotations::new(n)?),
            ("grassmann", &[n, p]) => Self::with_paths(Grassmann::new(n, p)?),
            ("stiefel", &[n, p]) => Self::plain(Stiefel::new(n, p)?),
            ("fixed-rank", &[m, n, rank]) => Self::plain(FixedRank::new(m, n, rank)?),
            _ => {
                return Err(Error::input(format!(
                    "there is no space `{kind}` of the sizes {sizes:?}"
                )));
            }
        })
    }

    pub(crate) fn geodesic(&self) -> PyResult<&(dyn Geodesic + Sync)> {
        match &self.paths {
            Some(paths) => Ok(&**paths),
            None => Err(bad_input("this manifold has no distance in closed form, and so no means")),
        }
    }
}

#[pymethods]
impl Space {
    #[new]
    fn new(kind: &str, sizes: Vec<usize>, curvature: f64) -> PyResult<Self> {
        Self::named(kind, &sizes, curvature).map_err(bad_input)
    }

    fn times(&self, other: &Self) -> Self {
        match self.paths.clone().zip(other.paths.clone()) {
            Some((first, second)) => Self::with_paths(Product::new(first, second)),
            None => Self::plain(Product::new(self.manifold.clone(), other.manifold.clone())),
        }
    }

    fn power(&self, count: usize) -> PyResult<Self> {
        let power = match self.paths.clone() {
            Some(factor) => Power::new(factor, count).map(Self::with_paths),
            None => Power::new(self.manifold.clone(), count).map(Self::plain),
        };
        power.map_err(bad_input)
    }

    fn distance(&self, py: Python<'_>, x: Vector<'_>, y: Vector<'_>) -> PyResult<f64> {
        let (manifold, x, y) = (self.geodesic()?, x.as_slice()?, y.as_slice()?);
        let distance = detached(py, || {
            manifold.validate_point(x).and(manifold.validate_point(y))?;
            Ok::<_, Error>(manifold.distance(x, y))
        });
        distance.map_err(bad_input)
    }
}
