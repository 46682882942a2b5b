//! The restricted master problem of Dantzig and Wolfe (1960): the cheapest mixture of the blocks' known
//! solutions that satisfies the linking rows. No Lagrangian bound can pass its cost.

use ottimo_core::{Deadline, Error};
use ottimo_model::{Column, Model, Row, Sense};

use crate::lagrangian::Lagrangian;
use crate::offer::Offer;
use crate::presolve::sizes::Sizes;
use crate::presolve::{implied, scaling};
use crate::program::Program;
use crate::relaxation::{self, Point, Purpose, Relaxed};
use crate::structure::expansion::Expansion;

/// A linking row, whose coefficients are near 1, holds if it needs no more slack than this.
const FEASIBLE: f64 = 1e-9;
/// A column is scaled down so that no entry is larger.
const STEEP: f64 = 1024.0;

/// Which problem is solved.
#[derive(Clone, Copy)]
pub(crate) enum Scope {
    /// Only the solutions whose reduced cost at the best multipliers is within this of their subproblem's least.
    Cheapest(f64),
    /// All solutions, and slacks whose prices keep the multipliers below this size (Marsten, Hogan and
    /// Blankenship 1975).
    Boxed(f64),
}

pub(crate) struct Mixture {
    /// Its cost, with that of the slacks, and the sum of the sizes of the terms. It is infinite if the problem
    /// has not been solved.
    pub(crate) cost: f64,
    pub(crate) size: f64,
    /// Whether it needs no slack.
    pub(crate) is_feasible: bool,
    pub(crate) multipliers: Vec<f64>,
    /// The value of each column of the model.
    pub(crate) primal: Vec<f64>,
}

/// `None` if the problem is infeasible or unbounded, or if its numbers are beyond a model's.
pub(crate) fn solve(
    expansion: &Expansion,
    lagrangian: &Lagrangian,
    centre: &[f64],
    scope: Scope,
    deadline: &Deadline,
) -> Option<Mixture> {
    let (slacks, margin) = match scope {
        Scope::Cheapest(margin) => (Vec::new(), margin),
        Scope::Boxed(radius) => (slacks(lagrangian, radius), f64::INFINITY),
    };
    let count = slacks.len();
    let offers: Vec<_> = slacks.into_iter().chain(lagrangian.offers(centre, margin)?).collect();
    let model = model(expansion, lagrangian, &offers).ok()?;
    let relaxed = relaxation::solve(&model, &sizes(&model, expansion), Purpose::Mixture, deadline);
    let Relaxed::Point(Point { duals: mut multipliers, optimum, .. }) = relaxed else {
        return None;
    };
    multipliers.truncate(centre.len());
    lagrangian.master.domain.clamp(&mut multipliers);
    let (x, cost) = optimum.unwrap_or((Vec::new(), f64::INFINITY));
    let size = model.columns().iter().zip(&x).map(|(column, x)| (column.cost() * x).abs()).sum();
    let is_feasible = cost.is_finite() && x[..count].iter().all(|slack| *slack <= FEASIBLE);
    let mut primal = vec![0.0; expansion.own_columns];
    for (offer, weight) in offers.iter().zip(x) {
        offer.primal.iter().for_each(|&(entry, amount)| primal[entry] += weight * amount);
    }
    Some(Mixture { cost, size, is_feasible, multipliers, primal })
}

/// The columns keep their units, but for those of solutions that lie far out. The usual scaling would be misled by
/// the tiny entries that rounding leaves in a solution.
fn sizes(model: &Model, expansion: &Expansion) -> Sizes {
    let mut largest = vec![STEEP; model.columns().len()];
    let terms = model.rows().iter().flat_map(Row::terms);
    terms.for_each(|&(column, entry)| largest[column] = entry.abs().max(largest[column]));
    let units = largest.into_iter().map(|entry| scaling::normalizer(entry / STEEP)).collect();
    let bounds = implied::bounds(&Program::of(model), false);
    Sizes { bounds, units, typical_cost: expansion.sizes.typical_cost }
}

fn slacks(lagrangian: &Lagrangian, radius: f64) -> Vec<Offer> {
    let (domain, mut slacks) = (&lagrangian.master.domain, Vec::new());
    for row in 0..domain.dimension() {
        for (sign, limit) in [(1.0, domain.upper()[row]), (-1.0, domain.lower()[row])] {
            let (cost, range) = (radius, [0.0, f64::INFINITY]);
            if cost < sign * limit {
                slacks.push(Offer {
                    cost,
                    links: vec![(row, sign)],
                    range,
                    subproblem: None,
                    primal: Vec::new(),
                });
            }
        }
    }
    slacks
}

fn model(expansion: &Expansion, lagrangian: &Lagrangian, offers: &[Offer]) -> Result<Model, Error> {
    let (mut model, master) = (Model::new(Sense::Minimize), &lagrangian.master);
    model.set_constant(-master.constant)?;
    let mut rows = vec![Vec::new(); expansion.multipliers + lagrangian.subproblems()];
    for &Offer { cost, ref links, range: [lower, upper], subproblem, .. } in offers {
        let column =
            model.add_column(Column::continuous("").with_cost(cost).with_bounds(lower, upper))?;
        let weight = subproblem.map(|index| (expansion.multipliers + index, 1.0));
        links
            .iter()
            .copied()
            .chain(weight)
            .for_each(|(row, entry)| rows[row].push((column, entry)));
    }
    let linking = expansion.dualized_rows().iter().zip(&master.linear).map(|(row, side)| {
        [row.lower(), row.upper()].map(|own| if own.is_finite() { -side } else { own })
    });
    for (terms, [lower, upper]) in
        rows.into_iter().zip(linking.chain(std::iter::repeat([f64::NEG_INFINITY, 1.0])))
    {
        model.add_row(Row::between("", terms, lower, upper))?;
    }
    Ok(model)
}
