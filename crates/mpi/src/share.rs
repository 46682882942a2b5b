//! The terms that one rank holds, and their evaluation.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ottimo_core::{Deadline, Failure};
use ottimo_oracle::{Answer, Oracle};
use rayon::prelude::*;

/// How many terms, components and primal entries there are, or come before some place in the sum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) terms: usize,
    pub(crate) components: usize,
    pub(crate) primal: usize,
}

impl Counts {
    /// Where each of `parts` starts, and last where they end.
    pub(crate) fn starts(parts: &[Self]) -> Vec<Self> {
        let mut starts = vec![Self::default()];
        for (index, part) in parts.iter().enumerate() {
            starts.push(starts[index].plus(*part));
        }
        starts
    }

    fn plus(self, other: Self) -> Self {
        Self {
            terms: self.terms + other.terms,
            components: self.components.saturating_add(other.components),
            primal: self.primal.saturating_add(other.primal),
        }
    }
}

pub(crate) struct Term<O> {
    pub(crate) oracle: O,
    pub(crate) answer: Answer,
    /// Its place in the whole sum.
    pub(crate) start: Counts,
    size: Counts,
}

pub(crate) struct Share<O> {
    pub(crate) terms: Vec<Term<O>>,
    rank: usize,
}

impl<O: Oracle + Send> Share<O> {
    pub(crate) fn new(oracles: impl IntoIterator<Item = O>) -> Self {
        let term = |oracle: O| {
            let (components, primal) = (oracle.components().max(1), oracle.primal_dimension());
            let size = Counts { terms: 1, components, primal };
            Term { oracle, answer: Answer::new(), start: Counts::default(), size }
        };
        Self { terms: oracles.into_iter().map(term).collect(), rank: 0 }
    }

    pub(crate) fn counts(&self) -> Counts {
        self.terms.iter().fold(Counts::default(), |sum, term| sum.plus(term.size))
    }

    /// Numbers the terms as those of `rank`, from `start`.
    pub(crate) fn place(&mut self, rank: usize, mut start: Counts) {
        self.rank = rank;
        for term in &mut self.terms {
            term.start = start;
            start = start.plus(term.size);
        }
    }

    /// Evaluates all terms, and reports the first failure in their order.
    pub(crate) fn evaluate(
        &mut self,
        x: &[f64],
        by_component: bool,
        with_primal: bool,
        deadline: &Deadline,
    ) -> Result<(), Failure> {
        let rank = self.rank;
        let failure = |term: &mut Term<O>| {
            term.answer.request(by_component, with_primal);
            term.answer.set_deadline(deadline.clone());
            let failure = guarded(|| term.ask(x)).err()?;
            Some(failure.context(term.name(term.start.components, term.size.components, rank)))
        };
        // With one thread, handing the work to the pool would only add two wake-ups.
        let first = if rayon::current_num_threads() == 1 {
            self.terms.iter_mut().filter_map(failure).reduce(|first, _| first)
        } else {
            self.terms.par_iter_mut().filter_map(failure).reduce_with(|first, _| first)
        };
        first.map_or(Ok(()), Err)
    }

    /// Evaluates one `component` of the sum, which must be on this rank, and returns its term.
    pub(crate) fn evaluate_component(
        &mut self,
        component: usize,
        x: &[f64],
        with_primal: bool,
        deadline: &Deadline,
    ) -> Result<&Term<O>, Failure> {
        let index = self.terms.partition_point(|term| term.start.components <= component) - 1;
        let term = &mut self.terms[index];
        let own = component - term.start.components;
        term.answer.request(true, with_primal);
        term.answer.set_deadline(deadline.clone());
        guarded(|| term.answer.ask_component(&mut term.oracle, own, x).map(drop))
            .map_err(|failure| failure.context(term.name(component, 1, self.rank)))?;
        Ok(term)
    }
}

impl<O: Oracle> Term<O> {
    fn ask(&mut self, x: &[f64]) -> Result<(), Failure> {
        self.answer.deadline().check()?;
        self.answer.ask(&mut self.oracle, x)?;
        // Its cuts would land among those of its neighbours.
        if self.answer.components().len() != self.size.components
            || self.oracle.primal_dimension() != self.size.primal
        {
            return Err(Failure::new("the term changed its components or its primal dimension"));
        }
        Ok(())
    }

    fn name(&self, first: usize, count: usize, rank: usize) -> String {
        let place = format!("(term {}, rank {rank})", self.start.terms);
        match count {
            1 => format!("component {first} {place}"),
            _ => format!("components {first} to {} {place}", first + count - 1),
        }
    }
}

/// Turns a panic of the user's code into a failure, so that this rank still replies.
pub(crate) fn guarded<T>(call: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| payload.downcast_ref::<&str>().copied());
        Err(Failure::new(format!("panicked: {}", message.unwrap_or("no message"))))
    })
}
