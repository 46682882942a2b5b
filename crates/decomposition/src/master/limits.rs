//! The limits that the rows and the columns outside the blocks put on the multipliers.

use ottimo_model::Row;
use ottimo_oracle::{Constraint, Domain};

use crate::program::Range;
use crate::proof::NEGLIGIBLE;
use crate::structure::expansion::Priced;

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

    /// Keeps the reduced cost of a column from pointing to an infinite bound. Returns false if it is plain
    /// that no multipliers can.
    pub(super) fn admit(&mut self, priced: &Priced, [lower, upper]: Range) -> bool {
        let (can_fall, can_rise) = (lower.is_infinite(), upper.is_infinite());
        let (cost, terms) = (priced.cost, priced.links.iter().copied());
        match priced.links[..] {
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
