//! Models without a bound, and runs that are stopped.

use std::time::Duration;

use ottimo_bundle::{Cancellation, Proximal, Status};
use ottimo_decomposition::{
    Blocks, Column, Deadline, Decomposition, Model, Relaxation, Row, Sense, Unsolvable,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::solvers::each_solver;
use crate::support::{assert_near, minimize, read};

#[test]
fn infeasible_and_unbounded_models_name_a_row_or_a_column() {
    let cases = [
        ("link: x + y >= 9\n a: x <= 2\n b: y <= 2", "even its linear relaxation", true),
        ("link: x + y >= 0\n a: 2 x = 3\n b: y <= 2", "the block of row `a`", true),
        ("link: x >= 0\n a: x - y = 0\n b: x + y = 1", "the block of row `b`", true),
        ("link: x + y >= 0\n a: 0 x >= 1", "row `a` is part of the conflict", true),
        ("a: x + y <= 2\nbounds\n 0.2 <= y <= 0.8", "the bounds of column `y`", false),
        ("link: x - y <= 4\n a: x >= 1\n b: y >= 1", "unbounded along column `y`", false),
        ("link: x - y <= 4\n a: x <= 1", "unbounded along column `y`", false),
    ];
    for (rows, expected, is_row) in cases {
        let (model, blocks) = read(&format!("min\n x - 2 y\nst\n {rows}\ngeneral\n x y\nend"));
        each_solver(&model, &blocks, |decomposition| {
            let failure = match decomposition.dual() {
                Ok(mut dual) => minimize(&mut dual).failure().expect(expected).clone(),
                Err(failure) => failure,
            };
            let cause = failure.downcast_ref::<Unsolvable>().expect(expected);
            assert!(cause.to_string().contains(expected), "{cause}");
            assert_eq!((cause.row().is_some(), cause.column().is_some()), (is_row, !is_row));
        });
    }
}

#[test]
fn blocks_that_do_not_fit_together_make_the_dual_unbounded() {
    let (model, blocks) =
        read("min\n x + y\nst\n link: x + y >= 3\n a: 2 x <= 3\n b: 2 y <= 3\ngeneral\n x y\nend");
    let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
    let report = minimize(&mut dual);
    assert_eq!(report.status(), Status::Unbounded);
    let verdict = dual.conclude(report.status(), report.point(), 1e-6, 0).unwrap_err();
    assert_eq!(verdict.downcast_ref::<Unsolvable>().unwrap().row(), Some(0));
}

#[test]
fn an_ending_that_cannot_be_proven_gives_way_to_the_best_bound() {
    let (model, blocks) = read(
        "min\n x + y\nst\n link: x + y >= 1.5\n a: 2 x >= 1\n b: 2 y >= 3\ngeneral\n x y\nend",
    );
    for status in [Status::Unbounded, Status::Infeasible, Status::Converged, Status::Stalled] {
        let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
        assert_eq!(
            dual.conclude(status, &[1e20], 1e-6, 0).unwrap().status(),
            Status::EvaluationLimit
        );
        let conclusion = dual.conclude(status, &[1e20], 1e-6, 10).unwrap();
        assert_eq!(conclusion.status(), Status::Converged);
        assert!(conclusion.gap().unwrap() < 1e-9 && conclusion.evaluations() > 0);
        assert_near(dual.best_bound().unwrap().0, 3.0, 1e-9);
    }
}

/// A market split problem with slacks (Cornuéjols and Dawande 1999), which takes any solver hours.
fn hard_block() -> (Model, Blocks) {
    let (mut model, mut random) = (Model::new(Sense::Minimize), Pcg64::seed_from_u64(1));
    let items: Vec<_> = (0..60).map(|_| model.add_column(Column::binary("x")).unwrap()).collect();
    for _ in 0..7 {
        let mut terms: Vec<(usize, f64)> =
            items.iter().map(|&item| (item, random.random_range(1..100).into())).collect();
        let half = (terms.iter().map(|term| term.1).sum::<f64>() / 2.0).floor();
        terms.push((model.add_column(Column::continuous("slack").with_cost(1.0)).unwrap(), 1.0));
        model.add_row(Row::equal("split", terms, half)).unwrap();
    }
    model.add_row(Row::at_most("link", [(0, 1.0), (1, 1.0)], 1.0)).unwrap();
    let blocks = Blocks::connected(&model, |row| row == 7);
    (model, blocks)
}

#[test]
fn a_time_limit_and_a_cancellation_reach_a_hard_block() {
    let (model, blocks) = hard_block();
    each_solver(&model, &blocks, |decomposition| {
        for by_time in [true, false] {
            let mut dual = decomposition.dual().unwrap();
            let solver = Proximal::new().time_limit(Duration::from_millis(if by_time {
                300
            } else {
                u64::MAX
            }));
            let (mut run, switch) =
                (solver.start(&dual, &dual.start()).unwrap(), Cancellation::new());
            run.set_cancellation(&switch);
            if !by_time {
                std::thread::spawn(move || {
                    std::thread::sleep(Duration::from_millis(300));
                    switch.cancel();
                });
            }
            let status = run.finish(&mut dual).status();
            // On a busy machine the solver may have no solution yet.
            let expected = if by_time { Status::TimeLimit } else { Status::Cancelled };
            assert!(status == expected || status == Status::EvaluationFailed, "{status}");
            // The best solution seen costs far more, and is no bound.
            assert!(dual.best_bound().unwrap().0.abs() < 1e-6);
        }
    });
}

#[test]
fn without_time_for_the_relaxation_the_bounds_of_the_columns_give_a_bound() {
    let (model, blocks) = read(
        "min\n x - y + 7\nst\n link: x + y >= 2\n a: 2 y <= 3\nbounds\n y <= 4\ngeneral\n x y\nend",
    );
    let decomposition = Decomposition::new(&model, &blocks).unwrap();
    let dual = decomposition.deadline(Deadline::after(Duration::ZERO)).dual().unwrap();
    // The rows imply that `y` is at most 1.5, and so `x` at least 0.5.
    let (bound, multipliers) = dual.best_bound().unwrap();
    assert!(
        dual.lp_bound().is_none() && multipliers == [0.0] && (5.49..=6.0).contains(&bound),
        "{bound}"
    );
}
