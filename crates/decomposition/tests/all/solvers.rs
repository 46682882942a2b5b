//! The solvers of subproblems, and what the dual makes of one that is inexact or wrong.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ottimo_decomposition::{
    Blocks, Checked, Column, Decomposition, Embedded, Failure, Feasible, Model, Reply, Request,
    Row, Sense, Solver, Status, Subproblem, check_solver,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::enumeration::{SEEDS, hull_bound};
use crate::random;
use crate::shapes::UNBOUNDED_BLOCKS;
use crate::support::{assert_near, bound, minimize, read};

/// Calls `visit` with each solver that this build has.
pub(crate) fn each_solver(
    model: &Model,
    blocks: &Blocks,
    mut visit: impl FnMut(&Decomposition<'_>),
) {
    let new = || Decomposition::new(model, blocks).unwrap();
    visit(&new());
    visit(&new().solver(Feasible::new()));
    #[cfg(feature = "highs")]
    {
        use ottimo_decomposition::Highs;
        visit(&new().solver(Highs::new()));
        visit(&new().solver(Embedded::new().fallback(Highs::new())));
    }
}

/// The embedded solver, with a change to each of its replies.
#[derive(Clone)]
struct Altered(Arc<Alteration>);

type Alteration = dyn Fn(&Request<'_>, &mut Reply) + Send + Sync;

impl Altered {
    fn new(change: impl Fn(&Request<'_>, &mut Reply) + Send + Sync + 'static) -> Self {
        Self(Arc::new(change))
    }
}

struct Loaded(Altered, Box<dyn Subproblem>);

impl Solver for Altered {
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
        Ok(Box::new(Loaded(self.clone(), Embedded::new().load(block)?)))
    }
}

impl Subproblem for Loaded {
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
        self.1.solve(request, reply).inspect(|()| self.0.0(request, reply))
    }
}

#[test]
fn the_solvers_obey_the_laws() {
    for seed in 0..5 {
        check_solver(&Embedded::new(), seed).unwrap();
        check_solver(&Checked::new(), seed).unwrap();
        check_solver(&Feasible::new(), seed).unwrap();
        #[cfg(feature = "highs")]
        check_solver(&ottimo_decomposition::Highs::new(), seed).unwrap();
    }
}

#[test]
fn a_broken_law_is_named() {
    let cases = [
        (Altered::new(|_, reply| reply.set_bound(reply.bound() + 1.0)), "above the minimum"),
        (Altered::new(|_, reply| reply.set_bound(reply.bound() - 1.0)), "within the gap"),
        (Altered::new(|asked, reply| reply.add_solution(asked.costs())), "not feasible"),
        (Altered::new(|_, reply| reply.set_bound(reply.bound().min(1e9))), "infeasible block"),
    ];
    for (solver, law) in cases {
        let message = check_solver(&solver, 1).unwrap_err().to_string();
        assert!(message.contains(law), "{message}");
    }
}

#[test]
fn the_solvers_agree() {
    for seed in 0..SEEDS / 3 {
        let (model, blocks) = random::model(seed);
        let expected = hull_bound(&model, Some(&blocks));
        for factor in [1.0, 1e6] {
            let model = random::scaled(&model, factor, |_| factor);
            each_solver(&model, &blocks, |found| {
                assert_near(bound(found) / factor, expected, 1e-6)
            });
        }
    }
    let (model, blocks) = read(UNBOUNDED_BLOCKS);
    each_solver(&model, &blocks, |found| assert_near(bound(found), -8.0, 1e-7));
}

#[test]
fn a_solver_that_takes_every_gap_still_converges() {
    let loose = Arc::new(AtomicUsize::new(0));
    for seed in 0..SEEDS / 3 {
        let (model, blocks) = random::model(seed);
        let count = loose.clone();
        let solver = Altered::new(move |request, reply| {
            count.fetch_add(usize::from(request.gap() > 0.0), Ordering::Relaxed);
            reply.set_bound(reply.bound() - request.gap().min(1e3));
        });
        let decomposition = Decomposition::new(&model, &blocks).unwrap().solver(solver);
        assert_near(bound(&decomposition), hull_bound(&model, Some(&blocks)), 1e-7);
    }
    assert!(loose.load(Ordering::Relaxed) > 100);
}

#[test]
fn a_block_that_no_single_row_bounds_has_no_ray() {
    let (model, blocks) = read(
        "min\n - x - 2 y - z\nst\n link: y + z <= 2\n a: -3 <= x + y + 2 z <= 3\n b: -3 <= x - y <= 3\n\
        bounds\n x free\n y free\nbinary\n z\nend",
    );
    each_solver(&model, &blocks, |found| assert_near(bound(found), -5.0, 1e-7));
}

/// Two blocks whose least costs are 3 and 4.
const TWO_BLOCKS: &str = "min\n x + y + u + v\nst\n link: x + u >= 1\n a: 2 x + 3 y >= 8\n b: 3 u + 2 v >= 11\n\
    bounds\n x <= 9\n y <= 9\n u <= 9\n v <= 9\ngeneral\n x y u v\nend";

/// The best bound after a run and its checks, and whether it is checked in full.
fn concluded(lp: &str, solver: impl Solver + 'static) -> (f64, bool) {
    let (model, blocks) = read(lp);
    let mut dual = Decomposition::new(&model, &blocks).unwrap().solver(solver).dual().unwrap();
    let report = minimize(&mut dual);
    let conclusion = dual.conclude(report.status(), report.point(), 1e-6, 100).unwrap();
    assert!(matches!(conclusion.status(), Status::Converged | Status::Stalled), "{conclusion:?}");
    (dual.best_bound().unwrap().0, dual.is_bound_checked())
}

#[test]
fn only_the_bound_of_a_solver_counts_and_not_its_best_solution() {
    let modest =
        Altered::new(|request, reply| reply.set_bound(reply.bound() - 0.1 * request.costs()[1]));
    let (bound, _) = concluded(TWO_BLOCKS, modest);
    assert!((6.79..6.81).contains(&bound), "{bound}");
}

#[test]
fn a_solver_that_is_caught_out_is_replaced() {
    let faults = [
        Altered::new(|request, reply| reply.set_bound(reply.bound() + request.costs()[1])),
        Altered::new(|_, reply| reply.set_infeasible()),
        Altered::new(|_, reply| reply.set_bound(f64::NAN)),
        Altered::new(|_, reply| {
            [&[0.0, 0.0][..], &[0.5, 2.5], &[1.0]].into_iter().for_each(|x| reply.add_solution(x))
        }),
    ];
    for solver in faults {
        let (bound, is_checked) = concluded(TWO_BLOCKS, solver);
        assert_near(bound, 7.0, 1e-9);
        assert!(is_checked);
    }
}

/// Calls the worst point of a block optimal, the first time that it is asked.
struct Hasty;

struct Hurried {
    honest: Box<dyn Subproblem>,
    is_first: bool,
}

impl Solver for Hasty {
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
        Ok(Box::new(Hurried { honest: Checked::new().load(block)?, is_first: true }))
    }
}

impl Subproblem for Hurried {
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
        if !std::mem::take(&mut self.is_first) {
            return self.honest.solve(request, reply);
        }
        reply.add_solution(&[9.0, 9.0]);
        reply.set_bound(9.0 * request.costs().iter().sum::<f64>());
        Ok(())
    }
}

#[test]
fn a_bound_is_withdrawn_when_a_later_solution_contradicts_it() {
    let (bound, is_checked) = concluded(&TWO_BLOCKS.replace("x + u >= 1", "x + u = 4"), Hasty);
    assert_near(bound, 7.0, 1e-9);
    assert!(is_checked);
}

#[test]
fn a_result_tells_whether_it_rests_on_an_outside_solver() {
    assert!(concluded(TWO_BLOCKS, Embedded::new()).1);
    assert!(!concluded(TWO_BLOCKS, Feasible::new()).1);
    // It gets neither a linear program nor a block that stays badly scaled.
    let never = || Altered::new(|_, _| panic!("the solver was asked"));
    let linear = TWO_BLOCKS.replace("general\n x y u v\n", "");
    assert_near(concluded(&linear, never()).0, 19.0 / 3.0, 1e-9);
    let wide =
        "min\n x + 1e-9 k\nst\n link: x >= 0.5\n a: k - 3e9 x >= 0\nbinary\n x\ngeneral\n k\nend";
    assert_near(concluded(wide, never()).0, 2.0, 1e-9);
}

#[test]
fn merged_conflicts_keep_the_best_stable_set() {
    let mut random = Pcg64::seed_from_u64(5);
    for round in 0..60 {
        let (mut model, nodes) = (Model::new(Sense::Maximize), 10);
        let weights: Vec<f64> = (0..nodes).map(|_| random.random_range(1..20).into()).collect();
        weights
            .iter()
            .for_each(|&weight| _ = model.add_column(Column::binary("x").with_cost(weight)));
        let switch = model.add_column(Column::binary("y").with_cost(-3.0)).unwrap();
        for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let row = match random.random_range(0..4 + round % 4) {
                0 => Row::at_most("", [(a, 1.0), (b, 1.0)], 1.0),
                1 => Row::at_least("", [(a, -2.0), (b, -2.0), (switch, 2.0)], 0.0),
                2 => Row::at_most("", [(a, 1.0), (b, 1.0), (switch, -1.0)], 1.0),
                _ => continue,
            };
            model.add_row(row).unwrap();
        }
        let points = (0..2 << nodes)
            .map(|bits| (0..=nodes).map(|j| f64::from(bits >> j & 1)).collect::<Vec<_>>());
        let feasible = points.filter(|x| model.rows().iter().all(|row| row.violation(x) == 0.0));
        let best = feasible.map(|x| model.objective(&x)).fold(0.0, f64::max);
        let blocks = Blocks::connected(&model, |_| false);
        assert_near(bound(&Decomposition::new(&model, &blocks).unwrap()), best, 1e-9);
    }
}

#[test]
fn knapsacks_agree_with_branch_and_bound() {
    let mut random = Pcg64::seed_from_u64(3);
    for _ in 0..150 {
        let mut model = Model::new(Sense::Maximize);
        let mut terms = Vec::new();
        for _ in 0..random.random_range(3..25) {
            let weight: f64 =
                random.random_range(1.0..20.0) * if random.random_bool(0.2) { -1.0 } else { 1.0 };
            let column = if random.random_bool(0.1) {
                Column::continuous("y")
            } else {
                Column::integer("x")
            };
            let column = column.with_bounds(0.0, random.random_range(1..=5).into());
            terms.push((
                model
                    .add_column(column.with_cost(weight + random.random_range(-4.0..4.0)))
                    .unwrap(),
                weight,
            ));
        }
        let side = random.random_range(0.0..90.0);
        let mut row = Row::at_most("a", terms.clone(), side);
        if random.random_bool(0.3) {
            terms.insert(
                0,
                (model.add_column(Column::continuous("slack").with_cost(0.3)).unwrap(), 2.0),
            );
            row = Row::equal("a", terms, side);
        }
        // A second copy of the row hides the knapsack.
        let [alone, twice] = [0; 2].map(|_| {
            model.add_row(row.clone()).unwrap();
            bound(&Decomposition::new(&model, &Blocks::connected(&model, |_| false)).unwrap())
        });
        assert_near(alone, twice, 1e-7);
    }
}
