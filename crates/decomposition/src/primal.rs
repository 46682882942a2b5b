//! The values of the master-only columns that no cut carries.

use ottimo_core::{Deadline, Error};
use ottimo_model::{Column, Model, Row, Sense};

use crate::presolve::sizes::Sizes;
use crate::presolve::{lattice, scaling};
use crate::relaxation::{self, Point, Purpose, Relaxed};
use crate::structure::expansion::Expansion;

/// The price of breaking a scaled row, over the largest cost of the columns that can mend it.
const PENALTY: f64 = 1e4;

/// Gives the columns `outside` the blocks the cheapest values that suit the rest of `primal`, if any of them
/// is unbounded. The dualized rows hold only roughly, so they may be broken at a price.
pub(crate) fn complete(
    expansion: &Expansion,
    outside: &[usize],
    primal: &mut [f64],
    deadline: &Deadline,
) {
    let columns = expansion.model.columns();
    let is_hub =
        |column: usize| column < expansion.own_columns && expansion.shares[column].is_none();
    let free: Vec<_> = outside.iter().copied().filter(|&column| !is_hub(column)).collect();
    let is_unbounded =
        |&column: &usize| (columns[column].upper() - columns[column].lower()).is_infinite();
    if primal.len() != expansion.own_columns || !free.iter().any(is_unbounded) {
        return;
    }
    let Ok(model) = elastic_model(expansion, &free, primal) else { return };
    let relaxed = relaxation::solve(&model, &Sizes::of(&model), Purpose::Answer, deadline);
    let Relaxed::Point(Point { optimum: Some((x, _)), .. }) = relaxed else { return };
    for (&index, x) in free.iter().zip(x) {
        primal.get_mut(index).into_iter().for_each(|entry| *entry = x);
    }
}

/// The dualized rows over the `free` columns, which come first, with the others fixed at `primal`.
fn elastic_model(expansion: &Expansion, free: &[usize], primal: &[f64]) -> Result<Model, Error> {
    let mut model = Model::new(Sense::Minimize);
    let mut places = vec![None; expansion.links.len()];
    for &index in free {
        let column = &expansion.model.columns()[index];
        let [lower, upper] = lattice::attainable_bounds(column);
        places[index] = Some(model.add_column(column.clone().with_bounds(lower, upper))?);
    }
    let largest = model.columns().iter().map(|column| column.cost().abs()).fold(0.0, f64::max);
    let penalty = PENALTY / scaling::normalizer(largest);
    for row in expansion.dualized_rows() {
        let own = row.terms().iter().filter_map(|term| Some((places[term.0]?, term.1)));
        let own = Row::equal("", own, 0.0);
        if own.terms().is_empty() {
            continue;
        }
        let others = row.terms().iter().filter(|term| places[term.0].is_none());
        let fixed: f64 = others.map(|&(column, factor)| factor * primal[column]).sum();
        let mut terms = own.terms().to_vec();
        for sign in [1.0, -1.0] {
            let excess = model.add_column(Column::continuous("").with_cost(penalty))?;
            terms.push((excess, sign / scaling::row_factor(own.terms().iter().map(|term| term.1))));
        }
        model.add_row(Row::between("", terms, row.lower() - fixed, row.upper() - fixed))?;
    }
    Ok(model)
}
