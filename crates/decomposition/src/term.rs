//! The dual as separate oracles, for a sum that is spread over processes.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ottimo_core::{Deadline, Failure};
use ottimo_oracle::{Answer, Domain, Oracle};

use crate::accuracy::{Demand, with_grace};
use crate::block::session::Session;
use crate::master::Master;

/// One term of the dual, made by [`Decomposition::term`](crate::Decomposition::term). The sum of all terms
/// is the function of [`Dual`](crate::Dual).
///
/// A term cannot see the value of the sum, so it always solves its subproblem exactly. It gives no primal
/// solutions.
pub struct Term {
    master: Arc<Master>,
    /// The subproblem, unless the term is the part outside the blocks.
    session: Option<Session>,
    /// Set once any term of the decomposition has answered with a bound that is not checked.
    has_trusted: Arc<AtomicBool>,
}

impl Term {
    pub(crate) fn new(
        master: Arc<Master>,
        session: Option<Session>,
        has_trusted: Arc<AtomicBool>,
    ) -> Self {
        Self { master, session, has_trusted }
    }

    fn master(&self) -> Option<&Master> {
        self.session.is_none().then_some(&self.master)
    }
}

/// The failure of an evaluation that has left a subproblem without a cut or a bound.
pub(crate) fn no_value(deadline: &Deadline) -> Failure {
    Failure::new(match deadline.has_passed() {
        true => "the run was stopped before each block had a solution and a bound",
        false => "no solution or no bound of a block could be proven: give bounds to its columns",
    })
}

impl Oracle for Term {
    fn dimension(&self) -> usize {
        self.master.linear.len()
    }

    fn evaluate(&mut self, multipliers: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let multipliers = &self.master.settle(multipliers);
        let standing = match &mut self.session {
            None => {
                self.master.answer(multipliers, answer.components_mut(), false);
                self.master.lagrangian(multipliers)
            }
            Some(session) => {
                session.price(multipliers);
                session.solve(Demand::EXACT, &with_grace(answer.deadline()))?;
                answer.deadline().check()?;
                let standing = session.standing();
                if !session.has_ray() && !standing.gap().is_finite() {
                    return Err(no_value(answer.deadline()));
                }
                self.has_trusted
                    .fetch_or(!session.has_ray() && !standing.is_checked, Ordering::Relaxed);
                session.answer(answer.component(0), false);
                standing
            }
        };
        // A term cannot know how much of its value the others cancel, so it declares any allowance.
        answer.declare_rounding(0.0, standing.allowance);
        Ok(())
    }

    fn components(&self) -> usize {
        self.master().map_or(1, Master::components)
    }

    fn linear_term(&self) -> Option<&[f64]> {
        self.master().map(|master| &master.linear[..])
    }

    fn domain(&self) -> Domain {
        self.master().map_or_else(|| Domain::free(self.dimension()), |master| master.domain.clone())
    }

    fn is_expensive(&self) -> bool {
        true
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Term").field("is_master", &self.master().is_some()).finish_non_exhaustive()
    }
}
