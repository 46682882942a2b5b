//! The nonconvex problems. The benchmark's tests solve the seeded ones, which checks their minima.

use ottimo_core::check_objective;
use ottimo_oracle::check_oracle;
use ottimo_test_problems::{Known, nonconvex};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn value(problem: &Known, x: &[f64]) -> f64 {
    problem.value(x, &mut x.to_vec())
}

fn near(centre: &[f64], radius: f64, random: &mut Pcg64) -> Vec<f64> {
    centre.iter().map(|x| x + random.random_range(-radius..radius)).collect()
}

/// Each small problem with a minimizer. Those with many digits are from scipy's SLSQP, on smooth
/// formulations with constraints.
fn solved() -> impl Iterator<Item = (Known, Vec<f64>)> {
    let colville = [0.3, 0.33346760377, 0.4, 0.42831009805, 0.22396488006];
    let shell = [0.30000000119, 0.33346762826, 0.39999998418, 0.42831011751, 0.22396486754];
    let duals =
        [0.0, 0.0, 5.17404088937, 0.0, 3.06110860019, 11.83954612561, 0.0, 0.0, 0.10389630091, 0.0];
    let minimizers: [&[f64]; 10] = [
        &[1.0, 1.0],
        &[0.0, 0.0],
        &[1.0, 0.0],
        &[-1.0, 0.0],
        &colville,
        &[-1.71714356961, 1.59570968927, 1.82724575439, -0.76364308115, -0.7636430754],
        &[
            2.24074449603,
            1.85768837494,
            6.77004917563,
            -1.64489843513,
            0.16589197189,
            0.74228452342,
        ],
        &[
            -0.60221450956,
            0.49069845835,
            0.30955735371,
            0.1416231712,
            0.05420359623,
            0.0286474124,
            0.01971447637,
            0.01368116547,
            0.00872936162,
            0.00446612718,
        ],
        &[0.0, 2.0, 1.72769, 2.28131, 4.0, -0.5, 4.0, -0.5, 4.0, -0.5, 4.0, -0.5],
        &[&shell[..], &duals].concat(),
    ];
    nonconvex::small().into_iter().zip(minimizers.map(<[f64]>::to_vec))
}

#[test]
fn subgradients_match_differences() {
    let random = &mut Pcg64::seed_from_u64(1);
    let others = nonconvex::chains(7).into_iter().chain(nonconvex::seeded(1).into_iter().take(8));
    let origins = others.map(|problem| (problem.clone(), vec![0.0; problem.dimension()]));
    for (mut problem, centre) in solved().chain(origins) {
        // Different pieces are on top near the start and near the minimizer.
        for centre in [problem.start(), centre] {
            for radius in [0.01, 0.03, 0.1, 0.3, 1.0, 2.0] {
                let x = near(&centre, radius, random);
                assert_eq!(check_objective(&mut problem, &x).err(), None, "{problem} at {x:?}");
            }
        }
    }
}

#[test]
fn small_problems_have_their_published_minima() {
    let published =
        [0.0, 0.0, -1.0, -8.0, -32.348679, -2.9197004, 0.5598131, 9.7857721, 16.703838, 32.348679];
    let random = &mut Pcg64::seed_from_u64(2);
    for ((problem, minimizer), published) in solved().zip(published) {
        let error = |value: f64| (value - problem.minimum()) / (1.0 + problem.minimum().abs());
        assert!(error(published).abs() < 5e-8, "{problem}");
        let found = error(value(&problem, &minimizer));
        assert!(found.abs() < 1e-7, "{problem}: {found}");
        for radius in [1e-2, 1e-4].repeat(50) {
            assert!(error(value(&problem, &near(&minimizer, radius, random))) > 0.0, "{problem}");
        }
    }
}

#[test]
fn starts_have_the_values_of_the_formulas() {
    let small = [
        24.2,
        4.25,
        4.75,
        60.20797289,
        20.0,
        72.75,
        24.25441596,
        189.0225176,
        25.73270345,
        2400.010526,
    ];
    let chains = [51f64.ln(), 98.0, 232.75, 292.25, 292.25];
    assert_eq!(nonconvex::all().len(), 20);
    for (problem, expected) in nonconvex::all().iter().zip(small.into_iter().chain(chains)) {
        let found = value(problem, &problem.start());
        assert!((found / expected - 1.0).abs() < 1e-9, "{problem}: {found}");
    }
}

#[test]
fn chains_have_their_minima_at_every_size() {
    // Chained Mifflin 2 is convex. These are the maxima of its dual, by scipy's L-BFGS-B.
    let duals = [
        (2, -1.0),
        (3, -1.5605173186),
        (4, -2.2962605457),
        (5, -2.9747308809),
        (6, -3.6921662328),
        (50, -34.7951814095),
        (51, -35.5016428155),
        (1000, -706.546008583),
    ];
    for (n, dual) in duals {
        for problem in nonconvex::chains(n) {
            let least = match problem.name() {
                "ChMifflin2" => dual,
                _ => value(&problem, &vec![0.0; n]),
            };
            assert!((problem.minimum() - least).abs() < 1e-8, "{problem}: {}", problem.minimum());
        }
    }
}

#[test]
fn seeded_problems_are_not_convex() {
    for mut problem in nonconvex::seeded(3).into_iter().take(4) {
        let start = problem.start();
        let centres = (0..20).map(|seed| {
            (seed, near(&start, 0.1 * (1 + seed) as f64, &mut Pcg64::seed_from_u64(seed)))
        });
        let mut failures =
            centres.filter(|(seed, x)| check_oracle(&mut problem, x, *seed).is_err());
        assert!(failures.next().is_some(), "{problem}");
    }
}

#[test]
fn bad_sizes_are_errors() {
    assert!(
        nonconvex::phase_retrieval(3, 4, 0).is_err() && nonconvex::sensor_location(0, 0).is_err()
    );
    assert!(nonconvex::robust_factorization(2, 3, 0).is_err());
    assert!(nonconvex::indefinite_quadratics(0, 4, 0).is_err());
}
