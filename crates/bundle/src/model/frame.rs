//! The exactly known part of the problem, as it is seen from the centre.

use ottimo_convex::{divide, multiply};
use ottimo_core::{Error, kernels, validate};
use ottimo_oracle::{Change, Domain, Oracle};

use super::scaling::Scaling;
use crate::point::Point;

/// A trial point may break a constraint by what this share of the steps so far would change in it, and by
/// this share of its terms.
const FEASIBILITY: (f64, f64) = (1e-9, 1e-12);

/// The centre, the domain and the linear term, all in the run's variables. The bounds on a step always
/// belong to the present centre.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    scaling: Scaling,
    linear: Vec<f64>,
    domain: Domain,
    centre: Point,
    lower: Vec<f64>,
    upper: Vec<f64>,
    extent: f64,
}

impl Frame {
    pub(super) fn new(start: &[f64]) -> Self {
        Self {
            scaling: Scaling::new(start.len()),
            linear: Vec::new(),
            domain: Domain::free(0),
            centre: Point { x: start.to_vec(), sum: f64::NAN, parts: Vec::new(), epoch: 0 },
            lower: Vec::new(),
            upper: Vec::new(),
            extent: 0.0,
        }
    }

    pub(crate) fn scaling(&self) -> &Scaling {
        &self.scaling
    }

    pub(crate) fn linear(&self) -> &[f64] {
        &self.linear
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.domain
    }

    pub(crate) fn centre(&self) -> &Point {
        &self.centre
    }

    /// The lower and the upper bounds on a step from the centre.
    pub(crate) fn step_bounds(&self) -> (&[f64], &[f64]) {
        (&self.lower, &self.upper)
    }

    /// The length of the first step, or the largest move of the centre in any variable, in own units.
    pub(crate) fn extent(&self) -> f64 {
        self.extent
    }

    /// The function's value at the centre, as the cuts there gave it.
    pub(crate) fn value(&self) -> f64 {
        self.centre.sum + kernels::dot(&self.linear, &self.centre)
    }

    /// Writes the centre plus `fraction` of the `step`, exactly on the bounds that it reaches.
    pub(crate) fn place(&self, fraction: f64, step: &[f64], point: &mut [f64]) {
        for (j, entry) in point.iter_mut().enumerate() {
            let (step, low, high) =
                (fraction * step[j], self.domain.lower()[j], self.domain.upper()[j]);
            *entry = if step <= self.lower[j] {
                low
            } else if step >= self.upper[j] {
                high
            } else {
                (self.centre[j] + step).max(low).min(high)
            };
        }
    }

    /// Whether `point` satisfies the domain's constraints, but for the rounding of the masters.
    pub(crate) fn admits(&self, point: &[f64]) -> bool {
        let constraints = self.domain.constraints();
        constraints.is_empty() || {
            let step = point.iter().zip(&self.centre.x).map(|(x, centre)| x - centre);
            let length = self.scaling.own_length(step);
            constraints.iter().all(|constraint| {
                constraint.violation(point) <= self.leeway(constraint.terms().iter(), point, length)
            })
        }
    }

    /// How far a row with these `terms` may be broken near `point`, after a step of this own `length`.
    pub(super) fn leeway(
        &self,
        terms: impl Iterator<Item = (usize, f64)>,
        point: &[f64],
        length: f64,
    ) -> f64 {
        let (span, units) = (FEASIBILITY.0 * self.extent.max(length), self.scaling.own_units());
        let size = |j: usize| span * units[j] + FEASIBILITY.1 * point[j].abs();
        terms.map(|(j, entry)| entry.abs() * size(j)).sum()
    }

    /// Reads the linear term, and returns the domain in the run's variables.
    pub(super) fn read(&mut self, oracle: &dyn Oracle) -> Result<Domain, Error> {
        let (n, domain) = (self.centre.len(), oracle.domain());
        validate::length("the domain", domain.dimension(), n)?;
        let linear = oracle.linear_term().map_or_else(|| vec![0.0; n], <[f64]>::to_vec);
        validate::vector("the linear term", &linear, n)?;
        self.linear = linear;
        self.scaling.multiply(&mut self.linear);
        Ok(self.scaling.domain(domain))
    }

    /// Takes a new `domain`, moves the centre within its bounds, and writes that `shift`.
    pub(super) fn restrict(&mut self, domain: Domain, shift: &mut Vec<f64>) {
        let mut centre = self.centre.clone();
        domain.clamp(&mut centre.x);
        self.domain = domain;
        self.move_centre(&centre, shift);
    }

    /// Moves the centre to `point`, and writes that `shift`.
    pub(super) fn move_centre(&mut self, point: &Point, shift: &mut Vec<f64>) {
        shift.clear();
        shift.extend(point.iter().zip(&self.centre.x).map(|(new, old)| new - old));
        self.widen(self.scaling.own_length(shift.iter().copied()));
        self.centre.clone_from(point);
        for (steps, bounds) in
            [(&mut self.lower, self.domain.lower()), (&mut self.upper, self.domain.upper())]
        {
            steps.clear();
            steps.extend(bounds.iter().zip(&point.x).map(|(bound, x)| bound - x));
        }
    }

    /// The same domain as seen from `point`, with no memory of the steps so far.
    pub(super) fn seen_from(&self, point: &[f64]) -> Self {
        let mut frame = self.clone();
        frame.move_centre(&Point { x: point.to_vec(), ..self.centre.clone() }, &mut Vec::new());
        Self { extent: 0.0, ..frame }
    }

    pub(super) fn widen(&mut self, extent: f64) {
        self.extent = self.extent.max(extent);
    }

    pub(super) fn set_own_units(&mut self, units: &[f64]) {
        self.scaling.set_own_units(units);
    }

    /// Declares all earlier points out of date.
    pub(super) fn next_epoch(&mut self) {
        self.centre.epoch = self.centre.epoch.wrapping_add(1);
    }

    /// Changes to variables whose units have grown by `factors`.
    pub(super) fn rescale(&mut self, factors: &[f64]) {
        self.scaling.rescale(factors);
        self.domain = self.domain.in_units(factors);
        for point in [&mut self.centre.x, &mut self.lower, &mut self.upper] {
            divide(point, factors);
        }
        multiply(&mut self.linear, factors);
        self.next_epoch();
    }

    /// Follows the removal and addition of variables. The oracle must then be [read](Self::read) again.
    pub(super) fn follow(&mut self, change: &Change) {
        change.apply(&mut self.centre.x, 0.0);
        self.scaling.follow(change);
        self.next_epoch();
    }
}
