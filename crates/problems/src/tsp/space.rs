//! A k-d tree over the cities, searched for eight neighbouring cities at a time.
//!
//! Without coordinates no part of the tree can be ruled out, and a search is a scan.

use pulp::Simd;

use super::lanes::{LANES, Lanes, lanes, set_lanes};
use super::{Distances, Metric, Tsp};

/// The cities have *places* in the order of the leaves, so near places are near in space. Only the
/// last leaf can have empty lanes.
#[derive(Clone, Debug)]
pub(super) struct Space<'a> {
    pub(super) instance: &'a Tsp,
    /// The city at each place, and the place of each city.
    pub(super) cities: Vec<u32>,
    pub(super) places: Vec<u32>,
    /// The root is first, and each node is followed by its left child.
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
    /// The metric, if boxes bound its distances.
    metric: Option<Metric>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    low: [f64; 3],
    high: [f64; 3],
    parent: u32,
    /// The right child; zero for a leaf.
    right: u32,
    first_leaf: u32,
}

#[derive(Clone, Copy, Debug)]
struct Leaf {
    /// The coordinates in which boxes are measured.
    axes: [Lanes; 3],
    node: u32,
}

/// What is sought for the cities of one leaf.
pub(super) trait Search {
    /// For which lanes the cities under `node` may matter, as bits. `nearest` gives a distance that none
    /// of them is below.
    fn lanes(&self, node: usize, nearest: impl FnOnce() -> Lanes) -> u32;

    /// Takes the `distances` from the city in `lane` to those of `leaf`. Those to itself and to empty
    /// lanes mean nothing.
    fn meet(&mut self, lane: usize, leaf: usize, distances: Lanes);
}

impl<'a> Space<'a> {
    pub(super) fn new(instance: &'a Tsp) -> Self {
        let embedded = match &instance.distances {
            Distances::Points(metric, points) => {
                metric.embed(points).map(|points| (*metric, points))
            }
            Distances::Matrix(_) => None,
        };
        let point = |city: usize| embedded.as_ref().map_or([0.0; 3], |(_, points)| points[city]);
        let mut points: Vec<_> =
            (0..instance.cities).map(|city| (point(city), city as u32)).collect();
        let metric = embedded.map(|(metric, _)| metric);
        let (cities, places, nodes, leaves) = Default::default();
        let mut space = Self { instance, cities, places, nodes, leaves, metric };
        space.grow(&mut points, 0);
        space.cities = points.iter().map(|point| point.1).collect();
        space.places = vec![0; instance.cities];
        (0..).zip(&space.cities).for_each(|(place, &city)| space.places[city as usize] = place);
        space
    }

    /// Appends the tree of `points`, halved along their longest side.
    fn grow(&mut self, points: &mut [([f64; 3], u32)], parent: u32) {
        let (mut low, mut high) = (points[0].0, points[0].0);
        for (point, _) in &*points {
            for axis in 0..3 {
                low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
                high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
            }
        }
        let node = self.nodes.len();
        self.nodes.push(Node { low, high, parent, right: 0, first_leaf: self.leaves.len() as u32 });
        if points.len() <= LANES {
            let axes = [0, 1, 2].map(|axis| lanes(|k| points[k.min(points.len() - 1)].0[axis]));
            return self.leaves.push(Leaf { axes, node: node as u32 });
        }
        let side = |axis: usize| high[axis] - low[axis];
        let axis = (1..3).fold(0, |best, axis| if side(axis) > side(best) { axis } else { best });
        let middle = points.len().div_ceil(LANES) / 2 * LANES;
        points.select_nth_unstable_by(middle, |a, b| {
            a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
        });
        let (left, right) = points.split_at_mut(middle);
        self.grow(left, node as u32);
        self.nodes[node].right = self.nodes.len() as u32;
        self.grow(right, node as u32);
    }

    pub(super) fn leaves(&self) -> usize {
        self.leaves.len()
    }

    /// The distance between the cities at two places.
    pub(super) fn distance(&self, [a, b]: [u32; 2]) -> f64 {
        self.instance.distance(self.cities[a as usize] as usize, self.cities[b as usize] as usize)
    }

    /// Gives each node a summary: `of_leaf` for a leaf, and otherwise the `join` of its children's.
    pub(super) fn summarize<T: Copy + Default>(
        &self,
        summaries: &mut Vec<T>,
        of_leaf: impl Fn(usize) -> T,
        join: impl Fn(T, T) -> T,
    ) {
        summaries.resize(self.nodes.len(), T::default());
        for (index, node) in self.nodes.iter().enumerate().rev() {
            summaries[index] = match node.right {
                0 => of_leaf(node.first_leaf as usize),
                right => join(summaries[index + 1], summaries[right as usize]),
            };
        }
    }

    /// Shows `search` the cities that matter to those of `leaf`, roughly the nearest first.
    pub(super) fn search(&self, leaf: usize, search: &mut impl Search) {
        pulp::Arch::new().dispatch(Walk { space: self, leaf, search });
    }

    /// Climbs from `leaf` to the root, and descends into the other child at each step.
    #[inline(always)]
    fn walk<S: Simd>(
        &self,
        simd: S,
        metric: Option<Metric>,
        leaf: usize,
        search: &mut impl Search,
    ) {
        let (axes, mut climbed) = (&self.leaves[leaf].axes, self.leaves[leaf].node);
        let centre = self.nodes[climbed as usize].low;
        let from = |k: usize| [axes[0][k], axes[1][k], axes[2][k]];
        let filled = (1 << (self.cities.len() - leaf * LANES).min(LANES)) - 1;
        // The tree is balanced, and holds fewer than 2^32 cities.
        let (mut stack, mut height) = ([climbed; 32], 1);
        while height > 0 || climbed != 0 {
            if height == 0 {
                let parent = self.nodes[climbed as usize].parent;
                let right = self.nodes[parent as usize].right;
                (stack[0], height) = (if climbed == right { parent + 1 } else { right }, 1);
                climbed = parent;
            }
            height -= 1;
            let index = stack[height];
            let node = &self.nodes[index as usize];
            let wanted = filled
                & search.lanes(
                    index as usize,
                    #[inline(always)]
                    || match metric {
                        Some(metric) => metric.distances_to_box(simd, axes, node.low, node.high),
                        None => [f64::NEG_INFINITY; LANES],
                    },
                );
            if wanted != 0 && node.right != 0 {
                let children = [index + 1, node.right];
                let is_near = |child: u32| self.nodes[child as usize].gap(centre);
                let near = usize::from(is_near(children[1]) < is_near(children[0]));
                (stack[height], stack[height + 1]) = (children[1 - near], children[near]);
                height += 2;
                continue;
            }
            let other = node.first_leaf as usize;
            for lane in set_lanes(wanted) {
                let to = &self.leaves[other].axes;
                let distances = match metric {
                    Some(metric) if metric != Metric::Geographic => {
                        metric.distances_to_box(simd, to, from(lane), from(lane))
                    }
                    _ => self.look_up(leaf * LANES + lane, other),
                };
                search.meet(lane, other, distances);
            }
        }
    }

    /// The distances from a place to a leaf, where the tree's own coordinates do not give them.
    fn look_up(&self, place: usize, leaf: usize) -> Lanes {
        let last = self.cities.len() - 1;
        lanes(|k| self.distance([place as u32, (leaf * LANES + k).min(last) as u32]))
    }
}

struct Walk<'a, T> {
    space: &'a Space<'a>,
    leaf: usize,
    search: &'a mut T,
}

impl<T: Search> pulp::WithSimd for Walk<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { space, leaf, search } = self;
        // The lanes are computed together only for a constant metric. The large instances have these three.
        match space.metric {
            Some(Metric::Euclidean) => space.walk(simd, Some(Metric::Euclidean), leaf, search),
            Some(Metric::Ceiling) => space.walk(simd, Some(Metric::Ceiling), leaf, search),
            Some(Metric::ExactEuclidean) => {
                space.walk(simd, Some(Metric::ExactEuclidean), leaf, search)
            }
            metric => space.walk(simd, metric, leaf, search),
        }
    }
}

impl Node {
    /// How far `point` lies outside the box, added over the axes.
    #[inline(always)]
    fn gap(&self, point: [f64; 3]) -> f64 {
        let outside =
            |axis: usize| super::metric::outside(point[axis], self.low[axis], self.high[axis]);
        outside(0) + outside(1) + outside(2)
    }
}
