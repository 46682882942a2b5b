//! The feasible region: the oracle's bounds, or a set of the user's.

use ottimo_core::{Error, kernels};
use ottimo_oracle::{Domain, Oracle};

use super::passes::{self, Bounds, Products};
use crate::{FeasibleSet, Projection};

/// The user's set, if there is one.
pub(crate) type Set<'a> = Option<&'a dyn FeasibleSet>;

/// A projection may miss the oracle's domain by this much, relative to the point, through rounding.
const SLACK: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Region {
    projection: Projection,
    bounds: Bounds,
    /// The bounds that block a direction: none if it is not projected, or projected by a set.
    cone: Bounds,
    /// With a set: the oracle's domain, to check points against, and the projected direction.
    domain: Domain,
    direction: Vec<f64>,
    /// Without a set: a bounded box that holds a minimizer.
    pub(super) enclosure: Option<Domain>,
}

impl Region {
    pub(super) fn new(
        projection: Projection,
        set: Set<'_>,
        oracle: &dyn Oracle,
    ) -> Result<Self, Error> {
        let (domain, dimension) = (oracle.domain(), oracle.dimension());
        ottimo_core::validate::length("the oracle's domain", domain.dimension(), dimension)?;
        let mut region = Self {
            projection,
            bounds: Bounds::of(&domain),
            cone: Bounds::free(),
            domain: Domain::free(0),
            direction: Vec::new(),
            enclosure: None,
        };
        if let Some(set) = set {
            if oracle.is_dynamic() {
                return Err(Error::input(
                    "an oracle that adds and removes variables cannot have a `feasible_set`",
                ));
            }
            set.validate(dimension)?;
            return Ok(Self { domain, direction: vec![0.0; dimension], ..region });
        }
        if !domain.constraints().is_empty() {
            return Err(Error::input(
                "the domain has linear constraints, which a subgradient method cannot project on: \
                 give it a `feasible_set`, or use a bundle method",
            ));
        }
        if projection != Projection::None {
            region.cone = region.bounds.clone();
        }
        // The bounds of a dynamic oracle say nothing of the variables to come.
        if !oracle.is_dynamic() {
            let enclosure = oracle.enclosure().unwrap_or(domain);
            ottimo_core::validate::length("the enclosure", enclosure.dimension(), dimension)?;
            region.enclosure = enclosure.is_boxed().then_some(enclosure);
        }
        Ok(region)
    }

    /// Moves `x` to the nearest feasible point.
    pub(super) fn project(&self, set: Set<'_>, x: &mut [f64]) -> Result<(), Error> {
        let Some(set) = set else {
            x.iter_mut().enumerate().for_each(|(i, entry)| *entry = self.bounds.clamp(i, *entry));
            return Ok(());
        };
        set.project(x);
        let slack = SLACK * kernels::max_norm(x);
        if !slack.is_finite() {
            return Err(Error::input("the projection on the `feasible_set` is not finite"));
        }
        let mut is_inside = self.domain.constraints().iter().all(|row| {
            let size: f64 = row.terms().values().iter().map(|term| term.abs()).sum();
            row.violation(x) <= slack * size
        });
        for (index, entry) in x.iter_mut().enumerate() {
            let clamped = self.bounds.clamp(index, *entry);
            is_inside &= (clamped - *entry).abs() <= slack;
            *entry = clamped;
        }
        match is_inside {
            true => Ok(()),
            false => Err(Error::input("the `feasible_set` has points outside the oracle's domain")),
        }
    }

    /// Moves one entry to its bounds, which without a set is all that a projection does.
    pub(super) fn clamp(&self, index: usize, entry: f64) -> f64 {
        self.bounds.clamp(index, entry)
    }

    /// Sets `trial` to the feasible point nearest to `from - step slope`.
    pub(super) fn descend(
        &self,
        set: Set<'_>,
        from: &[f64],
        step: f64,
        slope: &[f64],
        trial: &mut [f64],
    ) -> Result<(), Error> {
        if set.is_none() {
            passes::advance(&self.bounds, from, step, slope, trial);
            return Ok(());
        }
        passes::advance(&self.cone, from, step, slope, trial);
        self.project(set, trial)
    }

    /// What to step against. Within bounds, the aggregate `z` leads where its projection does.
    pub(super) fn direction<'a>(&'a self, set: Set<'_>, z: &'a [f64]) -> &'a [f64] {
        if set.is_some() { &self.direction } else { z }
    }

    /// The products of the subgradient `g` and the aggregate `z`, with the shift `other - centre`.
    pub(super) fn compare(
        &self,
        set: Set<'_>,
        (g, z): (&[f64], &[f64]),
        centre: &[f64],
        other: &[f64],
    ) -> Products {
        let products = passes::compare(&self.cone, g, z, centre, other);
        let d = &self.direction;
        match set {
            Some(_) => Products { gd: kernels::dot(g, d), dd: kernels::dot(d, d), ..products },
            None => products,
        }
    }

    /// Mixes `g` into `z`, projects that at `centre`, and returns the direction's squared norm.
    pub(super) fn deflect(
        &mut self,
        set: Set<'_>,
        weight: f64,
        (g, z): (&[f64], &mut [f64]),
        centre: &[f64],
    ) -> f64 {
        let keeps_projected = self.projection == Projection::AggregateProjected;
        let squared = passes::deflect(&self.cone, weight, g, z, centre, keeps_projected);
        let Some(set) = set else { return squared };
        self.direction.copy_from_slice(z);
        if self.projection != Projection::None {
            set.project_direction(centre, &mut self.direction);
        }
        if keeps_projected {
            z.copy_from_slice(&self.direction);
        }
        kernels::dot(&self.direction, &self.direction)
    }

    /// The least of `z . (x - centre)` over a bounded set that holds a minimizer, if one is known.
    pub(super) fn lowest(&self, set: Set<'_>, z: &[f64], centre: &[f64]) -> Option<f64> {
        if let Some(set) = set {
            return Some(set.lowest(z)? - kernels::dot(z, centre));
        }
        let enclosure = self.enclosure.as_ref()?;
        let corners = enclosure.lower().iter().zip(enclosure.upper());
        let falls = z.iter().zip(centre).zip(corners);
        Some(falls.map(|((z, at), (low, high))| (z * (low - at)).min(z * (high - at))).sum())
    }
}
