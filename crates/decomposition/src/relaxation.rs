//! The linear relaxation of a whole model. Its duals start the run, so it gets only counted work: a simplex
//! method if that promises to finish, and otherwise some passes of a first-order method.

use ottimo_core::{Deadline, kernels};
use ottimo_model::Model;

use crate::accuracy::GRACE;
use crate::lp::{Attempt, Found, Lp, first_order};
use crate::presolve::scaling;
use crate::presolve::sizes::Sizes;
use crate::program::Program;
use crate::proof::Costs;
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
    let mut scaled = Scaled::new(model, sizes, purpose != Purpose::Mixture);
    let mut best = scaled.point(&vec![0.0; model.rows().len()]);
    // A run without any bound is worth a short delay.
    let is_short = deadline.remaining().is_some_and(|left| left < GRACE);
    let deadline = &if is_short && best.bound.is_infinite() {
        Deadline::after(GRACE)
    } else {
        deadline.clone()
    };
    let rows = model.rows().len().max(1) as u64;
    if purpose == Purpose::Start {
        scaled.is_cut_short = SIMPLEX_WORK / rows < scaled.lp.pivots;
        scaled.lp.pivots = scaled.lp.pivots.min(SIMPLEX_WORK / rows);
    }
    if scaled.lp.pivots >= rows / 2
        && let Some(ending) = scaled.by_simplex(&mut best, deadline)
    {
        return ending;
    }
    let Lp { program, implied: Some(implied), .. } = &scaled.lp else { unreachable!() };
    if !deadline.has_passed()
        && let Ok(duals) = first_order::solve(program, implied, &scaled.costs, deadline)
    {
        let rough = scaled.point(&duals);
        let has_better_duals =
            rough.bound < best.bound && best.duals.iter().any(|dual| *dual != 0.0);
        if !has_better_duals {
            best = Point { bound: best.bound.max(rough.bound), ..rough };
        }
    }
    Relaxed::Point(best)
}

/// The relaxation in the units that solvers need.
struct Scaled<'a> {
    lp: Lp,
    costs: Costs,
    constant: f64,
    /// The factors on the costs and on each row, and the unit of each column.
    cost_factor: f64,
    row_factors: Vec<f64>,
    units: &'a [f64],
    is_cut_short: bool,
}

impl<'a> Scaled<'a> {
    fn new(model: &Model, sizes: &'a Sizes, scales_rows: bool) -> Self {
        let (sign, units) = (-model.sense().bound(1.0), &sizes.units[..model.columns().len()]);
        let mut program = Program::of(model);
        program.is_integer.fill(false);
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
        let mut lp = Lp::new(program);
        lp.implied = Some((0..units.len()).map(|column| sizes.scaled_bounds(column)).collect());
        lp.set_costs(&costs);
        Self {
            lp,
            costs,
            constant: sign * model.constant(),
            cost_factor,
            row_factors,
            units,
            is_cut_short: false,
        }
    }

    /// What these multipliers of the scaled rows prove.
    fn point(&mut self, duals: &[f64]) -> Point {
        self.lp.prove(duals);
        let of_row = |(dual, factor): (&f64, &f64)| dual * factor / self.cost_factor;
        let duals = duals.iter().zip(&self.row_factors).map(of_row).collect();
        Point {
            duals,
            bound: self.constant + self.lp.proof.bound / self.cost_factor,
            optimum: None,
        }
    }

    /// Returns the ending, if it reaches one. Otherwise it may have improved on the `best` point.
    fn by_simplex(&mut self, best: &mut Point, deadline: &Deadline) -> Option<Relaxed> {
        for attempt in self.attempts().take_while(|_| !deadline.has_passed()) {
            let found = self.lp.solve(attempt, f64::INFINITY, deadline);
            if found == Found::Infeasible {
                return Some(Relaxed::Infeasible(self.lp.duals()));
            } else if self.lp.proof.bound.is_infinite() {
                continue;
            }
            let point = self.point(&self.lp.duals());
            let x = solution::cleaned(&self.lp.program, &self.lp.bounds, &self.lp.x);
            if let Some(x) = x.filter(|x| self.lp.is_optimal(x)) {
                let cost = self.constant + kernels::dot(&self.costs.values, &x) / self.cost_factor;
                let x = x.iter().zip(self.units).map(|(x, unit)| x * unit).collect();
                return Some(Relaxed::Point(Point { optimum: Some((x, cost)), ..point }));
            } else if point.bound >= best.bound {
                *best = point;
            }
        }
        if best.bound.is_finite() { None } else { self.verdict_without_bound(deadline) }
    }

    /// A ray shows that the relaxation is unbounded, unless it has no point at all.
    fn verdict_without_bound(&mut self, deadline: &Deadline) -> Option<Relaxed> {
        let ray = Rays::new(&self.lp.program)?.improving(&self.costs, deadline)?;
        self.lp.set_costs(&Costs::exact(vec![0.0; ray.len()]));
        for attempt in self.attempts() {
            match self.lp.solve(attempt, f64::INFINITY, deadline) {
                Found::Infeasible => return Some(Relaxed::Infeasible(self.lp.duals())),
                _ if solution::cleaned(&self.lp.program, &self.lp.bounds, &self.lp.x).is_some() => {
                    let gains = ray.iter().zip(&self.costs.values).map(|(step, cost)| step * cost);
                    return Some(Relaxed::Unbounded(gains.collect()));
                }
                _ => {}
            }
        }
        self.lp.set_costs(&self.costs);
        None
    }

    /// A single solve gains nothing from a tableau, which is only a second opinion. A program whose pivots have been
    /// cut short gets none.
    fn attempts(&self) -> impl Iterator<Item = Attempt> + use<> {
        let (ways, count) = (self.lp.attempts(), if self.is_cut_short { 1 } else { usize::MAX });
        let fresh = [Attempt::FreshSparse, Attempt::FreshTableau, Attempt::Primal].into_iter();
        fresh.filter(|way| ways.contains(way)).take(count)
    }
}
