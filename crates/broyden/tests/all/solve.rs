//! Every method finds known minima.

use faer::{Col, Mat};
use ottimo_broyden::line_search::StrongWolfe;
use ottimo_broyden::{
    Broyden, InitialMatrix, Lbfgs, Limits, Newton, Objective, Report, Status, objective,
};
use ottimo_core::kernels::norm;
use ottimo_test_problems::smooth;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common;

/// Asserts that each method converges, with a certificate that is true of the reported point.
fn solve_by_all(
    f: &mut dyn Objective,
    start: &[f64],
    gradient: Option<f64>,
    is_right: impl Fn(&Report) -> bool,
) {
    for (name, mut run) in common::runs(f, start, gradient) {
        run.set_limits(Limits::new().max_evaluations(1_000_000)).unwrap();
        let report = run.finish(f);
        assert!(report.status() == Status::Converged && is_right(&report), "{name}: {report:?}");
        let mut gradient = start.to_vec();
        assert_eq!(f.evaluate(report.point(), &mut gradient).unwrap(), report.value(), "{name}");
        let claimed = report.certificate().gradient_norm();
        assert!((norm(&gradient) - claimed).abs() <= 1e-14 * claimed, "{name}");
        assert!(claimed <= report.certificate().threshold(), "{name}");
    }
}

fn near(target: f64) -> impl Fn(&Report) -> bool {
    move |report| report.point().iter().all(|x| (x - target).abs() < 1e-4)
}

/// A function of one variable, from its value and derivative.
fn scalar(f: impl Fn(f64) -> (f64, f64)) -> impl Objective {
    objective::from_fn(1, move |x, g| {
        g[0] = f(x[0]).1;
        f(x[0]).0
    })
}

/// `x'A x / 2 - b'x` with a random dense `A`, and its minimum at all ones.
fn quadratic(n: usize, condition: f64) -> impl Objective {
    let mut random = Pcg64::seed_from_u64(n as u64);
    let q = Mat::from_fn(n, n, |_, _| random.random_range(-1.0..1.0)).qr().compute_Q();
    let spectrum = Col::from_fn(n, |i| condition.powf(i as f64 / (n - 1).max(1) as f64));
    let a = &q * spectrum.as_diagonal() * q.transpose();
    let b = &a * Col::<f64>::ones(n);
    objective::from_fn(n, move |x, g| {
        (0..n).for_each(|i| g[i] = ottimo_core::kernels::dot(a.col_as_slice(i), x) - b[i]);
        (0..n).map(|i| 0.5 * x[i] * (g[i] - b[i])).sum()
    })
}

#[test]
fn strongly_convex_quadratics() {
    for n in [1, 2, 3, 17, 50] {
        solve_by_all(&mut quadratic(n, 100.0), &vec![0.0; n], None, near(1.0));
    }
}

#[test]
fn a_condition_number_of_1e4_to_a_gradient_of_1e_minus_8() {
    let small = |report: &Report| report.certificate().gradient_norm() <= 1e-8 && near(1.0)(report);
    solve_by_all(&mut quadratic(30, 1e4), &[0.0; 30], Some(1e-8), small);
}

#[test]
fn rosenbrock() {
    solve_by_all(&mut smooth::rosenbrock(2, 1).unwrap(), &[-1.2, 1.0], None, near(1.0));
    for seed in 0..10 {
        let mut f = smooth::rosenbrock(4, seed).unwrap();
        let start = f.start().to_vec();
        solve_by_all(&mut f, &start, None, near(1.0));
    }
    let mut f = smooth::rosenbrock(100, 1).unwrap();
    let start = f.start().to_vec();
    solve_by_all(&mut f, &start, None, near(1.0));

    let dfp = Broyden::new().phi(1.0).line_search(StrongWolfe::new().curvature(0.1));
    assert!(near(1.0)(&dfp.minimize(&mut f, &start).unwrap()));
}

#[test]
fn a_concave_start() {
    let lowest = |report: &Report| report.value() < -1.0 + 1e-14;
    solve_by_all(&mut scalar(|x| (x.cos(), -x.sin())), &[0.1], None, lowest);
}

#[test]
fn a_start_at_the_minimum() {
    let at_once = |report: &Report| report.evaluations() == 1;
    solve_by_all(&mut smooth::rosenbrock(2, 1).unwrap(), &[1.0, 1.0], None, at_once);

    // Here rounding leaves a gradient that is not zero.
    let pi = std::f64::consts::PI;
    let soon = |report: &Report| report.evaluations() < 20 && near(pi)(report);
    solve_by_all(&mut scalar(|x| (x.cos(), -x.sin())), &[pi], None, soon);
    solve_by_all(&mut quadratic(20, 1e3), &[1.0; 20], None, near(1.0));
}

#[test]
fn a_gradient_that_does_not_change() {
    for centre in [0.0, -777.7] {
        let mut huber = scalar(move |x| {
            let slope = (x - centre).clamp(-1.0, 1.0);
            (slope * (x - centre - 0.5 * slope), slope)
        });
        solve_by_all(&mut huber, &[100.0], None, near(centre));
    }
}

#[test]
fn a_domain_with_an_edge() {
    for outside in [f64::INFINITY, f64::NAN] {
        let mut f = scalar(|x| if x > 0.0 { (x - x.ln(), 1.0 - 1.0 / x) } else { (outside, 0.0) });
        solve_by_all(&mut f, &[10.0], None, near(1.0));
    }
}

#[test]
fn a_huge_first_gradient_does_not_end_the_run_early() {
    for offset in [0.0, -1.0, 1e9] {
        solve_by_all(
            &mut scalar(|x| ((x - 3.0).cosh() + offset, (x - 3.0).sinh())),
            &[80.0],
            None,
            near(3.0),
        );
    }
    let mut f = smooth::rosenbrock(2, 1).unwrap();
    assert!(near(1.0)(&Lbfgs::new().minimize(&mut f, &[-1.2e5, 1e5]).unwrap()));

    // Penalty function I falls by 19 orders of magnitude, to its published minimum.
    let mut penalty = objective::from_fn(1000, |x, g| {
        let excess = norm(x).powi(2) - 0.25;
        g.iter_mut().zip(x).for_each(|(g, x)| *g = 2e-5 * (x - 1.0) + 4.0 * excess * x);
        excess * excess + x.iter().map(|x| 1e-5 * (x - 1.0).powi(2)).sum::<f64>()
    });
    let start: Vec<f64> = (1..=1000).map(f64::from).collect();
    let report = Lbfgs::new().minimize(&mut penalty, &start).unwrap();
    assert!((report.value() - 9.686175e-3).abs() < 1e-9);
}

#[test]
fn a_singular_minimum_and_one_at_infinity() {
    let mut claims = 0;
    for seed in 0..8 {
        let mut f = smooth::powell(400, seed).unwrap();
        let start = f.start().to_vec();
        let report = Lbfgs::new().max_evaluations(12_000).minimize(&mut f, &start).unwrap();
        assert!(report.status() != Status::EvaluationLimit && report.value() < 1e-20, "{seed}");
        claims += u32::from(report.status() == Status::Converged);
    }
    assert!(claims >= 6, "{claims}");
    let vanished = |report: &Report| report.value() < 1e-20;
    solve_by_all(&mut scalar(|x| (1.0 / x, -1.0 / x / x)), &[1.0], None, vanished);
}

#[test]
fn units_do_not_matter() {
    let solve = |x_unit: f64, f_unit: f64| {
        let mut inner = smooth::rosenbrock(4, 1).unwrap();
        let start: Vec<f64> = inner.start().iter().map(|x| x * x_unit).collect();
        let mut f = objective::try_from_fn(4, |x, g| {
            let value = inner.evaluate(&x.iter().map(|x| x / x_unit).collect::<Vec<_>>(), g)?;
            g.iter_mut().for_each(|g| *g *= f_unit / x_unit);
            Ok(f_unit * value)
        });
        for (name, mut run) in common::runs(&f, &start, None) {
            let report = run.finish(&mut f);
            let solved = report.status() == Status::Converged && report.value() < 1e-10 * f_unit;
            assert!(solved, "{name}: {report:?}");
        }
        Lbfgs::new().minimize(&mut f, &start).unwrap().evaluations()
    };
    // Powers of two change no rounding, so the runs are the same.
    let usual = solve(1.0, 1.0);
    for (x_power, f_power) in [(100, 0), (-100, 0), (0, 300), (0, -300), (-60, 200)] {
        assert_eq!(solve(2_f64.powi(x_power), 2_f64.powi(f_power)), usual);
    }
}

#[test]
fn values_with_noise() {
    let mut exact = quadratic(20, 1e3);
    let mut random = Pcg64::seed_from_u64(1);
    let mut f = objective::try_from_fn(20, |x, g| {
        Ok(exact.evaluate(x, g)? * (1.0 + random.random_range(-1e-9..1e-9)))
    });
    let report = Lbfgs::new().minimize(&mut f, &[0.0; 20]).unwrap();
    assert!(report.status() == Status::Converged && near(1.0)(&report), "{report:?}");
}

#[test]
fn a_given_hessian_solves_a_quadratic_in_one_step() {
    let mut f = objective::from_fn(2, |x, g| {
        (g[0], g[1]) = (4.0 * x[0] + x[1] - 5.0, x[0] + 3.0 * x[1] - 4.0);
        0.5 * (x[0] * (g[0] - 5.0) + x[1] * (g[1] - 4.0))
    });
    let newton = Newton::new().hessian(|_, h| h.copy_from_slice(&[4.0, 1.0, 1.0, 3.0]));
    let report = newton.minimize(&mut f, &[9.0, -5.0]).unwrap();
    assert!(report.evaluations() == 2 && near(1.0)(&report));
}

#[test]
fn the_default_learns_the_scales_of_the_variables() {
    let n = 600;
    let weight = |i: usize| 1e6_f64.powf(i as f64 / n as f64);
    // The last variable is unused, and its eigenvalue must not drift out of range.
    let mut f = objective::from_fn(n + 1, |x, g| {
        (0..n).for_each(|i| g[i] = weight(i) * (x[i] - 1.0));
        g[n] = 0.0;
        (0..n).map(|i| 0.5 * g[i] * (x[i] - 1.0)).sum()
    });
    let start: Vec<f64> = (0..=n).map(|i| f64::from(i == n)).collect();
    let report = Lbfgs::new().minimize(&mut f, &start).unwrap();
    assert!(near(1.0)(&report));
    let plain = Lbfgs::new().initial_matrix(InitialMatrix::Scalar).target(report.value());
    let plain = plain.max_evaluations(5 * report.evaluations()).minimize(&mut f, &start).unwrap();
    assert_eq!(plain.status(), Status::EvaluationLimit);
}
