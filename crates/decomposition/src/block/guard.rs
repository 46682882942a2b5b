//! What stands between a block and its solver: it decides what the solver is asked, and what is believed.

use ottimo_core::{Failure, kernels};

use super::source::Source;
use super::window;
use crate::presolve::implied;
use crate::program::{Program, Range};
use crate::proof::Costs;
use crate::rays::Rays;
use crate::solution;
use crate::solver::checked::{OPEN_RANGE, Prover, has_open_integers};
use crate::solver::interface::{Reply, Request, Subproblem};

/// Two costs agree if they differ by less than this share of their terms and of a typical cost.
const AGREEMENT: f64 = 1e-7;
/// The most effort on a block with open integer columns, whose search might follow a ray for ever.
const OPEN_EFFORT: f64 = 2.0;
/// They no longer count as open where the costs leave each at most this many values.
const FEW_VALUES: f64 = 1e3;

pub(super) struct Guard {
    source: Source,
    original: Program,
    /// The tightened bounds.
    bounds: Vec<Range>,
    pub(super) rays: Option<Rays>,
    has_open_integers: bool,
    /// That which the last costs allow.
    pub(super) most_effort: f64,
    /// The chosen solver, while the block suits it and it is trusted.
    solver: Option<Box<dyn Subproblem>>,
    /// For a block that suits it only within the limits that the costs set: the bounds with which it was loaded.
    cost_limits: Option<Vec<Range>>,
    /// Our own, once it is needed.
    prover: Option<Prover>,
}

/// Whether a solution `x` shows that a `bound` on these `costs` is wrong.
pub(super) fn contradicts(x: &[f64], costs: &Costs, unit: f64, bound: f64) -> bool {
    kernels::dot(&costs.values, x) < bound - AGREEMENT * (costs.size_at(x) + unit)
}

impl Guard {
    pub(super) fn new(source: Source) -> Result<Self, Failure> {
        let original = source.original();
        let tight = source.tightened(&original, None)?;
        let mut columns = tight.bounds.iter().zip(&tight.is_integer);
        // The bound of a linear program can be checked, so none is taken on trust.
        let is_mip = columns.any(|(range, &is_integer)| is_integer && range[0] < range[1]);
        let solver = if is_mip { source.load(&tight)? } else { None };
        Ok(Self {
            rays: Rays::new(&tight),
            has_open_integers: has_open_integers(&tight),
            most_effort: f64::INFINITY,
            prover: solver.is_none().then(|| Prover::new(&tight)),
            cost_limits: (is_mip && solver.is_none()).then(Vec::new),
            bounds: tight.bounds,
            solver,
            original,
            source,
        })
    }

    /// Leaves the block to our own solver from now on.
    pub(super) fn distrust(&mut self) {
        (self.solver, self.cost_limits) = (None, None);
    }

    /// A reply whose solutions satisfy the original rows, and none of which contradicts its bound. It calls the
    /// block infeasible only on a proof.
    pub(super) fn solve(&mut self, request: &Request<'_>) -> Result<Reply, Failure> {
        let mut checked = Reply::new();
        checked.solutions.extend(request.hint.map(<[f64]>::to_vec));
        self.limit_by_costs(request)?;
        let request = &Request { effort: request.effort.min(self.most_effort), ..*request };
        if !self.consult(request, &mut checked)? && !request.deadline.has_passed() {
            let (mut reply, best) =
                (Reply::new(), checked.best_solution(request.costs()).map(<[f64]>::to_vec));
            self.prover().solve(&Request { hint: best.as_deref(), ..*request }, &mut reply)?;
            self.keep_solutions(&reply, &mut checked);
            if self.is_contradicted(&checked, request.costs) {
                checked.set_bound(f64::NEG_INFINITY);
            }
            checked.prove(reply.bound());
        }
        Ok(checked)
    }

    /// Only points that cost no more than the hint matter. That may limit the open integer columns. It may also
    /// shrink a big-M that no row limits, so that the block suits the chosen solver. It is loaded with room to
    /// spare, and stays while the limits fit in that.
    fn limit_by_costs(&mut self, request: &Request<'_>) -> Result<(), Failure> {
        self.most_effort = if self.has_open_integers { OPEN_EFFORT } else { f64::INFINITY };
        let is_needed = self.has_open_integers || self.cost_limits.is_some();
        let Some(hint) = request.hint.filter(|_| is_needed) else { return Ok(()) };
        let limits = self.limits(request.costs, hint);
        let is_few = |column: usize| {
            let width = |[lower, upper]: Range| upper - lower;
            let is_open =
                self.original.is_integer[column] && width(self.bounds[column]) > OPEN_RANGE;
            !is_open || width(limits[column]) <= FEW_VALUES
        };
        if (0..limits.len()).all(is_few) {
            self.most_effort = f64::INFINITY;
        }
        let Some(loaded) = &mut self.cost_limits else { return Ok(()) };
        let fits = |(limit, room): (&Range, &Range)| room[0] <= limit[0] && limit[1] <= room[1];
        if self.solver.is_none() || !limits.iter().zip(&*loaded).all(fits) {
            let tight = self.source.tightened(&self.original, Some(&limits))?;
            (self.solver, *loaded) = (self.source.load(&tight)?, tight.bounds);
        }
        Ok(())
    }

    /// The bounds of the points that cost no more than the solution `x`.
    fn limits(&self, costs: &Costs, x: &[f64]) -> Vec<Range> {
        let mut cheaper = self.original.clone();
        let most = kernels::dot(&costs.values, x) + AGREEMENT * costs.size_at(x);
        let entries = costs.values.iter().copied().enumerate().filter(|entry| entry.1 != 0.0);
        cheaper.add_row(entries, [f64::NEG_INFINITY, most]);
        cheaper.bounds.clone_from(&self.bounds);
        implied::bounds(&cheaper, true)
    }

    /// Asks the chosen solver. Returns whether its reply is as good after the checks as it was before.
    fn consult(&mut self, request: &Request<'_>, checked: &mut Reply) -> Result<bool, Failure> {
        let Some(solver) = &mut self.solver else { return Ok(false) };
        let narrowed = window::narrow(request.costs, &self.bounds);
        let (costs, rest) =
            narrowed.as_ref().map_or((request.costs, 0.0), |(costs, rest)| (costs, *rest));
        let mut reply = Reply::new();
        solver.solve(&Request { costs, ..*request }, &mut reply)?;
        self.keep_solutions(&reply, checked);
        if reply.bound() == f64::INFINITY && !(reply.is_checked && checked.solutions.is_empty()) {
            self.distrust();
            return Ok(false);
        }
        let unchecked = checked.best_solution(&costs.values).filter(|_| !reply.is_checked);
        let rounding = unchecked.map_or(0.0, |x| request.costs.rounding_at(x));
        checked.set_bound((reply.bound() + rest - rounding).max(f64::NEG_INFINITY));
        checked.is_checked = reply.is_checked;
        let own_gap = reply.best(&costs.values) - reply.bound();
        let is_as_good = |checked: &Reply| {
            checked.best_solution(request.costs()).is_some_and(|x| {
                let gap = kernels::dot(request.costs(), x) - checked.bound();
                let slack = AGREEMENT + request.costs.slack_at(x, AGREEMENT);
                gap.is_finite() && gap <= request.gap.max(own_gap) + slack
            })
        };
        // Its best solution may have failed the check only by its tolerance on the rows.
        if let Some(x) = reply.best_solution(&costs.values).filter(|_| !is_as_good(checked)) {
            let mut completed = Reply::new();
            completed.solutions.extend(self.prover().complete(x, request));
            self.keep_solutions(&completed, checked);
        }
        if self.is_contradicted(checked, request.costs) {
            checked.set_bound(f64::NEG_INFINITY);
        }
        Ok(reply.bound() == f64::INFINITY || is_as_good(checked))
    }

    fn keep_solutions(&self, reply: &Reply, checked: &mut Reply) {
        let unseen = reply.solutions.iter().filter(|x| !checked.solutions.contains(x));
        let clean = |x: &Vec<f64>| solution::cleaned(&self.original, &self.bounds, x);
        let kept: Vec<_> = unseen.filter_map(clean).collect();
        checked.solutions.extend(kept);
    }

    /// The solver is not asked again once it has been.
    fn is_contradicted(&mut self, checked: &Reply, costs: &Costs) -> bool {
        let is_wrong = !checked.is_checked
            && checked.solutions.iter().any(|x| contradicts(x, costs, 1.0, checked.bound()));
        if is_wrong {
            self.distrust();
        }
        is_wrong
    }

    fn prover(&mut self) -> &mut Prover {
        self.prover.get_or_insert_with(|| {
            let tight = self.source.tightened(&self.original, None);
            Prover::new(&tight.expect("it has been tightened before"))
        })
    }
}
