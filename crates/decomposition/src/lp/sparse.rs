//! The sparse simplex method of the crate `feasible`, as a source of proposals.

use std::sync::Arc;

use feasible::{Basis, Constr, Method, Model, Outcome, Var};
use ottimo_core::Deadline;

use super::attempt::Attempt;
use crate::program::{Program, Range};
use crate::worker;

/// The work of a call for each row, column and nonzero, and of a pivot for each row, in entries of a tableau.
const WORK: (u64, u64) = (150, 40);
/// For rows and reduced costs. With the defaults, fewer proposals would pass the checks.
const TOLERANCE: f64 = 1e-9;

/// What the solver believes.
pub(super) enum Claim {
    Optimal { x: Vec<f64>, duals: Vec<f64> },
    Infeasible,
    Nothing,
}

#[derive(Clone)]
pub(super) struct Sparse {
    model: Arc<Model>,
    basis: Option<Basis>,
    /// That of the first solve at the present costs, which suits the next costs better than a deep node's.
    root: Option<Basis>,
    /// That of the next solve.
    method: Method,
}

/// What a solve may spend.
pub(super) struct Budget<'a> {
    pub(super) pivots: u64,
    pub(super) deadline: &'a Deadline,
    /// The work so far.
    pub(super) work: &'a mut u64,
}

impl Sparse {
    pub(super) fn new(program: &Program, costs: &[f64]) -> Self {
        let mut model = Arc::new(worker::model(program, false));
        worker::set_costs(&mut model, costs);
        Self { model, basis: None, root: None, method: Method::Auto }
    }

    /// The least total violation of the rows. If it is positive, the duals prove that there is no point.
    pub(super) fn elastic(program: &Program) -> Self {
        let mut model = worker::model(program, false);
        for (row, [lower, upper]) in program.sides.iter().enumerate() {
            for (side, sign) in [(lower, 1.0), (upper, -1.0)] {
                if side.is_finite() {
                    let excess = model.add_var(0.0.., 1.0);
                    model.set_coef(Constr::from_index(row), excess, sign);
                }
            }
        }
        Self { model: Arc::new(model), basis: None, root: None, method: Method::Auto }
    }

    pub(super) fn set_costs(&mut self, costs: &[f64]) {
        worker::set_costs(&mut self.model, costs);
        self.basis = self.root.take().or(self.basis.take());
    }

    pub(super) fn set_sides(&mut self, row: usize, [lower, upper]: Range) {
        Arc::make_mut(&mut self.model).set_constr_bounds(Constr::from_index(row), (lower, upper));
    }

    /// Prepares the next solve. One that starts from nothing presolves, which removes the columns that are fixed.
    pub(super) fn prepare(&mut self, attempt: Attempt) {
        self.basis.take_if(|_| attempt != Attempt::WarmSparse);
        self.method = if attempt == Attempt::Primal { Method::Primal } else { Method::Auto };
    }

    /// Minimizes within these `bounds` of the first columns.
    pub(super) fn solve(&mut self, bounds: &[Range], budget: &mut Budget<'_>) -> Claim {
        let model = Arc::make_mut(&mut self.model);
        for (column, &[lower, upper]) in bounds.iter().enumerate() {
            model.set_bounds(Var::from_index(column), (lower, upper));
        }
        let (rows, size) = (model.num_constrs(), model.num_vars() + model.num_nonzeros());
        *budget.work += WORK.0 * (rows + size) as u64;
        let options = worker::options()
            .tolerances(TOLERANCE, TOLERANCE, TOLERANCE)
            .method(self.method)
            .warm_start(self.basis.clone());
        match worker::solve(&self.model, options.iteration_limit(budget.pivots), budget.deadline) {
            Some(Outcome::Optimal(found)) => {
                *budget.work += WORK.1 * rows as u64 * found.stats().iterations;
                self.basis = found.basis().cloned();
                if self.root.is_none() {
                    self.root.clone_from(&self.basis);
                }
                let duals = found.duals().map_or_else(|| vec![0.0; rows], <[f64]>::to_vec);
                Claim::Optimal { x: found.values().to_vec(), duals }
            }
            Some(Outcome::Infeasible) => Claim::Infeasible,
            _ => Claim::Nothing,
        }
    }
}
