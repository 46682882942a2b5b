//! Lagrangian duals: the recovered primal, and variables that come and go.

use ottimo_problems::max_cut::MaxCut;
use ottimo_problems::set_cover::SetCover;
use ottimo_subgradient::oracle::Relaxation;
use ottimo_subgradient::{Oracle, Recovery, Status, Subgradient};

use crate::support::grid;

#[test]
fn the_repaired_primal_closes_in_on_the_bound() {
    for seed in 0..3 {
        let instance = SetCover::generate(100, 600, 0.04, seed).unwrap();
        let mut dual = instance.dual();
        let start = dual.start();
        let report = Subgradient::volume().minimize(&mut dual, &start).unwrap();
        let cost = dual.repair(&mut report.certificate().primal().to_vec()).unwrap();
        assert!(
            (0.0..5e-3 * cost).contains(&(cost + report.value())),
            "{cost}, {}",
            report.value()
        );
    }
}

/// The semimetric polytope lets every edge of a unit clique be cut by 2/3, and no more.
fn clique(nodes: usize) -> (MaxCut, f64) {
    let edges = (0..nodes).flat_map(|i| (0..i).map(move |j| (i, j, 1.0)));
    (MaxCut::new(nodes, edges).unwrap(), (nodes * (nodes - 1)) as f64 / 3.0)
}

#[test]
fn generated_rows_reach_the_bound_of_a_clique() {
    let (graph, bound) = clique(9);
    for method in [Subgradient::new(), Subgradient::volume().recovery(Recovery::Ergodic)] {
        let mut dual = graph.dual();
        let report = method.minimize(&mut dual, &[]).unwrap();
        assert!((-1e-12..1e-4).contains(&(report.value() / bound - 1.0)), "{}", report.value());
        assert_eq!(report.point().len(), dual.dimension());
    }
}

#[test]
fn no_combination_converges_before_the_rows_are_there() {
    let (graph, bound) = clique(6);
    for method in grid(bound) {
        let method = method.tolerance(1e-3).max_evaluations(300);
        let report = method.minimize(&mut graph.dual(), &[]).unwrap();
        let error = report.value() / bound - 1.0;
        assert!(report.failure().is_none() && error >= -1e-12, "{error}: {method:?}");
        assert!(report.status() != Status::Converged || error < 2e-3, "{error}: {method:?}");
    }
}
