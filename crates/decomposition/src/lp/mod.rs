//! A linear program whose every result is checked. Two simplex methods propose, each in several ways, and a
//! caller goes on to the next way until it has what it needs.

mod attempt;
pub(crate) mod first_order;
mod reduction;
mod refinement;
mod simplex;
mod sparse;
mod tableau;

use ottimo_core::{Deadline, kernels};

pub(crate) use self::attempt::Attempt;
use self::simplex::Simplex;
use self::sparse::{Budget, Sparse};
use crate::program::{Program, Range};
use crate::proof::{Costs, Proof};

/// The largest tableau: its entries, and their ratio to the program's coefficients. Beyond these the sparse
/// method needs far less memory, and is no slower.
const LARGEST_TABLEAU: (usize, usize) = (300_000, 128);
/// A bound meets a cost if it falls short by no more than this share of the cost's terms.
const CLOSE: f64 = 1e-9;
/// Its own allowance for rounding is added, several times and within these limits. Typical costs are at least 1.
const ALLOWANCE: (f64, Range) = (8.0, [1e-11, 1e-7]);
/// Rounds of refinement. Each gains about six digits.
const REFINEMENTS: usize = 3;
/// The pivots of the sparse method, for each row and column, after which it is taken to cycle.
const PATIENCE: u64 = 5;

/// What an attempt has proven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Found {
    /// The point `x`, whose cost the proof meets. The caller must check the point before it relies on it.
    Optimum,
    Infeasible,
    /// Only the bound of the proof, which may be minus infinity.
    Bound,
}

pub(crate) struct Lp {
    pub(crate) program: Program,
    /// The present bounds of the columns.
    pub(crate) bounds: Vec<Range>,
    /// Bounds that the rows imply. The proofs use them in place of the present ones.
    pub(crate) implied: Option<Vec<Range>>,
    /// The most pivots of one sparse solve.
    pub(crate) pivots: u64,
    /// The work so far, in entries of a tableau. It is the same on every machine.
    pub(crate) work: u64,
    pub(crate) x: Vec<f64>,
    pub(crate) proof: Proof,
    costs: Costs,
    /// The multipliers of the last proof, unless they are the tableau's.
    duals: Option<Vec<f64>>,
    dense: Option<Simplex>,
    sparse: Option<Sparse>,
    elastic: Option<Sparse>,
}

impl Lp {
    pub(crate) fn new(program: Program) -> Self {
        Self {
            bounds: program.bounds.clone(),
            implied: None,
            pivots: PATIENCE * (program.height() + program.width() + 1) as u64,
            work: 0,
            x: vec![0.0; program.width()],
            proof: Proof::default(),
            costs: Costs::exact(vec![0.0; program.width()]),
            duals: None,
            dense: None,
            sparse: None,
            elastic: None,
            program,
        }
    }

    /// Typical costs should lie between one and a thousand.
    pub(crate) fn set_costs(&mut self, costs: &Costs) {
        self.costs.values.clone_from(&costs.values);
        self.costs.sizes.clone_from(&costs.sizes);
        self.dense.iter_mut().for_each(|dense| dense.set_costs(&costs.values));
        self.sparse.iter_mut().for_each(|sparse| sparse.set_costs(&costs.values));
    }

    /// The ways to solve this program, the cheapest first.
    pub(crate) fn attempts(&self) -> &'static [Attempt] {
        use Attempt::{FreshSparse, FreshTableau, Primal, Reduced, WarmSparse, WarmTableau};
        let entries = self.program.height().saturating_mul(self.program.width());
        match entries {
            _ if entries > LARGEST_TABLEAU.0 => &[WarmSparse, Reduced, FreshSparse, Primal],
            _ if entries > LARGEST_TABLEAU.1 * self.program.nonzeros() => {
                &[WarmSparse, Reduced, FreshSparse, Primal, FreshTableau]
            }
            _ => &[WarmTableau, Reduced, FreshTableau, FreshSparse, Primal],
        }
    }

    /// Minimizes the costs within the present bounds. It may stop once it has proven the `cutoff`.
    pub(crate) fn solve(&mut self, attempt: Attempt, cutoff: f64, deadline: &Deadline) -> Found {
        let found = match attempt {
            Attempt::WarmTableau => self.on_tableau(false, cutoff),
            Attempt::FreshTableau => self.on_tableau(true, cutoff),
            Attempt::WarmSparse | Attempt::FreshSparse | Attempt::Primal => {
                self.on_factors(attempt, deadline)
            }
            Attempt::Reduced => self.on_reduced(cutoff, deadline),
        };
        if found == Found::Infeasible {
            self.proof.bound = f64::INFINITY;
        }
        found
    }

    /// Whether the last proof shows that no point costs notably less than `x`.
    pub(crate) fn is_optimal(&self, x: &[f64]) -> bool {
        let slack = self.costs.slack_at(x, CLOSE)
            + (ALLOWANCE.0 * self.proof.allowance).clamp(ALLOWANCE.1[0], ALLOWANCE.1[1]);
        (kernels::dot(&self.costs.values, x) - self.proof.bound).abs() <= slack
    }

    /// The multipliers of the last proof.
    pub(crate) fn duals(&self) -> Vec<f64> {
        self.duals.clone().unwrap_or_else(|| {
            let mut duals = vec![0.0; self.program.height()];
            self.dense.iter().flat_map(Simplex::duals).for_each(|(row, dual)| duals[row] = dual);
            duals
        })
    }

    /// The columns that are `wanted` and may be fractional, each with a least rise of the objective for a unit
    /// down and up.
    pub(crate) fn penalties(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<(usize, [f64; 2])> {
        match (&self.duals, &self.dense) {
            (None, Some(dense)) => dense.penalties(is_wanted),
            _ => (0..self.x.len()).filter(|&j| is_wanted(j)).map(|j| (j, [0.0; 2])).collect(),
        }
    }

    /// Makes the proof of these multipliers the last.
    fn prove(&mut self, duals: &[f64]) {
        self.check(true, duals.iter().copied().enumerate());
        duals.clone_into(self.duals.get_or_insert_default());
    }

    fn check(&mut self, with_costs: bool, duals: impl Iterator<Item = (usize, f64)>) {
        let (bounds, none) = (self.implied.as_ref().unwrap_or(&self.bounds), Costs::default());
        self.proof.build(
            &self.program,
            bounds,
            if with_costs { &self.costs } else { &none },
            duals,
        );
    }

    /// Judges multipliers that are said to prove infeasibility. If they do not, they prove nothing.
    fn refute(&mut self, weights: impl Iterator<Item = (usize, f64)>) -> Found {
        let mut conflict = self.duals.take().unwrap_or_default();
        conflict.clear();
        conflict.resize(self.program.height(), 0.0);
        weights.for_each(|(row, weight)| conflict[row] = weight);
        self.check(false, conflict.iter().copied().enumerate());
        if !(self.proof.bound > 0.0) {
            refinement::drop_noise(&mut conflict);
            self.check(false, conflict.iter().copied().enumerate());
        }
        self.duals = Some(conflict);
        if self.proof.bound > 0.0 { Found::Infeasible } else { self.give_up() }
    }

    fn give_up(&mut self) -> Found {
        self.proof.bound = f64::NEG_INFINITY;
        Found::Bound
    }

    fn on_tableau(&mut self, is_fresh: bool, cutoff: f64) -> Found {
        let mut dense = match self.dense.take() {
            Some(mut dense) if is_fresh => {
                dense.restart(&self.program);
                dense
            }
            Some(dense) => dense,
            None => {
                let mut dense = Simplex::new(&self.program);
                dense.set_costs(&self.costs.values);
                dense
            }
        };
        let mut found = self.judge_tableau(&mut dense, cutoff);
        if found == Found::Bound && !(self.proof.bound >= cutoff) {
            dense.recompute();
            found = self.judge_tableau(&mut dense, f64::INFINITY);
        }
        self.work += std::mem::take(&mut dense.tableau.work);
        self.dense = Some(dense);
        found
    }

    fn judge_tableau(&mut self, dense: &mut Simplex, cutoff: f64) -> Found {
        let is_optimal = match dense.solve(&self.bounds, cutoff) {
            simplex::Claim::Infeasible(row, side) => return self.refute(dense.conflict(row, side)),
            claim => matches!(claim, simplex::Claim::Optimal),
        };
        self.duals = None;
        self.check(true, dense.duals());
        self.x.copy_from_slice(dense.point());
        if is_optimal && self.is_optimal(&self.x) { Found::Optimum } else { Found::Bound }
    }

    fn on_factors(&mut self, attempt: Attempt, deadline: &Deadline) -> Found {
        let mut work = 0;
        let mut budget = Budget { pivots: self.pivots, deadline, work: &mut work };
        let sparse =
            self.sparse.get_or_insert_with(|| Sparse::new(&self.program, &self.costs.values));
        sparse.prepare(attempt);
        let found = match sparse.solve(&self.bounds, &mut budget) {
            sparse::Claim::Optimal { x, duals } => self.judge_optimum(x, duals, &mut budget),
            sparse::Claim::Infeasible => self.find_conflict(attempt, &mut budget),
            sparse::Claim::Nothing => self.give_up(),
        };
        self.work += work;
        found
    }

    /// Refines the `duals` until they prove that the point is optimal. Failing that, it keeps the best.
    fn judge_optimum(&mut self, x: Vec<f64>, duals: Vec<f64>, budget: &mut Budget<'_>) -> Found {
        let (mut next, mut best) = (Some((x, duals.clone())), (f64::NEG_INFINITY, duals));
        for round in 0..=REFINEMENTS {
            let Some((x, duals)) = next.take() else { break };
            let mut quiet = duals.clone();
            refinement::drop_noise(&mut quiet);
            self.x = x;
            for candidate in [&quiet, &duals] {
                self.prove(candidate);
                if self.is_optimal(&self.x) {
                    return Found::Optimum;
                } else if self.proof.bound > best.0 {
                    best = (self.proof.bound, candidate.clone());
                }
            }
            next = if round < REFINEMENTS { self.refine(duals, budget) } else { None };
        }
        self.prove(&best.1);
        Found::Bound
    }

    fn find_conflict(&mut self, attempt: Attempt, budget: &mut Budget<'_>) -> Found {
        let elastic = self.elastic.get_or_insert_with(|| Sparse::elastic(&self.program));
        elastic.prepare(attempt);
        match elastic.solve(&self.bounds, budget) {
            sparse::Claim::Optimal { duals, .. } => self.refute(duals.into_iter().enumerate()),
            _ => self.give_up(),
        }
    }
}
