//! A subproblem through a run: its prices, its solves and its cuts.

mod offers;

use std::sync::Arc;

use ottimo_core::{Deadline, Failure, kernels};
use ottimo_oracle::Component;

use super::guard::{self, Guard};
use super::pool::{self, Pool};
use super::source::Source;
use crate::accuracy::Demand;
use crate::presolve::scaling;
use crate::program::Entry;
use crate::proof::Costs;
use crate::solver::interface::{Reply, Request};
use crate::standing::Standing;
use crate::structure::expansion::Priced;

/// The most cuts from one solve.
const CUTS: usize = 5;
/// No solver resolves a gap below this share of the terms of the best cost, and of a typical cost.
const RESOLUTION: f64 = 1e-8;

pub(crate) struct Session {
    source: Source,
    columns: Vec<Priced>,
    /// That of the model, unless the costs are left out.
    typical_cost: f64,
    /// It is made by the first solve, which a deadline can stop and threads can share.
    guard: Option<Guard>,
    pool: Pool,
    rays: Pool,
    /// The number of solutions and rays that were not in those pools.
    pub(crate) discoveries: usize,
    /// The work at the present multipliers, and at those before: a run goes back to the better of two starts.
    now: Work,
    before: Work,
    /// The unchecked bound on which the best bound of the run rests, with its costs.
    relied_on: Option<(Costs, f64)>,
    has_misled: bool,
}

/// What is known at one set of reduced costs.
#[derive(Default)]
struct Work {
    costs: Costs,
    /// Solutions with their costs, the best first.
    solutions: Vec<(f64, Vec<f64>)>,
    bound: f64,
    is_checked: bool,
    /// The gap that no solver resolves.
    resolution: f64,
    ray: Option<Vec<f64>>,
    /// The demand of the last solve that has finished.
    met: Option<Demand>,
}

impl Session {
    pub(crate) fn new(source: Source) -> Self {
        let Source { expansion, piece, .. } = &source;
        let columns: Vec<_> =
            piece.columns().iter().map(|&column| expansion.priced(column)).collect();
        // A best mixture may need a solution for each multiplier, and the last few are not all of use.
        let links: usize = columns.iter().map(|column| column.links.len()).sum();
        let capacity = pool::RECENT + 3 * links.min(expansion.multipliers);
        Self {
            typical_cost: expansion.sizes.typical_cost,
            source,
            columns,
            guard: None,
            pool: Pool::new(capacity),
            rays: Pool::new(capacity),
            discoveries: 0,
            now: Work::default(),
            before: Work::default(),
            relied_on: None,
            has_misled: false,
        }
    }

    /// Moves to new multipliers. If they leave the costs as they were, nothing has to be solved again.
    pub(crate) fn price(&mut self, multipliers: &[f64]) {
        let (values, sizes) = self.columns.iter().map(|column| column.at(multipliers)).unzip();
        let costs = Costs { values, sizes };
        if costs.values != self.now.costs.values {
            std::mem::swap(&mut self.now, &mut self.before);
        }
        if costs.values != self.now.costs.values {
            let known = self.pool.best(&costs.values);
            let solutions = known.map(|x| (kernels::dot(&costs.values, &x), x));
            let solutions = solutions.into_iter().collect();
            self.now = Work { costs, solutions, bound: f64::NEG_INFINITY, ..Work::default() };
        }
    }

    /// Solves until the `demand` is met, a ray is found, or the `deadline` has passed.
    pub(crate) fn solve(&mut self, demand: Demand, deadline: &Deadline) -> Result<(), Failure> {
        if self.has_ray() || deadline.has_passed() {
            return Ok(());
        }
        let (gap, work) = (demand.gap / self.count(), &mut self.now);
        let guard = match &mut self.guard {
            Some(guard) => guard,
            none => none.insert(Guard::new(self.source.clone())?),
        };
        let (effort, useful) = (demand.effort, demand.effort.min(guard.most_effort));
        // A solve that has fallen short of its own gap would get no further with a smaller one.
        let is_done = |met: Demand| {
            work.is_within(gap)
                || (met.effort >= useful && (met.gap <= gap || !work.is_within(met.gap)))
        };
        if work.met.is_some_and(is_done) {
            return Ok(());
        }
        if !kernels::all_finite(&work.costs.sizes) {
            return Err(Failure::new("the multipliers are so large that a reduced cost overflows"));
        }
        let mut costs = work.costs.clone();
        let unit = scaling::scale_costs(&mut costs, self.typical_cost);
        if work.met.is_none() {
            work.ray = guard.rays.as_mut().and_then(|rays| rays.improving(&costs, deadline));
        }
        if let Some(ray) = &work.ray {
            self.discoveries += usize::from(self.rays.add(ray));
        } else {
            let hint = work.solutions.first().map(|(_, x)| &x[..]);
            let reply =
                guard.solve(&Request { costs: &costs, gap: unit * gap, effort, hint, deadline })?;
            self.accept(reply, unit)?;
            let slack =
                |(_, x): &(f64, Vec<f64>)| (RESOLUTION + costs.slack_at(x, RESOLUTION)) / unit;
            self.now.resolution = self.now.solutions.first().map_or(0.0, slack);
        }
        if !deadline.has_passed() {
            self.now.met = Some(Demand { gap, effort });
        }
        Ok(())
    }

    pub(crate) fn has_solution(&self) -> bool {
        !self.pool.points().is_empty()
    }

    pub(crate) fn has_ray(&self) -> bool {
        self.now.ray.is_some()
    }

    /// Whether the last solve has left a gap that a solver could resolve.
    pub(crate) fn is_loose(&self) -> bool {
        self.now.met.is_some() && !self.has_ray() && !self.now.is_within(0.0)
    }

    /// Whether the last solve has fallen short of its gap, and more effort is allowed.
    pub(crate) fn needs_effort(&self) -> bool {
        let most = self.guard.as_ref().map_or(0.0, |guard| guard.most_effort);
        self.now.met.is_some_and(|met| !self.now.is_within(met.gap) && met.effort < most)
            && !self.has_ray()
    }

    pub(crate) fn standing(&self) -> Standing {
        let (count, work) = (self.count(), &self.now);
        let size = work.solutions.first().map_or(0.0, |(_, x)| work.costs.size_at(x));
        Standing {
            bound: count * work.bound,
            best: count * work.best(),
            allowance: Standing::rounding(count * size),
            is_checked: work.is_checked,
        }
    }

    /// Notes that the present bound is part of the run's best.
    pub(crate) fn rely(&mut self) {
        self.relied_on = (!self.now.is_checked).then(|| (self.now.costs.clone(), self.now.bound));
    }

    /// Whether a solution has contradicted that bound since the last call.
    pub(crate) fn has_misled(&mut self) -> bool {
        std::mem::take(&mut self.has_misled)
    }

    /// The same block without its own costs, in our own solver.
    pub(crate) fn without_costs(&self) -> Self {
        let solver = Arc::new(crate::Checked::new());
        let mut session =
            Self::new(Source { solver, horizon: f64::INFINITY, ..self.source.clone() });
        session.columns.iter_mut().for_each(|column| column.cost = 0.0);
        Self { typical_cost: f64::INFINITY, ..session }
    }

    /// Writes the cuts, and declares the gap as their error.
    pub(crate) fn answer(&self, component: &mut Component, with_primal: bool) {
        let count = self.count();
        let ray = self.now.ray.iter().map(|ray| (true, ray));
        for (is_ray, x) in ray.chain(self.now.solutions.iter().map(|(_, x)| (false, x))) {
            let cut = if is_ray { component.feasibility_cut() } else { component.cut() };
            cut.set_value(-count * kernels::dot(&self.now.costs.values, x));
            let entries = || x.iter().copied().enumerate().filter(|(_, amount)| *amount != 0.0);
            for (column, amount) in entries() {
                self.columns[column].add_slope_to(count * amount, cut);
            }
            if with_primal {
                self.primal(entries()).for_each(|(entry, amount)| cut.add_primal(entry, amount));
            }
        }
        let Standing { bound, best, .. } = self.standing();
        component.set_error(Some(best - bound).filter(|gap| gap.is_finite()).unwrap_or(0.0));
    }

    pub(crate) fn keep_all_solutions(&mut self) {
        (self.pool.capacity, self.rays.capacity) = (usize::MAX, usize::MAX);
    }

    /// What the `entries` of a point add to a solution of the model, if each identical block takes it.
    fn primal(&self, entries: impl Iterator<Item = Entry>) -> impl Iterator<Item = Entry> {
        let Source { expansion, piece, .. } = &self.source;
        entries.flat_map(move |(column, amount)| {
            let shares =
                piece.members.iter().filter_map(move |member| expansion.shares[member[column]]);
            shares.map(move |(entry, weight)| (entry, weight * amount * self.columns[column].unit))
        })
    }

    /// The number of identical blocks.
    fn count(&self) -> f64 {
        self.source.piece.members.len() as f64
    }

    /// Takes in a checked `reply` to costs that were `unit` times the true ones.
    fn accept(&mut self, reply: Reply, unit: f64) -> Result<(), Failure> {
        let (bound, is_checked) = (reply.bound() / unit, reply.is_checked);
        if bound == f64::INFINITY && reply.solutions.is_empty() {
            return Err(self.source.piece.infeasible(&self.source.expansion).into());
        }
        for x in reply.solutions {
            self.hold_against_earlier_bounds(&x, unit);
            if self.now.solutions.iter().all(|(_, known)| *known != x) {
                self.now.solutions.push((kernels::dot(&self.now.costs.values, &x), x));
            }
        }
        let work = &mut self.now;
        work.solutions.sort_by(|a, b| a.0.total_cmp(&b.0));
        work.solutions.truncate(CUTS);
        self.discoveries += work.solutions.iter().rev().filter(|(_, x)| self.pool.add(x)).count();
        if bound >= work.bound {
            (work.bound, work.is_checked) = (bound, is_checked);
        }
        work.bound = work.bound.min(work.best());
        Ok(())
    }

    /// Withdraws each unchecked bound that the solution `x` contradicts, and with it the trust in the solver.
    fn hold_against_earlier_bounds(&mut self, x: &[f64], unit: f64) {
        let contradicts =
            |costs: &Costs, bound: f64| guard::contradicts(x, costs, 1.0 / unit, bound);
        let mut is_wrong =
            self.relied_on.take_if(|(costs, bound)| contradicts(costs, *bound)).is_some();
        self.has_misled |= is_wrong;
        for work in [&mut self.now, &mut self.before] {
            if !work.is_checked
                && !work.solutions.is_empty()
                && contradicts(&work.costs, work.bound)
            {
                (work.bound, work.met, is_wrong) = (f64::NEG_INFINITY, None, true);
            }
        }
        self.guard.iter_mut().filter(|_| is_wrong).for_each(Guard::distrust);
    }
}

impl Work {
    fn best(&self) -> f64 {
        self.solutions.first().map_or(f64::INFINITY, |(cost, _)| *cost)
    }

    /// Whether no more than the `gap` is left, apart from what no solver resolves.
    fn is_within(&self, gap: f64) -> bool {
        self.best() - self.bound < f64::INFINITY
            && self.best() - self.bound <= gap + self.resolution
    }
}
