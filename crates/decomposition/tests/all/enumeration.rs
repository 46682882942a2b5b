//! Random models against the linear program over the convex hulls of their enumerated blocks.

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use ottimo_bundle::{Proximal, Status};
use ottimo_decomposition::oracle::{Answer, Sum};
use ottimo_decomposition::{Blocks, Decomposition, Model, Relaxation, Sense};

use crate::random;
use crate::support::{assert_near, bound, minimize};

pub(crate) const SEEDS: u64 = 150;

/// The points of the block with these `rows`, and its columns.
fn points(model: &Model, rows: &[usize]) -> (Vec<Vec<f64>>, Vec<usize>) {
    let is_used = |&column: &usize| {
        rows.iter().any(|&row| model.rows()[row].terms().iter().any(|term| term.0 == column))
    };
    let columns: Vec<_> = (0..model.columns().len()).filter(is_used).collect();
    let mut points = vec![vec![0.0; model.columns().len()]];
    for &index in &columns {
        let column = &model.columns()[index];
        let values = column.lower() as i32..=column.upper() as i32;
        let with = |point: &[f64], value: i32| {
            [&point[..index], &[value.into()], &point[index + 1..]].concat()
        };
        points =
            values.flat_map(|value| points.iter().map(move |point| with(point, value))).collect();
    }
    points.retain(|point| rows.iter().all(|&row| model.rows()[row].violation(point) == 0.0));
    (points, columns)
}

/// The optimum of the linear relaxation, cut down to the convex hull of each of the `blocks`.
pub(crate) fn hull_bound(model: &Model, blocks: Option<&Blocks>) -> f64 {
    let is_minimum = model.sense() == Sense::Minimize;
    let mut program = Problem::new(if is_minimum {
        OptimizationDirection::Minimize
    } else {
        OptimizationDirection::Maximize
    });
    let x: Vec<_> = (model.columns().iter())
        .map(|column| match column.is_integer() && blocks.is_some() {
            true => program.add_var(column.cost(), (column.lower().ceil(), column.upper().floor())),
            false => program.add_var(column.cost(), (column.lower(), column.upper())),
        })
        .collect();
    for row in model.rows() {
        for (relation, side) in [(ComparisonOp::Ge, row.lower()), (ComparisonOp::Le, row.upper())] {
            program.add_constraint(
                row.terms().iter().map(|term| (x[term.0], term.1)),
                relation,
                side,
            );
        }
    }
    for (points, columns) in
        blocks.iter().flat_map(|blocks| blocks.rows()).map(|rows| points(model, rows))
    {
        let weights: Vec<_> = points.iter().map(|_| program.add_var(0.0, (0.0, 1.0))).collect();
        program.add_constraint(weights.iter().map(|&weight| (weight, 1.0)), ComparisonOp::Eq, 1.0);
        for column in columns {
            let mixture =
                weights.iter().zip(&points).map(|(&weight, point)| (weight, point[column]));
            program.add_constraint(mixture.chain([(x[column], -1.0)]), ComparisonOp::Eq, 0.0);
        }
    }
    model.constant() + program.solve().unwrap().solution().unwrap().objective()
}

#[test]
fn the_bound_is_that_of_the_convex_hulls() {
    let (mut gains, mut converged) = (0, 0);
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let (model, blocks) = random::model(seed);
        let (expected, lp) = (hull_bound(&model, Some(&blocks)), hull_bound(&model, None));
        let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
        assert_near(dual.lp_bound().unwrap(), lp, 1e-7);

        // The start is as good as the LP, and no value passes the best bound.
        let (sense, mut answer) = (model.sense(), Answer::new());
        let start = dual.start();
        answer.ask(&mut dual, &start).unwrap();
        assert!(answer.is_feasible() && answer.value() + answer.error() <= sense.bound(lp) + 1e-6);
        let report = minimize(&mut dual);
        assert_near(sense.bound(report.value()), expected, 1e-7);
        assert!(sense.bound(dual.best_bound().unwrap().0) >= sense.bound(expected) - 1e-8);

        let mut primal = report.certificate().primal().to_vec();
        dual.complete_primal(&mut primal);
        assert!(model.rows().iter().all(|row| row.violation(&primal) < 1e-3), "{primal:?}");
        assert_near(model.objective(&primal), expected, 1e-3);
        converged += u64::from(report.status() == Status::Converged);
        gains += u64::from((expected - lp).abs() > 1e-3);
    }
    assert!(converged >= SEEDS - 3, "only {converged} runs have converged");
    assert!(gains > SEEDS / 2, "only {gains} models tell the bound from the LP's");
}

#[test]
fn column_generation_alone_reaches_that_bound_and_a_solution() {
    for seed in 0..SEEDS {
        let (model, blocks) = random::model(seed);
        let expected = hull_bound(&model, Some(&blocks));
        let mut dual = Decomposition::new(&model, &blocks).unwrap().dual().unwrap();
        let conclusion = dual.conclude(Status::Stalled, &dual.start(), 1e-8, 500).unwrap();
        assert_eq!(conclusion.status(), Status::Converged, "seed {seed}");
        assert_near(dual.best_bound().unwrap().0, expected, 1e-7);
        if conclusion.evaluations() > 0 {
            let mut primal = vec![0.0; model.columns().len()];
            dual.complete_primal(&mut primal);
            assert!(model.rows().iter().all(|row| row.violation(&primal) < 1e-7), "seed {seed}");
            assert_near(model.objective(&primal), expected, 1e-7);
        }
    }
}

#[test]
fn units_of_rows_and_costs_do_not_matter() {
    for seed in SEEDS..2 * SEEDS {
        let (model, blocks) = random::model(seed);
        let expected = hull_bound(&model, Some(&blocks));
        for (costs, rows) in
            [(1e6, [1e6; 2]), (1e6, [1.0; 2]), (1.0, [1e6, 1.0]), (1e-6, [1e-6, 1e3])]
        {
            println!("seed {seed}, costs by {costs}, rows by {rows:?}");
            let scaled = random::scaled(&model, costs, |row| rows[row % 2]);
            assert_near(
                bound(&Decomposition::new(&scaled, &blocks).unwrap()) / costs,
                expected,
                1e-6,
            );
        }
    }
}

#[test]
fn the_terms_add_up_to_the_dual() {
    for seed in 0..SEEDS / 5 {
        let (model, blocks) = random::model(seed);
        let decomposition = Decomposition::new(&model, &blocks).unwrap();
        let terms = (0..decomposition.terms()).map(|index| decomposition.term(index).unwrap());
        let starts = decomposition.starts().unwrap();
        let report =
            Proximal::new().minimize(&mut Sum::new(terms).unwrap(), &starts.points()[0]).unwrap();
        assert_near(model.sense().bound(report.value()), hull_bound(&model, Some(&blocks)), 2e-6);
        assert_near(starts.lp_bound().unwrap(), hull_bound(&model, None), 1e-7);
        assert!(decomposition.term(decomposition.terms()).is_err());
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let of_seed = |seed| {
            let (model, blocks) = random::model(seed);
            minimize(&mut Decomposition::new(&model, &blocks).unwrap().dual().unwrap()).into_point()
        };
        pool.install(|| (0..20).map(of_seed).collect::<Vec<_>>())
    };
    assert_eq!(on(1), on(3));
}
