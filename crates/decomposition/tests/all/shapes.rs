//! Models of particular shapes, whose bounds are known in closed form.

use ottimo_bundle::{Proximal, Status};
use ottimo_decomposition::{Blocks, Decomposition, Oracle, Relaxation};

use crate::support::{assert_near, bound, minimize, read};

/// Each block has the ray `(1, 2)`, and the hull `2x >= y, y >= 0` with the cut `x >= 1` on top.
pub(crate) const UNBOUNDED_BLOCKS: &str = "min\n 3 x1 - 2 y1 + 3 x2 - 2.5 y2\nst\n link: y1 + y2 <= 9\n \
    a1: 2 x1 - y1 >= 0\n b1: 4 x1 + y1 >= 1\n a2: 2 x2 - y2 >= 0\n b2: 4 x2 + y2 >= 1\n\
    general\n x1 x2\nend";

#[test]
fn unbounded_blocks_give_feasibility_cuts() {
    let (model, blocks) = read(UNBOUNDED_BLOCKS);
    let decomposition = Decomposition::new(&model, &blocks).unwrap();
    // The first block takes (1, 2), and the second (3.5, 7).
    assert_near(bound(&decomposition), -8.0, 1e-7);
    let mut dual = decomposition.dual().unwrap();
    let report = Proximal::new().minimize(&mut dual, &[0.0]).unwrap();
    assert_eq!(report.status(), Status::Converged);
    assert_near(-report.value(), -8.0, 1e-6);
}

#[test]
fn a_linear_program_is_proven_at_once() {
    let (model, blocks) = read(&UNBOUNDED_BLOCKS.replace("general\n x1 x2\n", ""));
    let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
    assert!(!dual.can_beat_lp());
    let start = dual.start();
    let report = Proximal::new().minimize(&mut dual, &start).unwrap();
    assert!(report.certificate().gap_is_proven() && report.evaluations() == 1);
    assert_near(-report.value(), -9.0 + 1.0 / 6.0, 1e-7);
}

#[test]
fn identical_blocks_are_solved_once_in_any_order_of_their_columns() {
    let lp = "min\n u + v + w\nst\n a: 6 a1 + 7 a2 - 10 u <= 0\n b: 7 b2 - 10 v + 6 b1 <= 0\n \
        c: 6 c1 + 7 c2 - 10 w <= 0\n link1: a1 + b1 + c1 >= 1\n link2: a2 + b2 + c2 >= 1\n\
        binary\n u v w a1 a2 b1 b2 c1 c2\nend";
    for (from, to, distinct, expected) in [
        ("", "", 1, 2.0),
        ("+ w\n", "+ 0.5 w\n", 2, 1.5),
        ("b1 + c1", "b1 + 2 c1", 2, 1.5),
        ("10 w", "13 w", 2, 1.0),
    ] {
        let (model, blocks) = read(&lp.replace(from, to));
        let decomposition = Decomposition::new(&model, &blocks).unwrap();
        assert_eq!((blocks.len(), decomposition.subproblems()), (3, distinct));
        assert_near(bound(&decomposition), expected, 1e-7);
    }
}

#[test]
fn multipliers_are_shadow_prices_in_either_sense() {
    for (objective, price) in [("min\n 2 x + 3 y", 3.0), ("max\n -2 x - 3 y", -3.0)] {
        let (model, blocks) = read(&format!(
            "{objective}\nst\n link: 8 x + 8 y >= 24\n a: 2 x <= 5\n b: 2 y <= 9\ngeneral\n x y\nend"
        ));
        let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
        assert_near(minimize(&mut dual).point()[0] * dual.multiplier_units()[0], price / 8.0, 1e-6);
        assert_eq!(dual.multiplier_names().collect::<Vec<_>>(), ["link"]);
    }
}

#[test]
fn a_free_master_only_column_fixes_or_ties_multipliers() {
    // The least maximum of two loads, of which the first is at least 3 once it is whole.
    let lp = "min\n z\nst\n link1: z - x >= 0\n link2: z - y >= 0\n a: 2 x >= 5\n b: 2 y >= 1\n\
        bounds\n z free\ngeneral\n x y\nend";
    for lp in [lp.to_owned(), lp.replace(" link2: z - y >= 0\n", "")] {
        let (model, blocks) = read(&lp);
        let decomposition = Decomposition::new(&model, &blocks).unwrap();
        assert_eq!(
            (decomposition.master_only_variables(), decomposition.linking_variables()),
            (1, 0)
        );
        assert_near(bound(&decomposition), 3.0, 1e-7);
    }
}

#[test]
fn a_model_may_have_no_linking_row_or_no_block() {
    let lp = "max\n x + y\nst\n a: 2 x <= 5\n b: 2 y <= 3\ngeneral\n x y\nend";
    for (lp, multipliers, expected) in
        [(lp.to_owned(), 0, 3.0), (lp.replace("a:", "link1:").replace("b:", "link2:"), 2, 4.0)]
    {
        let (model, blocks) = read(&lp);
        let decomposition = Decomposition::new(&model, &blocks).unwrap();
        assert_eq!(decomposition.multipliers(), multipliers);
        assert_near(bound(&decomposition), expected, 1e-7);
    }
}

#[test]
fn scenarios_start_from_an_even_split_if_that_is_better() {
    // The LP opens a tenth of the site, and lets the scenario of the greater demand pay for it.
    for bounds in ["binary\n open", "general\n open"] {
        let (model, _) = read(&format!(
            "min\n 10 open + 8 short1 + 50 short2\nst\n s1: 10 open + short1 >= 1\n s2: 10 open + short2 >= 0.1\n{bounds}\nend"
        ));
        let blocks =
            Blocks::scenarios(&model, Vec::new(), [(0.5, vec![0]), (0.5, vec![1])]).unwrap();
        let dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
        assert_eq!((dual.dimension(), dual.start()), (2, vec![5.0, 5.0]));
        assert_near(dual.lp_bound().unwrap(), 1.0, 1e-7);
        assert_near(dual.best_bound().unwrap().0, 10.0, 1e-7);
    }
}

#[test]
fn the_convergence_of_a_flow_with_fixed_charges_is_proven() {
    // Each arc is a knapsack, whose solutions hold noise that a check of their mixture must not trip over.
    let (nodes, mut costs, mut rows, mut binaries) =
        (12, String::new(), String::new(), String::new());
    for node in 0..nodes {
        let [before, far] = [1, 5].map(|step| (node + nodes - step) % nodes);
        let supply = [3050, -1000, 0, -2049, 0, -1][node % 6];
        rows += &format!(" link{node}: a{node} + b{node} - a{before} - b{far} = {supply}\n");
        for arc in ["a", "b"] {
            costs += &format!(" + {} y{arc}{node}", 1 + node % 3);
            rows += &format!(" {arc}_{node}: {arc}{node} - 3049 y{arc}{node} <= 0\n");
            binaries += &format!(" y{arc}{node}\n");
        }
    }
    let (model, blocks) = read(&format!("min\n{costs}\nst\n{rows}binary\n{binaries}end"));
    let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
    let report = minimize(&mut dual);
    let conclusion = dual.conclude(report.status(), report.point(), 1e-6, 100).unwrap();
    assert!(conclusion.status() == Status::Converged && conclusion.gap().is_some());
    // An arc's relaxation has whole vertices.
    assert_near(dual.best_bound().unwrap().0, dual.lp_bound().unwrap(), 1e-6);
}
