//! Shortest paths from one node, and the violated cycles that edges close with them.
//!
//! An edge is in `F` if that makes it shorter, so each path has a parity. An edge between two paths of the
//! tree closes an odd cycle, in `F` or not as the parities ask. If an odd closed walk through the source
//! is shorter than 1, one of its edges closes a cycle that is no longer, and all of its nodes are within
//! half its length of the source. So the search need only go half way.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Adjacency;
use super::inequality::shorter_length;

/// Just over half a toll, so that rounding does not end a search among paths of equal cost.
const TIES: f64 = 0.505;
/// Of the nodes that a wide search has reached, those in the nearest one of this many parts would lead to
/// the same cycles. A larger part hides other cycles in a graph of small diameter.
const NEAREST_PART: usize = 16;
const NONE: u32 = u32::MAX;

/// A graph with the lengths that a point gives to its edges.
pub(super) struct Network {
    starts: Vec<usize>,
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy)]
struct Arc {
    head: u32,
    /// Twice the edge, plus 1 if it is shorter in `F`.
    code: u32,
    length: f64,
}

impl Network {
    pub(super) fn new(graph: &Adjacency, x: &[f64]) -> Self {
        let (mut starts, mut arcs) = (vec![0], Vec::with_capacity(2 * x.len()));
        for neighbours in &graph.neighbours {
            arcs.extend(neighbours.iter().map(|&(head, edge)| {
                let x = x[edge as usize];
                Arc { head, code: 2 * edge + u32::from(x > 0.5), length: shorter_length(x) }
            }));
            starts.push(arcs.len());
        }
        Self { starts, arcs }
    }

    fn arcs(&self, node: u32) -> &[Arc] {
        &self.arcs[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}

/// How far a search goes.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// The violation that a cycle must exceed.
    pub(super) threshold: f64,
    /// What each edge counts extra in the choice of paths, which prefers few edges. Zero is exact.
    pub(super) toll: f64,
    pub(super) kind: Kind<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    /// Gives up after this many arcs.
    Nearby { arcs: usize },
    /// Goes as far as it must, and says which other sources it makes needless.
    Wide,
    /// Avoids the nodes of a lower rank than its source's, goes on after the first cycle, and gives leads.
    Survey { ranks: &'a [u32] },
}

/// What some searches have found.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    codes: Vec<u32>,
    /// Where each cycle ends in `codes`.
    ends: Vec<usize>,
    /// Nodes on violated cycles, each with a violation that its cycle has at least.
    pub(super) leads: Vec<(f64, u32)>,
    /// The nodes next to the sources of wide searches.
    pub(super) covered: Vec<u32>,
    /// The arcs scanned.
    pub(super) work: usize,
}

impl Findings {
    pub(super) fn append(&mut self, later: Self) {
        self.ends.extend(later.ends.iter().map(|end| end + self.codes.len()));
        self.codes.extend(later.codes);
        self.leads.extend(later.leads);
        self.covered.extend(later.covered);
        self.work += later.work;
    }

    /// The codes of each cycle.
    pub(super) fn cycles(&self) -> impl Iterator<Item = &[u32]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.codes[start..end])
    }
}

/// The path to a node.
#[derive(Clone, Copy, Debug)]
struct Label {
    /// Its length with the tolls. It is infinite if there is no path.
    cost: f64,
    length: f64,
    parent: u32,
    /// The code of the last edge.
    code: u32,
    /// The place of the first edge among the source's arcs.
    branch: u32,
    /// Twice the number of edges, plus the parity.
    steps: u32,
}

const UNREACHED: Label = Label {
    cost: f64::INFINITY,
    length: f64::INFINITY,
    parent: NONE,
    code: NONE,
    branch: 0,
    steps: 0,
};

/// An edge that closes an odd walk through the source.
#[derive(Clone, Copy, Debug)]
struct Closing {
    cost: f64,
    length: f64,
    code: u32,
    tail: u32,
    head: u32,
    /// The path to the head, which may be replaced later.
    path: Label,
}

/// The buffers of a search.
#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    labels: Vec<Label>,
    reached: Vec<u32>,
    queue: Queue,
    closings: Vec<Closing>,
    is_branch_used: Vec<bool>,
}

impl Search {
    /// Adds to `findings` the cheapest cycle for each edge at `source`, as far as the search meets one.
    pub(super) fn run(
        &mut self,
        network: &Network,
        source: u32,
        scope: Scope,
        findings: &mut Findings,
    ) {
        findings.work += self.grow(network, source, scope);
        self.closings.sort_unstable_by_key(|closing| (closing.cost.to_bits(), closing.tail));
        self.is_branch_used.clear();
        self.is_branch_used.resize(network.arcs(source).len(), false);
        for closing in &self.closings {
            let branches = [self.labels[closing.tail as usize].branch, closing.path.branch];
            if branches.iter().any(|&branch| !self.is_branch_used[branch as usize]) {
                branches.iter().for_each(|&branch| self.is_branch_used[branch as usize] = true);
                self.trace(closing, &mut findings.codes);
                findings.ends.push(findings.codes.len());
            }
        }
        let leads = self.closings.iter().map(|edge| (1.0 - edge.length, edge.tail));
        let nearest = &self.reached[..self.reached.len() / NEAREST_PART];
        match scope.kind {
            Kind::Nearby { .. } => {}
            Kind::Wide => findings.covered.extend(nearest),
            Kind::Survey { .. } => findings.leads.extend(leads),
        }
    }

    /// Dijkstra's method, which notes the best closing edge at each node. Returns the arcs scanned.
    fn grow(&mut self, network: &Network, source: u32, scope: Scope) -> usize {
        let Self { labels, reached, queue, closings, .. } = self;
        labels.resize(network.starts.len() - 1, UNREACHED);
        reached.drain(..).for_each(|node| labels[node as usize] = UNREACHED);
        queue.clear();
        closings.clear();
        labels[source as usize] = Label { cost: 0.0, length: 0.0, ..UNREACHED };
        reached.push(source);
        queue.push(0.0, source, true);

        let limit = 1.0 - scope.threshold;
        let (reach, ranks) = match scope.kind {
            Kind::Nearby { arcs } => (arcs, None),
            Kind::Wide => (usize::MAX, None),
            Kind::Survey { ranks } => (usize::MAX, Some(ranks)),
        };
        let is_open =
            |node: u32| ranks.is_none_or(|ranks| ranks[node as usize] >= ranks[source as usize]);
        let (mut work, mut horizon) = (0, f64::INFINITY);
        while let Some((cost, tail)) = queue.pop() {
            if cost > horizon || work >= reach {
                break;
            }
            let here = labels[tail as usize];
            if cost > here.cost {
                continue;
            }
            let (mut best, mut least) = (None, f64::INFINITY);
            for (place, arc) in (0..).zip(network.arcs(tail)) {
                work += 1;
                let there = &mut labels[arc.head as usize];
                let is_odd = (here.steps ^ there.steps ^ arc.code) % 2 == 1;
                let across = if is_odd { arc.length } else { 1.0 - arc.length };
                let (length, around) =
                    (here.length + across + there.length, cost + across + there.cost);
                if (length < limit) & (around < least) & (arc.head != here.parent) {
                    let code = arc.code ^ u32::from(!is_odd);
                    least = around;
                    best = Some(Closing {
                        cost: around,
                        length,
                        code,
                        tail,
                        head: arc.head,
                        path: *there,
                    });
                }
                let (length, cost) = (here.length + arc.length, cost + arc.length + scope.toll);
                if (cost < there.cost) & (2.0 * length < limit) & (cost <= horizon)
                    && is_open(arc.head)
                {
                    if there.cost.is_infinite() {
                        reached.push(arc.head);
                    }
                    let branch = if tail == source { place } else { here.branch };
                    let steps = (here.steps + 2) ^ (arc.code % 2);
                    *there = Label { cost, length, parent: tail, code: arc.code, branch, steps };
                    queue.push(cost, arc.head, arc.length == 0.0);
                }
            }
            closings.extend(best);
            if ranks.is_none() {
                // Half way round the cheapest walk, and far enough for the ties.
                horizon = horizon.min(least / 2.0 + TIES * scope.toll);
            }
        }
        work
    }

    /// Appends the codes of the cycle: the closing edge, and both paths back to where they meet.
    fn trace(&self, closing: &Closing, codes: &mut Vec<u32>) {
        codes.push(closing.code);
        let mut ends =
            [(closing.tail, self.labels[closing.tail as usize]), (closing.head, closing.path)];
        while ends[0].0 != ends[1].0 {
            let deeper = usize::from(ends[1].1.steps / 2 > ends[0].1.steps / 2);
            let end = &mut ends[deeper];
            codes.push(end.1.code);
            *end = (end.1.parent, self.labels[end.1.parent as usize]);
        }
    }
}

/// Nodes by their cost. Those behind an edge of length zero arrive in order, so they need no heap, and
/// their ties are broken breadth first.
#[derive(Clone, Debug, Default)]
struct Queue {
    ordered: VecDeque<u128>,
    heap: BinaryHeap<Reverse<u128>>,
}

impl Queue {
    fn clear(&mut self) {
        self.ordered.clear();
        self.heap.clear();
    }

    #[inline]
    fn push(&mut self, cost: f64, node: u32, is_in_order: bool) {
        // Floats that are not negative are ordered as their bits are.
        let key = u128::from(cost.to_bits()) << 64 | u128::from(node);
        if is_in_order { self.ordered.push_back(key) } else { self.heap.push(Reverse(key)) }
    }

    #[inline]
    fn pop(&mut self) -> Option<(f64, u32)> {
        let least = self.heap.peek().map_or(u128::MAX, |key| key.0);
        let key = match self.ordered.front() {
            Some(&key) if key >> 64 <= least >> 64 => self.ordered.pop_front()?,
            _ => self.heap.pop()?.0,
        };
        Some((f64::from_bits((key >> 64) as u64), key as u32))
    }
}
