//! The directions in which a subproblem is unbounded.
//!
//! A feasible mixed-integer program with rational data has the rays of its linear relaxation (Meyer 1974).
//! They are found here by a bounded linear program, so that no solver needs to report any.

use ottimo_core::{Deadline, Failure, kernels};
use ottimo_model::{Column, Model, Row, Sense};

use crate::solver::interface::{Reply, Request, Solver, Subproblem};

/// Multipliers often lie on the edge of the domain, where a ray costs nothing but for rounding. So each
/// direction is made dearer by this share of the terms of its cost and of the largest.
const NUDGE: (f64, f64) = (1e-9, 1e-11);
/// A ray improves if its cost is below this share of its terms, which is their rounding.
const ROUNDING: f64 = 1e-12;
/// A best ray reaches the edge of the unit box. One that stays within this is the rounding of the origin,
/// and its cut would exclude multipliers that are feasible.
const LEAST_LENGTH: f64 = 0.5;
/// Passes over the rows in search of directions that they block. More would only make the cone smaller.
const PASSES: usize = 10;

/// The recession cone of a block, cut to the unit box.
pub(super) struct Rays {
    /// Each column of the block that may be part of a ray, with the least and greatest value of its entry.
    open: Vec<(usize, [f64; 2])>,
    /// Each column that is open both ways, with the column that holds its negative part.
    negative_parts: Vec<(usize, usize)>,
    cone: Box<dyn Subproblem>,
}

impl Rays {
    /// `None` if the block is plainly bounded. The `block` may gain columns, which have no cost.
    pub(super) fn new(block: &mut Model, solver: &dyn Solver) -> Result<Option<Self>, Failure> {
        let mut ranges = open_ranges(block);
        let negative_parts = add_negative_parts(block, &ranges)?;
        ranges.resize(block.columns().len(), [0.0, 1.0]);
        let (mut cone, mut open) = (Model::new(Sense::Minimize), Vec::new());
        let mut places = vec![None; block.columns().len()];
        for (index, range) in ranges.into_iter().enumerate() {
            if range != [0.0; 2] {
                let column = Column::continuous(block.columns()[index].name());
                places[index] = Some(cone.add_column(column.with_bounds(range[0], range[1]))?);
                open.push((index, range));
            }
        }
        for row in block.rows() {
            let terms = row.terms().iter().filter_map(|term| Some((places[term.0]?, term.1)));
            let [lower, upper] =
                [row.lower(), row.upper()].map(|side| if side.is_finite() { 0.0 } else { side });
            let row = Row::between(row.name(), terms, lower, upper);
            if !row.terms().is_empty() {
                cone.add_row(row)?;
            }
        }
        if open.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self { open, negative_parts, cone: solver.load(&cone)? }))
    }

    /// Raises the `costs` of the open directions a little. `sizes` are those of each cost's terms.
    pub(super) fn nudge(&self, costs: &mut [f64], sizes: &[f64]) {
        let largest = Some(kernels::max_norm(sizes)).filter(|size| *size > 0.0).unwrap_or(1.0);
        let nudge = |column: usize| NUDGE.0 * sizes[column] + NUDGE.1 * largest;
        for &(column, [down, up]) in &self.open {
            costs[column] += (down + up) * nudge(column);
        }
        // The size of a number is the number plus twice its negative part.
        for &(column, part) in &self.negative_parts {
            costs[column] += nudge(column);
            costs[part] += 2.0 * nudge(column);
        }
    }

    /// A ray along which the `costs` fall, if there is one.
    pub(super) fn improving(
        &mut self,
        costs: &[f64],
        deadline: &Deadline,
    ) -> Result<Search, Failure> {
        let own: Vec<_> = self.open.iter().map(|&(column, _)| costs[column]).collect();
        let can_gain = |(cost, (_, range)): (&f64, &(usize, [f64; 2]))| {
            range.iter().any(|end| cost * end < 0.0)
        };
        if !own.iter().zip(&self.open).any(can_gain) {
            return Ok(Search::Bounded);
        }
        let mut reply = Reply::new();
        self.cone.solve(&Request { costs: &own, gap: 0.0, hint: None, deadline }, &mut reply)?;
        let cost = |ray: &&Vec<f64>| kernels::dot(&own, ray);
        let best = reply
            .solutions
            .iter()
            .filter(|ray| ray.len() == own.len() && kernels::max_norm(ray) >= LEAST_LENGTH)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let size = kernels::max_norm(&own);
        Ok(match best.filter(|ray| cost(ray) < -ROUNDING * size) {
            Some(entries) => {
                let mut ray = vec![0.0; costs.len()];
                self.open
                    .iter()
                    .zip(entries)
                    .for_each(|(&(column, _), &entry)| ray[column] = entry);
                Search::Ray(ray)
            }
            None if reply.bound().is_finite() => Search::Bounded,
            None => Search::Unfinished,
        })
    }
}

pub(super) enum Search {
    Bounded,
    Ray(Vec<f64>),
    Unfinished,
}

/// Gives each column that is open both ways a new column, which is at least its negative part. No linear
/// cost could make both of its directions dearer.
fn add_negative_parts(
    block: &mut Model,
    ranges: &[[f64; 2]],
) -> Result<Vec<(usize, usize)>, Failure> {
    let add = |column: usize| {
        let name = format!("negative({})", block.columns()[column].name());
        let part = block.add_column(Column::continuous(&name))?;
        block.add_row(Row::at_least(name, [(column, 1.0), (part, 1.0)], 0.0))?;
        Ok((column, part))
    };
    (0..ranges.len()).filter(|&column| ranges[column] == [-1.0, 1.0]).map(add).collect()
}

/// The range of each entry of a ray in the unit box. A side of a row blocks all moves towards it, if no
/// column can move away from it.
fn open_ranges(block: &Model) -> Vec<[f64; 2]> {
    let end = |bound: f64| if bound.is_finite() { 0.0 } else { bound.signum() };
    let mut ranges: Vec<_> =
        block.columns().iter().map(|column| [end(column.lower()), end(column.upper())]).collect();
    for _ in 0..PASSES {
        let before = ranges.clone();
        for row in block.rows() {
            for (sign, _) in [(-1.0, row.lower()), (1.0, row.upper())]
                .into_iter()
                .filter(|side| side.1.is_finite())
            {
                let towards = |factor: f64| usize::from(sign * factor > 0.0);
                let retreating = row
                    .terms()
                    .iter()
                    .filter(|term| ranges[term.0][1 - towards(term.1)] != 0.0)
                    .count();
                for &(column, factor) in row.terms() {
                    if retreating == usize::from(ranges[column][1 - towards(factor)] != 0.0) {
                        ranges[column][towards(factor)] = 0.0;
                    }
                }
            }
        }
        if ranges == before {
            break;
        }
    }
    ranges
}
