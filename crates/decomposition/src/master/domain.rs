//! The multipliers at which no column outside the blocks lowers the Lagrangian without end.

use std::borrow::Cow;

use ottimo_core::kernels;
use ottimo_model::Row;
use ottimo_oracle::{Constraint, Domain};

use super::{Master, Outsider};
use crate::proof::NEGLIGIBLE;

/// Solvers keep the constraints of a domain more closely than this, relative to the multipliers and the costs.
const SLIGHT: f64 = 1e-7;
/// The most sweeps of projections that mend such a violation.
const SWEEPS: usize = 100;

impl Master {
    /// Whether the `multipliers` have the signs and the limits that the rows and the columns allow.
    pub(crate) fn is_within_bounds(&self, multipliers: &[f64]) -> bool {
        let (lower, upper) = (self.domain.lower(), self.domain.upper());
        multipliers.iter().enumerate().all(|(index, x)| (lower[index]..=upper[index]).contains(x))
    }

    /// The `multipliers`, moved onto the constraints of the domain that they miss only by a solver's tolerance.
    /// Any multipliers give a bound, but these would give minus infinity.
    pub(crate) fn settle<'a>(&self, multipliers: &'a [f64]) -> Cow<'a, [f64]> {
        if self.improving_directions(multipliers).next().is_none() {
            return multipliers.into();
        }
        let size = kernels::max_norm(multipliers) + self.typical_cost;
        let mut settled = multipliers.to_vec();
        for _ in 0..SWEEPS {
            // On a constraint through the origin, only exact zeros are close enough.
            settled.iter_mut().filter(|x| x.abs() <= f64::EPSILON * size).for_each(|x| *x = 0.0);
            self.domain.clamp(&mut settled);
            if self.improving_directions(&settled).next().is_none() {
                let is_slight =
                    kernels::distance_squared(&settled, multipliers).sqrt() <= SLIGHT * size;
                return if is_slight { settled.into() } else { multipliers.into() };
            }
            self.unbounded.iter().for_each(|column| self.project(column, &mut settled));
        }
        multipliers.into()
    }

    /// Gives a `column` a reduced cost of zero if it improves, through the multipliers that are free to move.
    fn project(&self, column: &Outsider, multipliers: &mut [f64]) {
        let Some(slope) = column.improving_slope(multipliers) else { return };
        let (lower, upper) = (self.domain.lower(), self.domain.upper());
        let can_move = |&&(row, entry): &&(usize, f64)| {
            multipliers[row] != if slope * entry > 0.0 { upper[row] } else { lower[row] }
        };
        let links: Vec<_> = column.priced.links.iter().filter(can_move).copied().collect();
        let squares: f64 = links.iter().map(|link| link.1 * link.1).sum();
        links.into_iter().for_each(|(row, entry)| multipliers[row] += slope * entry / squares);
    }
}

/// The domain of the multipliers while it is being built.
pub(super) struct Limits {
    lower: Vec<f64>,
    upper: Vec<f64>,
    constraints: Vec<Constraint>,
}

impl Limits {
    pub(super) fn new(rows: &[Row]) -> Self {
        let limit =
            |side: f64, sign: f64| if side.is_finite() { sign * f64::INFINITY } else { 0.0 };
        Self {
            lower: rows.iter().map(|row| limit(row.upper(), -1.0)).collect(),
            upper: rows.iter().map(|row| limit(row.lower(), 1.0)).collect(),
            constraints: Vec::new(),
        }
    }

    /// Keeps the reduced cost of a `column` from pointing to an infinite bound. Returns false if it is plain
    /// that no multipliers can.
    pub(super) fn admit(&mut self, column: &Outsider) -> bool {
        let (can_fall, can_rise) = (column.lower.is_infinite(), column.upper.is_infinite());
        let (cost, terms) = (column.priced.cost, column.priced.links.iter().copied());
        match column.priced.links[..] {
            _ if !can_fall && !can_rise => {}
            [] => return !(can_rise && cost < 0.0 || can_fall && cost > 0.0),
            [(row, entry)] => {
                let (limit, lower, upper) =
                    (cost / entry, &mut self.lower[row], &mut self.upper[row]);
                let (is_ceiling, is_floor) =
                    if entry > 0.0 { (can_rise, can_fall) } else { (can_fall, can_rise) };
                let slack = NEGLIGIBLE * limit.abs();
                if is_ceiling && limit < *lower - slack || is_floor && limit > *upper + slack {
                    return false;
                }
                *upper = if is_ceiling { limit.clamp(*lower, *upper) } else { *upper };
                *lower = if is_floor { limit.clamp(*lower, *upper) } else { *lower };
            }
            _ => self.constraints.push(match (can_fall, can_rise) {
                (true, true) => Constraint::equal(terms, cost),
                (true, false) => Constraint::at_least(terms, cost),
                (false, _) => Constraint::at_most(terms, cost),
            }),
        }
        true
    }

    pub(super) fn domain(self) -> Result<Domain, ottimo_core::Error> {
        self.constraints
            .into_iter()
            .try_fold(Domain::boxed(&self.lower, &self.upper)?, Domain::with)
    }
}
