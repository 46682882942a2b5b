//! Oracles whose evaluations are expensive, or inexact until they are asked to do better.

use ottimo_auto::oracle::{Answer, Sum};
use ottimo_auto::{Auto, Failure, Method, Oracle, Stall, Status};

/// The distance to the point of ones in the 1-norm, plus 1. Its cuts lie `error` too low.
#[derive(Clone)]
struct Distance {
    dimension: usize,
    is_expensive: bool,
    error: f64,
    can_tighten: bool,
}

const EXACT: Distance =
    Distance { dimension: 3, is_expensive: false, error: 0.0, can_tighten: false };

impl Oracle for Distance {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&mut self, x: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        answer.set_error(2.0 * self.error);
        let cut = answer.cut();
        cut.set_value(1.0 + x.iter().map(|x| (x - 1.0).abs()).sum::<f64>() - self.error);
        cut.slope_mut().iter_mut().zip(x).for_each(|(slope, x)| *slope = (x - 1.0).signum());
        Ok(())
    }

    fn is_expensive(&self) -> bool {
        self.is_expensive
    }

    fn tighten(&mut self) -> bool {
        self.can_tighten && std::mem::take(&mut self.error) > 0.0
    }
}

#[test]
fn an_expensive_oracle_gets_no_first_order_stage() {
    for (is_expensive, expected) in [(false, Method::Subgradient), (true, Method::Proximal)] {
        let mut f = Sum::new([Distance { dimension: 600, is_expensive, ..EXACT }]).unwrap();
        let report = Auto::new().max_evaluations(3).minimize(&mut f, &[0.0; 600]).unwrap();
        assert_eq!(report.certificate().stages()[0].method(), expected);
    }
}

#[test]
fn a_full_metric_is_for_few_components() {
    for (components, expected) in [(1, Method::VariableMetric), (5, Method::Proximal)] {
        let mut f = Sum::new(vec![EXACT; components]).unwrap();
        let report = Auto::new().minimize(&mut f, &[0.0, 4.0, -2.0]).unwrap();
        assert_eq!(report.certificate().stages()[0].method(), expected);
        assert!(report.value() <= (1.0 + 1e-6) * components as f64);
    }
}

#[test]
fn a_run_asks_for_smaller_errors_before_it_stalls() {
    let solve = |can_tighten| {
        let term = Distance { error: 0.01, can_tighten, ..EXACT };
        let mut f = Sum::new([term.clone(), term]).unwrap().aggregated();
        Auto::new().minimize(&mut f, &[0.0, 4.0, -2.0]).unwrap()
    };
    assert_eq!(solve(false).stall(), Some(Stall::Noise));
    let report = solve(true);
    assert_eq!((report.status(), report.stall()), (Status::Converged, None));
    assert!((report.value() - 2.0).abs() <= 2e-6, "{}", report.value());
}
