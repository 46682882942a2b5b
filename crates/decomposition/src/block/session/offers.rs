//! A subproblem's known solutions and rays, as columns of the restricted master problem.

use ottimo_core::kernels::{self, CompensatedSum};

use super::{RESOLUTION, Session};
use crate::block::pool;
use crate::offer::Offer;
use crate::program::Entry;
use crate::proof::NEGLIGIBLE;

impl Session {
    /// The known rays, and the solutions whose reduced cost at these `multipliers` is within the `margin` of the
    /// least. This is the subproblem with this `index`. `None` if it has no solution yet.
    pub(crate) fn offers(
        &self,
        index: usize,
        multipliers: &[f64],
        margin: f64,
    ) -> Option<Vec<Offer>> {
        let costs: Vec<_> =
            self.columns.iter().map(|column| self.count() * column.at(multipliers).0).collect();
        let priced: Vec<_> =
            self.pool.points().iter().map(|x| (pool::cost(x, &costs), x)).collect();
        // Steps from a key solution are sparse, where the solutions themselves are nearly parallel.
        // The key is a cheap one that is not far out.
        let reach = |x: &[Entry]| x.iter().map(|entry| entry.1.abs()).sum::<f64>();
        let price = RESOLUTION * kernels::max_norm(&costs).max(self.typical_cost.min(1.0));
        let rank = |(cost, x): &&(f64, &Vec<Entry>)| cost + price * reach(x);
        let &(least, key) = priced.iter().min_by(|a, b| rank(a).total_cmp(&rank(b)))?;
        let others = priced.iter().filter(|(cost, x)| *cost <= least + margin && *x != key);
        let step = |x: &[Entry]| {
            add_up(x.iter().copied().chain(key.iter().map(|entry| (entry.0, -entry.1))).collect())
        };
        let steps = others.map(|(_, x)| Offer { subproblem: Some(index), ..self.offer(&step(x)) });
        let rays = self.rays.points().iter().map(|ray| self.offer(ray));
        Some(
            [Offer { range: [1.0; 2], ..self.offer(key) }]
                .into_iter()
                .chain(steps)
                .chain(rays)
                .collect(),
        )
    }

    fn offer(&self, point: &[Entry]) -> Offer {
        let (mut cost, mut terms) = (0.0, Vec::new());
        for &(column, amount) in point {
            let (column, amount) = (&self.columns[column], self.count() * amount);
            cost += amount * column.cost;
            terms.extend(column.links.iter().map(|&(row, entry)| (row, amount * entry)));
        }
        let primal = self.primal(point.iter().copied()).collect();
        Offer { cost, links: add_up(terms), range: [0.0, f64::INFINITY], subproblem: None, primal }
    }
}

/// The sum of the `terms` of each index. What is left of terms that cancel would look like a tiny coefficient.
fn add_up(mut terms: Vec<Entry>) -> Vec<Entry> {
    terms.sort_by_key(|term| term.0);
    let of_index = |terms: &[Entry]| {
        let sum =
            terms.iter().map(|term| term.1).fold(CompensatedSum::default(), CompensatedSum::plus);
        (sum.value().abs() > NEGLIGIBLE * sum.magnitude).then(|| (terms[0].0, sum.value()))
    };
    terms.chunk_by(|a, b| a.0 == b.0).filter_map(of_index).collect()
}
