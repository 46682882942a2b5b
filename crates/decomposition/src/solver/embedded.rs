//! The default solver: our own on easy blocks, and a MIP solver on hard ones.

use std::fmt;
use std::sync::Arc;

use ottimo_core::Failure;
use ottimo_model::Model;

use super::checked::Prover;
use super::feasible::Feasible;
use super::interface::{Reply, Request, Solver, Subproblem};
use crate::program::Program;

/// A search has closed its gap if no more than this share of the terms of its best cost is left.
const CLOSED: f64 = 1e-8;
/// A block goes to the other solver if that leaves no more than this share of our own gap. It takes several times
/// as long for the same effort.
const DECISIVE: f64 = 0.25;
/// If it does not, the two compete again at this many times the effort.
const REMATCH: f64 = 8.0;

/// The default solver, which needs nothing but Rust. A block starts with [`Checked`](crate::Checked), which is
/// the faster on easy blocks. If a solve needs more than about a tenth of a second's work, [`Feasible`] tries it
/// too, and takes the block for good if it gets much further.
#[must_use]
pub struct Embedded {
    fallback: Arc<dyn Solver>,
}

impl Embedded {
    /// The solver.
    pub fn new() -> Self {
        Self { fallback: Arc::new(Feasible::new()) }
    }

    /// Hands hard blocks over to this `solver` instead.
    pub fn fallback(self, solver: impl Solver + 'static) -> Self {
        Self { fallback: Arc::new(solver) }
    }
}

impl Default for Embedded {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver for Embedded {
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
        let (own, fallback) = (Prover::new(&Program::of(block)), self.fallback.clone());
        let names = block.columns().iter().map(|column| column.name().into()).collect();
        Ok(Box::new(Loaded::Easy(Easy { own, names, fallback, contest: 1.0 }.into())))
    }
}

impl fmt::Debug for Embedded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Embedded").finish_non_exhaustive()
    }
}

enum Loaded {
    Easy(Box<Easy>),
    Hard(Box<dyn Subproblem>),
}

struct Easy {
    own: Prover,
    /// Those of the columns.
    names: Vec<Box<str>>,
    fallback: Arc<dyn Solver>,
    /// The effort at which the two solvers compete next.
    contest: f64,
}

impl Subproblem for Loaded {
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
        let mut effort = 0.0;
        while effort < request.effort && !is_done(request, reply) {
            let hint = reply.best_solution(request.costs()).or(request.hint).map(<[f64]>::to_vec);
            let (request, mut next) = (Request { hint: hint.as_deref(), ..*request }, Reply::new());
            effort = request.effort;
            match self {
                Self::Hard(solver) => solver.solve(&request, &mut next)?,
                Self::Easy(easy) if effort < easy.contest => easy.own.solve(&request, &mut next)?,
                Self::Easy(easy) => {
                    effort = easy.contest;
                    if let Some(winner) = easy.compete(&Request { effort, ..request }, &mut next)? {
                        *self = Self::Hard(winner);
                    }
                }
            }
            reply.merge(next);
            if reply.solutions.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

impl Easy {
    /// Asks the other solver too if our own falls short, and returns it if it has won.
    fn compete(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply,
    ) -> Result<Option<Box<dyn Subproblem>>, Failure> {
        self.own.try_briefly(request, reply);
        if is_done(request, reply) {
            return Ok(None);
        }
        let names = self.names.iter().map(|name| &**name);
        let block = self.own.block().to_model(names, std::iter::repeat(""))?;
        let (mut rival, mut theirs) = (self.fallback.load(&block)?, Reply::new());
        let hint = reply.best_solution(request.costs());
        rival.solve(&Request { hint, ..*request }, &mut theirs)?;
        let [own_gap, their_gap] =
            [&*reply, &theirs].map(|one| one.best(request.costs()) - one.bound());
        reply.merge(theirs);
        self.contest *= REMATCH;
        Ok((their_gap.is_finite() && their_gap <= DECISIVE * own_gap).then_some(rival))
    }
}

/// Whether the `reply` meets the `request`, or has to do.
fn is_done(request: &Request<'_>, reply: &Reply) -> bool {
    let gap = reply.best(request.costs()) - reply.bound();
    let is_close = |x: &[f64]| gap <= request.gap + CLOSED + request.costs.slack_at(x, CLOSED);
    reply.bound() == f64::INFINITY
        || (gap.is_finite() && reply.best_solution(request.costs()).is_some_and(is_close))
        || request.deadline.has_passed()
}
