//! The max-cut subproblems and generators, against Clarabel and against counts.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};
use ottimo_oracle::{Answer, Oracle, Relaxation, Revision, check_oracle};
use ottimo_problems::max_cut::{MaxCut, OddCycle, Weights};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// The triangle inequalities of a complete graph whose triples pass `keep`: terms and right side.
fn triangles(graph: &MaxCut, keep: impl Fn([usize; 3]) -> bool) -> Vec<([(usize, f64); 3], f64)> {
    let edge =
        |ends: (usize, usize)| graph.edges().iter().position(|other| *other == ends).unwrap();
    let triples =
        (0..graph.nodes()).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
    let signs = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    let rows = |[a, b, c]: [usize; 3]| {
        signs.map(|s| {
            (
                [(edge((a, b)), s[0]), (edge((a, c)), s[1]), (edge((b, c)), s[2])],
                (s[0] + s[1] + s[2] + 1.0) / 2.0,
            )
        })
    };
    triples.filter(|triple| keep(*triple)).flat_map(rows).collect()
}

fn clarabel_maximum(weights: &[f64], rows: &[([(usize, f64); 3], f64)]) -> f64 {
    let (i, j, values) = rows
        .iter()
        .enumerate()
        .flat_map(|(i, row)| row.0.map(|(j, value)| (i, j, value)))
        .collect();
    let matrix = CscMatrix::new_from_triplets(rows.len(), weights.len(), i, j, values);
    let (costs, limits): (Vec<f64>, Vec<f64>) =
        (weights.iter().map(|weight| -weight).collect(), rows.iter().map(|row| row.1).collect());
    let (zero, settings) = (
        CscMatrix::zeros((costs.len(), costs.len())),
        DefaultSettings { verbose: false, ..Default::default() },
    );
    let mut solver = DefaultSolver::new(
        &zero,
        &costs,
        &matrix,
        &limits,
        &[NonnegativeConeT(rows.len())],
        settings,
    )
    .unwrap();
    solver.solve();
    -solver.solution.obj_val
}

#[test]
fn the_warm_started_minimum_cut_solves_the_rooted_problem() {
    for seed in 0..12 {
        let (random, graph) = (
            &mut Pcg64::seed_from_u64(seed),
            MaxCut::clique(4 + seed as usize, Weights::Gaussian, seed),
        );
        let edges = graph.edges().len();
        // With two roots, 0 and 1, the ties give the first any weights, from call to call.
        let (mut dual, rows) = (graph.dual().roots(2), triangles(&graph, |triple| triple[0] == 0));
        let (mut ties, mut answer) = (vec![0.0; edges], Answer::new());
        for step in [0.0, 1.0, 0.01, 0.3, 1e-6] {
            ties.iter_mut().for_each(|tie| *tie += step * random.random_range(-1.0..1.0));
            let weights: Vec<f64> =
                (0..edges).map(|edge| graph.weights()[edge] / 2.0 - ties[edge]).collect();
            let cut = answer.ask_component(&mut dual, 0, &ties).unwrap().highest().unwrap();
            assert!((cut.value() - clarabel_maximum(&weights, &rows)).abs() < 1e-6, "seed {seed}");
            assert!(rows.iter().all(|(terms, limit)| {
                terms.iter().map(|&(edge, sign)| 2.0 * sign * cut.primal().get(edge)).sum::<f64>()
                    <= *limit
            }));
        }
    }
}

#[test]
fn generated_rows_leave_a_true_oracle() {
    for roots in 0..4 {
        let graph = MaxCut::torus(4, 2, Weights::Gaussian, 3).unwrap();
        let mut dual = graph.dual().roots(roots);
        let x: Vec<f64> = graph.weights().iter().map(|weight| f64::from(*weight > 0.0)).collect();
        let start = dual.start();
        let change = Revision::new(&start, &x, &[], 1e-6).ask(&mut dual).unwrap();
        assert!(change.added() > 0 && change.added() == dual.rows().len());
        graph.dual().add_rows(dual.rows()).unwrap();
        let point = vec![0.1; dual.dimension()];
        check_oracle(&mut dual, &point, 1).unwrap();
    }
}

#[test]
fn a_repaired_point_is_in_the_polytope() {
    for seed in 0..20 {
        let (random, graph) =
            (&mut Pcg64::seed_from_u64(seed), MaxCut::clique(7, Weights::Uniform, seed));
        let mut x: Vec<f64> = graph
            .weights()
            .iter()
            .map(|weight| f64::from(*weight > 0.0) + random.random_range(-0.3..0.3))
            .collect();
        let (value, rows) = (graph.dual().repair(&mut x).unwrap(), triangles(&graph, |_| true));
        assert!(
            rows.iter().all(|(terms, limit)| terms
                .iter()
                .map(|&(edge, sign)| sign * x[edge])
                .sum::<f64>()
                <= limit + 1e-12)
        );
        assert!(value <= clarabel_maximum(graph.weights(), &rows) + 1e-6);
    }
}

#[test]
fn rows_that_are_no_odd_cycles_are_refused() {
    let graph = MaxCut::clique(4, Weights::Signs, 1);
    let row = |edges: [usize; 3], odd: usize| OddCycle::new((0..3).map(|k| (edges[k], k < odd)));
    graph.dual().add_rows(&[row([0, 1, 2], 1), row([0, 1, 2], 3)]).unwrap();
    for rows in [
        vec![row([0, 1, 2], 2)],
        vec![row([0, 1, 3], 1)],
        vec![row([0, 1, 99], 1)],
        vec![row([0, 1, 2], 1); 2],
    ] {
        assert!(graph.dual().add_rows(&rows).is_err());
    }
}

#[test]
fn generators_make_the_graphs_that_they_name() {
    let size = |graph: MaxCut| (graph.nodes(), graph.edges().len());
    assert_eq!(size(MaxCut::clique(25, Weights::Uniform, 1)), (25, 300));
    assert_eq!(size(MaxCut::torus(5, 2, Weights::Signs, 1).unwrap()), (25, 50));
    assert_eq!(size(MaxCut::torus(3, 3, Weights::Signs, 1).unwrap()), (27, 81));
    assert_eq!(size(MaxCut::simplex(6, 2, Weights::Signs, 1).unwrap()), (21, 45));
    assert_eq!(size(MaxCut::simplex(6, 3, Weights::Signs, 1).unwrap()), (56, 210));
    assert!((90..=144).contains(&size(MaxCut::planar(50, Weights::Uniform, 1)).1));
}
