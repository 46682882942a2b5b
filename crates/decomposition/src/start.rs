//! Multipliers to start from.

use ottimo_model::Blocks;

use crate::structure::expansion::{Expansion, Hub, reduced_cost};

/// What [`Decomposition::starts`](crate::Decomposition::starts) has found.
#[derive(Clone, Debug, Default)]
pub struct Starts {
    pub(crate) lp_bound: Option<f64>,
    pub(crate) points: Vec<Vec<f64>>,
}

impl Starts {
    /// The value of the linear relaxation, unless it could not be solved.
    pub fn lp_bound(&self) -> Option<f64> {
        self.lp_bound
    }

    /// The multipliers to try: the duals of the relaxation, and an even split if there are linking variables.
    pub fn points(&self) -> &[Vec<f64>] {
        &self.points
    }
}

/// The multipliers that prove what the `duals` of the model's linear relaxation prove. Each copy of a linking
/// variable costs what the rows of its own block pay for it, and its share of the rest.
pub(crate) fn from_duals(expansion: &Expansion, blocks: &Blocks, duals: &[f64]) -> Vec<f64> {
    let (rows, count) = (expansion.model.rows(), expansion.multipliers);
    let mut duals = duals.to_vec();
    blocks.shared_rows().iter().for_each(|&row| duals[row] = 0.0);
    let dual = |row: usize| expansion.row_origin(row).map_or(0.0, |origin| duals[origin]);
    let mut prices = vec![0.0; expansion.model.columns().len()];
    for row in count..rows.len() {
        rows[row].terms().iter().for_each(|&(column, entry)| prices[column] += entry * dual(row));
    }
    let multipliers =
        (0..count).map(|row| expansion.sign() * dual(row) / expansion.units[row]).collect();
    with_ties(expansion, multipliers, |copy| prices[copy])
}

/// The `multipliers`, but with the cost of each linking variable split by the weights of its blocks.
pub(crate) fn split_evenly(expansion: &Expansion, multipliers: &[f64]) -> Vec<f64> {
    with_ties(expansion, multipliers.to_vec(), |_| 0.0)
}

/// Sets the ties so that each copy costs its `price`, and its share of what is then left of the hub's cost.
fn with_ties(
    expansion: &Expansion,
    mut multipliers: Vec<f64>,
    price: impl Fn(usize) -> f64,
) -> Vec<f64> {
    for Hub { column, ties } in &expansion.hubs {
        let factor = expansion.sign() * expansion.sizes.units[*column];
        ties.iter().for_each(|tie| multipliers[tie.multiplier] = factor * price(tie.copy));
        let cost = expansion.model.columns()[*column].cost();
        let (rest, _) = reduced_cost(cost, &expansion.links[*column], &multipliers);
        ties.iter().for_each(|tie| multipliers[tie.multiplier] += factor * tie.weight * rest);
    }
    multipliers
}
