//! A linear program without the big-Ms of its fixed columns. A row then has only its small terms, which neither a
//! solver's tolerance nor the rounding of a proof can swamp.

use ottimo_core::Deadline;
use ottimo_core::kernels::CompensatedSum;

use super::{Attempt, Found, Lp};
use crate::presolve::scaling;
use crate::program::{Entry, Program, extremes};

/// The work of building it, for each column and nonzero.
const BUILDING: u64 = 200;

impl Lp {
    /// Solves that program, and takes over its point and its proof. If there is no such big-M, the last ones stay.
    pub(super) fn on_reduced(&mut self, cutoff: f64, deadline: &Deadline) -> Found {
        let Some(program) = self.reduced() else { return Found::Bound };
        let (mut reduced, mut found) = (Self::new(program), Found::Bound);
        reduced.set_costs(&self.costs);
        for &attempt in reduced.attempts().iter().filter(|way| **way != Attempt::Reduced) {
            found = reduced.solve(attempt, cutoff, deadline);
            if found != Found::Bound || reduced.proof.bound >= cutoff {
                break;
            }
        }
        self.work += reduced.work + (self.program.nonzeros() + self.x.len()) as u64 * BUILDING;
        (self.x, self.proof, self.duals) = (reduced.x, reduced.proof, Some(Vec::new()));
        found
    }

    fn reduced(&self) -> Option<Program> {
        let mut program = Program::new(self.bounds.clone(), self.program.is_integer.clone());
        for (entries, sides) in self.program.rows() {
            let [least, _] = extremes(entries.iter().map(|entry| entry.1));
            let is_spent = |&(column, factor): &Entry| {
                let [lower, upper] = self.bounds[column];
                lower == upper && factor.abs() > scaling::BALANCED * least
            };
            // Each product is taken with its rounding error, so only the result is rounded.
            let shift = |side: f64| {
                let spent = entries.iter().filter(|entry| is_spent(entry));
                let terms = spent.flat_map(|&(column, factor)| {
                    let (x, product) = (self.bounds[column][0], factor * self.bounds[column][0]);
                    [-product, -factor.mul_add(x, -product)]
                });
                terms.chain([side]).fold(CompensatedSum::default(), CompensatedSum::plus).value()
            };
            program.add_row(
                entries.iter().copied().filter(|entry| !is_spent(entry)),
                sides.map(shift),
            );
        }
        scaling::scale_rows(&mut program);
        (program.nonzeros() < self.program.nonzeros()).then_some(program)
    }
}
