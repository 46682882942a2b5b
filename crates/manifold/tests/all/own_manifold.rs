//! A manifold written outside the crate, with and without mistakes.

use ottimo_manifold::*;

use crate::descent::each_method;
use crate::support::*;

#[derive(Clone, Copy, PartialEq)]
enum Mistake {
    None,
    Gradient,
    Retraction,
    Transport,
    Log,
}

/// Pairs of positive numbers, with the metric `u v / x^2` on plain velocities.
struct Positive(Mistake);

impl Positive {
    fn factor(&self, mistake: Mistake) -> f64 {
        if self.0 == mistake { 1.01 } else { 1.0 }
    }
}

impl Manifold for Positive {
    fn point_len(&self) -> usize {
        2
    }

    fn validate_point(&self, x: &[f64]) -> Result<(), Error> {
        let positive = x.len() == 2 && x.iter().all(|x| *x > 0.0 && x.is_finite());
        if positive { Ok(()) } else { Err(Error::input("not two positive numbers")) }
    }

    fn inner(&self, x: &[f64], u: &[f64], v: &[f64]) -> f64 {
        (0..2).map(|i| u[i] * v[i] / (x[i] * x[i])).sum()
    }

    fn gradient(&self, x: &[f64], partials: &[f64], gradient: &mut [f64]) {
        (0..2)
            .for_each(|i| gradient[i] = self.factor(Mistake::Gradient) * x[i] * x[i] * partials[i]);
    }

    fn retract(&self, x: &[f64], step: &[f64], y: &mut [f64]) -> bool {
        self.exp(x, &scaled(self.factor(Mistake::Retraction), step), y)
    }

    fn transport(&self, x: &[f64], y: &[f64], tangents: &mut [f64]) {
        for (i, v) in tangents.iter_mut().enumerate() {
            *v *= self.factor(Mistake::Transport) * y[i % 2] / x[i % 2];
        }
    }
}

impl Geodesic for Positive {
    fn exp(&self, x: &[f64], step: &[f64], y: &mut [f64]) -> bool {
        (0..2).for_each(|i| y[i] = x[i] * (step[i] / x[i]).exp());
        self.validate_point(y).inspect_err(|_| y.copy_from_slice(x)).is_ok()
    }

    fn log(&self, x: &[f64], y: &[f64], step: &mut [f64]) {
        (0..2).for_each(|i| step[i] = self.factor(Mistake::Log) * x[i] * (y[i] / x[i]).ln());
    }
}

fn sum_with_inverses(error: f64) -> impl Objective {
    objective::from_fn(2, move |x, g| {
        g.copy_from_slice(&[1.0 - 4.0 / (x[0] * x[0]), error + 1.0 - 9.0 / (x[1] * x[1])]);
        x[0] + 4.0 / x[0] + x[1] + 9.0 / x[1]
    })
}

#[test]
fn the_checks_name_each_mistake() {
    let x = [0.5, 7.0];
    check_geodesic(&Positive(Mistake::None), &x, 1).unwrap();
    for (mistake, words) in [
        (Mistake::Gradient, "gradient"),
        (Mistake::Retraction, "retraction"),
        (Mistake::Transport, "transport"),
        (Mistake::Log, "`log`"),
    ] {
        let message = check_geodesic(&Positive(mistake), &x, 1).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    check_cost(&Positive(Mistake::None), &mut sum_with_inverses(0.0), &x, 1).unwrap();
    assert!(check_cost(&Positive(Mistake::None), &mut sum_with_inverses(1e-3), &x, 1).is_err());
}

#[test]
fn solvers_and_centres_work_on_it() {
    let (m, mut f) = (Positive(Mistake::None), sum_with_inverses(0.0));
    for mut run in each_method!(&m, &f, &[0.5, 7.0]) {
        assert!(apart(run.finish(&mut f).point(), &[2.0, 3.0]) < 1e-6);
    }
    let cloud = Cloud::new(&m, &[1.0, 1.0, 2.0, 3.0, 32.0, 243.0]).unwrap();
    assert!(apart(Mean::new().minimize(&cloud).unwrap().point(), &[4.0, 9.0]) < 1e-11);
    assert_eq!(Median::new().minimize(&cloud).unwrap().point(), [2.0, 3.0]);
}
