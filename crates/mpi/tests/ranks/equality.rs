//! A distributed sum is the in-process sum of the same terms.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use ottimo_bundle::{Level, Proximal};
use ottimo_mpi::oracle::{self, Answer, Component, Cut, Sum};
use ottimo_mpi::{Cluster, Oracle};
use ottimo_subgradient::{Order, Subgradient};

use crate::on_ranks;
use crate::terms::{DIMENSION, EDGE, Rich, distance, random_vector};

const SIZES: &[usize] = &[1, 2, 4];
/// One and two terms have one and three components, so four ranks are more than either.
const TERMS: [usize; 3] = [1, 2, 7];

/// Hands the root the distributed and the in-process sum of `count` terms.
fn compare<O: Oracle + Send>(
    cluster: &mut Cluster,
    count: usize,
    term: impl Fn(usize) -> O,
    check: impl FnOnce(&mut dyn Oracle, &mut dyn Oracle),
) {
    let is_root = cluster.rank() == 0;
    let sum = cluster.sum(cluster.share(count).map(&term)).unwrap();
    assert_eq!(sum.is_some(), is_root);
    if let Some(sum) = sum {
        let linear = vec![0.01; sum.dimension()];
        let local = Sum::new((0..count).map(&term)).unwrap().with_linear_term(&linear);
        check(&mut sum.with_linear_term(&linear).unwrap(), &mut local.unwrap());
    }
}

/// Floats print so that they read back the same, so equal text means equal bits.
fn exactly(component: &Component) -> String {
    format!("{:?} {:?}", component.error(), component.cuts())
}

fn points() -> impl Iterator<Item = Vec<f64>> {
    (0..5).map(|seed| random_vector(seed, DIMENSION)).chain([vec![EDGE + 1.0; DIMENSION]])
}

#[test]
fn cuts_by_component_are_equal_bit_for_bit() {
    on_ranks(SIZES, |mut cluster| {
        for count in TERMS {
            compare(&mut cluster, count, Rich::new, |spread, local| {
                assert_eq!(spread.domain(), local.domain());
                assert_eq!(spread.linear_term(), local.linear_term());
                assert_eq!(spread.primal_dimension(), local.primal_dimension());
                let (mut found, mut expected) = (Answer::new(), Answer::new());
                for x in points() {
                    found.ask(spread, &x).unwrap();
                    expected.ask(local, &x).unwrap();
                    let all: Vec<_> = expected.components().iter().map(exactly).collect();
                    assert_eq!(found.components().iter().map(exactly).collect::<Vec<_>>(), all);
                    for (index, own) in all.iter().enumerate() {
                        assert_eq!(&exactly(found.ask_component(spread, index, &x).unwrap()), own);
                    }
                }
            });
        }
    });
}

#[test]
fn summed_cuts_are_equal_to_rounding() {
    fn numbers(oracle: &mut dyn Oracle, x: &[f64]) -> (Vec<f64>, Vec<f64>, usize) {
        let mut answer = Answer::new();
        answer.request(false, true);
        answer.ask(oracle, x).unwrap();
        let cuts = || answer.components().iter().flat_map(Component::cuts);
        let holes = cuts().filter(|cut| cut.is_feasibility()).map(Cut::value).collect();
        let mut numbers = vec![0.0; DIMENSION + oracle.primal_dimension()];
        if answer.is_feasible() {
            let (slope, primal) = numbers.split_at_mut(DIMENSION);
            answer.subgradient(oracle.linear_term(), slope);
            answer.highest_cuts().for_each(|cut| cut.primal().add_to(1.0, primal));
            numbers.extend([answer.value(), 1e10 * answer.error()]);
        }
        (numbers, holes, answer.highest_cuts().count())
    }
    on_ranks(&[1, 2, 4, 7], |mut cluster| {
        for count in TERMS {
            compare(&mut cluster, count, Rich::new, |spread, local| {
                for x in points() {
                    let (found, holes, cuts) = numbers(spread, &x);
                    let (expected, expected_holes, _) = numbers(local, &x);
                    assert_eq!(cuts, usize::from(holes.is_empty()));
                    assert_eq!((holes, found.len()), (expected_holes, expected.len()));
                    for (a, b) in found.iter().zip(&expected) {
                        assert!((a - b).abs() < 1e-13, "{a} and {b}");
                    }
                }
            });
        }
    });
}

#[test]
fn bundle_methods_take_the_same_steps_and_recover_the_same_primal() {
    on_ranks(SIZES, |mut cluster| {
        for count in TERMS {
            compare(&mut cluster, count, Rich::new, |spread, local| {
                let [found, expected] = [spread as &mut dyn Oracle, local].map(|f| {
                    let start = [0.0; DIMENSION];
                    [Proximal::new().minimize(f, &start), Level::new().minimize(f, &start)].map(
                        |r| {
                            let report = r.unwrap();
                            assert_eq!(
                                report.status(),
                                ottimo_bundle::Status::Converged,
                                "{report:?}"
                            );
                            let primal = report.certificate().primal();
                            assert!(
                                (primal.iter().sum::<f64>() - f.components() as f64).abs() < 1e-6
                            );
                            let (point, value) = (report.point(), report.value());
                            let (status, calls) = (report.status(), report.evaluations());
                            format!("{status} {calls} {point:?} {value:?} {primal:?}")
                        },
                    )
                });
                assert_eq!(found, expected);
            });
        }
    });
}

#[test]
fn subgradient_methods_reach_the_minimum_and_recover_a_primal() {
    on_ranks(SIZES, |mut cluster| {
        // The even terms below 3 have neither holes nor linear constraints.
        let term = |index| Rich::new(2 * (index % 2));
        compare(&mut cluster, 3, term, |spread, local| {
            let start = [0.0; DIMENSION];
            let minimum = Proximal::new().minimize(local, &start).unwrap().value();
            let incremental = Subgradient::new().incremental(Order::Cyclic, 2);
            for report in [
                Subgradient::volume().max_evaluations(2000).minimize(spread, &start).unwrap(),
                incremental.max_evaluations(2000).minimize(spread, &start).unwrap(),
            ] {
                let error = (report.value() - minimum) / (1.0 + minimum.abs());
                assert!(error.abs() < 1e-2, "{} for {minimum}", report.value());
                let weight: f64 = report.certificate().primal().iter().sum();
                assert!((weight - spread.components() as f64).abs() < 1e-6, "{weight}");
            }
        });
    });
}

#[test]
fn a_reply_longer_than_one_piece_arrives_whole() {
    const LONG: usize = 2_200_000;
    on_ranks(&[2], |mut cluster| {
        let term = |index| distance(index, LONG);
        compare(&mut cluster, 2, term, |spread, local| {
            let (x, mut found, mut expected) = (vec![0.0; LONG], Answer::new(), Answer::new());
            found.ask(spread, &x).unwrap();
            expected.ask(local, &x).unwrap();
            let slopes = found.highest_cuts().map(Cut::dense_slope);
            assert!(slopes.eq(expected.highest_cuts().map(Cut::dense_slope)));
        });
    });
}

#[test]
fn the_terms_of_a_rank_run_side_by_side() {
    on_ranks(&[2], |mut cluster| {
        rayon::ThreadPoolBuilder::new().num_threads(2).build_global().unwrap();
        let (arrivals, signal) = (&Mutex::new(0), &Condvar::new());
        // A term has the value 1 only if it meets the other term of its rank.
        let terms = [(); 2].map(|()| {
            oracle::from_fn(1, move |_, _| {
                let mut count = arrivals.lock().unwrap();
                *count += 1;
                signal.notify_all();
                let wait = signal.wait_timeout_while(count, Duration::from_secs(20), |n| *n < 2);
                f64::from(!wait.unwrap().1.timed_out())
            })
        });
        if let Some(mut f) = cluster.sum(terms).unwrap() {
            let mut answer = Answer::new();
            answer.ask(&mut f, &[0.0]).unwrap();
            assert_eq!(answer.value(), 4.0);
        }
    });
}
