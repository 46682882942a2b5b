//! The master problems against Clarabel, and against the theory.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
use ottimo_core::{Cancellation, Deadline, Status, kernels};
use ottimo_oracle::{Answer, Constraint, Domain, Failure, Oracle};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Model, Request};
use crate::bundle::Role;
use crate::point::Point;
use crate::{DiagonalMetric, Power, Quadratic, Stabilizer};

/// Gives a model its shape. The tests put in the cuts.
struct Shape(Domain, Vec<f64>, usize);

impl Oracle for Shape {
    fn dimension(&self) -> usize {
        self.1.len()
    }
    fn evaluate(&mut self, _: &[f64], _: &mut Answer) -> Result<(), Failure> {
        Err(Failure::new("a shape has no values"))
    }
    fn components(&self) -> usize {
        self.2
    }
    fn linear_term(&self) -> Option<&[f64]> {
        Some(&self.1)
    }
    fn domain(&self) -> Domain {
        self.0.clone()
    }
}

fn vector(random: &mut Pcg64, n: usize) -> Vec<f64> {
    (0..n).map(|_| random.random_range(-1.0..1.0)).collect()
}

fn add_cut(model: &mut Model, component: usize, slope: &[f64], height: f64) {
    let mut answer = Answer::new();
    let mut line = ottimo_oracle::from_fn(slope.len(), |_, g| {
        g.copy_from_slice(slope);
        height
    });
    answer.ask(&mut line, model.frame.centre()).unwrap();
    model.bundle.insert(Role::Minorant(component), &answer.components()[0].cuts()[0], height);
}

fn empty_model(shape: &Shape) -> Model {
    let mut model = Model::new(shape, &vec![0.0; shape.dimension()]).unwrap();
    model.move_centre(&Point { sum: 0.0, ..model.frame.centre().clone() });
    model
}

fn exactly(stabilizer: &dyn Stabilizer, t: f64) -> Request<'_> {
    Request {
        stabilizer,
        t,
        gap: 0.0,
        may_be_rough: false,
        needs_vertex: false,
        negligible: 0.0,
        only_active_cuts: false,
        in_metric: false,
        in_own_units: false,
    }
}

/// The linear term plus the highest cut of each component.
fn model_at(model: &Model, d: &[f64]) -> f64 {
    let value = |slot: &usize| model.bundle[*slot].height + model.bundle[*slot].slope.dot(d);
    let groups = &model.bundle.groups()[..model.bundle.components()];
    kernels::dot(model.frame.linear(), d)
        + groups.iter().map(|group| group.iter().map(value).fold(f64::MIN, f64::max)).sum::<f64>()
}

/// The optimal value of the quadratic master within this `radius`, if Clarabel finds it.
fn clarabel_value(model: &Model, weights: &[f64], t: f64, radius: f64) -> Option<f64> {
    let (n, k) = (weights.len(), model.bundle.components());
    let mut rows: Vec<(Vec<f64>, f64)> = Vec::new();
    for (_, element) in model.bundle.iter() {
        let (mut row, scale) = (vec![0.0; n + k], 1.0 / element.norm.max(1.0));
        element.slope.add_to(scale, &mut row[..n]);
        element.component().into_iter().for_each(|component| row[n + component] = -scale);
        rows.push((row, -scale * element.height));
    }
    for (j, sign) in (0..n).flat_map(|j| [(j, -1.0), (j, 1.0)]) {
        let (lower, upper) = model.frame.step_bounds();
        let bound = radius.min(if sign > 0.0 { upper[j] } else { -lower[j] });
        if bound.is_finite() {
            rows.push(((0..n + k).map(|i| if i == j { sign } else { 0.0 }).collect(), bound));
        }
    }
    let hessian = CscMatrix::new_from_triplets(
        n + k,
        n + k,
        (0..n).collect(),
        (0..n).collect(),
        weights.iter().map(|weight| weight / t).collect(),
    );
    let costs = [model.frame.linear().to_vec(), vec![1.0; k]].concat();
    let limits: Vec<f64> = rows.iter().map(|row| row.1).collect();
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-11,
        tol_gap_rel: 1e-11,
        tol_feas: 1e-11,
        ..Default::default()
    };
    let matrix = CscMatrix::from(rows.iter().map(|row| &row.0));
    let mut solver = DefaultSolver::new(
        &hessian,
        &costs,
        &matrix,
        &limits,
        &[NonnegativeConeT(limits.len())],
        settings,
    )
    .unwrap();
    solver.solve();
    (solver.solution.status == SolverStatus::Solved).then_some(solver.solution.obj_val)
}

fn random_shape(random: &mut Pcg64, n: usize, k: usize) -> Shape {
    let bounds: Vec<(f64, f64)> = (0..n)
        .map(|_| match random.random_range(0..5) {
            0 => (0.0, 0.0),
            1 => (0.0, f64::INFINITY),
            2 => (-random.random_range(0.0..0.5), random.random_range(0.0..0.5)),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        })
        .collect();
    let (lower, upper): (Vec<f64>, Vec<f64>) = bounds.into_iter().unzip();
    let mut domain = Domain::boxed(&lower, &upper).unwrap();
    for _ in 0..random.random_range(0..3) {
        let terms = vector(random, n).into_iter().enumerate();
        let constraint = if random.random_bool(0.4) {
            Constraint::equal(terms, 0.0)
        } else {
            Constraint::at_most(terms, 0.1)
        };
        domain = domain.with(constraint.clone()).unwrap().with(constraint).unwrap();
    }
    Shape(domain, vector(random, n), k)
}

#[test]
fn the_warm_started_master_agrees_with_clarabel() {
    let mut compared = 0;
    // Three rare seeds need a steep key to be replaced, and the last needs an inexact factor to be rebuilt.
    for seed in (0..150).chain([8073, 9051, 14045, 80097]) {
        let random = &mut Pcg64::seed_from_u64(seed);
        let (n, k) = (random.random_range(1..25), random.random_range(1..4));
        let mut model = empty_model(&random_shape(random, n, k));
        let weights: Vec<f64> = vector(random, n).iter().map(|entry| 3f64.powf(*entry)).collect();
        let metric = DiagonalMetric::fixed(&weights);
        let mut slopes = vec![vector(random, n)];
        for round in 0..8 {
            for component in (0..k).cycle().take(k + random.random_range(0..8)) {
                let mut earlier = || slopes[random.random_range(0..slopes.len())].clone();
                let (first, second) = (earlier(), earlier());
                let mut height = -random.random_range(0.0..1.0f64).powi(3);
                let slope = match random.random_range(0..7) {
                    0 => first,
                    1 => first.iter().zip(second).map(|(a, b)| 0.25 * a + 0.75 * b).collect(),
                    2 => vec![0.0; n],
                    3 if round > 0 => {
                        let scale = 10f64.powi(random.random_range(-8..8));
                        height *= scale.max(1.0);
                        add_cut(
                            &mut model,
                            component,
                            &first.iter().map(|entry| -scale * entry).collect::<Vec<_>>(),
                            height,
                        );
                        continue;
                    }
                    4 => vector(random, n).iter().map(|entry| (0.6 * entry).round()).collect(),
                    _ => vector(random, n),
                };
                add_cut(&mut model, component, &slope, height);
                slopes.push(slope);
            }
            let t = 10f64.powf(random.random_range(-2.0..2.0));
            model.solve(&exactly(&metric, t)).unwrap();
            let penalty = metric.penalty(t, &model.solution.step);
            let (primal, dual) = (
                model_at(&model, &model.solution.step) + penalty,
                penalty - model.solution.decrease,
            );
            // Where the scaling defeats Clarabel, equal primal and dual values are the proof.
            let expected = clarabel_value(&model, &weights, t, f64::INFINITY)
                .inspect(|_| compared += 1)
                .unwrap_or(dual);
            let allowed = 1e-7 * (1.0 + expected.abs());
            assert!(
                (primal - expected).abs() < allowed && (dual - expected).abs() < allowed,
                "seed {seed}, round {round}: {primal} and {dual}, not {expected}"
            );
            assert!(
                model
                    .frame
                    .domain()
                    .constraints()
                    .iter()
                    .all(|constraint| constraint.violation(&model.solution.step) < 1e-9),
                "seed {seed}"
            );
        }
    }
    assert!(compared > 1000, "Clarabel solved only {compared} of 1232");
}

#[test]
#[cfg(feature = "lp")]
fn the_linear_master_over_a_box_agrees_with_clarabel() {
    let mut own = 0;
    for seed in 0..100 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let (n, k) = (random.random_range(1..25), random.random_range(1..4));
        let mut model = empty_model(&random_shape(random, n, k));
        for _ in 0..6 {
            for component in (0..k).cycle().take(k + random.random_range(0..8)) {
                let height = -random.random_range(0.0..1.0f64).powi(3);
                add_cut(&mut model, component, &vector(random, n), height);
            }
            let radius = 10f64.powf(random.random_range(-2.0..1.0));
            let expected = clarabel_value(&model, &vec![0.0; n], 1.0, radius).unwrap();
            model
                .solve(&Request { gap: 1e-5, ..exactly(&crate::TrustRegion::new(), radius) })
                .unwrap();
            let excess = model_at(&model, &model.solution.step) - expected;
            own += usize::from(model.solvers.active_set().is_warm());
            assert!(kernels::max_norm(&model.solution.step) <= radius);
            assert!(excess.abs() <= 5e-3 * expected.abs() + 1e-9, "seed {seed}: {excess}");
        }
    }
    assert!(own > 540, "the active set solved only {own} of 600");
}

#[test]
fn rough_masters_save_work_and_climb_to_the_exact_solution() {
    let (random, n) = (&mut Pcg64::seed_from_u64(1), 800);
    let mut rough = empty_model(&Shape(Domain::free(n), vec![0.0; n], 1));
    (0..200).for_each(|_| add_cut(&mut rough, 0, &vector(random, n), 0.0));
    rough.solve(&exactly(&Quadratic::new(), 1.0)).unwrap();
    (0..100).for_each(|_| add_cut(&mut rough, 0, &vector(random, n), 0.0));
    let before = rough.timer().total();
    let mut exact = rough.clone();
    exact.solve(&exactly(&Quadratic::new(), 1.0)).unwrap();

    let roughly = Request { may_be_rough: true, ..exactly(&Quadratic, 1.0) };
    rough.solve(&roughly).unwrap();
    assert!(10 * (rough.timer().total() - before) < exact.timer().total() - before);
    // Without heights, the predicted decrease is twice the dual objective.
    for _ in 0..100 {
        let before = rough.solution.decrease;
        rough.solve(&roughly).unwrap();
        assert!(rough.solution.decrease <= before * (1.0 + 1e-12));
    }
    let primal = model_at(&rough, &rough.solution.step);
    assert!(
        (primal / exact.solution.decrease + 1.0).abs() < 1e-9,
        "{primal} and {}",
        exact.solution.decrease
    );
}

/// Proposition 4.6.1 of Zeffiro's thesis.
fn check_duality(stabilizer: &dyn Stabilizer, t: f64, accuracy: f64) {
    for seed in 0..10 {
        let (random, n) = (&mut Pcg64::seed_from_u64(seed), 4);
        let mut model = empty_model(&Shape(Domain::free(n), vec![0.0; n], 1));
        model.set_reach(1e3);
        // Opposite pairs bound the model below, which the 1-norm needs.
        for _ in 0..6 {
            let slope = vector(random, n);
            add_cut(&mut model, 0, &slope, -random.random_range(0.0..0.2));
            add_cut(
                &mut model,
                0,
                &slope.iter().map(|entry| -entry).collect::<Vec<_>>(),
                -random.random_range(0.5..1.5),
            );
        }
        model.solve(&exactly(stabilizer, t)).unwrap();
        // A hair's shrinking keeps a vector that lies on the edge of an indicator's set inside it.
        let d: Vec<f64> = model.solution.step.iter().map(|d| d * (1.0 - 1e-12)).collect();
        let minus_z: Vec<f64> =
            model.solution.aggregate.iter().map(|z| -z * (1.0 - accuracy / 10.0)).collect();
        let (penalty, conjugate) = (stabilizer.penalty(t, &d), stabilizer.conjugate(t, &minus_z));
        let (value, product) = (model_at(&model, &d), kernels::dot(&minus_z, &d));
        // (1): the primal and dual values agree. (3) and (4): the aggregate touches the model at d.
        // (2) and (5): -z is a subgradient of the stabilizer at d.
        for residual in [
            value + penalty + conjugate + model.solution.error,
            value + model.solution.error + product,
            penalty + conjugate - product,
        ] {
            assert!(residual.abs() < accuracy, "seed {seed}: {residual}");
        }
        assert!(product > 1e-6, "the step must not be trivial");
    }
}

#[test]
fn primal_and_dual_solutions_are_related_for_every_stabilizer() {
    check_duality(&Quadratic::new(), 2.0, 1e-7);
    check_duality(&DiagonalMetric::fixed(&[0.1, 1.0, 4.0, 30.0]), 2.0, 1e-7);
    for p in [1.2, 1.5, 3.0, 6.0] {
        check_duality(&Power::new(p), 2.0, 1e-6);
    }
    #[cfg(feature = "lp")]
    {
        check_duality(&crate::TrustRegion::new(), 0.05, 1e-7);
        check_duality(&crate::OneNorm::new(), 60.0, 1e-5);
    }
}

#[test]
fn a_long_master_gives_way_to_a_cancellation_and_a_short_one_does_not() {
    let cancellation = Cancellation::new();
    cancellation.cancel();
    for (n, outcome) in [(5, Ok(())), (700, Err(Status::Cancelled))] {
        let random = &mut Pcg64::seed_from_u64(1);
        let mut model = empty_model(&Shape(Domain::free(n), vec![0.0; n], 1));
        (0..n).for_each(|_| add_cut(&mut model, 0, &vector(random, n), 0.0));
        model.set_deadline(Deadline::never().or_cancelled(&cancellation));
        assert_eq!(model.clone().solve(&exactly(&Quadratic::new(), 1.0)), outcome);
        #[cfg(feature = "lp")]
        assert_eq!(model.solve(&exactly(&crate::TrustRegion::new(), 1.0)), outcome);
    }
}

#[test]
#[cfg(feature = "lp")]
fn a_large_master_of_scenarios_is_solved_by_an_interior_point() {
    let (scenarios, width, random) = (150, 8, &mut Pcg64::seed_from_u64(1));
    let n = scenarios * width;
    for ties in [0, width] {
        let tie = |place| Constraint::equal((place..n).step_by(width).map(|j| (j, 1.0)), 0.0);
        let domain = (0..ties).map(tie).try_fold(Domain::free(n), Domain::with).unwrap();
        let mut model = empty_model(&Shape(domain, vec![0.0; n], scenarios));
        for scenario in (0..20 * scenarios).map(|cut| cut % scenarios) {
            let mut answer = Answer::new();
            let _ = answer.ask(&mut Shape(Domain::free(n), vec![0.0; n], 1), &vec![0.0; n]);
            let cut = answer.cut();
            (0..width)
                .for_each(|j| cut.add_slope(scenario * width + j, random.random_range(-1.0..1.0)));
            model.bundle.insert(Role::Minorant(scenario), cut, -random.random_range(0.0..1.0));
        }
        // Sweeps fail at this `t`, and the active set would stay warm.
        model.solve(&Request { gap: 1e-8, ..exactly(&Quadratic, 100.0) }).unwrap();
        assert!(!model.solvers.active_set().is_warm());
        let solution = model.solution();
        assert!(!solution.is_blurred);
        let gap = model_at(&model, &solution.step) + solution.decrease;
        assert!(gap.abs() <= 1e-6 * solution.decrease, "{gap}");
        let mut pairs = solution.step.iter().zip(&solution.aggregate);
        assert!(pairs.all(|(step, slope)| (step + 100.0 * slope).abs() < 1e-4));
    }
}
