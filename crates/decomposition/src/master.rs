//! The part of the dual outside the blocks: the right sides, and the columns that are in no block.

use std::borrow::Cow;
use std::sync::Arc;

use ottimo_core::{Failure, kernels};
use ottimo_model::Row;
use ottimo_oracle::{Component, Constraint, Domain};

use crate::Unsolvable;
use crate::presolve::{self, lattice, scaling};
use crate::proof::{self, NEGLIGIBLE};
use crate::restricted::Offer;
use crate::standing::Standing;
use crate::structure::expansion::{Expansion, Priced};
use crate::structure::piece::Piece;

/// Solvers keep the constraints of a domain more closely than this, relative to the multipliers and the costs.
const SLIGHT: f64 = 1e-7;
/// The most sweeps of projections that mend such a violation.
const SWEEPS: usize = 100;

/// A column with two finite bounds is a component of the dual. One with an infinite bound rests at its
/// other bound, and keeps its reduced cost on one side of zero through a constraint on the multipliers.
#[derive(Clone, Debug)]
pub(crate) struct Master {
    /// The dual's value has `linear . multipliers + constant`.
    pub(crate) linear: Vec<f64>,
    pub(crate) domain: Domain,
    pub(crate) constant: f64,
    boxed: Vec<Outsider>,
    unbounded: Vec<Outsider>,
    /// The values of the resting columns, as entries of a primal solution.
    resting: Vec<(usize, f64)>,
    /// The sizes of what they have added to the constant, and to each entry of the linear term.
    resting_sizes: (f64, Vec<f64>),
    /// The size of the model's ordinary costs, or zero if it has none.
    pub(crate) typical_cost: f64,
}

/// A column in its unit.
#[derive(Clone, Debug)]
struct Outsider {
    priced: Priced,
    lower: f64,
    upper: f64,
    share: Option<(usize, f64)>,
}

impl Master {
    pub(crate) fn new(
        expansion: &Expansion,
        outside: &[usize],
        horizon: f64,
    ) -> Result<Self, Failure> {
        Self::with_costs(expansion, outside, horizon, 1.0)
    }

    /// The same part of the Lagrangian of a model without costs.
    pub(crate) fn without_costs(expansion: &Expansion, outside: &[usize]) -> Result<Self, Failure> {
        Self::with_costs(expansion, outside, f64::INFINITY, 0.0)
    }

    fn with_costs(
        expansion: &Expansion,
        outside: &[usize],
        horizon: f64,
        weight: f64,
    ) -> Result<Self, Failure> {
        let (rows, columns) = (expansion.dualized_rows(), expansion.model.columns());
        let side = |row: &Row| [row.lower(), row.upper()].into_iter().find(|side| side.is_finite());
        let mut master = Self {
            linear: rows.iter().map(|row| -side(row).unwrap_or(0.0)).collect(),
            domain: Domain::free(rows.len()),
            constant: -weight * expansion.model.constant(),
            boxed: Vec::new(),
            unbounded: Vec::new(),
            resting: Vec::new(),
            resting_sizes: (0.0, vec![0.0; rows.len()]),
            typical_cost: weight
                * Some(expansion.sizes.typical_cost).filter(|cost| cost.is_finite()).unwrap_or(0.0),
        };
        let mut limits = Limits::new(rows);
        for &index in outside {
            let (priced, own) =
                (expansion.priced(index), lattice::attainable_bounds(&columns[index]));
            let (own, outer) =
                (scaling::in_unit(own, priced.unit), expansion.sizes.scaled_bounds(index));
            let [lower, upper] =
                presolve::within_sight(presolve::without_loose_ends(own, outer, false), horizon);
            let share = expansion.shares[index].map(|(entry, share)| (entry, share * priced.unit));
            let priced = Priced { cost: weight * priced.cost, ..priced };
            let column = Outsider { priced, lower, upper, share };
            if !limits.admit(&column) {
                return Err(Unsolvable::unbounded(&expansion.model, index).into());
            }
            master.add(column);
        }
        master.domain = limits.domain()?;
        Ok(master)
    }

    /// The first holds the constant.
    pub(crate) fn components(&self) -> usize {
        1 + self.boxed.len()
    }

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

    /// This part of the Lagrangian. Outside the domain it is minus infinity.
    pub(crate) fn lagrangian(&self, multipliers: &[f64]) -> Standing {
        let linear = kernels::CompensatedSum::of_products(&self.linear, multipliers);
        let (mut value, mut size) = (linear.plus(self.constant), linear.magnitude);
        for Outsider { priced, lower, upper, .. } in &self.boxed {
            let (slope, terms) = priced.at(multipliers);
            let (end, extent) = proof::cheapest_end(slope, terms, [*lower, *upper]);
            (value, size) = (value.plus(-slope * end), size + terms * extent);
        }
        let mut allowance = Standing::rounding(size + self.resting_size(multipliers));
        for column in &self.unbounded {
            let (slope, terms) = column.priced.at(multipliers);
            allowance +=
                (slope * proof::cheapest_end(slope, terms, column.range_from_rest()).0).abs();
        }
        let (value, allowance) = if allowance.is_finite() {
            (-value.value(), allowance)
        } else {
            (f64::NEG_INFINITY, 0.0)
        };
        Standing { bound: value - allowance, best: value, allowance, is_checked: true }
    }

    /// The sizes of the terms that resting columns have added to the constant and to the linear term.
    fn resting_size(&self, multipliers: &[f64]) -> f64 {
        self.resting_sizes.0
            + self
                .resting_sizes
                .1
                .iter()
                .zip(multipliers)
                .map(|(size, x)| size * x.abs())
                .sum::<f64>()
    }

    /// Its columns. Those that rest count from there.
    pub(crate) fn offers(&self) -> impl Iterator<Item = Offer> {
        let boxed = self.boxed.iter().map(|column| (column, [column.lower, column.upper]));
        let unbounded = self.unbounded.iter().map(|column| (column, column.range_from_rest()));
        boxed.chain(unbounded).map(|(Outsider { priced, .. }, range)| Offer {
            cost: priced.cost,
            links: priced.links.clone(),
            range,
            subproblem: None,
        })
    }

    /// Writes the cuts of this part, which has the first `components`.
    pub(crate) fn answer(
        &self,
        multipliers: &[f64],
        components: &mut [Component],
        with_primal: bool,
    ) {
        for (column, direction, value) in self.improving_directions(multipliers) {
            let cut = components[0].feasibility_cut();
            cut.set_value(value);
            column
                .priced
                .links
                .iter()
                .for_each(|&(row, entry)| cut.add_slope(row, direction * entry));
        }
        let cut = components[0].cut();
        cut.set_value(self.constant);
        if with_primal {
            self.resting.iter().for_each(|&(entry, amount)| cut.add_primal(entry, amount));
        }
        // The two cuts of a column are its whole function.
        for (column, component) in self.boxed.iter().zip(&mut components[1..]) {
            let (slope, _) = column.priced.at(multipliers);
            for x in [column.lower, column.upper] {
                let cut = component.cut();
                cut.set_value(-slope * x);
                if x != 0.0 {
                    column
                        .priced
                        .links
                        .iter()
                        .for_each(|&(row, entry)| cut.add_slope(row, x * entry));
                    let share = column.share.filter(|_| with_primal);
                    share.into_iter().for_each(|(entry, weight)| cut.add_primal(entry, weight * x));
                }
            }
        }
    }

    fn add(&mut self, column: Outsider) {
        let (cost, Outsider { lower, upper, .. }) = (column.priced.cost, &column);
        let (lower, upper) = (*lower, *upper);
        let is_bounded = (upper - lower).is_finite();
        if is_bounded && lower < upper && !column.priced.links.is_empty() {
            return self.boxed.push(column);
        }
        let choices = if cost < 0.0 { [upper, lower] } else { [lower, upper] };
        let rest = choices.into_iter().find(|bound| bound.is_finite()).unwrap_or(0.0);
        self.constant -= cost * rest;
        self.resting_sizes.0 += (cost * rest).abs();
        for &(row, entry) in &column.priced.links {
            self.linear[row] += rest * entry;
            self.resting_sizes.1[row] += (rest * entry).abs();
        }
        let share = column.share.filter(|_| rest != 0.0);
        self.resting.extend(share.map(|(entry, weight)| (entry, weight * rest)));
        if !is_bounded {
            self.unbounded.push(column);
        }
    }

    /// The columns that could lower the Lagrangian without end, with their direction and its rate.
    fn improving_directions(
        &self,
        multipliers: &[f64],
    ) -> impl Iterator<Item = (&Outsider, f64, f64)> {
        self.unbounded.iter().filter_map(|column| {
            column.improving_slope(multipliers).map(|slope| (column, -slope.signum(), slope.abs()))
        })
    }
}

impl Outsider {
    fn range_from_rest(&self) -> [f64; 2] {
        [self.lower, self.upper].map(|end| if end.is_finite() { 0.0 } else { end })
    }

    /// The reduced cost, if it points to an infinite bound and is not negligible.
    fn improving_slope(&self, multipliers: &[f64]) -> Option<f64> {
        let (slope, size) = self.priced.at(multipliers);
        let (end, _) = proof::cheapest_end(slope, size, [self.lower, self.upper]);
        end.is_infinite().then_some(slope)
    }
}

/// The columns of the expansion that are in no piece.
pub(crate) fn outside_columns(expansion: &Expansion, pieces: &[Arc<Piece>]) -> Vec<usize> {
    let mut is_inside = vec![false; expansion.links.len()];
    let inside = pieces.iter().flat_map(|piece| &piece.members).flatten();
    inside.for_each(|&column| is_inside[column] = true);
    (0..is_inside.len()).filter(|&column| !is_inside[column]).collect()
}

/// The domain of the multipliers while it is being built.
struct Limits {
    lower: Vec<f64>,
    upper: Vec<f64>,
    constraints: Vec<Constraint>,
}

impl Limits {
    fn new(rows: &[Row]) -> Self {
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
    fn admit(&mut self, column: &Outsider) -> bool {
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

    fn domain(self) -> Result<Domain, ottimo_core::Error> {
        self.constraints
            .into_iter()
            .try_fold(Domain::boxed(&self.lower, &self.upper)?, Domain::with)
    }
}
