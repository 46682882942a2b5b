//! A step rule of one's own, beside the preset, on the dual of a set-covering problem.

use ottimo_problems::set_cover::SetCover;
use ottimo_subgradient::deflection::Ordinary;
use ottimo_subgradient::oracle::Relaxation;
use ottimo_subgradient::{Error, State, StepRule, Subgradient, check_step_rule};

/// Distance over gradients (Ivgi, Hinder and Carmon 2023): the furthest distance from the start so
/// far, over the root of the sum of the squared directions.
#[derive(Clone, Default)]
struct DistanceOverGradients {
    start: Vec<f64>,
    distance: f64,
    squares: f64,
}

impl StepRule for DistanceOverGradients {
    fn step(&mut self, state: &State<'_>) -> f64 {
        if self.start.is_empty() {
            (self.start, self.distance) = (state.centre().to_vec(), 1e-3 * state.unit_length());
        }
        let offsets = state.centre().iter().zip(&self.start).map(|(x, start)| (x - start).powi(2));
        self.distance = self.distance.max(offsets.sum::<f64>().sqrt());
        self.squares += state.direction_squared();
        self.distance / self.squares.sqrt()
    }
}

fn main() -> Result<(), Error> {
    check_step_rule(&DistanceOverGradients::default(), 1)?;
    let instance = SetCover::generate(200, 2000, 0.02, 1)?;
    let (mut dual, start) = (instance.dual(), instance.dual().start());
    let preset = Subgradient::new().max_evaluations(1000);
    let own =
        preset.clone().deflection(Ordinary::new()).step_rule(DistanceOverGradients::default());
    for (name, report) in
        [("preset", preset.minimize(&mut dual, &start)?), ("own", own.minimize(&mut dual, &start)?)]
    {
        println!("{name}: bound {:.4}, {}", dual.sense().bound(report.value()), report.status());
    }
    Ok(())
}
