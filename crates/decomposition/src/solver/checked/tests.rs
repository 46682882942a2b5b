//! The two branch-and-bound methods against each other.

use ottimo_core::{Deadline, kernels};
use ottimo_model::{Column, Model, Row, Sense};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::dense::{Dense, Ending};
use super::general::General;
use crate::solver::interface::{Reply, Request};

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

#[test]
fn warm_solves_on_the_tableau_agree_with_microlp() {
    let (mut random, deadline) = (Pcg64::seed_from_u64(1), Deadline::never());
    let (mut compared, mut troubled, mut infeasible) = (0, 0, 0);
    for round in 0..400 {
        let block = block(&mut random, 4 + round % 30);
        let (mut dense, mut general) = (Dense::new(&block).unwrap(), General::new(&block, false));
        let mut hint: Option<Vec<f64>> = None;
        for _ in 0..4 {
            let mut cost = |column: &Column| match random.random_bool(0.2) {
                true => 0.0,
                false => {
                    random.random_range(if column.upper().is_finite() { -1e3 } else { 0.0 }..1e3)
                }
            };
            let costs: Vec<_> = block.columns().iter().map(&mut cost).collect();
            let request =
                Request { costs: &costs, gap: 0.0, hint: hint.as_deref(), deadline: &deadline };
            let (mut ours, mut theirs, mut cut_short) = (Reply::new(), Reply::new(), Reply::new());
            general.solve(&Request { hint: None, ..request }, &mut theirs).unwrap();
            dense.solve(&request, 2000, &mut cut_short);
            let ending = dense.solve(&request, u64::MAX, &mut ours);
            let cost = |x: &Vec<f64>| kernels::dot(&costs, x);
            let holds = |x: &Vec<f64>, tolerance| {
                block.rows().iter().all(|row| row.violation(x) < tolerance)
            };
            // In a big-M row microlp may profit from its tolerance on whole numbers.
            let admits = |(column, x): (&Column, &f64)| {
                (column.lower()..=column.upper()).contains(x)
                    && !(column.is_integer() && x.fract() != 0.0)
            };
            let is_point =
                |x: &&Vec<f64>| holds(x, 1e-9) && block.columns().iter().zip(*x).all(admits);
            let (minimum, slack) = (theirs.bound(), 1e-4);
            let reached =
                theirs.solutions.iter().filter(is_point).map(cost).fold(f64::INFINITY, f64::min);
            assert!(ours.bound().max(cut_short.bound()) <= reached + slack, "{round}: {theirs:?}");
            compared += usize::from(reached <= minimum + slack);
            if ending != Ending::Done {
                troubled += 1;
            } else if ours.bound() == f64::INFINITY || minimum == f64::INFINITY {
                assert_eq!(ours.bound(), minimum, "{round}");
                infeasible += 1;
            } else {
                let best =
                    ours.solutions.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
                assert!(
                    ours.bound() >= minimum - slack && cost(best) <= ours.bound() + slack,
                    "{round}"
                );
                assert!(holds(best, 1e-5), "{round}");
                hint = Some(best.clone());
            }
        }
    }
    println!("{compared} compared, {troubled} troubled, {infeasible} infeasible");
    assert!(compared >= 1400 && troubled <= 8 && infeasible >= 40);
}
