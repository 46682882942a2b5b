//! Rough multipliers of a large linear program, by our primal-dual method. Unlike a simplex method, it has
//! useful ones after a few hundred passes over the matrix.

use ottimo_core::{Deadline, Error, Failure, Limits, Status};
use ottimo_oracle::{Answer, Core, Oracle, Relation, Revision};
use ottimo_primal_dual::PrimalDual;

use crate::presolve::big_m::is_idle;
use crate::program::{Program, Range};
use crate::proof::{Costs, Proof};

/// The method needs finite bounds. A column that lacks one is kept within this many of its units.
const WIDTH: f64 = 64.0;
/// A start needs no more than this relative accuracy.
const TOLERANCE: f64 = 1e-5;
/// The most passes, and the most nonzeros, rows and columns that they may visit together: about a second.
const MOST_WORK: (u64, u64) = (4000, 500_000_000);

/// Multipliers for the rows of `program`, whose columns lie within the `implied` bounds.
pub(crate) fn solve(
    program: &Program,
    implied: &[Range],
    costs: &Costs,
    deadline: &Deadline,
) -> Result<Vec<f64>, Error> {
    let mut dual = BoxedDual::new(program, implied, costs);
    let mut run =
        PrimalDual::new().tolerance(TOLERANCE).start(&dual, &vec![0.0; dual.dimension()])?;
    if let Some(left) = deadline.remaining() {
        run.set_limits(Limits::new().time_limit(left))?;
    }
    deadline.cancellation().into_iter().for_each(|switch| run.set_cancellation(switch));
    let most_passes = MOST_WORK
        .0
        .min(MOST_WORK.1 / (program.nonzeros() + program.height() + program.width()) as u64);
    while run.step(&mut dual) == Status::Running
        && run.report().certificate().passes() < most_passes
    {}
    Ok(dual.of_rows(run.report().point()))
}

/// The dual in which all rows are dualized, and the whole program is the core.
struct BoxedDual<'a> {
    program: &'a Program,
    costs: &'a Costs,
    boxes: Vec<Range>,
    /// For each variable: its row, and the relation of the side that it prices.
    sides: Vec<(usize, Relation)>,
    proof: Proof,
}

impl<'a> BoxedDual<'a> {
    fn new(program: &'a Program, implied: &[Range], costs: &'a Costs) -> Self {
        let boxed = |&[lower, upper]: &Range| {
            let centre = 0.0_f64.clamp(lower, upper);
            [lower.max(centre - WIDTH), upper.min(centre + WIDTH)]
        };
        let mut sides = Vec::new();
        for (row, &[lower, upper]) in
            program.sides.iter().enumerate().filter(|(row, _)| !is_idle(program, *row))
        {
            let relations = [
                (Relation::Equal, lower == upper),
                (Relation::AtLeast, lower < upper && lower.is_finite()),
                (Relation::AtMost, lower < upper && upper.is_finite()),
            ];
            sides.extend(relations.into_iter().filter(|side| side.1).map(|side| (row, side.0)));
        }
        let (boxes, proof) = (implied.iter().map(boxed).collect(), Proof::default());
        Self { program, costs, boxes, sides, proof }
    }

    /// The multiplier of each row, from those of the sides.
    fn of_rows(&self, y: &[f64]) -> Vec<f64> {
        let mut duals = vec![0.0; self.program.height()];
        for (&(row, relation), y) in self.sides.iter().zip(y) {
            duals[row] += if relation == Relation::AtMost { -y } else { *y };
        }
        duals
    }
}

impl Oracle for BoxedDual<'_> {
    fn dimension(&self) -> usize {
        self.sides.len()
    }

    /// The method reads only the value.
    fn evaluate(&mut self, y: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let duals = self.of_rows(y).into_iter().enumerate();
        self.proof.build(self.program, &self.boxes, self.costs, duals);
        answer.cut().set_value(-self.proof.bound);
        Ok(())
    }

    fn has_core(&self) -> bool {
        true
    }

    fn update_core(&mut self, core: &mut Core, _: &mut Revision<'_>) -> Result<(), Failure> {
        if !core.columns().is_empty() {
            return Ok(());
        }
        for (column, (&cost, &[lower, upper])) in
            self.costs.values.iter().zip(&self.boxes).enumerate()
        {
            core.add_column(column, cost, lower..=upper, 0.0_f64.clamp(lower, upper));
        }
        for &(row, relation) in &self.sides {
            let side = self.program.sides[row][usize::from(relation == Relation::AtMost)];
            let place = core.add_row(relation, side, 0.0);
            self.program.row(row).iter().for_each(|entry| core.add_term(place, entry.0, entry.1));
        }
        Ok(())
    }
}
