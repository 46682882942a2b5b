//! The part of the dual outside the blocks: the right sides, and the columns that are in no block.

mod domain;
mod limits;

use std::sync::Arc;

use ottimo_core::{Failure, kernels};
use ottimo_model::Row;
use ottimo_oracle::{Component, Domain};

use self::limits::Limits;
use crate::Unsolvable;
use crate::offer::Offer;
use crate::presolve::{self, lattice, scaling};
use crate::proof;
use crate::standing::Standing;
use crate::structure::expansion::{Expansion, Priced};
use crate::structure::piece::Piece;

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
    typical_cost: f64,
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
            if !limits.admit(&column.priced, [column.lower, column.upper]) {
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
        let columns = boxed.chain(unbounded).map(|(Outsider { priced, share, .. }, range)| {
            let primal = share.iter().copied().collect();
            Offer {
                cost: priced.cost,
                links: priced.links.clone(),
                range,
                subproblem: None,
                primal,
            }
        });
        let (links, primal) = (Vec::new(), self.resting.clone());
        columns.chain([Offer { cost: 0.0, links, range: [1.0; 2], subproblem: None, primal }])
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
            column.priced.add_slope_to(direction, cut);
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
                    column.priced.add_slope_to(x, cut);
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
