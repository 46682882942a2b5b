//! The automatic method through its public API.

use ottimo_auto::oracle::{Answer, Core, Relaxation, Revision, Sense};
use ottimo_auto::{
    Auto, Cancellation, Constraint, Control, Domain, Failure, Limits, Method, Oracle, Report, Run,
    Status, oracle,
};
use ottimo_bundle::{Proximal, VariableMetric};
use ottimo_problems::assignment::Assignment;
use ottimo_problems::max_cut::MaxCut;
use ottimo_problems::set_cover::SetCover;
use ottimo_test_problems::classic;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use Method::{PrimalDual, Proximal as Bundle, Subgradient, VariableMetric as Metric};

fn methods(report: &Report) -> Vec<Method> {
    let stages = report.certificate().stages();
    assert_eq!(stages.iter().map(|stage| stage.evaluations()).sum::<u64>(), report.evaluations());
    stages.iter().map(|stage| stage.method()).collect()
}

#[track_caller]
fn assert_solved(report: &Report, minimum: f64) {
    let error = (report.value() - minimum) / (1.0 + minimum.abs());
    assert!(
        report.status() == Status::Converged && (-1e-8..=2e-6).contains(&error),
        "{} with error {error:e} after {:?}",
        report.status(),
        report.certificate().stages()
    );
}

/// The minimum as the proximal method alone finds it.
fn minimum(dual: &mut dyn Relaxation) -> f64 {
    let start = dual.start();
    Proximal::new().tolerance(1e-9).minimize(dual, &start).unwrap().value()
}

/// Too many columns for the proximal method to begin.
fn wide_cover(seed: u64) -> SetCover {
    let (random, rows) = (&mut Pcg64::seed_from_u64(seed), 60);
    let mut instance = Vec::new();
    for _ in 0..21_000 {
        let mut column: Vec<usize> = (0..6).map(|_| random.random_range(0..rows)).collect();
        column.sort_unstable();
        column.dedup();
        instance.push((random.random_range(1.0..100.0), column));
    }
    SetCover::new(rows, instance).unwrap()
}

/// Too many jobs for the proximal method to begin.
fn many_jobs(seed: u64) -> Assignment {
    let (random, agents, jobs) = (&mut Pcg64::seed_from_u64(seed), 5, 520);
    let mut table = |low: u32, high: u32| -> Vec<f64> {
        (0..agents * jobs).map(|_| f64::from(random.random_range(low..high))).collect()
    };
    Assignment::new(&table(10, 50), &table(5, 25), &vec![1100.0; agents]).unwrap()
}

/// An oracle that counts its evaluations.
struct Counted<O>(O, u64);

impl<O: Oracle> Oracle for Counted<O> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        self.1 += 1;
        self.0.evaluate(x, answer)
    }
    fn components(&self) -> usize {
        self.0.components()
    }
    fn linear_term(&self) -> Option<&[f64]> {
        self.0.linear_term()
    }
    fn domain(&self) -> Domain {
        self.0.domain()
    }
    fn primal_dimension(&self) -> usize {
        self.0.primal_dimension()
    }
    fn has_core(&self) -> bool {
        self.0.has_core()
    }
    fn update_core(&mut self, core: &mut Core, revision: &mut Revision<'_>) -> Result<(), Failure> {
        self.0.update_core(core, revision)
    }
}

#[test]
fn a_run_can_be_shared_between_threads() {
    fn check<T: Send + Sync + Clone>(_: &T) {}
    let problem = &classic::all()[0];
    let run: Run = Auto::new().start(problem, &problem.start()).unwrap();
    check(&run);
    assert_eq!((run.report().status(), methods(&run.report())), (Status::Running, vec![Metric]));
}

#[test]
fn the_classic_problems_reach_their_published_minima() {
    for mut problem in classic::all() {
        let start = problem.start();
        let report = Auto::new().minimize(&mut problem, &start).unwrap();
        assert_solved(&report, problem.minimum());
        let first = if start.len() <= 50 { Metric } else { Subgradient };
        assert_eq!(methods(&report)[0], first, "{}", problem.name());
    }
}

#[test]
fn the_proximal_method_finishes_a_large_assignment_with_a_primal() {
    let instance = many_jobs(1);
    let mut dual = instance.dual(Sense::Minimize);
    let start = dual.start();
    let report = Auto::new().minimize(&mut dual, &start).unwrap();
    assert_solved(&report, minimum(&mut dual));
    assert_eq!(methods(&report), [Subgradient, Bundle]);
    let primal = report.certificate().primal();
    for job in 0..start.len() {
        let total: f64 = primal.iter().skip(job).step_by(start.len()).sum();
        assert!((total - 1.0).abs() < 1e-2, "job {job}: {total}");
    }
}

#[test]
fn a_tall_cover_starts_with_subgradient_steps() {
    let instance = SetCover::generate(1500, 150, 0.05, 1).unwrap();
    let mut dual = instance.dual();
    let start = dual.start();
    let report = Auto::new().minimize(&mut dual, &start).unwrap();
    assert_solved(&report, minimum(&mut dual));
    assert_eq!(methods(&report)[..2], [Subgradient, PrimalDual]);
}

#[test]
fn a_wide_cover_starts_on_its_core() {
    let mut finishes = 0;
    for instance in (0..4).map(wide_cover) {
        let (mut dual, start) = (instance.dual(), instance.dual().start());
        let report = Auto::new().minimize(&mut dual, &start).unwrap();
        assert_solved(&report, minimum(&mut instance.dual()));
        assert_eq!(methods(&report)[0], PrimalDual);
        finishes += usize::from(methods(&report).contains(&Bundle));
        let certificate = report.certificate();
        let cost = dual.repair(&mut certificate.primal().to_vec()).unwrap();
        assert!((cost + report.value()).abs() < 1e-3 * cost);
        assert!(certificate.primal_entries().iter().all(|&(j, x)| certificate.primal()[j] == x));
    }
    assert!(finishes > 0);
}

#[test]
fn generated_rows_stay_with_their_multipliers() {
    let random = &mut Pcg64::seed_from_u64(1);
    let pairs = (0..18).flat_map(|a| (0..a).map(move |b| (a, b)));
    let edges: Vec<_> = pairs.map(|(a, b)| (a, b, random.random_range(-1.0..1.0))).collect();
    let graph = MaxCut::new(18, edges).unwrap();
    for calls in [1, 2, 3, 5, 1000] {
        let (mut dual, mut answer) = (graph.dual(), Answer::new());
        let report = Auto::new().max_evaluations(calls).minimize(&mut dual, &[]).unwrap();
        answer.ask(&mut dual, report.point()).unwrap();
        assert!((answer.value() - report.value()).abs() < 1e-9);
        assert_eq!(methods(&report)[0], PrimalDual);
        if calls == 1000 {
            assert_solved(&report, minimum(&mut graph.dual()));
        }
    }
}

/// Pauses the run after every evaluation, and in every way, and compares it with one that never pauses.
fn check_pauses<O: Oracle>(dual: impl Fn() -> O, start: &[f64]) {
    let whole = Auto::new().minimize(&mut dual(), start).unwrap();
    assert!(methods(&whole).len() > 1);
    let mut dual = Counted(dual(), 0);
    let mut run = Auto::new().start(&dual, start).unwrap();
    let mut seen = 0;
    for calls in 1..=whole.evaluations() {
        let limits =
            [Limits::new().max_evaluations(calls), Limits::new().max_iterations(calls - 1)];
        run.set_limits(limits[calls as usize % 2]).unwrap();
        let report = run.finish_observed(&mut dual, |progress| {
            assert!(calls > 1 || progress.point() == start);
            seen += 1;
            Control::Continue
        });
        assert_eq!((report.evaluations(), dual.1, seen), (calls, calls, calls));
        if calls % 5 == 0 && report.status() != Status::Converged {
            let cancellation = Cancellation::new();
            cancellation.cancel();
            run.set_limits(Limits::new()).unwrap();
            run.set_cancellation(&cancellation);
            assert_eq!(run.step(&mut dual), Status::Cancelled);
            run.set_cancellation(&Cancellation::new());
        }
    }
    if run.report().status() != Status::Converged {
        run.set_limits(Limits::new()).unwrap();
        run.finish(&mut dual);
    }
    let report = run.report();
    assert_eq!((report.status(), report.point()), (whole.status(), whole.point()));
    assert_eq!(report.certificate().stages(), whole.certificate().stages());
}

#[test]
fn limits_are_exact_across_stages_and_pauses_leave_no_trace() {
    let jobs = many_jobs(2);
    check_pauses(|| Counted(jobs.dual(Sense::Minimize), 0), &jobs.dual(Sense::Minimize).start());
    let has_two_stages = |cover: &SetCover| {
        methods(&Auto::new().minimize(&mut cover.dual(), &cover.dual().start()).unwrap()).len() > 1
    };
    let cover = (0..4).map(wide_cover).find(has_two_stages).unwrap();
    check_pauses(|| Counted(cover.dual(), 0), &cover.dual().start());
}

#[test]
fn a_target_and_a_known_bound_reach_every_stage() {
    let instance = wide_cover(0);
    let (least, start) = (minimum(&mut instance.dual()), instance.dual().start());
    for slack in [1e-1, 1e-3, 1e-6] {
        let target = least + slack * least.abs();
        let method = Auto::new().tolerance(1e-9).target(target);
        let report = method.minimize(&mut instance.dual(), &start).unwrap();
        assert!(report.status() == Status::TargetReached && report.value() <= target);

        let mut dual = instance.dual();
        let mut run = Auto::new().tolerance(slack).start(&dual, &start).unwrap();
        run.raise_lower_bound(least).unwrap();
        let report = run.finish(&mut dual);
        assert!(
            report.status() == Status::Converged && report.value() - least <= slack * least.abs()
        );
        assert!(report.certificate().lower_bound().unwrap() >= least);
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let (jobs, cover) = (many_jobs(3), wide_cover(1));
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let solve = |dual: &mut dyn Relaxation| {
            let start = dual.start();
            let report = Auto::new().minimize(dual, &start).unwrap();
            (report.certificate().stages().to_vec(), report.into_point())
        };
        pool.install(|| [solve(&mut jobs.dual(Sense::Minimize)), solve(&mut cover.dual())])
    });
    assert!(one == three);
}

/// `sum of |x_j - 1|` where `x_0 <= 0`, which is known only through a feasibility cut.
struct Fenced(usize);

impl Oracle for Fenced {
    fn dimension(&self) -> usize {
        self.0
    }
    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        if x[0] > 0.0 {
            let cut = answer.feasibility_cut();
            cut.set_value(x[0]);
            cut.add_slope(0, 1.0);
        } else {
            let cut = answer.cut();
            cut.set_value(x.iter().map(|x| (x - 1.0).abs()).sum());
            cut.slope_mut().iter_mut().zip(x).for_each(|(g, x)| *g = (x - 1.0).signum());
        }
        Ok(())
    }
}

#[test]
fn what_subgradient_steps_cannot_do_goes_to_the_proximal_method() {
    for first in [-1.0, 1.0] {
        let report = Auto::new().minimize(&mut Fenced(600), &[first; 600]).unwrap();
        assert_solved(&report, 1.0);
        assert!(methods(&report) == [Subgradient, Bundle] && report.failure().is_none());
    }
    let domain = Domain::free(600).with(Constraint::at_most([(0, 1.0)], -1.0)).unwrap();
    let report = Auto::new().minimize(&mut Fenced(600).within(domain).unwrap(), &[0.0; 600]);
    assert_solved(report.as_ref().unwrap(), 2.0);
    assert_eq!(methods(&report.unwrap()), [Bundle]);
}

#[test]
fn a_stalled_method_is_relieved_once() {
    let mut shor = classic::all().into_iter().find(|problem| problem.name() == "Shor").unwrap();
    let start = shor.start();
    let report = Auto::new().tolerance(0.0).minimize(&mut shor, &start).unwrap();
    assert_eq!((report.status(), methods(&report)), (Status::Stalled, vec![Metric, Subgradient]));
    let alone = VariableMetric::new().tolerance(0.0).minimize(&mut shor, &start).unwrap();
    assert!((report.value() - shor.minimum()).abs() < 1e-9 && report.value() <= alone.value());
    assert!(report.certificate().gap() <= alone.certificate().gap());
}

#[test]
fn a_failure_ends_the_run_and_stays_retrievable() {
    let mut calls = 0;
    let mut f = oracle::try_from_fn(600, |x, g| {
        calls += 1;
        g.fill(1.0);
        if calls < 3 { Ok(x.iter().sum()) } else { Err(std::fmt::Error.into()) }
    });
    let report = Auto::new().minimize(&mut f, &[1.0; 600]).unwrap();
    assert_eq!((report.status(), methods(&report)), (Status::EvaluationFailed, vec![Subgradient]));
    assert!(report.failure().unwrap().downcast_ref::<std::fmt::Error>().is_some());
    assert!(report.value() < 600.0);
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let problem = &classic::all()[0];
    for (method, start, cause) in [
        (Auto::new().tolerance(-1.0), &[0.0, 0.0][..], "tolerance"),
        (Auto::new().max_evaluations(0), &[0.0, 0.0], "max_evaluations"),
        (Auto::new(), &[0.0], "the start"),
        (Auto::new(), &[0.0, f64::NAN], "the start"),
    ] {
        assert!(method.start(problem, start).unwrap_err().to_string().contains(cause));
    }
}
