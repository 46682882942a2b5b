//! The five classes of graphs in d'Antonio's experiment.

use ottimo_core::{Error, validate};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::MaxCut;

/// The share of a random triangulation's edges that a planar graph keeps.
const PLANAR_DENSITY: f64 = 0.75;

/// The law of a generated graph's weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// Whole numbers, uniform from -100 to 100.
    Uniform,
    /// Standard normal.
    Gaussian,
    /// 1 or -1, evenly.
    Signs,
}

impl MaxCut {
    /// The complete graph.
    pub fn clique(nodes: usize, weights: Weights, seed: u64) -> Self {
        Self::weigh(
            nodes,
            (0..nodes).flat_map(|a| (0..a).map(move |b| (b, a))),
            weights,
            &mut Pcg64::seed_from_u64(seed),
        )
    }

    /// A planar graph: each node is put into a random face of a triangulation, and each edge then stays
    /// with probability 3/4.
    pub fn planar(nodes: usize, weights: Weights, seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let (mut faces, mut edges) = (vec![[0, 1, 2]; 2], vec![(0, 1), (0, 2), (1, 2)]);
        for node in 3..nodes {
            let [a, b, c] = faces.swap_remove(random.random_range(0..faces.len()));
            faces.extend([[a, b, node], [a, c, node], [b, c, node]]);
            edges.extend([(a, node), (b, node), (c, node)]);
        }
        edges.retain(|edge| edge.1 < nodes && random.random_bool(PLANAR_DENSITY));
        Self::weigh(nodes, edges, weights, &mut random)
    }

    /// The lattice points of a simplex of this `dimension` with `side` points an edge, each joined to
    /// its nearest neighbours. In two dimensions there are `side (side + 1)/2`.
    pub fn simplex(
        side: usize,
        dimension: usize,
        weights: Weights,
        seed: u64,
    ) -> Result<Self, Error> {
        validate::option("side", side, side >= 1, "at least 1")?;
        // A point is a way to deal `side - 1` units to the corners; a neighbour moves one unit.
        let mut points = vec![Vec::new()];
        for corner in 0..=dimension {
            let extend = |point: Vec<usize>| {
                let left = side - 1 - point.iter().sum::<usize>();
                (if corner == dimension { left } else { 0 }..=left)
                    .map(move |units| [&point[..], &[units]].concat())
            };
            points = points.into_iter().flat_map(extend).collect();
        }
        let mut edges = Vec::new();
        for (node, point) in points.iter().enumerate() {
            for (from, to) in (0..=dimension)
                .flat_map(|from| (0..from).map(move |to| (from, to)))
                .filter(|pair| point[pair.0] > 0)
            {
                let mut neighbour = point.clone();
                (neighbour[from], neighbour[to]) = (point[from] - 1, point[to] + 1);
                edges.extend(points.binary_search(&neighbour).map(|other| (node, other)));
            }
        }
        Ok(Self::weigh(points.len(), edges, weights, &mut Pcg64::seed_from_u64(seed)))
    }

    /// The grid of this `dimension` with `side` nodes a line, in which each line closes into a ring.
    pub fn torus(
        side: usize,
        dimension: usize,
        weights: Weights,
        seed: u64,
    ) -> Result<Self, Error> {
        validate::option("side", side, side >= 3, "at least 3")?;
        let nodes = u32::try_from(dimension).ok().and_then(|dimension| side.checked_pow(dimension));
        let nodes = nodes.ok_or_else(|| {
            Error::option("dimension", dimension, "small enough to count the nodes")
        })?;
        let strides = || {
            std::iter::successors(Some(1), |stride| {
                Some(stride * side).filter(|stride| *stride < nodes)
            })
            .take(dimension)
        };
        let next = |node: usize, stride: usize| {
            if (node / stride + 1).is_multiple_of(side) {
                node - (side - 1) * stride
            } else {
                node + stride
            }
        };
        let edges =
            (0..nodes).flat_map(|node| strides().map(move |stride| (node, next(node, stride))));
        Ok(Self::weigh(nodes, edges, weights, &mut Pcg64::seed_from_u64(seed)))
    }

    fn weigh(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
        weights: Weights,
        random: &mut Pcg64,
    ) -> Self {
        let mut draw = || match weights {
            Weights::Uniform => f64::from(random.random_range(-100..=100)),
            Weights::Gaussian => random.sample(StandardNormal),
            Weights::Signs => {
                if random.random() {
                    1.0
                } else {
                    -1.0
                }
            }
        };
        Self::new(nodes, edges.into_iter().map(|(a, b)| (a, b, draw())))
            .expect("generated edges are valid")
    }
}
