//! Sets of cities that a tour must enter and leave.

use std::collections::HashSet;
use std::iter::successors;

use ottimo_core::kernels::scramble;

use crate::tsp::graph::Graph;

/// A set of places, as runs of consecutive ones. A compact region has few, since places follow space.
#[derive(Clone, Debug)]
pub(super) struct Subtour {
    runs: Box<[[u32; 2]]>,
    key: Key,
}

/// A hash that a set of places shares with its complement, which has the same row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key(u64);

/// A set of places as one bit each, empty between two uses.
#[derive(Clone, Debug)]
pub(super) struct Marks {
    words: Vec<u64>,
}

impl Subtour {
    /// The edges of `graph` that leave the set.
    pub(super) fn crossing(&self, graph: &Graph, marks: &mut Marks, mut visit: impl FnMut(usize)) {
        self.runs.iter().for_each(|&run| marks.flip(run));
        for &[first, end] in &self.runs {
            let arcs = graph.arcs_of_all(first, end).iter();
            arcs.filter(|arc| !marks.has(arc.0)).for_each(|arc| visit(arc.1 as usize));
        }
        self.runs.iter().for_each(|&run| marks.flip(run));
    }

    /// Adds `amount` at the set's places, in a vector given by the `steps` from each entry to the next.
    pub(super) fn add_steps(&self, amount: f64, steps: &mut [f64]) {
        for &[first, end] in &self.runs {
            steps[first as usize] += amount;
            steps[end as usize] -= amount;
        }
    }

    pub(super) fn has(&self, place: u32) -> bool {
        self.runs.as_flattened().partition_point(|&border| border <= place) % 2 == 1
    }
}

impl Marks {
    pub(super) fn new(places: usize) -> Self {
        Self { words: vec![0; places / 64 + 1] }
    }

    #[inline]
    fn has(&self, place: u32) -> bool {
        self.words[place as usize / 64] >> (place % 64) & 1 == 1
    }

    fn flip(&mut self, [first, end]: [u32; 2]) {
        let (low, high) = (first as usize / 64, end as usize / 64);
        self.words[low..high].iter_mut().for_each(|word| *word = !*word);
        self.words[low] ^= (1 << (first % 64)) - 1;
        self.words[high] ^= (1 << (end % 64)) - 1;
    }

    /// The runs of `places`.
    fn runs(&mut self, places: impl Iterator<Item = u32>) -> Box<[[u32; 2]]> {
        let (mut low, mut high) = (usize::MAX, 0);
        for place in places {
            self.words[place as usize / 64] |= 1 << (place % 64);
            (low, high) = (low.min(place as usize / 64), high.max((place as usize + 1) / 64));
        }
        let (mut borders, mut carry) = (Vec::new(), 0);
        for index in low..=high {
            let word = std::mem::take(&mut self.words[index]);
            let mut changes = word ^ (word << 1 | carry);
            while changes != 0 {
                borders.push(64 * index as u32 + changes.trailing_zeros());
                changes &= changes - 1;
            }
            carry = word >> 63;
        }
        borders.as_chunks().0.into()
    }
}

/// Nested sets of places, made by joining them two at a time. Each set is a stretch of a list.
#[derive(Clone, Debug)]
pub(super) struct Nest {
    next: Vec<u32>,
    /// The hash of all places.
    whole: u64,
}

/// One set of a [`Nest`]. It stays valid when it is joined to others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    first: u32,
    last: u32,
    pub(super) size: u32,
    hash: u64,
}

impl Part {
    pub(super) fn single(place: u32) -> Self {
        let hash = scramble(u64::from(place));
        Self { first: place, last: place, size: 1, hash: hash ^ (hash >> 31) }
    }
}

impl Nest {
    pub(super) fn new(places: usize) -> Self {
        let hashes = (0..places as u32).map(|place| Part::single(place).hash);
        Self { next: vec![0; places], whole: hashes.fold(0, u64::wrapping_add) }
    }

    /// The union of two parts, neither of which has been joined to another.
    pub(super) fn join(&mut self, a: Part, b: Part) -> Part {
        self.next[a.last as usize] = b.first;
        Part {
            first: a.first,
            last: b.last,
            size: a.size + b.size,
            hash: a.hash.wrapping_add(b.hash),
        }
    }
}

/// Turns unions of parts into subtours, and leaves out those that it has seen.
pub(super) struct Collector {
    known: HashSet<Key>,
    marks: Marks,
}

impl Collector {
    pub(super) fn new(places: usize, known: &[Subtour]) -> Self {
        Self { known: known.iter().map(|subtour| subtour.key).collect(), marks: Marks::new(places) }
    }

    /// The union of `parts`, unless it is known, or its row says no more than the degree of one city does.
    pub(super) fn admit(&mut self, nest: &Nest, parts: &[Part]) -> Option<Subtour> {
        let (all, size) = (nest.next.len() as u32, parts.iter().map(|part| part.size).sum());
        let hash = parts.iter().map(|part| part.hash).fold(0, u64::wrapping_add);
        let key = Key(hash.min(nest.whole.wrapping_sub(hash)));
        if !(2..all - 1).contains(&size) || !self.known.insert(key) {
            return None;
        }
        let places = |part: &Part| {
            successors(Some(part.first), |&place| Some(nest.next[place as usize]))
                .take(part.size as usize)
        };
        let mut runs = self.marks.runs(parts.iter().flat_map(places));
        // The smaller side is quicker to walk.
        if size > all / 2 {
            let borders = [&[0], runs.as_flattened(), &[all]].concat();
            runs =
                borders.as_chunks().0.iter().copied().filter(|[first, end]| first < end).collect();
        }
        Some(Subtour { runs, key })
    }
}
