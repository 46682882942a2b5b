//! What the theory promises along a run.

use ottimo_bundle::{
    Constraint, CuttingPlane, Domain, Level, Nonmonotone, Oracle, Power, Proximal, Run, Stabilizer,
    Status, oracle,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{assert_solved, error, problem};

fn check_lower_bounds<S: Stabilizer>(mut run: Run<S>, f: &mut dyn Oracle, minimum: f64) {
    let mut last = f64::NEG_INFINITY;
    while run.step(f) == Status::Running {
        let bound = run.report().certificate().lower_bound().unwrap_or(f64::NEG_INFINITY);
        assert!(last <= bound && bound <= minimum + 1e-11, "{last}, {bound}, {minimum}");
        last = bound;
    }
    let report = run.report();
    assert_solved(&report, minimum, 1e-6, "a run with a lower bound");
    assert!(
        report.value() - report.certificate().lower_bound().unwrap()
            <= 1e-6 * (1.0 + minimum.abs())
    );
}

#[test]
fn lower_bounds_rise_to_the_minimum_and_never_pass_it() {
    for problem in ["CB2", "DEM", "Rosen", "Shor", "MAXL"].map(problem) {
        let mut f = problem.clone().within(problem.bounding_box()).unwrap();
        check_lower_bounds(
            CuttingPlane::new().start(&f, &problem.start()).unwrap(),
            &mut f,
            problem.minimum(),
        );
        check_lower_bounds(
            Level::new().start(&f, &problem.start()).unwrap(),
            &mut f,
            problem.minimum(),
        );
    }
}

#[test]
fn kelleys_dual_solution_has_zero_slope_and_the_value_of_the_bound() {
    let dem = problem("DEM");
    let mut f = dem.clone().within(dem.bounding_box()).unwrap();
    let mut run = CuttingPlane::new().start(&f, &dem.start()).unwrap();
    run.finish(&mut f);
    let cuts = run.active_cuts();
    let sum = |entry: &dyn Fn(&ottimo_bundle::ActiveCut) -> f64| {
        cuts.iter().map(|cut| cut.weight() * entry(cut)).sum::<f64>()
    };
    assert!(
        (sum(&|_| 1.0) - 1.0).abs() < 1e-12 && (sum(&|cut| cut.intercept()) + 3.0).abs() < 1e-5
    );
    assert!(sum(&|cut| cut.slope()[0]).abs() < 1e-6 && sum(&|cut| cut.slope()[1]).abs() < 1e-6);
}

#[test]
fn the_aggregate_lies_below_the_function_at_every_step() {
    let (random, maxquad) = (&mut Pcg64::seed_from_u64(3), problem("MAXQUAD"));
    let mut f = maxquad.clone().within(Domain::boxed(&[-0.1; 10], &[2.0; 10]).unwrap()).unwrap();
    let mut run = Proximal::new().bundle_size(6).start(&f, &maxquad.start()).unwrap();
    for _ in 0..60 {
        run.step(&mut f);
        let report = run.report();
        for _ in 0..20 {
            let spread = 10f64.powi(random.random_range(-5..0));
            let x: Vec<f64> = report
                .point()
                .iter()
                .map(|x| (x + spread * random.random_range(-1.0..1.0)).clamp(-0.1, 2.0))
                .collect();
            let rise: f64 = (0..10)
                .map(|j| {
                    report.certificate().aggregate_subgradient()[j] * (x[j] - report.point()[j])
                })
                .sum();
            assert!(
                maxquad.value(&x, &mut [0.0; 10])
                    >= report.value() - report.certificate().aggregate_error() + rise - 1e-10
            );
        }
    }
}

#[test]
fn constraint_multipliers_are_those_of_the_optimality_conditions() {
    // The minimum of (x^2 + y^2)/2 with x + y >= 2 is at (1, 1), where the gradient is (1, 1).
    let bowl = oracle::from_fn(2, |x, g| {
        g.copy_from_slice(x);
        (x[0] * x[0] + x[1] * x[1]) / 2.0
    });
    let domain = Domain::free(2).with(Constraint::at_least([(0, 1.0), (1, 1.0)], 2.0)).unwrap();
    let report = Proximal::new()
        .tolerance(1e-10)
        .minimize(&mut bowl.within(domain).unwrap(), &[5.0, -1.0])
        .unwrap();
    assert!((report.certificate().constraint_multipliers()[0] + 1.0).abs() < 1e-4);
}

fn check_merit<S: Stabilizer + Clone>(
    solver: Nonmonotone<S>,
    name: &str,
    accuracy: f64,
    what: &str,
) {
    let mut f = problem(name);
    let mut run = solver.max_evaluations(3000).start(&f, &f.start()).unwrap();
    let mut last = f64::INFINITY;
    while run.step(&mut f) == Status::Running {
        let merit = run.report().certificate().merit().unwrap_or(f64::INFINITY);
        assert!(
            merit <= last + 1e-7 * (1.0 + last.abs()),
            "{what} on {name}: the merit rose from {last} to {merit}"
        );
        last = merit;
    }
    let error = error(run.report().value(), f.minimum());
    assert!(last.is_finite() && error < accuracy, "{what} on {name}: {error:e}");
}

#[test]
fn the_merit_never_rises() {
    for name in ["CB2", "QL", "Shor", "MAXQUAD"] {
        for lambda in [0.1, 1.0, 20.0] {
            check_merit(Nonmonotone::new().lambda(lambda), name, 1e-5, "lambda");
        }
        check_merit(Nonmonotone::new().lambda(0.0), name, 1e-3, "no lambda");
        check_merit(Nonmonotone::new().points(5), name, 1e-5, "five points");
        check_merit(Nonmonotone::new().auxiliary_bundle(true), name, 1e-5, "auxiliary");
        check_merit(Nonmonotone::new().bundle_size(2), name, 5e-2, "minimal");
        check_merit(Nonmonotone::new().stabilizer(Power::new(3.0)), name, 1e-5, "cubic");
    }
}
