//! Blocks of one row, as knapsacks.

use super::knapsack::{self, Item};
use crate::program::Program;
use crate::proof::Costs;
use crate::solver::interface::Reply;

/// The room added, relative to the row's terms, so that 0.1 and 0.2 fit in 0.3. It can only weaken a bound.
const ROUNDING: f64 = 1e-12;
/// The solutions reported, of those found on the way.
const SOLUTIONS: usize = 3;
/// The widest range of a column, in its unit. The dynamic program counts from one end, and would lose the
/// digits of the other.
const WIDEST: f64 = 1e6;

/// A row with one side that can bind. Each column starts at the bound that uses the least of the row.
pub(super) struct SingleRow {
    start: Vec<f64>,
    moves: Vec<Move>,
    room: f64,
    slack: Option<Slack>,
}

/// An item: a step of a column away from its start.
struct Move {
    column: usize,
    step: f64,
    weight: f64,
    is_divisible: bool,
}

/// A continuous column that an equation determines: it is `constant + terms . x`.
struct Slack {
    column: usize,
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl SingleRow {
    /// The `block` as a knapsack, if it is one.
    pub(super) fn new(block: &Program) -> Option<Self> {
        if block.height() != 1 || block.nonzeros() < block.width() {
            return None;
        }
        let (terms, [lower, side]) = (block.row(0), block.sides[0]);
        if lower < side {
            return Self::between(block, terms, (lower, side));
        }
        let &(column, entry) = terms.iter().find(|term| !block.is_integer[term.0])?;
        let others = terms.iter().filter(|term| term.0 != column);
        let terms: Vec<_> = others.map(|&(other, factor)| (other, -factor / entry)).collect();
        let (slack, constant) = (block.bounds[column], side / entry);
        let knapsack = Self::between(block, &terms, (slack[0] - constant, slack[1] - constant))?;
        Some(Self { slack: Some(Slack { column, constant, terms }), ..knapsack })
    }

    /// Replies for these `costs`, unless the knapsack is too hard.
    pub(super) fn solve(&self, costs: &Costs, reply: &mut Reply) -> bool {
        if self.room < 0.0 {
            reply.prove(f64::INFINITY);
            return true;
        }
        let mut net_costs = costs.values.clone();
        if let Some(slack) = &self.slack {
            let price = costs.values[slack.column];
            slack.terms.iter().for_each(|&(column, factor)| net_costs[column] += price * factor);
        }
        let with_item = |step| {
            let &Move { column, step: length, weight, is_divisible } = step;
            (step, Item { profit: -net_costs[column] * length, weight, is_divisible })
        };
        let mut useful: Vec<_> =
            self.moves.iter().map(with_item).filter(|(_, item)| item.profit > 0.0).collect();
        useful.sort_by(|(_, a), (_, b)| (b.profit / b.weight).total_cmp(&(a.profit / a.weight)));
        let (moves, items): (Vec<_>, Vec<_>) = useful.into_iter().unzip();
        let Some(solutions) = knapsack::solve(&items, self.room) else { return false };
        for shares in &solutions[solutions.len().saturating_sub(SOLUTIONS)..] {
            reply.solutions.push(self.point(&moves, shares));
        }
        // The search compares sums of profits, and cannot tell apart those that differ by their rounding.
        let best = solutions.last().into_iter().flatten();
        let profit: f64 = best.zip(&items).map(|(share, item)| share * item.profit).sum();
        let allowance = (knapsack::ROUNDING + items.len() as f64 * f64::EPSILON) * profit;
        let rounding = reply.solutions.last().map_or(0.0, |x| costs.rounding_at(x));
        reply.prove(reply.best(&costs.values) - allowance - rounding);
        true
    }

    fn point(&self, moves: &[&Move], shares: &[f64]) -> Vec<f64> {
        let mut x = self.start.clone();
        moves.iter().zip(shares).for_each(|(one, share)| x[one.column] += share * one.step);
        if let Some(Slack { column, constant, terms }) = &self.slack {
            x[*column] =
                terms.iter().fold(*constant, |sum, &(other, factor)| sum + factor * x[other]);
        }
        x
    }

    /// The knapsack of `lower <= terms . x <= upper`, if the bounds of the columns imply one side.
    fn between(
        block: &Program,
        terms: &[(usize, f64)],
        (lower, upper): (f64, f64),
    ) -> Option<Self> {
        let start = |sign: f64, &(column, factor): &(usize, f64)| {
            block.bounds[column][usize::from(sign * factor < 0.0)]
        };
        let least =
            |sign: f64| terms.iter().map(|term| sign * term.1 * start(sign, term)).sum::<f64>();
        let (sign, limit) = match (least(1.0) >= lower, least(-1.0) >= -upper) {
            (true, _) => (1.0, upper),
            (_, true) => (-1.0, -lower),
            _ => return None,
        };
        let size = terms.iter().map(|term| (term.1 * start(sign, term)).abs()).sum::<f64>();
        let room = limit - least(sign) + ROUNDING * (limit.abs() + size);
        let mut knapsack =
            Self { start: vec![0.0; block.width()], moves: Vec::new(), room, slack: None };
        if !room.is_finite() {
            return None;
        }
        for term @ &(index, factor) in terms {
            let ([lower, upper], is_integer) = (block.bounds[index], block.is_integer[index]);
            knapsack.start[index] = start(sign, term);
            let range = (upper - lower).min(room / factor.abs());
            if range > WIDEST {
                return None;
            }
            knapsack.moves.extend(parts(range, is_integer).into_iter().map(|length| Move {
                column: index,
                step: length.copysign(sign * factor),
                weight: length * factor.abs(),
                is_divisible: !is_integer,
            }));
        }
        Some(knapsack)
    }
}

/// Lengths whose sums are all the values from 0 to `range`: for whole ones 1, 2, 4 and so on, and the rest.
fn parts(range: f64, is_integer: bool) -> Vec<f64> {
    let (mut left, mut next) = if is_integer { (range.floor(), 1.0) } else { (range, range) };
    let mut parts = Vec::new();
    while left > 0.0 {
        parts.push(left.min(next));
        (left, next) = (left - next, 2.0 * next);
    }
    parts
}
