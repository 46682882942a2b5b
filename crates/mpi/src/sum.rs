//! The oracle that the root sees.

use std::fmt;

use ottimo_core::{Error, Failure, kernels, validate};
use ottimo_oracle::{Answer, Domain, Oracle};

use crate::Cluster;
use crate::exchange::{Exchange, Request};
use crate::outline::Outline;
use crate::share::Counts;

/// A sum of oracles on the ranks of a [`Cluster`], made by [`Cluster::sum`]. Dropping it releases
/// the other ranks.
///
/// It is the [`Sum`](ottimo_oracle::Sum) of the same terms. Cuts by component are equal to that
/// one's bit for bit, on any number of ranks. If the solver does not tell components apart, the
/// ranks add their cuts up on the way, and the rounding depends on their number.
///
/// A term that fails or panics fails the evaluation, with a message that names its component and
/// rank. The cause of a failure on the root keeps its type; from another rank only its text arrives.
///
/// The run's time limit reaches the terms on all ranks, through [`Answer::deadline`]. A cancellation
/// reaches those on the root at once, and the other ranks finish the evaluation that they have begun.
pub struct DistributedSum<'a, O> {
    pub(crate) cluster: &'a mut Cluster,
    pub(crate) exchange: Exchange<O>,
    pub(crate) outline: Outline,
    pub(crate) totals: Counts,
}

impl<O: Oracle + Send> DistributedSum<'_, O> {
    /// Adds `linear . x` to the sum.
    pub fn with_linear_term(mut self, linear: &[f64]) -> Result<Self, Error> {
        self.outline.add_linear_term(linear)?;
        Ok(self)
    }

    fn ask(&mut self, request: Request, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        validate::length("the point", x.len(), self.dimension())?;
        validate::length("the answer", answer.components().len(), self.components())?;
        let linear_value = self.linear_term().map_or(0.0, |linear| kernels::dot(linear, x));
        let outcome = self
            .cluster
            .exchanging(|link| self.exchange.lead(link, request, x, linear_value, answer));
        // Only the text of a worker's interruption arrives, and the root's deadline passes first.
        outcome
            .map_err(|failure| answer.deadline().check().map_or_else(Failure::from, |()| failure))
    }
}

impl<O: Oracle + Send> Oracle for DistributedSum<'_, O> {
    fn dimension(&self) -> usize {
        self.outline.dimension()
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let request = if answer.wants_components() { Request::Components } else { Request::Total };
        self.ask(request, x, answer)
    }

    fn components(&self) -> usize {
        self.totals.components
    }

    fn evaluate_component(
        &mut self,
        component: usize,
        x: &[f64],
        answer: &mut Answer,
    ) -> Result<(), Failure> {
        let exists = component < self.components();
        validate::option("component", component, exists, "below the number of components")?;
        self.ask(Request::Component(component), x, answer)
    }

    fn linear_term(&self) -> Option<&[f64]> {
        self.outline.linear.as_deref()
    }

    fn domain(&self) -> Domain {
        self.outline.domain.clone()
    }

    fn primal_dimension(&self) -> usize {
        self.totals.primal
    }
}

impl<O> Drop for DistributedSum<'_, O> {
    fn drop(&mut self) {
        self.cluster.dismiss();
    }
}

impl<O> fmt::Debug for DistributedSum<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DistributedSum")
            .field("cluster", &self.cluster)
            .field("terms", &self.totals.terms)
            .finish_non_exhaustive()
    }
}
