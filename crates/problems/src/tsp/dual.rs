//! The Lagrangian dual of Held and Karp.

use ottimo_core::{Deadline, Failure, kernels};
use ottimo_oracle::{Answer, Domain, Oracle, Relaxation, Sense, rounding};

use super::tree::{Rows, Spanner, look};
use super::{Tsp, enclosure};

/// The most cities for which a primal solution is recovered. It has an entry for every pair: 100 MB.
const MAX_PRIMAL_CITIES: usize = 5000;
/// The largest size of a multiplier at which no length overflows.
const LARGEST_MULTIPLIER: f64 = 1e300;
/// Rounding can swap each edge of the tree for one that is longer by this many of the largest
/// multiplier, times the precision: both lengths have two multipliers, and two additions.
const PENALTIES_AN_EDGE: f64 = 8.0;

/// The dual of [`Tsp`] with "each city has two edges" dualized (Held and Karp 1970). The bound is
/// `-f(u)`: the least length of a 1-tree with `u_a + u_b` added to each edge, less `2 sum u`.
///
/// A 1-tree is a tree on all cities but the first, and two edges to that one. The multipliers are
/// free, one a city. Most calls search few edges, but every value is that of the complete graph.
///
/// In a primal solution the edge between cities `a > b` is at `a (a - 1) / 2 + b`. There is none
/// beyond 5,000 cities.
#[derive(Clone, Debug)]
pub struct TspDual<'a> {
    spanner: Spanner<'a>,
    deadline: Deadline,
}

impl<'a> TspDual<'a> {
    pub(super) fn new(instance: &'a Tsp) -> Self {
        Self { spanner: Spanner::new(instance), deadline: Deadline::never() }
    }
}

/// The two other cities nearest to `city`, each with its distance plus its penalty.
pub(super) fn nearest_two(
    rows: &mut Rows<'_>,
    city: usize,
    penalties: &[f64],
) -> [(usize, f64); 2] {
    let mut nearest = [(0, f64::INFINITY); 2];
    for (other, (distance, penalty)) in rows.row(city).iter().zip(penalties).enumerate() {
        let new = (other, distance + penalty);
        if new.1 < nearest[1].1 && other != city {
            nearest = if new.1 < nearest[0].1 { [new, nearest[0]] } else { [nearest[0], new] };
        }
    }
    nearest
}

impl Oracle for TspDual<'_> {
    fn dimension(&self) -> usize {
        self.spanner.rows.instance.cities
    }

    fn evaluate(&mut self, u: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        if !u.iter().all(|u| u.abs() <= LARGEST_MULTIPLIER) {
            return Err(Failure::new("a multiplier is too large, or not a number"));
        }
        self.spanner.span(u, answer.deadline())?;
        let instance = self.spanner.rows.instance;
        let to_first = nearest_two(&mut self.spanner.rows, 0, u)
            .map(|(city, _)| ([0, city], instance.distance(0, city)));
        let in_tree = self
            .spanner
            .edges
            .iter()
            .map(|edge| (edge.ends.map(|end| end as usize), edge.distance));
        let edges = in_tree.chain(to_first);

        let with_primal = answer.wants_primal() && self.primal_dimension() > 0;
        let cut = answer.cut();
        let (slope, mut length, mut size) = (cut.slope_mut(), 0.0, 0.0);
        slope.fill(2.0);
        for ([a, b], distance) in edges.clone() {
            slope[a] -= 1.0;
            slope[b] -= 1.0;
            length += distance;
            size += distance.abs();
        }
        let value = kernels::dot(slope, u) - length;
        size += slope.iter().zip(u).map(|(slope, u)| (slope * u).abs()).sum::<f64>();
        cut.set_value(value);
        for ([a, b], _) in edges.filter(|_| with_primal) {
            cut.add_primal(a.max(b) * (a.max(b) - 1) / 2 + a.min(b), 1.0);
        }
        let size = size + PENALTIES_AN_EDGE * kernels::max_norm(u);
        rounding::declare(answer, value, rounding::of_sum(u.len() + 1, size));
        Ok(())
    }

    fn enclosure(&self) -> Option<Domain> {
        enclosure::enclosure(self.spanner.rows.instance, &self.start(), &self.deadline)
    }

    fn primal_dimension(&self) -> usize {
        let cities = self.dimension();
        if cities <= MAX_PRIMAL_CITIES { cities * (cities - 1) / 2 } else { 0 }
    }
}

impl Relaxation for TspDual<'_> {
    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    /// A city far from its second neighbour would be a leaf, so its edges are made cheaper. If the
    /// deadline passes first, the start is zero.
    fn start(&self) -> Vec<f64> {
        let (mut rows, zeros) =
            (Rows::new(self.spanner.rows.instance), vec![0.0; self.dimension()]);
        let start = (0..zeros.len()).map(|city| {
            look(&self.deadline, city).map(|()| -0.5 * nearest_two(&mut rows, city, &zeros)[1].1)
        });
        start.collect::<Result<_, _>>().unwrap_or(zeros)
    }

    fn set_deadline(&mut self, deadline: Deadline) {
        self.deadline = deadline;
    }
}
