//! The points and weights that the command was given.

use ottimo_formats::points::{self, Layout, Points};
use ottimo_manifold::{Cloud, Geodesic, Hyperboloid, Manifold, PoincareBall};

use super::{Arguments, Model};
use crate::error::Error;

pub(super) struct Data {
    pub(super) dimension: usize,
    pub(super) ball: PoincareBall,
    /// The manifold, if it is not the ball.
    pub(super) hyperboloid: Option<Hyperboloid>,
    points: Points,
    /// The coordinates with the time moved last, if the file has it first.
    reordered: Option<Vec<f64>>,
    weights: Option<Points>,
}

impl Data {
    pub(super) fn read(arguments: &Arguments) -> Result<Self, Error> {
        let mut layout = Layout::new();
        if let Some(list) = &arguments.columns {
            layout = layout.columns(list);
        }
        if let Some(column) = &arguments.weight_column {
            layout = layout.weight_column(column);
        }
        if let Some(header) = arguments.header {
            layout = layout.header(header);
        }
        let points = layout.read(&arguments.options.open(&arguments.file)?)?;
        let on_hyperboloid = arguments.model == Model::Hyperboloid;
        let dimension = points.dimension() - usize::from(on_hyperboloid);
        if dimension == 0 {
            return Err(points
                .error_in_row(0, "a point of the hyperboloid needs at least two coordinates")
                .into());
        }
        let ball = PoincareBall::with_curvature(dimension, arguments.curvature)?;
        let reordered = arguments.time_first.then(|| {
            let mut coordinates = points.coordinates().to_vec();
            coordinates.chunks_exact_mut(dimension + 1).for_each(|point| point.rotate_left(1));
            coordinates
        });
        let weights = arguments.weights.as_ref().map(|path| {
            let weights = points::read(&arguments.options.open(path)?)?;
            let (rows, columns, count) = (weights.count(), weights.dimension(), points.count());
            if (rows, columns) == (count, 1) || (rows, columns) == (1, count) {
                return Ok(weights);
            }
            Err(Error::Input(format!(
                "{}: expected one weight for each of the {count} points, found {rows} rows of {columns}",
                path.display()
            )))
        });
        let hyperboloid = on_hyperboloid.then(|| ball.hyperboloid());
        Ok(Self { dimension, ball, hyperboloid, points, reordered, weights: weights.transpose()? })
    }

    pub(super) fn manifold(&self) -> &(dyn Geodesic + Sync) {
        self.hyperboloid.as_ref().map_or(&self.ball, |hyperboloid| hyperboloid)
    }

    pub(super) fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coordinates().chunks_exact(self.points.dimension())
    }

    pub(super) fn remarks(&self) -> &[String] {
        self.points.remarks()
    }

    pub(super) fn cloud(&self) -> Result<Cloud<'_>, Error> {
        let cloud = match self.weights() {
            Some(weights) => Cloud::weighted(self.manifold(), self.coordinates(), weights),
            None => Cloud::new(self.manifold(), self.coordinates()),
        };
        cloud.map_err(|error| self.locate_fault().map_or(error.into(), Error::from))
    }

    /// Writes the `image` of a point in the ball.
    pub(super) fn in_ball(
        &self,
        point: &[f64],
        image: &mut [f64],
    ) -> Result<(), ottimo_core::Error> {
        match &self.hyperboloid {
            Some(hyperboloid) => hyperboloid.to_ball(point, image),
            None => self.ball.validate_point(point).map(|()| image.copy_from_slice(point)),
        }
    }

    fn coordinates(&self) -> &[f64] {
        self.reordered.as_deref().unwrap_or(self.points.coordinates())
    }

    fn weights(&self) -> Option<&[f64]> {
        self.weights.as_ref().map(Points::coordinates).or(self.points.weights())
    }

    /// The first point or weight that a cloud refuses, with its place in its file.
    fn locate_fault(&self) -> Option<ottimo_formats::Error> {
        let mut image = vec![0.0; self.dimension];
        for (row, point) in self.rows().enumerate() {
            if let Err(error) = self.in_ball(point, &mut image) {
                return Some(self.points.error_in_row(row, format!("{error}{}", self.hint(point))));
            }
        }
        let weights = self.weights()?;
        let at = weights.iter().position(|weight| *weight < 0.0)?;
        let message = format!("the weight is {:?}, but must not be negative", weights[at]);
        let file = self.weights.as_ref().unwrap_or(&self.points);
        Some(file.error_in_row(at.min(file.count() - 1), message))
    }

    /// The flags under which the file's spelling of a refused `point` would be valid, if any.
    fn hint(&self, point: &[f64]) -> &'static str {
        let hyperboloid = Hyperboloid::with_curvature(point.len() - 1, self.ball.curvature());
        let fits = |point: &[f64]| {
            hyperboloid.as_ref().is_ok_and(|sheet| sheet.validate_point(point).is_ok())
        };
        let mut time_last = point.to_vec();
        time_last.rotate_left(1);
        match (self.hyperboloid.is_some(), self.reordered.is_some()) {
            (false, _) if fits(point) && point[..point.len() - 1].iter().any(|x| *x != 0.0) => {
                "; it lies on the hyperboloid, so try --model hyperboloid"
            }
            (false, _) if fits(&time_last) && point[1..].iter().any(|x| *x != 0.0) => {
                "; it lies on the hyperboloid, so try --model hyperboloid --time-first"
            }
            (false, _) => " (if the file is right, see --columns and --curvature)",
            (true, false) if fits(&time_last) => "; its first coordinate fits, so try --time-first",
            (true, true) => " (--time-first has moved the file's first coordinate there)",
            (true, false) => "",
        }
    }
}
