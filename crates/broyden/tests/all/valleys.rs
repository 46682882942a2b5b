//! Valleys and far origins, where a small step says little: a run finds the minimum or makes no claim.

use ottimo_broyden::{Lbfgs, Report, Stall, Status, objective};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn is_truthful(report: &Report, highest: f64) -> bool {
    report.status() != Status::Converged || report.value() <= highest
}

#[test]
fn a_curved_valley_to_a_singular_minimum_is_soon_given_up() {
    let mut f = objective::from_fn(2, |point, g| {
        let (x, y) = (point[0], point[1]);
        let wall = 8.0 * x / (x + 0.1) + 2.0 * y * y;
        g[0] = 4.0 * x.powi(3) + 1.6 * wall / (x + 0.1).powi(2);
        g[1] = 8.0 * wall * y;
        x.powi(4) + wall * wall
    });
    let report = Lbfgs::new().minimize(&mut f, &[2.0, 1.5]).unwrap();
    assert!(report.evaluations() <= 70 && report.value() < 1e-10, "{report:?}");
    // The minimum is at the origin, and the run is still far from it.
    assert_eq!(report.stall(), Some(Stall::SlowProgress));
}

/// `minimum + weight wall^2 + |x - 1|^2`, whose wall has this `normal` at the minimum, and may `bend`.
#[derive(Debug)]
struct Valley {
    weight: f64,
    normal: Vec<f64>,
    bend: f64,
    minimum: f64,
}

impl Valley {
    /// The first draws have small integers throughout, so that a run can hit the floor exactly.
    fn draw(weight: f64, n: usize, draw: u32, random: &mut Pcg64) -> (Self, Vec<f64>) {
        let start = (0..n).map(|_| f64::from(random.random_range(-5..5))).collect();
        let entry = |i| if draw < 4 { [1.0, -1.0][i % 2] } else { random.random_range(-1.0..1.0) };
        let normal = (0..n).map(entry).collect();
        (Self { weight, normal, bend: 0.0, minimum: f64::from(draw % 2) }, start)
    }

    fn wall(&self, x: &[f64]) -> f64 {
        let straight: f64 = self.normal.iter().zip(x).map(|(normal, x)| normal * (x - 1.0)).sum();
        straight + self.bend * (x[0] - 1.0).powi(2)
    }

    fn evaluate(&self, x: &[f64], g: &mut [f64]) -> f64 {
        let force = 2.0 * self.weight * self.wall(x);
        (0..x.len()).for_each(|i| g[i] = force * self.normal[i] + 2.0 * (x[i] - 1.0));
        g[0] += force * 2.0 * self.bend * (x[0] - 1.0);
        0.5 * force * self.wall(x) + x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>() + self.minimum
    }

    /// Runs with and without `kinks`, and by differences too while they resolve the floor.
    fn claims_nothing_false(&self, start: &[f64]) {
        let n = start.len();
        for kinks in [false, true] {
            let method = Lbfgs::new().kinks(kinks).max_evaluations(1500);
            let mut f = objective::from_fn(n, |x, g| self.evaluate(x, g));
            let mut reports = vec![method.minimize(&mut f, start)];
            if self.weight <= 1e18 {
                let mut f = objective::from_values(n, |x| self.evaluate(x, &mut vec![0.0; n]));
                reports.push(method.minimize(&mut f, start));
            }
            for report in reports.into_iter().map(Result::unwrap) {
                assert!(is_truthful(&report, self.minimum + 1e-7), "{self:?}, {kinks}: {report:?}");
            }
        }
    }
}

/// Gives `check` some valleys of each weight and size, each with a start.
fn for_valleys(sizes: &[usize], check: impl Fn(Valley, Vec<f64>)) {
    let mut random = Pcg64::seed_from_u64(1);
    for weight in [1e14, 1e16, 1e18, 1e20] {
        for (&n, draw) in sizes.iter().flat_map(|n| (0..8).map(move |draw| (n, draw))) {
            let (valley, start) = Valley::draw(weight, n, draw, &mut random);
            check(valley, start);
        }
    }
}

#[test]
fn the_floor_of_a_steep_oblique_valley_is_no_minimum() {
    for_valleys(&[2, 3, 5, 80], |valley, start| valley.claims_nothing_false(&start));
}

#[test]
fn nor_is_that_of_a_curved_one() {
    for_valleys(&[2, 5], |valley, start| {
        Valley { bend: 0.3, ..valley }.claims_nothing_false(&start)
    });
}

#[test]
fn nor_is_a_start_on_the_floor() {
    for_valleys(&[2, 5], |valley, mut start| {
        start[0] -= valley.wall(&start) / valley.normal[0];
        valley.claims_nothing_false(&start);
    });
}

#[test]
fn a_floor_that_is_hit_exactly_is_seen_at_any_weight() {
    for weight in [1e24, 1e32, 1e60] {
        let valley = Valley { weight, normal: vec![1.0, -1.0], bend: 0.0, minimum: 0.0 };
        let mut f = objective::from_fn(2, |x, g| valley.evaluate(x, g));
        for start in [[5.0, 5.0], [0.0, 0.0]] {
            let report = Lbfgs::new().minimize(&mut f, &start).unwrap();
            assert!(is_truthful(&report, 1e-7), "{weight}, {start:?}: {report:?}");
        }
    }
}

#[test]
fn a_far_origin_does_not_pass_the_errors_of_differences_for_rounding() {
    for kinks in [false, true] {
        let mut f = objective::from_values(2, |point| {
            let (x, y) = (point[0] - 1e8, point[1] - 1e8);
            100.0 * (y - x * x).powi(2) + (1.0 - x).powi(2)
        });
        let report = Lbfgs::new().kinks(kinks).minimize(&mut f, &[1e8 - 1.2, 1e8 + 1.0]).unwrap();
        assert!(is_truthful(&report, 1e-11), "{kinks}: {report:?}");
    }
}
