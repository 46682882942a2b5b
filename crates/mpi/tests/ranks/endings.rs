//! However the run on the root ends, it keeps its best point and every rank exits.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use ottimo_bundle::{Control, Proximal, Status};
use ottimo_core::{Deadline, Interrupted};
use ottimo_mpi::oracle::{self, Answer, Sum};
use ottimo_mpi::{Cluster, Error, Failure, Oracle};
use ottimo_subgradient::Subgradient;

use crate::on_ranks;
use crate::terms::{DIMENSION, distance};

const START: [f64; DIMENSION] = [2.0; DIMENSION];
const TERMS: usize = 8;
const GOOD_CALLS: u64 = 3;

type Fault = fn() -> Result<f64, Failure>;

fn terms(cluster: &Cluster) -> Vec<impl Oracle + Send + use<>> {
    cluster.share(TERMS).map(|index| distance(index, DIMENSION)).collect()
}

/// A term that goes wrong after a few calls, if it has a fault.
fn fragile(index: usize, fault: Option<Fault>) -> impl Oracle + Send {
    let (mut sound, mut answer, mut calls) = (distance(index, DIMENSION), Answer::new(), 0);
    oracle::try_from_fn(DIMENSION, move |x, g| {
        calls += 1;
        answer.ask(&mut sound, x)?;
        answer.subgradient(None, g);
        fault.filter(|_| calls > GOOD_CALLS).map_or(Ok(answer.value()), |fault| fault())
    })
}

#[test]
fn a_faulty_component_is_named_and_the_best_point_kept() {
    let faults: [(Fault, &str); 3] = [
        (|| Err(io::Error::other("no licence").into()), "no licence"),
        (|| panic!("out of luck"), "panicked: out of luck"),
        (|| Ok(f64::NAN), "the value is NaN"),
    ];
    // The report types of the two families differ.
    macro_rules! check {
        ($method:expr, $cluster:ident, $culprit:ident, $fault:ident, $cause:ident) => {
            let rank = $culprit * $cluster.ranks() / TERMS;
            // The last term always fails too: the first failure is the one reported.
            let is_faulty = |index| index == $culprit || index == TERMS - 1;
            let term = |index| fragile(index, is_faulty(index).then_some($fault));
            if let Some(mut f) = $cluster.sum($cluster.share(TERMS).map(term)).unwrap() {
                let report = $method.minimize(&mut f, &START).unwrap();
                assert_eq!(report.status(), Status::EvaluationFailed);
                let failure = report.failure().unwrap();
                let name = format!("component {0} (term {0}, rank {rank})", $culprit);
                assert!(failure.to_string().ends_with(&format!("{name}: {}", $cause)), "{failure}");
                let is_typed = failure.downcast_ref::<io::Error>().is_some();
                assert_eq!(is_typed, rank == 0 && $cause == "no licence");
                let mut sound = Sum::new((0..TERMS).map(|index| fragile(index, None))).unwrap();
                let best =
                    $method.max_evaluations(GOOD_CALLS).minimize(&mut sound, &START).unwrap();
                assert!((report.value() - best.value()).abs() < 1e-9);
                assert!(report.point().iter().zip(best.point()).all(|(a, b)| (a - b).abs() < 1e-9));
            }
        };
    }
    on_ranks(&[1, 2, 4], |mut cluster| {
        for (fault, cause) in faults {
            for culprit in [0, 3, 5, 7] {
                check!(Proximal::new(), cluster, culprit, fault, cause);
                check!(Subgradient::new(), cluster, culprit, fault, cause);
            }
        }
    });
}

#[test]
fn a_panic_in_one_component_asked_alone_is_named() {
    on_ranks(&[2], |mut cluster| {
        let term = |index| fragile(index, Some(|| panic!("out of luck")));
        if let Some(mut f) = cluster.sum(cluster.share(TERMS).map(term)).unwrap() {
            let mut answer = Answer::new();
            let failure =
                (0..=GOOD_CALLS).find_map(|_| answer.ask_component(&mut f, 6, &START).err());
            let expected = "component 6 (term 6, rank 1): panicked: out of luck";
            assert_eq!(failure.unwrap().to_string(), expected);
            assert!(answer.ask_component(&mut f, 5, &START).is_ok());
        }
    });
}

#[test]
fn limits_and_cancellation_release_the_workers() {
    on_ranks(&[2, 4], |mut cluster| {
        let mut terms = terms(&cluster);
        for (method, status) in [
            (Proximal::new().max_evaluations(2), Status::EvaluationLimit),
            (Proximal::new().max_iterations(1), Status::IterationLimit),
            (Proximal::new().time_limit(Duration::from_nanos(1)), Status::TimeLimit),
            (Proximal::new(), Status::Cancelled),
        ] {
            if let Some(mut f) = cluster.sum(terms.iter_mut()).unwrap() {
                let report =
                    method.start(&f, &START).unwrap().finish_observed(&mut f, |progress| {
                        if progress.iterations() < 3 { Control::Continue } else { Control::Stop }
                    });
                assert_eq!(report.status(), status);
            }
        }
    });
}

/// A term whose second evaluation lasts until its deadline.
struct Endless {
    calls: u32,
}

impl Oracle for Endless {
    fn dimension(&self) -> usize {
        DIMENSION
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        self.calls += 1;
        while self.calls == 2 && !answer.deadline().has_passed() {
            std::thread::sleep(Duration::from_millis(1));
        }
        answer.deadline().check()?;
        distance(0, DIMENSION).evaluate(x, answer)
    }
}

#[test]
fn the_time_limit_reaches_the_terms_of_a_worker() {
    on_ranks(&[2], |mut cluster| {
        for by_component in [true, false] {
            let term = (cluster.rank() == 1).then_some(Endless { calls: 0 });
            if let Some(mut f) = cluster.sum(term).unwrap() {
                // The first evaluation of a run is completed, however late it is.
                let report =
                    Proximal::new().time_limit(Duration::ZERO).minimize(&mut f, &START).unwrap();
                assert!(report.status() == Status::TimeLimit && report.value().is_finite());
                let mut answer = Answer::new();
                answer.request(by_component, false);
                answer.set_deadline(Deadline::after(Duration::from_millis(100)));
                let failure = answer.ask(&mut f, &START).unwrap_err();
                assert_eq!(
                    failure.downcast_ref::<Interrupted>().map(|cause| cause.status()),
                    Some(Status::TimeLimit)
                );
            }
        }
    });
}

#[test]
fn a_total_declares_what_its_sum_loses() {
    on_ranks(&[1, 3], |mut cluster| {
        let constant = |index: usize| oracle::from_fn(1, move |_, _| [1e20, 1.0, -1e20][index]);
        if let Some(mut f) = cluster.sum(cluster.share(3).map(constant)).unwrap() {
            let mut answer = Answer::new();
            answer.request(false, false);
            answer.ask(&mut f, &[0.0]).unwrap();
            assert!(answer.value() < 1.0 && answer.value() + answer.error() >= 1.0);
        }
    });
}

#[test]
fn an_early_return_on_the_root_releases_the_workers() {
    fn program(mut cluster: Cluster) -> Result<(), Error> {
        if let Some(mut f) = cluster.sum(terms(&cluster))? {
            Proximal::new().tolerance(-1.0).minimize(&mut f, &START)?;
        }
        cluster.sum(terms(&cluster)).map(drop)
    }
    on_ranks(&[2, 4], |cluster| {
        let expected = if cluster.rank() == 0 { "option `tolerance`" } else { "rank 0 left" };
        let message = program(cluster).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    });
}

#[test]
fn a_panic_on_the_root_releases_the_workers() {
    on_ranks(&[4], |mut cluster| {
        let rank = cluster.rank();
        let outcome = catch_unwind(AssertUnwindSafe(move || {
            if let Some(mut f) = cluster.sum(terms(&cluster)).unwrap() {
                let mut run = Proximal::new().start(&f, &START).unwrap();
                run.finish_observed(&mut f, |_| panic!("in the observer"));
            }
        }));
        assert_eq!(outcome.is_err(), rank == 0);
    });
}

#[test]
fn a_leaked_sum_releases_the_workers() {
    on_ranks(&[2], |mut cluster| {
        for _ in 0..2 {
            std::mem::forget(cluster.sum(terms(&cluster)).unwrap());
        }
    });
}

#[test]
fn a_worker_that_panics_while_building_its_terms_strands_no_rank() {
    on_ranks(&[4], |mut cluster| {
        let rank = cluster.rank();
        let outcome = catch_unwind(AssertUnwindSafe(move || {
            let term = |index| if rank == 2 { panic!("no file") } else { distance(index, 1) };
            [(); 2].map(|()| cluster.sum(cluster.share(TERMS).map(term)).unwrap_err().to_string())
        }));
        match outcome {
            Ok(messages) => assert_eq!(messages, ["rank 2 left before the sum was made"; 2]),
            Err(_) => assert_eq!(rank, 2),
        }
    });
}
