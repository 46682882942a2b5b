//! Keeps the generated rows that go with the multipliers last observed.
//!
//! A run can revise its rows and then end before its next evaluation, which no observer sees.

use std::cell::RefCell;

use ottimo_oracle::{Answer, Domain, Failure, Oracle, Revision, Sparse};
use ottimo_problems::max_cut::{MaxCutDual, OddCycle};

pub(super) struct Tracked<'a, 'graph> {
    pub(super) dual: &'a mut MaxCutDual<'graph>,
    /// The rows before the first revision since the observer emptied this.
    pub(super) earlier_rows: &'a RefCell<Option<Vec<OddCycle>>>,
}

macro_rules! pass_on {
    ($($getter:ident -> $result:ty),+) => {
        $(fn $getter(&self) -> $result { self.dual.$getter() })+
    };
}

impl Oracle for Tracked<'_, '_> {
    pass_on!(
        dimension -> usize, components -> usize, linear_term -> Option<&[f64]>, domain -> Domain,
        enclosure -> Option<Domain>, lower_bound -> f64, primal_dimension -> usize, is_dynamic -> bool
    );

    fn evaluate(&mut self, y: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        self.dual.evaluate(y, answer)
    }

    fn evaluate_component(&mut self, k: usize, y: &[f64], to: &mut Answer) -> Result<(), Failure> {
        self.dual.evaluate_component(k, y, to)
    }

    fn revise(&mut self, revision: &mut Revision<'_>) -> Result<(), Failure> {
        self.earlier_rows.borrow_mut().get_or_insert_with(|| self.dual.rows().to_vec());
        self.dual.revise(revision)
    }

    fn extend(&mut self, primal: Sparse<'_>, slope: &mut [f64]) -> Result<(), Failure> {
        self.dual.extend(primal, slope)
    }
}
