//! The model in the form that is dualized.

use ottimo_core::Error;
use ottimo_model::{Blocks, Column, Model, Row, Sense};
use ottimo_oracle::Cut;

use crate::presolve::scaling;
use crate::presolve::sizes::Sizes;
use crate::program::extremes;

/// A hub within finite bounds needs no constraint on the multipliers, which admits the subgradient methods and
/// the fastest solver of large master problems. Wider bounds, in its unit, would make its cuts too steep.
const WIDEST_HUB: f64 = 1e6;

/// A column's entries in the dualized rows, as (multiplier, coefficient).
pub(crate) type Links = Vec<(usize, f64)>;

/// An equivalent minimization in which no column is in two blocks, and no dualized row has two sides.
///
/// A linking variable stays as a hub outside the blocks. Each of its blocks gets a copy, and a
/// dualized row ties that to the hub. A ranged row gets a slack. In a maximization the dualized rows are
/// negated with the costs, so that multipliers have the sign of shadow prices in either sense.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    /// Its first columns are the model's own, and its first rows the dualized ones.
    pub(crate) model: Model,
    pub(crate) sense: Sense,
    pub(crate) multipliers: usize,
    /// The factor on each dualized row. It gives all multipliers the unit of the costs.
    pub(crate) units: Vec<f64>,
    pub(crate) own_columns: usize,
    /// Those of its columns.
    pub(crate) sizes: Sizes,
    pub(crate) links: Vec<Links>,
    /// For each column: the model's column that its value counts for, and with which weight.
    pub(crate) shares: Vec<Option<(usize, f64)>>,
    pub(crate) hubs: Vec<Hub>,
    /// For each row: the model's row, unless it is a tie.
    row_origins: Vec<Option<usize>>,
}

/// The cost of a column and its entries in the dualized rows, both for one `unit` of it.
#[derive(Clone, Debug)]
pub(crate) struct Priced {
    pub(crate) cost: f64,
    pub(crate) links: Links,
    pub(crate) unit: f64,
}

impl Priced {
    /// The reduced cost, and the sum of the sizes of its terms.
    pub(crate) fn at(&self, multipliers: &[f64]) -> (f64, f64) {
        reduced_cost(self.cost, &self.links, multipliers)
    }

    /// Adds the slope of this `amount` of the column to a `cut`.
    pub(crate) fn add_slope_to(&self, amount: f64, cut: &mut Cut) {
        self.links.iter().for_each(|&(row, entry)| cut.add_slope(row, amount * entry));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Hub {
    pub(crate) column: usize,
    pub(crate) ties: Vec<Tie>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tie {
    pub(crate) multiplier: usize,
    pub(crate) copy: usize,
    /// The weight of its block. Those of a hub add up to 1.
    pub(crate) weight: f64,
}

impl Expansion {
    pub(crate) fn new(model: &Model, blocks: &Blocks) -> Result<Self, Error> {
        let dualized = blocks.dualized_rows(model)?;
        let mut expansion = Self {
            model: Model::new(Sense::Minimize),
            sense: model.sense(),
            multipliers: 0,
            units: Vec::new(),
            own_columns: model.columns().len(),
            sizes: Sizes::of(model),
            links: Vec::new(),
            shares: Vec::new(),
            hubs: Vec::new(),
            row_origins: Vec::new(),
        };
        let owners = owners(model, blocks);
        expansion.add_own_columns(model, &owners)?;
        dualized.into_iter().try_for_each(|row| expansion.dualize(row, &model.rows()[row]))?;
        let first_copies = expansion.add_copies(model, blocks, &owners)?;
        expansion.multipliers = expansion.model.rows().len();
        expansion.links = links(&expansion.model);
        for (block, rows) in blocks.rows().enumerate() {
            let own = |column: usize| match &owners[column][..] {
                [] => column,
                all => first_copies[column] + all.partition_point(|&other| other < block),
            };
            for &index in blocks.shared_rows().iter().chain(rows) {
                let row = &model.rows()[index];
                let terms = row.terms().iter().map(|&(column, factor)| (own(column), factor));
                expansion.add_row(
                    Row::between(row.name(), terms, row.lower(), row.upper()),
                    Some(index),
                )?;
            }
        }
        Ok(expansion)
    }

    /// 1 for a minimization, and -1 for a maximization.
    pub(crate) fn sign(&self) -> f64 {
        -self.sense.bound(1.0)
    }

    pub(crate) fn dualized_rows(&self) -> &[Row] {
        &self.model.rows()[..self.multipliers]
    }

    pub(crate) fn priced(&self, column: usize) -> Priced {
        let unit = self.sizes.units[column];
        let links = self.links[column].iter().map(|&(row, entry)| (row, unit * entry)).collect();
        Priced { cost: unit * self.model.columns()[column].cost(), links, unit }
    }

    pub(crate) fn row_origin(&self, row: usize) -> Option<usize> {
        self.row_origins[row]
    }

    fn add_own_columns(&mut self, model: &Model, owners: &[Vec<usize>]) -> Result<(), Error> {
        self.model.set_constant(self.sign() * model.constant())?;
        for (index, (column, owners)) in model.columns().iter().zip(owners).enumerate() {
            let cost = self.sign() * column.cost();
            if !owners.is_empty() {
                let hub = Column::continuous(column.name()).with_cost(cost);
                let is_narrow =
                    self.sizes.scaled_bounds(index).iter().all(|end| end.abs() <= WIDEST_HUB);
                let [lower, upper] = if is_narrow {
                    self.sizes.bounds[index]
                } else {
                    [f64::NEG_INFINITY, f64::INFINITY]
                };
                self.add_column(hub.with_bounds(lower, upper), None)?;
            } else {
                self.add_column(column.clone().with_cost(cost), Some((index, 1.0)))?;
            }
        }
        Ok(())
    }

    fn dualize(&mut self, index: usize, row: &Row) -> Result<(), Error> {
        let unit =
            scaling::row_factor(row.terms().iter().map(|term| term.1 * self.sizes.units[term.0]));
        let sides = [row.lower(), row.upper()].into_iter().filter(|side| side.is_finite());
        let [_, largest] = extremes(row.terms().iter().map(|term| term.1).chain(sides));
        let unit = unit.min(scaling::normalizer(largest / scaling::HUGE).max(1.0));
        self.units.push(unit);
        let factor = self.sign() * unit;
        let mut terms: Vec<_> = row.terms().iter().map(|term| (term.0, factor * term.1)).collect();
        let (a, b) = (factor * row.lower(), factor * row.upper());
        let (mut lower, mut upper) = (a.min(b), a.max(b));
        if lower < upper && (upper - lower).is_finite() {
            let slack = Column::continuous(row.name()).with_bounds(lower, upper);
            self.sizes.push([lower, upper], 1.0);
            terms.push((self.add_column(slack, None)?, -1.0));
            (lower, upper) = (0.0, 0.0);
        }
        self.add_row(Row::between(row.name(), terms, lower, upper), Some(index))
    }

    /// Returns the index of each linking variable's first copy. The others follow it, block by block.
    fn add_copies(
        &mut self,
        model: &Model,
        blocks: &Blocks,
        owners: &[Vec<usize>],
    ) -> Result<Vec<usize>, Error> {
        let mut first_copies = vec![0; owners.len()];
        for (hub, owners) in owners.iter().enumerate().filter(|(_, owners)| !owners.is_empty()) {
            let (column, unit) = (&model.columns()[hub], self.sizes.units[hub]);
            let factor = self.sign() / unit;
            let total: f64 = owners.iter().map(|&block| blocks.weights()[block]).sum();
            first_copies[hub] = self.model.columns().len();
            let mut ties = Vec::new();
            for &block in owners {
                let weight = if total > 0.0 {
                    blocks.weights()[block] / total
                } else {
                    1.0 / owners.len() as f64
                };
                let copy = self.add_column(column.clone().with_cost(0.0), Some((hub, weight)))?;
                self.sizes.push(self.sizes.bounds[hub], unit);
                self.units.push(1.0 / unit);
                ties.push(Tie { multiplier: self.model.rows().len(), copy, weight });
                let name = format!("tie({},{})", column.name(), block + 1);
                self.add_row(Row::equal(name, [(hub, factor), (copy, -factor)], 0.0), None)?;
            }
            self.hubs.push(Hub { column: hub, ties });
        }
        Ok(first_copies)
    }

    fn add_column(&mut self, column: Column, share: Option<(usize, f64)>) -> Result<usize, Error> {
        self.shares.push(share);
        self.model.add_column(column)
    }

    fn add_row(&mut self, row: Row, origin: Option<usize>) -> Result<(), Error> {
        self.row_origins.push(origin);
        self.model.add_row(row).map(drop)
    }
}

/// A `cost` less the price of its `links`, and the sum of the sizes of those terms.
pub(crate) fn reduced_cost(cost: f64, links: &[(usize, f64)], multipliers: &[f64]) -> (f64, f64) {
    links.iter().fold((cost, cost.abs()), |(sum, size), &(row, factor)| {
        let price = factor * multipliers[row];
        (sum - price, size + price.abs())
    })
}

/// The blocks in whose rows each linking variable appears, in ascending order. Other columns have none.
fn owners(model: &Model, blocks: &Blocks) -> Vec<Vec<usize>> {
    let mut owners = vec![Vec::new(); model.columns().len()];
    let mut last_owners = vec![None; owners.len()];
    for (block, rows) in blocks.rows().enumerate() {
        let rows = blocks.shared_rows().iter().chain(rows);
        for &(column, _) in rows.flat_map(|&row| model.rows()[row].terms()) {
            if let Some(last) = last_owners[column].replace(block).filter(|last| *last != block) {
                let first = owners[column].is_empty().then_some(last);
                owners[column].extend(first.into_iter().chain([block]));
            }
        }
    }
    owners
}

/// The entries of a model, by column.
fn links(model: &Model) -> Vec<Links> {
    let mut links = vec![Vec::new(); model.columns().len()];
    for (index, row) in model.rows().iter().enumerate() {
        row.terms().iter().for_each(|&(column, factor)| links[column].push((index, factor)));
    }
    links
}
