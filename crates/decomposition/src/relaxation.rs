//! The linear relaxation of a whole model. Its duals start the run, so it gets only counted work: a simplex
//! method if that promises to finish, and otherwise some passes of a first-order method.

use ottimo_core::{Deadline, kernels};
use ottimo_model::Model;

use crate::accuracy::GRACE;
use crate::lp::{Attempt, Found, Lp, first_order};
use crate::presolve::scaling;
use crate::presolve::sizes::Sizes;
use crate::program::{Program, Range};
use crate::proof::{Costs, Proof};
use crate::rays::Rays;
use crate::solution;

/// The pivots of the simplex method times the rows: a second or two. It needs about a pivot for every other row,
/// so it is not tried if it could not have them.
const SIMPLEX_WORK: u64 = 200_000_000;

pub(crate) enum Relaxed {
    Point(Point),
    /// With the weight of each row in the proof.
    Infeasible(Vec<f64>),
    /// With each column's part in the gain along a ray.
    Unbounded(Vec<f64>),
}

/// What has been reached, whether or not the relaxation is solved.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub(crate) duals: Vec<f64>,
    /// A proven lower bound, which may be minus infinity.
    pub(crate) bound: f64,
    /// A solution whose cost meets the bound, and that cost.
    pub(crate) optimum: Option<(Vec<f64>, f64)>,
}

/// What the relaxation is solved for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Start,
    /// Its solution or its verdict is needed, whatever that takes.
    Answer,
    /// The same, for a program whose rows are scaled already.
    Mixture,
}

/// Solves the relaxation. A maximization is solved, and answered, as the minimization of its negative.
pub(crate) fn solve(
    model: &Model,
    sizes: &Sizes,
    purpose: Purpose,
    deadline: &Deadline,
) -> Relaxed {
    let (program, scaled) = Scaled::new(model, sizes, purpose != Purpose::Mixture);
    let mut best = scaled.point(&program, &vec![0.0; program.height()]);
    // A run without any bound is worth a short delay.
    let needs_grace =
        best.bound.is_infinite() && deadline.remaining().is_some_and(|left| left < GRACE);
    let deadline = &if needs_grace { Deadline::after(GRACE) } else { deadline.clone() };
    let rows = program.height().max(1) as u64;
    let pivots = if purpose == Purpose::Start { SIMPLEX_WORK / rows } else { u64::MAX };
    let program = if pivots < rows / 2 {
        program
    } else {
        let mut simplex = Simplex::new(program, &scaled, pivots, deadline);
        match simplex.solve(&mut best) {
            Some(ending) => return ending,
            None => simplex.lp.program,
        }
    };
    if !deadline.has_passed()
        && let Ok(duals) = first_order::solve(&program, &scaled.implied, &scaled.costs, deadline)
    {
        let rough = scaled.point(&program, &duals);
        // Even rough duals that prove less than none at all are the better start.
        if rough.bound >= best.bound || best.duals.iter().all(|dual| *dual == 0.0) {
            best = Point { bound: best.bound.max(rough.bound), ..rough };
        }
    }
    Relaxed::Point(best)
}

/// What belongs to the relaxation in the units that solvers need, apart from its rows.
struct Scaled<'a> {
    implied: Vec<Range>,
    costs: Costs,
    constant: f64,
    /// The factors on the costs and on each row, and the unit of each column.
    cost_factor: f64,
    row_factors: Vec<f64>,
    units: &'a [f64],
}

impl<'a> Scaled<'a> {
    fn new(model: &Model, sizes: &'a Sizes, scales_rows: bool) -> (Program, Self) {
        let (sign, units) = (-model.sense().bound(1.0), &sizes.units[..model.columns().len()]);
        let mut program = Program::of(model);
        program.is_integer.fill(false);
        program.row_size = f64::from(!scales_rows);
        scaling::scale_columns(&mut program, units);
        let row_factors = if scales_rows {
            scaling::scale_rows(&mut program)
        } else {
            vec![1.0; program.height()]
        };
        let costs =
            model.columns().iter().zip(units).map(|(column, unit)| sign * column.cost() * unit);
        let mut costs = Costs::exact(costs.collect());
        let cost_factor = scaling::scale_costs(&mut costs, sizes.typical_cost);
        let implied = (0..units.len()).map(|column| sizes.scaled_bounds(column)).collect();
        let constant = sign * model.constant();
        (program, Self { implied, costs, constant, cost_factor, row_factors, units })
    }

    /// What these multipliers of the scaled rows prove.
    fn point(&self, program: &Program, duals: &[f64]) -> Point {
        let mut proof = Proof::default();
        proof.build(program, &self.implied, &self.costs, duals.iter().copied().enumerate());
        let of_row = |(dual, factor): (&f64, &f64)| dual * factor / self.cost_factor;
        let duals = duals.iter().zip(&self.row_factors).map(of_row).collect();
        Point { duals, bound: self.constant + proof.bound / self.cost_factor, optimum: None }
    }

    /// A solution `x` and its cost, in the model's units.
    fn optimum(&self, x: &[f64]) -> (Vec<f64>, f64) {
        let cost = self.constant + kernels::dot(&self.costs.values, x) / self.cost_factor;
        (x.iter().zip(self.units).map(|(x, unit)| x * unit).collect(), cost)
    }
}

/// The relaxation in the simplex methods.
struct Simplex<'a> {
    lp: Lp,
    scaled: &'a Scaled<'a>,
    attempts: Vec<Attempt>,
    deadline: &'a Deadline,
}

impl<'a> Simplex<'a> {
    fn new(program: Program, scaled: &'a Scaled<'a>, pivots: u64, deadline: &'a Deadline) -> Self {
        let mut lp = Lp::new(program);
        lp.implied = Some(scaled.implied.clone());
        lp.set_costs(&scaled.costs);
        // A single solve gains nothing from a tableau, which is only a second opinion.
        let mut attempts = vec![Attempt::FreshSparse, Attempt::FreshTableau, Attempt::Primal];
        attempts.retain(|way| lp.attempts().contains(way));
        if pivots < lp.pivots {
            lp.pivots = pivots;
            attempts.truncate(1);
        }
        Self { lp, scaled, attempts, deadline }
    }

    /// Returns the ending, if it reaches one. Otherwise it may have improved on the `best` point.
    fn solve(&mut self, best: &mut Point) -> Option<Relaxed> {
        let lp = &mut self.lp;
        for &attempt in self.attempts.iter().take_while(|_| !self.deadline.has_passed()) {
            if lp.solve(attempt, f64::INFINITY, self.deadline) == Found::Infeasible {
                return Some(Relaxed::Infeasible(lp.duals()));
            } else if lp.proof.bound.is_infinite() {
                continue;
            }
            let point = self.scaled.point(&lp.program, &lp.duals());
            let x = solution::cleaned(&lp.program, &lp.bounds, &lp.x);
            if let Some(x) = x.filter(|x| lp.is_optimal(x)) {
                return Some(Relaxed::Point(Point {
                    optimum: Some(self.scaled.optimum(&x)),
                    ..point
                }));
            } else if point.bound >= best.bound {
                *best = point;
            }
        }
        if best.bound.is_finite() { None } else { self.verdict_without_bound() }
    }

    /// A ray shows that the relaxation is unbounded, unless it has no point at all.
    fn verdict_without_bound(&mut self) -> Option<Relaxed> {
        let (lp, costs) = (&mut self.lp, &self.scaled.costs);
        let ray = Rays::new(&lp.program)?.improving(costs, self.deadline)?;
        lp.set_costs(&Costs::exact(vec![0.0; ray.len()]));
        for &attempt in &self.attempts {
            if lp.solve(attempt, f64::INFINITY, self.deadline) == Found::Infeasible {
                return Some(Relaxed::Infeasible(lp.duals()));
            } else if solution::cleaned(&lp.program, &lp.bounds, &lp.x).is_some() {
                let gains = ray.iter().zip(&costs.values).map(|(step, cost)| step * cost);
                return Some(Relaxed::Unbounded(gains.collect()));
            }
        }
        None
    }
}
