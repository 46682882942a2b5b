//! The open nodes of a search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// The nodes visited depth first, which needs few pivots, before the search turns to the weakest bound.
const PLUNGE: usize = 50;
/// With this many open nodes the search stays depth first, which bounds its memory to some 50 MB.
const MOST_OPEN: usize = 200_000;

/// The bounds that a node has changed, after those of its ancestors.
pub(super) struct Path {
    pub(super) parent: Option<Rc<Path>>,
    pub(super) changes: Vec<(usize, [f64; 2])>,
}

/// The branch that has made a node.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) column: usize,
    pub(super) bounds: [f64; 2],
    /// 0 for the lower child and 1 for the upper, and how far it moves the column.
    pub(super) side: usize,
    pub(super) distance: f64,
}

pub(super) struct Node {
    /// That of its parent.
    pub(super) bound: f64,
    pub(super) depth: usize,
    pub(super) path: Option<Rc<Path>>,
    pub(super) branch: Option<Branch>,
}

impl Node {
    /// Narrows the `bounds` of the root to its own.
    pub(super) fn narrow(&self, bounds: &mut [[f64; 2]]) {
        let paths = std::iter::successors(self.path.as_deref(), |path| path.parent.as_deref());
        let own = self.branch.map(|branch| (branch.column, branch.bounds));
        for &(column, [lower, upper]) in paths.flat_map(|path| &path.changes).chain(&own) {
            bounds[column] = [lower.max(bounds[column][0]), upper.min(bounds[column][1])];
        }
    }
}

pub(super) struct Frontier {
    recent: Vec<Node>,
    waiting: BinaryHeap<Node>,
    plunged: usize,
}

impl Frontier {
    /// The root alone.
    pub(super) fn new() -> Self {
        let root = Node { bound: f64::NEG_INFINITY, depth: 0, path: None, branch: None };
        Self { recent: vec![root], waiting: BinaryHeap::new(), plunged: 0 }
    }

    pub(super) fn push(&mut self, node: Node) {
        self.recent.push(node);
    }

    /// Notes that a node has ended without children. Only then may a plunge end.
    pub(super) fn reach_leaf(&mut self) {
        if self.plunged >= PLUNGE && self.waiting.len() < MOST_OPEN {
            self.waiting.extend(self.recent.drain(..));
            self.plunged = 0;
        }
    }

    pub(super) fn pop(&mut self) -> Option<Node> {
        self.plunged += 1;
        self.recent.pop().or_else(|| self.waiting.pop())
    }

    /// The weakest bound of an open node.
    pub(super) fn bound(&self) -> f64 {
        let nodes = self.recent.iter().chain(self.waiting.peek());
        nodes.map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }
}

/// The weaker bound is the greater.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
