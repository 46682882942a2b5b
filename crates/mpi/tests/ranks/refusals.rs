//! Terms that make no sum are refused on every rank, before any evaluation.

use ottimo_mpi::oracle::{Answer, Domain};
use ottimo_mpi::{Cluster, Failure, Oracle};

use crate::on_ranks;
use crate::terms::distance;

/// A term that must never be evaluated.
#[derive(Clone, Copy)]
struct Shape {
    dimension: usize,
    bounds: (f64, f64),
    is_dynamic: bool,
    primal_dimension: usize,
}

const SOUND: Shape =
    Shape { dimension: 3, bounds: (0.0, 1.0), is_dynamic: false, primal_dimension: 1 };

impl Oracle for Shape {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&mut self, _: &[f64], _: &mut Answer) -> Result<(), Failure> {
        // A panic would be caught.
        std::process::abort()
    }

    fn domain(&self) -> Domain {
        let [lower, upper] = [self.bounds.0, self.bounds.1].map(|end| vec![end; self.dimension]);
        Domain::boxed(&lower, &upper).expect("bounds in order")
    }

    fn primal_dimension(&self) -> usize {
        self.primal_dimension
    }

    fn is_dynamic(&self) -> bool {
        self.is_dynamic
    }
}

/// The error for eight terms, of which those from `first` on are `odd`.
fn refusal(cluster: &mut Cluster, first: usize, odd: Shape) -> String {
    let terms = cluster.share(8).map(|index| if index < first { SOUND } else { odd });
    cluster.sum(terms).unwrap_err().to_string()
}

#[test]
fn ranks_that_disagree_on_the_dimension_all_get_an_error() {
    on_ranks(&[2, 4], |mut cluster| {
        let (wide, ranks) = (Shape { dimension: 4, ..SOUND }, cluster.ranks());
        let between = format!("term 4 on rank {} has 4 variables, but term 0 has 3", ranks / 2);
        assert_eq!(refusal(&mut cluster, 4, wide), between);
        let within = format!("term 7 on rank {} has 4 variables, but term", ranks - 1);
        assert!(refusal(&mut cluster, 7, wide).starts_with(&within));
    });
}

#[test]
fn other_faults_reach_all_ranks_and_leave_the_cluster_usable() {
    on_ranks(&[2], |mut cluster| {
        for (odd, expected) in [
            (Shape { is_dynamic: true, ..SOUND }, "term 4 on rank 1 adds and removes variables"),
            (Shape { bounds: (2.0, 3.0), ..SOUND }, "rank 1, the bounds of variable 0 are crossed"),
            (Shape { bounds: (1.0, 0.0), ..SOUND }, "panicked: bounds in order"),
            (Shape { primal_dimension: usize::MAX, ..SOUND }, "fewer than 2^32"),
        ] {
            let message = refusal(&mut cluster, 4, odd);
            assert!(message.contains(expected), "{message}");
        }
        assert!(cluster.sum([SOUND; 0]).unwrap_err().to_string().contains("at least one term"));
        assert!(Cluster::join().unwrap_err().to_string().contains("only once"));

        // The root need not hold a term.
        let terms = (0..2 * cluster.rank()).map(|index| distance(index, 3));
        if let Some(mut f) = cluster.sum(terms).unwrap() {
            assert!(f.evaluate(&[0.0; 3], &mut Answer::new()).is_err());
            let mut answer = Answer::new();
            answer.ask(&mut f, &[0.0; 3]).unwrap();
            assert!(f.evaluate(&[0.0; 2], &mut answer).is_err());
            assert!(f.evaluate_component(2, &[0.0; 3], &mut answer).is_err());
            assert!(f.with_linear_term(&[1.0]).is_err());
        }
    });
}
