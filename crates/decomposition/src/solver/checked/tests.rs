//! Our branch-and-bound against microlp's.

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use ottimo_core::{Deadline, kernels};
use ottimo_model::{Column, Model, Row, Sense};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::Prover;
use crate::program::Program;
use crate::proof::Costs;
use crate::solver::interface::{Reply, Request, Subproblem};

/// Integer and continuous columns, some unbounded above, in sparse rows of which some are big-M rows. About
/// one block in ten is infeasible.
fn block(random: &mut Pcg64, columns: usize) -> Model {
    let (mut block, mut point) = (Model::new(Sense::Minimize), Vec::new());
    for _ in 0..columns {
        let column = match random.random_range(0..8) {
            0 => Column::continuous("open"),
            1 => Column::continuous("boxed").with_bounds(-2.5, 40.0),
            2 => Column::integer("count").with_bounds(-1.0, 6.0),
            _ => Column::binary("switch"),
        };
        block.add_column(column).unwrap();
        point.push(f64::from(random.random_range(0..=1)));
    }
    let shift = if random.random_bool(0.15) { 7.3 } else { 0.0 };
    for _ in 0..random.random_range(2..=columns) {
        let mut terms: Vec<_> = (0..random.random_range(2..=6))
            .map(|_| {
                (random.random_range(0..columns), f64::from(random.random_range(-40..=90)) / 10.0)
            })
            .collect();
        terms[0].1 *= if random.random_bool(0.1) { 1e3 } else { 1.0 };
        let value = shift + Row::equal("", terms.clone(), 0.0).activity(&point);
        let (lower, upper) = match random.random_range(0..10) {
            0 => (value, value),
            1 => (value - 3.0, value + 2.0),
            2..=4 => (value - random.random_range(0.0..4.0), f64::INFINITY),
            _ => (f64::NEG_INFINITY, value + random.random_range(0.0..4.0)),
        };
        let row = Row::between("", terms, lower, upper);
        if !row.terms().is_empty() {
            block.add_row(row).unwrap();
        }
    }
    block
}

/// The same block with so many more rows and columns that it gets no tableau.
fn padded(block: &Model) -> Model {
    let (mut padded, mut last) = (block.clone(), 0);
    for _ in 0..400 {
        let next = padded.add_column(Column::continuous("link").with_bounds(0.0, 50.0)).unwrap();
        padded.add_row(Row::at_most("", [(next, 1.0), (last, -1.0)], 7.0)).unwrap();
        last = next;
    }
    padded
}

/// microlp's minimum, and its solution with whole numbers.
fn reference(block: &Model, costs: &[f64]) -> Option<(f64, Vec<f64>)> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let add = |(column, &cost): (&Column, &f64)| match column.is_integer() {
        true => problem.add_integer_var(cost, (column.lower() as i32, column.upper() as i32)),
        false => problem.add_var(cost, (column.lower(), column.upper())),
    };
    let variables: Vec<_> = block.columns().iter().zip(costs).map(add).collect();
    for row in block.rows() {
        let sides = [(ComparisonOp::Ge, row.lower()), (ComparisonOp::Le, row.upper())];
        for (relation, side) in sides.into_iter().filter(|side| side.1.is_finite()) {
            problem.add_constraint(
                row.terms().iter().map(|term| (variables[term.0], term.1)),
                relation,
                side,
            );
        }
    }
    let outcome = problem.solve().ok()?;
    let solution = outcome.solution()?;
    let value = |(column, &variable): (&Column, _)| match column.is_integer() {
        true => solution.var_value(variable).round(),
        false => solution.var_value(variable),
    };
    Some((solution.objective(), block.columns().iter().zip(&variables).map(value).collect()))
}

#[test]
fn warm_solves_agree_with_microlp() {
    let (mut random, deadline) = (Pcg64::seed_from_u64(1), &Deadline::never());
    let (mut compared, mut infeasible) = (0, 0);
    for round in 0..400 {
        let block = block(&mut random, 4 + round % 30);
        let program = Program::of(&if round % 11 == 0 { padded(&block) } else { block.clone() });
        let (mut prover, mut hint) = (Prover::new(&program), None::<Vec<f64>>);
        for _ in 0..4 {
            let mut cost = |column: &Column| match random.random_bool(0.2) {
                true => 0.0,
                false => {
                    random.random_range(if column.upper().is_finite() { -1e3 } else { 0.0 }..1e3)
                }
            };
            let own: Vec<_> = block.columns().iter().map(&mut cost).collect();
            let mut values = own.clone();
            values.resize(program.width(), 0.0);
            let costs = &Costs::exact(values);
            let request =
                Request { costs, gap: 0.0, effort: f64::INFINITY, hint: hint.as_deref(), deadline };
            let (mut ours, mut cut_short) = (Reply::new(), Reply::new());
            prover.try_briefly(&Request { effort: 1e-5, ..request }, &mut cut_short);
            prover.solve(&request, &mut ours).unwrap();
            let Some((minimum, x)) = reference(&block, &own) else {
                assert_eq!(ours.bound(), f64::INFINITY, "{round}");
                infeasible += 1;
                continue;
            };
            let holds =
                |x: &[f64], tolerance| block.rows().iter().all(|row| row.violation(x) < tolerance);
            // In a big-M row microlp may profit from its tolerance on whole numbers.
            if holds(&x, 1e-9) {
                let reached = kernels::dot(&own, &x);
                assert!(ours.bound().max(cut_short.bound()) <= reached + 1e-5, "{round}");
                compared += 1;
            }
            if let Some(best) = ours.best_solution(&costs.values) {
                assert!(ours.bound() >= minimum - 1e-4, "{round}");
                assert!(
                    ours.best(&costs.values) <= ours.bound() + 1e-4 && holds(best, 1e-6),
                    "{round}"
                );
                hint = Some(best.to_vec());
            }
        }
    }
    assert!(compared >= 1300 && infeasible >= 40, "{compared} compared, {infeasible} infeasible");
}
