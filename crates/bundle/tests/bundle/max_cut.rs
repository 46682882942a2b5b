//! Max-cut duals, whose rows are generated, against brute force and closed forms.

use ottimo_bundle::oracle::Relaxation;
use ottimo_bundle::{Limits, Proximal};
use ottimo_problems::max_cut::{MaxCut, Weights};

use crate::{KELLEY, STABILIZED, assert_solved};

fn heaviest_cut(graph: &MaxCut) -> f64 {
    let crosses = |sides: u32, (a, b): (usize, usize)| f64::from((sides >> a ^ sides >> b) & 1);
    let weight = |sides: u32| {
        graph
            .edges()
            .iter()
            .zip(graph.weights())
            .map(|(edge, weight)| weight * crosses(sides, *edge))
            .sum()
    };
    (0..1 << (graph.nodes() - 1)).map(weight).fold(0.0, f64::max)
}

/// On a planar graph the semimetric polytope is the cut polytope (Barahona and Mahjoub 1986).
#[test]
fn on_planar_graphs_the_bound_is_the_heaviest_cut() {
    for seed in 0..8 {
        let graph =
            MaxCut::planar(13, [Weights::Gaussian, Weights::Signs][seed as usize % 2], seed);
        let optimum = heaviest_cut(&graph);
        for (name, solve) in STABILIZED.into_iter().chain([KELLEY]) {
            assert_solved(
                &solve(&mut graph.dual(), &[], Limits::new()),
                optimum,
                1e-6,
                format_args!("{name}, seed {seed}"),
            );
        }
        for roots in 0..4 {
            let mut dual = graph.dual().blocks(3).roots(roots);
            let start = dual.start();
            assert_solved(
                &Proximal::new().minimize(&mut dual, &start).unwrap(),
                optimum,
                1e-6,
                format_args!("{roots} roots, seed {seed}"),
            );
        }
    }
}

/// Completing a graph with edges of weight zero leaves the bound as it is, and needs triangles only.
#[test]
fn odd_cycles_give_the_bound_of_the_completed_graph_at_any_scale() {
    for (seed, scale) in [(1, 1.0), (2, 1e-9), (3, 1e9)] {
        let clique = MaxCut::clique(30, Weights::Uniform, seed);
        let edges = clique.edges().iter().zip(clique.weights()).map(|(&(a, b), &weight)| {
            (a, b, if weight.abs() > 55.0 { scale * weight } else { 0.0 })
        });
        let bounds =
            [MaxCut::new(30, edges.clone()), MaxCut::new(30, edges.filter(|edge| edge.2 != 0.0))]
                .map(|graph| {
                    let graph = graph.unwrap();
                    let mut dual = graph.dual();
                    let report = Proximal::new().tolerance(1e-9).minimize(&mut dual, &[]).unwrap();
                    let feasible =
                        dual.repair(&mut report.certificate().primal().to_vec()).unwrap();
                    assert!(
                        (-1e-12..1e-7).contains(&(report.value() / feasible - 1.0)),
                        "{} against {feasible}",
                        report.value()
                    );
                    report.value()
                });
        assert!((bounds[0] / bounds[1] - 1.0).abs() < 1e-8, "{bounds:?}");
    }
}

#[test]
fn odd_graphs_get_the_right_bound() {
    let triangle = |first: usize, weight: f64| {
        [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (first + a, first + b, weight))
    };
    for (edges, bound) in [
        (vec![], 0.0),
        (triangle(0, 0.0).to_vec(), 0.0),
        (triangle(0, -1.0).to_vec(), 0.0),
        ([triangle(0, 0.25), triangle(1 << 40, 1.5)].concat(), 3.5),
        ([&triangle(0, 1.0)[..], &triangle(0, 2.0), &[(1, 1, 9.0), (1, 0, -4.0)]].concat(), 6.0),
    ] {
        let graph = MaxCut::new(usize::MAX, edges).unwrap();
        for roots in [0, 1, 9] {
            let mut dual = graph.dual().roots(roots);
            let start = dual.start();
            assert_solved(
                &Proximal::new().minimize(&mut dual, &start).unwrap(),
                bound,
                1e-6,
                format_args!("{graph:?}"),
            );
        }
    }
}
