//! The laws of a solver of subproblems.

use ottimo_core::{Deadline, Error, Failure, kernels};
use ottimo_model::{Column, Model, Row, Sense};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::interface::{Reply, Request, Solver};
use crate::proof::Costs;

const BLOCKS: usize = 60;
const TOLERANCE: f64 = 1e-6;

/// Tests a solver on small random blocks, against an enumeration of their points. The error names the law
/// that is broken: solutions are feasible, bounds are valid and within the gap, and infeasibility is found.
pub fn check_solver(solver: &dyn Solver, seed: u64) -> Result<(), Error> {
    let mut random = Pcg64::seed_from_u64(seed);
    for _ in 0..BLOCKS {
        let block = random_block(&mut random)?;
        let outcome = check_block(solver, &block, &mut random);
        outcome.map_err(|failure| Error::input(format!("the solver breaks a law: {failure}")))?;
    }
    Ok(())
}

fn check_block(solver: &dyn Solver, block: &Model, random: &mut Pcg64) -> Result<(), Failure> {
    let (mut subproblem, points) = (solver.load(block)?, points(block));
    let mut costs = Vec::new();
    for (has_new_costs, gap) in [(true, 0.0), (true, 50.0), (false, 0.0), (true, 0.0)] {
        if has_new_costs {
            costs = block.columns().iter().map(|_| random.random_range(-100.0..100.0)).collect();
        }
        let hint = points.last().filter(|_| random.random_bool(0.5)).map(Vec::as_slice);
        let mut reply = Reply::new();
        let (asked, deadline) = (&Costs::exact(costs.clone()), &Deadline::never());
        let request = Request { costs: asked, gap, effort: f64::INFINITY, hint, deadline };
        subproblem.solve(&request, &mut reply)?;
        let least = |points: &[Vec<f64>]| {
            points.iter().map(|x| kernels::dot(&costs, x)).fold(f64::INFINITY, f64::min)
        };
        let is_point = |x: &Vec<f64>| {
            let is_near =
                |point: &Vec<f64>| kernels::distance_squared(point, x).sqrt() <= TOLERANCE;
            x.len() == costs.len() && points.iter().any(is_near)
        };
        let (bound, slack) = (reply.bound(), TOLERANCE * kernels::norm(&costs));
        let laws = [
            (reply.solutions.iter().all(is_point), "a solution is not feasible"),
            (bound <= least(&points) + slack, "the bound is above the minimum"),
            (!points.is_empty() || bound == f64::INFINITY, "an infeasible block is not reported"),
            (
                least(&reply.solutions) <= bound + gap + slack,
                "no solution is within the gap of the bound",
            ),
        ];
        if let Some((_, law)) = laws.into_iter().find(|(holds, _)| !holds) {
            return Err(Failure::new(law));
        }
    }
    Ok(())
}

fn random_block(random: &mut Pcg64) -> Result<Model, Error> {
    let mut block = Model::new(Sense::Minimize);
    for index in 0..random.random_range(2..=6) {
        let (lower, width) = (random.random_range(-1..=1), random.random_range(1..=2));
        let column = Column::integer(format!("x{index}"));
        block.add_column(column.with_bounds(lower.into(), (lower + width).into()))?;
    }
    for index in 0..random.random_range(1..=3) {
        let terms =
            (0..block.columns().len()).map(|column| (column, random.random_range(-4..=9).into()));
        let terms: Vec<(usize, f64)> = terms.collect();
        let side = f64::from(random.random_range(-3..=15));
        let (lower, upper) = match random.random_range(0..6) {
            0 => (side, side),
            1 => (side - 4.0, side),
            2 => (side, f64::INFINITY),
            _ => (f64::NEG_INFINITY, side),
        };
        if terms.iter().any(|term| term.1 != 0.0) {
            block.add_row(Row::between(format!("r{index}"), terms, lower, upper))?;
        }
    }
    Ok(block)
}

fn points(block: &Model) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::new()];
    for column in block.columns() {
        let values = column.lower() as i32..=column.upper() as i32;
        let extend = |point: &Vec<f64>| {
            values.clone().map(|value| [&point[..], &[value.into()]].concat()).collect::<Vec<_>>()
        };
        points = points.iter().flat_map(extend).collect();
    }
    points.retain(|point| block.rows().iter().all(|row| row.violation(point) == 0.0));
    points
}
