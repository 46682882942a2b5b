//! Branch-and-bound for set covering, in which each node starts from its parent's bundle.
//!
//! Run it with `cargo run --release -p ottimo-bundle --example branch_and_bound`.

use ottimo_bundle::oracle::{Lagrangian, Relaxation, Sense};
use ottimo_bundle::{Constraint, Error, Limits, Proximal, Run, Status};
use ottimo_problems::set_cover::SetCover;

/// The columns of a component. A fixing then spoils the cuts of one component only.
const BLOCK: usize = 10;

struct Search {
    costs: Vec<f64>,
    rows: Vec<Constraint>,
    is_warm: bool,
    best_cost: f64,
    nodes: u64,
    calls: u64,
}

impl Search {
    /// The dual of a node, in which some columns are `fixed` to 0 or 1.
    fn dual(&self, fixed: &[(usize, f64)]) -> Result<impl Relaxation + use<>, Error> {
        let block = |first: usize| {
            let fixed: Vec<_> =
                fixed.iter().copied().filter(|fixing| fixing.0 / BLOCK == first / BLOCK).collect();
            let subproblem = move |costs: &[f64], x: &mut [f64]| {
                x.iter_mut().zip(costs).for_each(|(x, cost)| *x = f64::from(*cost < 0.0));
                fixed.iter().for_each(|&(column, value)| x[column - first] = value);
                Ok(())
            };
            (BLOCK, subproblem)
        };
        let blocks = (0..self.costs.len()).step_by(BLOCK).map(block);
        Lagrangian::by_blocks(Sense::Minimize, &self.costs, &self.rows, blocks)
    }

    fn explore(&mut self, parent: Option<&Run>, fixed: &[(usize, f64)]) -> Result<(), Error> {
        let mut dual = self.dual(fixed)?;
        let mut run = match parent.filter(|_| self.is_warm) {
            Some(parent) => {
                // A cut stays valid if its solution obeys the fixings of its block.
                let mut run = parent.clone();
                run.restart_keeping(&dual, |block, x| {
                    fixed
                        .iter()
                        .all(|&(column, value)| column / BLOCK != block || x.get(column) == value)
                })?;
                run
            }
            None => Proximal::new().start(&dual, &dual.start())?,
        };
        // Costs are whole, so a node is of use only if its bound is a whole unit below the best cost.
        run.set_limits(Limits::new().target(Sense::Minimize.bound(self.best_cost - 0.999)))?;
        let report = run.finish(&mut dual);
        self.nodes += 1;
        self.calls += report.evaluations();
        if report.status() == Status::TargetReached {
            return Ok(());
        }

        let x = report.certificate().primal();
        let distance = |column: usize| (x[column] - x[column].round()).abs();
        let column = (0..x.len()).max_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let rounded: Vec<f64> = x.iter().map(|x| x.round()).collect();
        if self.rows.iter().all(|row| row.violation(&rounded) == 0.0) {
            self.best_cost =
                self.best_cost.min(rounded.iter().zip(&self.costs).map(|(x, cost)| x * cost).sum());
        }
        if Sense::Minimize.bound(report.value()) < self.best_cost - 0.999 {
            for value in [1.0, 0.0] {
                self.explore(Some(&run), &[fixed, &[(column, value)]].concat())?;
            }
        }
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let instance = SetCover::generate(200, 1000, 0.05, 3)?;
    let mut rows = vec![Vec::new(); instance.rows()];
    for column in 0..instance.costs().len() {
        instance.column(column).iter().for_each(|&row| rows[row as usize].push((column, 1.0)));
    }
    let rows: Vec<Constraint> =
        rows.into_iter().map(|terms| Constraint::at_least(terms, 1.0)).collect();
    for is_warm in [false, true] {
        let costs = instance.costs().to_vec();
        let mut search = Search {
            best_cost: costs.iter().sum(),
            costs,
            rows: rows.clone(),
            is_warm,
            nodes: 0,
            calls: 0,
        };
        search.explore(None, &[])?;
        let Search { best_cost, nodes, calls, .. } = search;
        println!(
            "{} starts: optimum {best_cost} after {nodes} nodes and {calls} calls",
            if is_warm { "warm" } else { "cold" }
        );
    }
    Ok(())
}
