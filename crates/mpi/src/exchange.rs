//! One evaluation: the root broadcasts a point, and the cuts come back.
//!
//! Every message due is sent and received, whatever has failed, so the ranks stay in step.

use std::time::Duration;

use ottimo_core::{Deadline, Failure};
use ottimo_oracle::{Answer, Oracle};

use crate::link::{Link, ROOT};
use crate::record;
use crate::share::{Counts, Share};
use crate::total::Total;
use crate::wire::{Reader, Writer};

/// What the root asks for.
#[derive(Clone, Copy)]
pub(crate) enum Request {
    /// The cuts of all components. Each rank replies to the root.
    Components,
    /// Their sum. Replies are added up along a binomial tree.
    Total,
    /// The cuts of one component. Only its rank replies.
    Component(usize),
}

/// The numbers before the point in a broadcast: the code of the request, whether it wants primal
/// solutions, and the seconds that are left. A code that is not negative is the index of a component.
const HEADER: usize = 3;
const COMPONENTS: f64 = -1.0;
const TOTAL: f64 = -2.0;
const STOP: f64 = -3.0;

/// Ends [`Exchange::serve`] on all workers.
pub(crate) fn stop(link: &Link, dimension: usize) {
    link.broadcast(&mut vec![STOP; HEADER + dimension]);
}

/// One rank's side of the evaluations of a sum, with its buffers.
pub(crate) struct Exchange<O> {
    share: Share<O>,
    /// Where the terms of each rank start, and last where they end.
    starts: Vec<Counts>,
    broadcast: Vec<f64>,
    deadline: Deadline,
    total: Total,
    reply: Writer,
    received: Vec<u8>,
}

impl<O: Oracle + Send> Exchange<O> {
    pub(crate) fn new(share: Share<O>, starts: Vec<Counts>, dimension: usize) -> Self {
        let (broadcast, received) = (vec![0.0; HEADER + dimension], Vec::new());
        Self {
            share,
            starts,
            broadcast,
            deadline: Deadline::never(),
            total: Total::default(),
            reply: Writer::default(),
            received,
        }
    }

    /// The root's side of one evaluation. It reports the first failure in the order of the terms.
    /// `linear_value` is what the sum's linear term adds to the value.
    pub(crate) fn lead(
        &mut self,
        link: &Link,
        request: Request,
        x: &[f64],
        linear_value: f64,
        answer: &mut Answer,
    ) -> Result<(), Failure> {
        self.deadline = answer.deadline().clone();
        let left = self.deadline.remaining().filter(|_| self.deadline.can_interrupt());
        let seconds = left.map_or(f64::INFINITY, |left| left.as_secs_f64());
        let code = match request {
            Request::Components => COMPONENTS,
            Request::Total => TOTAL,
            Request::Component(index) => index as f64,
        };
        self.broadcast[..HEADER].copy_from_slice(&[code, answer.wants_primal().into(), seconds]);
        self.broadcast[HEADER..].copy_from_slice(x);
        link.broadcast(&mut self.broadcast);
        if let Request::Total = request {
            return self.add_up(link).map(|()| self.total.hand_over(linear_value, answer));
        }
        let mut outcome = Ok(());
        for rank in 0..link.ranks {
            if !self.replies(rank, request) {
                continue;
            }
            let cuts = if rank == ROOT {
                self.reply.clear();
                self.write_reply(link, request).map(|()| Reader(&self.reply.bytes))
            } else {
                Reader::open(link.receive(rank, &mut self.received)).map_err(Failure::new)
            };
            outcome = outcome.and(cuts.map(|cuts| record::read_cuts(cuts, answer)));
        }
        outcome
    }

    /// A worker's side of all evaluations.
    pub(crate) fn serve(&mut self, link: &Link) {
        loop {
            link.broadcast(&mut self.broadcast);
            let (request, receiver) = match self.broadcast[0] {
                STOP => return,
                COMPONENTS => (Request::Components, ROOT),
                TOTAL => (Request::Total, parent(link.rank)),
                index => (Request::Component(index as usize), ROOT),
            };
            self.deadline = Duration::try_from_secs_f64(self.broadcast[2])
                .map_or(Deadline::never(), Deadline::after);
            if self.replies(link.rank, request) {
                self.reply.succeed();
                if let Err(failure) = self.write_reply(link, request) {
                    self.reply.fail(&failure);
                }
                link.send(receiver, &self.reply.bytes);
            }
        }
    }

    fn replies(&self, rank: usize, request: Request) -> bool {
        let own = self.starts[rank].components..self.starts[rank + 1].components;
        match request {
            Request::Components => !own.is_empty(),
            Request::Total => true,
            Request::Component(index) => own.contains(&index),
        }
    }

    fn write_reply(&mut self, link: &Link, request: Request) -> Result<(), Failure> {
        let (with_primal, x) = question(&self.broadcast);
        match request {
            Request::Components => {
                self.share.evaluate(x, true, with_primal, &self.deadline)?;
                for term in &self.share.terms {
                    let first_primal = with_primal.then_some(term.start.primal);
                    for (index, own) in (term.start.components..).zip(term.answer.components()) {
                        record::write_component(&mut self.reply, index, own, first_primal);
                    }
                }
            }
            Request::Total => {
                self.add_up(link)?;
                self.total.write(&mut self.reply);
            }
            Request::Component(index) => {
                let term = self.share.evaluate_component(index, x, with_primal, &self.deadline)?;
                let own = &term.answer.components()[index - term.start.components];
                let first_primal = with_primal.then_some(term.start.primal);
                record::write_component(&mut self.reply, index, own, first_primal);
            }
        }
        Ok(())
    }

    /// Leaves in `total` the sum over this rank and all below it in the tree.
    fn add_up(&mut self, link: &Link) -> Result<(), Failure> {
        let (with_primal, x) = question(&self.broadcast);
        self.total.reset(x.len());
        let mut outcome = self.share.evaluate(x, false, with_primal, &self.deadline).map(|()| {
            for term in &self.share.terms {
                self.total.add(&term.answer, with_primal.then_some(term.start.primal));
            }
        });
        for child in children(link.rank, link.ranks) {
            let part = Reader::open(link.receive(child, &mut self.received)).map_err(Failure::new);
            outcome = outcome.and(part.map(|part| self.total.merge(part)));
        }
        outcome
    }
}

/// Whether a broadcast wants primal solutions, and its point.
fn question(broadcast: &[f64]) -> (bool, &[f64]) {
    (broadcast[1] != 0.0, &broadcast[HEADER..])
}

/// The rank above a worker in the binomial tree: its own without the lowest bit.
fn parent(rank: usize) -> usize {
    rank & (rank - 1)
}

/// The ranks just below `rank`. With their subtrees they follow it in order.
fn children(rank: usize, ranks: usize) -> impl Iterator<Item = usize> {
    (0..rank.trailing_zeros())
        .map(move |bit| rank + (1 << bit))
        .take_while(move |&child| child < ranks)
}

#[cfg(test)]
mod tests {
    use super::{children, parent};

    fn visit(rank: usize, ranks: usize, order: &mut Vec<usize>) {
        order.push(rank);
        for child in children(rank, ranks) {
            assert_eq!(parent(child), rank);
            visit(child, ranks, order);
        }
    }

    #[test]
    fn the_tree_holds_every_rank_once_and_in_order() {
        for ranks in (1..70).chain([1000]) {
            let mut order = Vec::new();
            visit(0, ranks, &mut order);
            assert!(order.into_iter().eq(0..ranks));
        }
    }
}
