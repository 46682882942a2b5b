//! Sums of maxima of linear functions under linear constraints, against Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
use ottimo_bundle::oracle::{Answer, Relation, Sum};
use ottimo_bundle::{Constraint, CuttingPlane, Domain, Failure, Limits, Oracle, Proximal};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{KELLEY, STABILIZED, assert_solved};

type Terms = Vec<(usize, f64)>;

/// A maximum of sparse linear functions, which answers with its `cuts` highest.
#[derive(Clone)]
pub(crate) struct Maximum {
    n: usize,
    pieces: Vec<(f64, Terms)>,
    cuts: usize,
}

impl Oracle for Maximum {
    fn dimension(&self) -> usize {
        self.n
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        let value = |(constant, terms): &(f64, Terms)| {
            constant + terms.iter().map(|&(j, entry)| entry * x[j]).sum::<f64>()
        };
        let mut pieces: Vec<_> = self.pieces.iter().collect();
        pieces.sort_by(|a, b| value(b).total_cmp(&value(a)));
        for piece in pieces.into_iter().take(self.cuts).rev() {
            let cut = answer.cut();
            cut.set_value(value(piece));
            piece.1.iter().for_each(|&(j, entry)| cut.add_slope(j, entry));
        }
        Ok(())
    }
}

pub(crate) struct Instance {
    terms: Vec<Maximum>,
    linear: Vec<f64>,
    pub(crate) domain: Domain,
}

impl Instance {
    pub(crate) fn new(
        seed: u64,
        n: usize,
        components: usize,
        constraints: usize,
        cuts: usize,
    ) -> Self {
        let random = &mut Pcg64::seed_from_u64(seed);
        let terms = |random: &mut Pcg64| -> Terms {
            (0..3).map(|_| (random.random_range(0..n), random.random_range(-1.0..1.0))).collect()
        };
        let maximum = |random: &mut Pcg64| {
            let pieces = (0..3 + 3 * n / components)
                .map(|_| (random.random_range(-1.0..1.0), terms(random)))
                .collect();
            Maximum { n, pieces, cuts }
        };
        let inside: Vec<f64> = (0..n).map(|_| random.random_range(-1.0..1.0)).collect();
        let mut domain = Domain::boxed(&vec![-2.0; n], &vec![2.0; n]).unwrap();
        for index in 0..constraints {
            let terms = terms(random);
            let value: f64 = terms.iter().map(|&(j, entry)| entry * inside[j]).sum();
            let constraint = [Constraint::equal, Constraint::at_most, Constraint::at_least]
                [index % 3](terms, value);
            domain = domain.with(constraint).unwrap();
        }
        let linear = (0..n).map(|_| random.random_range(-0.1..0.1)).collect();
        Self { terms: (0..components).map(|_| maximum(random)).collect(), linear, domain }
    }

    pub(crate) fn oracle(&self) -> impl Oracle + use<> {
        Sum::new(self.terms.clone())
            .unwrap()
            .with_linear_term(&self.linear)
            .unwrap()
            .within(self.domain.clone())
            .unwrap()
    }

    fn admits(&self, point: &[f64], tolerance: f64) -> bool {
        self.domain.constraints().iter().all(|constraint| constraint.violation(point) < tolerance)
    }

    pub(crate) fn minimum(&self) -> f64 {
        let n = self.linear.len();
        let mut rows: Vec<(Terms, f64)> = Vec::new();
        for (k, term) in self.terms.iter().enumerate() {
            rows.extend(
                term.pieces
                    .iter()
                    .map(|(constant, terms)| ([&terms[..], &[(n + k, -1.0)]].concat(), -constant)),
            );
        }
        for constraint in self.domain.constraints() {
            for (sign, absent) in [(1.0, Relation::AtLeast), (-1.0, Relation::AtMost)] {
                if constraint.relation() != absent {
                    rows.push((
                        constraint.terms().iter().map(|(j, entry)| (j, sign * entry)).collect(),
                        sign * constraint.right_side(),
                    ));
                }
            }
        }
        rows.extend((0..n).flat_map(|j| {
            [(vec![(j, 1.0)], self.domain.upper()[j]), (vec![(j, -1.0)], -self.domain.lower()[j])]
        }));
        rows.retain(|row| row.1.is_finite());
        let costs = [self.linear.clone(), vec![1.0; self.terms.len()]].concat();
        let entries = rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.0.iter().map(move |&(j, entry)| (i, j, entry)));
        let (i, j, values) = entries.collect();
        let matrix = CscMatrix::new_from_triplets(rows.len(), costs.len(), i, j, values);
        let limits: Vec<f64> = rows.iter().map(|row| row.1).collect();
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-10,
            tol_gap_rel: 1e-10,
            tol_feas: 1e-10,
            ..Default::default()
        };
        let zero = CscMatrix::zeros((costs.len(), costs.len()));
        let mut solver = DefaultSolver::new(
            &zero,
            &costs,
            &matrix,
            &limits,
            &[NonnegativeConeT(limits.len())],
            settings,
        )
        .unwrap();
        solver.solve();
        assert!(matches!(
            solver.solution.status,
            SolverStatus::Solved | SolverStatus::AlmostSolved
        ));
        solver.solution.obj_val
    }
}

#[test]
fn constrained_and_disaggregated_runs_agree_with_clarabel() {
    for seed in 0..24 {
        let (n, components, constraints) = (4 + seed, [1, 3, 12][seed % 3], seed % 8);
        let instance = Instance::new(seed as u64, n, components, constraints, 1 + seed % 2);
        let minimum = instance.minimum();
        for (name, solve) in STABILIZED.into_iter().chain([KELLEY]) {
            let report =
                solve(&mut instance.oracle(), &vec![3.0; n], Limits::new().max_evaluations(2000));
            assert_solved(&report, minimum, 2e-6, format_args!("{name}, seed {seed}"));
            assert!(instance.admits(report.point(), 1e-8), "{name}, seed {seed}");
            assert!(
                report.certificate().lower_bound().unwrap() <= minimum + 1e-8,
                "{name}, seed {seed}"
            );
        }
        let report =
            Proximal::new().minimize(&mut instance.oracle().aggregated(), &vec![0.0; n]).unwrap();
        assert_solved(&report, minimum, 2e-6, format_args!("aggregated, seed {seed}"));
    }
}

#[test]
fn a_thousand_components_give_one_result_on_any_number_of_threads() {
    // Without constraints the master is solved by sweeps, and with them by pivots.
    for constraints in [0, 3] {
        let instance = Instance::new(1, 200, 1000, constraints, 1);
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Proximal::new().minimize(&mut instance.oracle(), &[0.0; 200]).unwrap())
        });
        assert_solved(&one, instance.minimum(), 1e-6, "1000 components");
        assert!(
            [two, five]
                .iter()
                .all(|other| other.point() == one.point()
                    && other.evaluations() == one.evaluations())
        );
    }
}

#[test]
fn kelley_finds_the_box_of_a_polytope() {
    let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
    let diamond = corners
        .map(|[a, b]| Constraint::at_most([(0, a), (1, b)], 1.0))
        .into_iter()
        .try_fold(Domain::free(2), Domain::with);
    let instance = Instance { domain: diamond.unwrap(), ..Instance::new(5, 2, 1, 0, 1) };
    assert_solved(
        &CuttingPlane::new().minimize(&mut instance.oracle(), &[3.0, 0.5]).unwrap(),
        instance.minimum(),
        1e-6,
        "diamond",
    );
}

#[test]
fn a_warm_start_after_a_changed_bound_saves_calls() {
    let (mut warm_calls, mut cold_calls) = (0, 0);
    for seed in 0..10 {
        let mut instance = Instance::new(seed, 30, 20, 0, 1);
        let mut parent = instance.oracle().aggregated();
        let mut run = Proximal::new().start(&parent, &[0.0; 30]).unwrap();
        let solution = run.finish(&mut parent).into_point();
        let (branch, mut upper) = (solution.iter().position(|x| *x > -1.0).unwrap(), vec![2.0; 30]);
        upper[branch] = solution[branch] - 0.5;
        instance.domain = Domain::boxed(&[-2.0; 30], &upper).unwrap();
        let mut child = instance.oracle().aggregated();
        run.restart(&child).unwrap();
        let warm = run.finish(&mut child);
        assert_solved(&warm, instance.minimum(), 2e-6, seed);
        warm_calls += warm.evaluations();
        cold_calls += Proximal::new().minimize(&mut child, &[0.0; 30]).unwrap().evaluations();
    }
    assert!(4 * warm_calls <= 3 * cold_calls, "{warm_calls} against {cold_calls}");
}

/// Small whole coefficients often pin a variable to its bound, or leave no point at all, as branching does.
#[test]
fn constraints_that_pin_variables_to_their_bounds() {
    for seed in 0..400 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let n = random.random_range(2..5);
        let corner: Vec<f64> = (0..n).map(|_| f64::from(random.random_range(0..2))).collect();
        let mut domain = Domain::boxed(&vec![0.0; n], &vec![1.0; n]).unwrap();
        for _ in 0..random.random_range(1..4) {
            let terms: Terms = (0..n).map(|j| (j, f64::from(random.random_range(-2..3)))).collect();
            let value: f64 = terms.iter().map(|&(j, entry)| entry * corner[j]).sum();
            let constraint = match random.random_range(0..3) {
                0 => Constraint::equal(terms, value),
                1 => Constraint::at_least(terms, value),
                _ => Constraint::at_most(terms, value + 10f64.powi(-random.random_range(0..9))),
            };
            domain = domain.with(constraint).unwrap();
        }
        let instance = Instance { domain, ..Instance::new(seed, n, 1 + seed as usize % 2, 0, 1) };
        let (start, minimum) = (vec![0.5 * (seed % 3) as f64; n], instance.minimum());
        for (name, solve) in STABILIZED.into_iter().chain([KELLEY]) {
            let report = solve(&mut instance.oracle(), &start, Limits::new());
            assert_solved(&report, minimum, 2e-6, format_args!("{name}, seed {seed}"));
            assert!(instance.admits(report.point(), 1e-7), "{name}, seed {seed}");
        }
    }
}
