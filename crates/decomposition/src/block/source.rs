//! Where a block comes from, and which solver is meant for it.

use std::sync::Arc;

use ottimo_core::Failure;

use crate::presolve::{self, scaling};
use crate::program::{Program, Range};
use crate::solver::interface::{Solver, Subproblem};
use crate::structure::expansion::Expansion;
use crate::structure::piece::Piece;

#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) expansion: Arc<Expansion>,
    pub(crate) piece: Arc<Piece>,
    pub(crate) solver: Arc<dyn Solver>,
    /// The size, in units, beyond which a bound only stands for "none".
    pub(crate) horizon: f64,
}

impl Source {
    /// The block as it was written, but for the units of its columns and the bounds beyond the horizon.
    pub(super) fn original(&self) -> Program {
        let mut program = self.piece.program(&self.expansion);
        program
            .bounds
            .iter_mut()
            .for_each(|range| *range = presolve::within_sight(*range, self.horizon));
        program
    }

    /// The `original` as solvers get it. Only its points within the `limits` matter, if there are any.
    pub(super) fn tightened(
        &self,
        original: &Program,
        limits: Option<&[Range]>,
    ) -> Result<Program, Failure> {
        let mut outer = self.piece.outer_bounds(&self.expansion);
        for (column, range) in outer.iter_mut().enumerate() {
            let [lower, upper] = presolve::within_sight(*range, self.horizon);
            let limit = limits.map_or([lower, upper], |limits| limits[column]);
            *range = [lower.max(limit[0]), upper.min(limit[1])];
        }
        let infeasible = |row| self.piece.infeasible_at(&self.expansion, row).into();
        presolve::tighten(original, &outer).map_err(infeasible)
    }

    /// The `tight` block in the chosen solver, unless its numbers are not safe there.
    pub(super) fn load(&self, tight: &Program) -> Result<Option<Box<dyn Subproblem>>, Failure> {
        let block =
            scaling::is_well_scaled(tight).then(|| self.piece.named(&self.expansion, tight));
        block.and_then(Result::ok).map(|block| self.solver.load(&block)).transpose()
    }
}
