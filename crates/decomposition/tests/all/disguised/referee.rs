//! What is true of a plan, by enumeration and by microlp, which shares no code with the solvers under test.
//!
//! It sees only tame numbers. A solution with a small big-M also holds with a large one, so its cost is an upper
//! limit. No limit on the big-M and a low price of the slacks give a relaxation, and so a lower one.

use std::collections::BTreeSet;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable as Handle};

use super::plan::{Constraint, INFINITY, Kind, Plan};

const BIG_M: f64 = 200.0;
const PENALTY: f64 = 1e4;
/// A slack below this is the solver's tolerance, which the penalty would magnify.
const NOISE: f64 = 1e-5;
/// The greatest value of an open integer column in a solution.
const OPEN: i32 = 20;

pub(super) struct Facts {
    /// An optimal solution of the tame model, if there is one.
    pub(super) solution: Option<Vec<f64>>,
    /// A solution of its linear relaxation, which is optimal if that is bounded.
    pub(super) relaxed: Option<Vec<f64>>,
    pub(super) is_unbounded: bool,
    /// The Lagrangian bound is at least this. It is infinite if the blocks cannot satisfy the linking rows.
    pub(super) hull: f64,
}

pub(super) fn judge(plan: &Plan) -> Facts {
    let (relaxed, is_unbounded) = match solve(plan, false, 1.0) {
        Err(microlp::Error::Unbounded) => (solve(plan, false, 0.0).ok(), true),
        outcome => (outcome.ok(), false),
    };
    let weight = if is_unbounded { 0.0 } else { 1.0 };
    // Its own solutions gain a little from its tolerance on whole numbers.
    let solution = solve(plan, true, weight).ok().and_then(|x| {
        let mut fixed = plan.clone();
        let columns = fixed.columns.iter_mut().zip(x).filter(|(column, _)| column.is_integer());
        columns.for_each(|(column, x)| column.bounds = [x.round(); 2]);
        solve(&fixed, false, weight).ok()
    });
    Facts { solution, is_unbounded: is_unbounded && relaxed.is_some(), relaxed, hull: hull(plan) }
}

fn cost(plan: &Plan, column: usize) -> f64 {
    if plan.columns[column].kind == Kind::Penalty { PENALTY } else { plan.columns[column].cost }
}

/// Adds `lower * weight <= terms <= upper * weight`, where a missing weight is 1.
fn constrain(
    problem: &mut Problem,
    terms: &[(Handle, f64)],
    sides: [f64; 2],
    weight: Option<Handle>,
) {
    for (side, relation) in sides.into_iter().zip([ComparisonOp::Ge, ComparisonOp::Le]) {
        let terms = terms.iter().copied();
        match weight {
            _ if side.is_infinite() => {}
            Some(weight) => problem.add_constraint(terms.chain([(weight, -side)]), relation, 0.0),
            None => problem.add_constraint(terms, relation, side),
        }
    }
}

/// A real column as the difference of two that are not negative: microlp is unreliable on free ones.
fn add_real(problem: &mut Problem, cost: f64, bounds: [f64; 2]) -> Vec<(Handle, f64)> {
    match bounds[0].is_finite() {
        true => vec![(problem.add_var(cost, (bounds[0], bounds[1])), 1.0)],
        false => {
            [1.0, -1.0].map(|sign| (problem.add_var(sign * cost, (0.0, INFINITY)), sign)).into()
        }
    }
}

fn combine(terms: &[(usize, f64)], parts: &[Vec<(Handle, f64)>]) -> Vec<(Handle, f64)> {
    let of_term = |&(column, factor): &(usize, f64)| {
        parts[column].iter().map(move |&(handle, sign)| (handle, sign * factor))
    };
    terms.iter().flat_map(of_term).collect()
}

fn solve(plan: &Plan, with_integers: bool, weight: f64) -> Result<Vec<f64>, microlp::Error> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let add = |index: usize| {
        let (cost, [lower, upper]) = (weight * cost(plan, index), plan.columns[index].bounds);
        match with_integers && plan.columns[index].is_integer() {
            true => {
                vec![(problem.add_integer_var(cost, (lower as i32, OPEN.min(upper as i32))), 1.0)]
            }
            false => add_real(&mut problem, cost, [lower, upper]),
        }
    };
    let parts: Vec<_> = (0..plan.columns.len()).map(add).collect();
    for (terms, sides) in plan.rows.iter().map(|row| row.with_big_m(BIG_M)) {
        constrain(&mut problem, &combine(&terms, &parts), sides, None);
    }
    Ok(values(&parts, problem.solve()?.solution().unwrap()))
}

fn values(parts: &[Vec<(Handle, f64)>], solution: &microlp::Solution) -> Vec<f64> {
    let value = |part: &Vec<(Handle, f64)>| {
        part.iter().map(|&(x, sign)| sign * solution.var_value(x)).sum()
    };
    parts.iter().map(value).collect()
}

/// The least cost where each block lies in the closed convex hull of its pieces, one for each value of its
/// bounded integer columns (Balas 1979).
fn hull(plan: &Plan) -> f64 {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let add = |index: usize| add_real(&mut problem, cost(plan, index), plan.columns[index].bounds);
    let parts: Vec<_> = (0..plan.columns.len()).map(add).collect();
    for row in plan.rows.iter().filter(|row| row.block.is_none()) {
        constrain(&mut problem, &combine(&row.terms, &parts), row.sides, None);
    }
    for block in 0..plan.blocks {
        let rows: Vec<_> = plan.rows.iter().filter(|row| row.block == Some(block)).collect();
        if !confine(&mut problem, plan, &rows, &parts) {
            return INFINITY;
        }
    }
    match problem.solve() {
        Ok(outcome) => {
            let x = values(&parts, outcome.solution().unwrap());
            let is_real = |(column, x): &(usize, f64)| {
                plan.columns[*column].kind != Kind::Penalty || *x > NOISE
            };
            x.into_iter()
                .enumerate()
                .filter(is_real)
                .map(|(column, x)| cost(plan, column) * x)
                .sum()
        }
        Err(microlp::Error::Infeasible) => INFINITY,
        Err(_) => -INFINITY,
    }
}

/// Returns whether the block of these `rows` has any piece.
fn confine(
    problem: &mut Problem,
    plan: &Plan,
    rows: &[&Constraint],
    parts: &[Vec<(Handle, f64)>],
) -> bool {
    let used = rows.iter().flat_map(|row| row.with_big_m(1.0).0).map(|term| term.0);
    let columns: BTreeSet<_> = used.collect();
    let mut sums: Vec<_> =
        (0..parts.len()).map(|column| combine(&[(column, -1.0)], parts)).collect();
    let mut weights = Vec::new();
    for values in pieces(plan, &columns) {
        let weight = problem.add_var(0.0, (0.0, INFINITY));
        let mut copies = vec![Vec::new(); parts.len()];
        for &column in &columns {
            copies[column] = match values[column] {
                Some(value) => vec![(weight, value)],
                None => {
                    let [lower, upper] = plan.columns[column].bounds;
                    let copy = add_real(
                        problem,
                        0.0,
                        [if lower < 0.0 { -INFINITY } else { 0.0 }, INFINITY],
                    );
                    constrain(
                        problem,
                        &copy,
                        [if lower == 0.0 { -INFINITY } else { lower }, upper],
                        Some(weight),
                    );
                    copy
                }
            };
            sums[column].extend(&copies[column]);
        }
        let is_lifted =
            |row: &Constraint| row.switch.is_some_and(|(y, lifted)| values[y] == Some(lifted));
        for row in rows.iter().filter(|row| !is_lifted(row)) {
            let (fixed, real): (Vec<_>, Vec<_>) =
                combine(&row.terms, &copies).into_iter().partition(|term| term.0 == weight);
            let shift: f64 = fixed.iter().map(|term| term.1).sum();
            constrain(problem, &real, row.sides.map(|side| side - shift), Some(weight));
        }
        weights.push((weight, 1.0));
    }
    columns.iter().for_each(|&column| problem.add_constraint(&sums[column], ComparisonOp::Eq, 0.0));
    problem.add_constraint(&weights, ComparisonOp::Eq, 1.0);
    !weights.is_empty()
}

/// All values of the bounded integer ones among these `columns`.
fn pieces(plan: &Plan, columns: &BTreeSet<usize>) -> Vec<Vec<Option<f64>>> {
    let mut pieces = vec![vec![None; plan.columns.len()]];
    for &column in columns {
        let [lower, upper] = match (plan.columns[column].kind, plan.columns[column].bounds) {
            (Kind::Whole, bounds) => bounds,
            (Kind::Open(Some(limit)), _) => [0.0, limit],
            _ => continue,
        };
        let with = |value: i32| {
            let mut fixed = pieces.clone();
            fixed.iter_mut().for_each(|piece| piece[column] = Some(value.into()));
            fixed
        };
        pieces = (lower as i32..=upper as i32).flat_map(with).collect();
    }
    pieces
}
