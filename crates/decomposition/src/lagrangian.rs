//! The Lagrangian: the part outside the blocks, and the subproblems.

use std::sync::Arc;

use ottimo_core::{Deadline, Failure};
use ottimo_oracle::Answer;
use rayon::prelude::*;

use crate::accuracy::{Accuracy, Demand};
use crate::block::session::Session;
use crate::master::Master;
use crate::offer::Offer;
use crate::standing::Standing;
use crate::structure::expansion::Expansion;

/// Rounds of ever smaller gaps in one evaluation. The last allows none.
const ROUNDS: usize = 6;

pub(crate) struct Lagrangian {
    pub(crate) master: Arc<Master>,
    pub(crate) accuracy: Accuracy,
    sessions: Vec<Session>,
}

impl Lagrangian {
    pub(crate) fn new(master: Arc<Master>, sessions: Vec<Session>) -> Self {
        Self { master, accuracy: Accuracy::new(), sessions }
    }

    /// That of the same model without costs, whose bounds are all checked.
    pub(crate) fn without_costs(
        &self,
        expansion: &Expansion,
        outside: &[usize],
    ) -> Result<Self, Failure> {
        let sessions = self.sessions.iter().map(Session::without_costs).collect();
        Ok(Self::new(Master::without_costs(expansion, outside)?.into(), sessions))
    }

    pub(crate) fn subproblems(&self) -> usize {
        self.sessions.len()
    }

    /// Solves the subproblems as exactly as it takes to tell the `multipliers` from those of the `best` bound.
    pub(crate) fn solve(
        &mut self,
        multipliers: &[f64],
        best: f64,
        deadline: &Deadline,
    ) -> Result<Standing, Failure> {
        let outside = self.master.lagrangian(multipliers);
        self.sessions.par_iter_mut().for_each(|session| session.price(multipliers));
        let mut standing = self.standing(outside);
        // Without a known solution, every block first gets one, so that a hard block cannot use up all the time.
        let rounds = usize::from(standing.best.is_finite())..=ROUNDS;
        for round in rounds.take_while(|_| outside.bound.is_finite()) {
            let allowed = self.accuracy.allowed(standing.best, best);
            let is_open = |session: &&Session| session.standing().gap() > 0.0;
            let gap = match round {
                0 => f64::INFINITY,
                ROUNDS => 0.0,
                _ => allowed / (round * self.sessions.iter().filter(is_open).count().max(1)) as f64,
            };
            self.solve_each(Demand { gap, effort: self.accuracy.effort }, deadline)?;
            standing = self.standing(outside);
            let is_exact_enough = standing.gap() <= self.accuracy.allowed(standing.best, best);
            if is_exact_enough || self.sessions.iter().any(Session::has_ray) {
                break;
            }
        }
        let sessions = || self.sessions.iter();
        self.accuracy
            .note(sessions().any(Session::is_loose), sessions().any(Session::needs_effort));
        Ok(standing)
    }

    /// Writes the cuts of the last solve.
    pub(crate) fn answer(&mut self, multipliers: &[f64], answer: &mut Answer) {
        let with_primal = answer.wants_primal();
        let (outside, inside) = answer.components_mut().split_at_mut(self.master.components());
        self.master.answer(multipliers, outside, with_primal);
        (self.sessions.par_iter_mut().zip(inside))
            .for_each(|(session, component)| session.answer(component, with_primal));
    }

    /// The columns outside the blocks, and the known solutions and rays whose reduced cost at these
    /// `multipliers` is within the `margin` of their subproblem's least. `None` if one has no solution yet.
    pub(crate) fn offers(&self, multipliers: &[f64], margin: f64) -> Option<Vec<Offer>> {
        let mut offers: Vec<_> = self.master.offers().collect();
        for (index, session) in self.sessions.iter().enumerate() {
            offers.extend(session.offers(index, multipliers, margin)?);
        }
        Some(offers)
    }

    /// Whether each subproblem has a known solution.
    pub(crate) fn has_solutions(&self) -> bool {
        self.sessions.iter().all(Session::has_solution)
    }

    /// The number of solutions and rays that have been found.
    pub(crate) fn discoveries(&self) -> usize {
        self.sessions.iter().map(|session| session.discoveries).sum()
    }

    /// Forgets no solution from now on. Column generation could otherwise cycle.
    pub(crate) fn keep_all_solutions(&mut self) {
        self.sessions.iter_mut().for_each(Session::keep_all_solutions);
    }

    /// Notes that the last solve has given the best bound of the run.
    pub(crate) fn rely(&mut self) {
        self.sessions.iter_mut().for_each(Session::rely);
    }

    /// Whether a solution has since contradicted a part of that bound.
    pub(crate) fn has_misled(&mut self) -> bool {
        self.sessions.iter_mut().fold(false, |any, session| session.has_misled() | any)
    }

    /// All blocks run, and the first failure in their order is reported: the same on any pool.
    fn solve_each(&mut self, demand: Demand, deadline: &Deadline) -> Result<(), Failure> {
        let sessions = self.sessions.par_iter_mut().with_max_len(1);
        let solves: Vec<_> = sessions.map(|session| session.solve(demand, deadline)).collect();
        solves.into_iter().collect()
    }

    fn standing(&self, outside: Standing) -> Standing {
        self.sessions.iter().map(Session::standing).fold(outside, Standing::plus)
    }
}
