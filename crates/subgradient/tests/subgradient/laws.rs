//! The law checks accept the crate's own parts, and catch broken ones.

use std::cell::Cell;

use ottimo_subgradient::set::{Ball, Simplex};
use ottimo_subgradient::{
    Deflection, FeasibleSet, State, StepRule, check_deflection, check_feasible_set, check_step_rule,
};

use crate::support::{deflections, step_rules};

#[test]
fn all_parts_keep_their_laws() {
    for seed in 0..5 {
        deflections().iter().for_each(|rule| check_deflection(rule, seed).unwrap());
        step_rules(0.0).iter().for_each(|rule| check_step_rule(rule, seed).unwrap());
        for n in [1, 2, 7, 40] {
            check_feasible_set(&Simplex::new().total(3.0), n, seed).unwrap();
            check_feasible_set(&Ball::new(&vec![0.5; n], 2.0), n, seed).unwrap();
        }
    }
}

#[derive(Clone)]
struct Gives<F>(F);

impl<F: Fn() -> f64> Deflection for Gives<F> {
    fn weight(&mut self, _: &State<'_>) -> f64 {
        self.0()
    }
}

impl<F: Fn() -> f64> StepRule for Gives<F> {
    fn step(&mut self, _: &State<'_>) -> f64 {
        self.0()
    }
}

/// The unit cube, with a direction that is projected wherever the point is.
struct Overzealous;

impl FeasibleSet for Overzealous {
    fn project(&self, x: &mut [f64]) {
        x.iter_mut().for_each(|entry| *entry = entry.clamp(0.0, 1.0));
    }

    fn project_direction(&self, _: &[f64], direction: &mut [f64]) {
        direction.iter_mut().for_each(|entry| *entry = entry.min(0.0));
    }
}

#[test]
fn broken_parts_are_named() {
    let calls = Cell::new(1.0);
    let shared = Gives(|| 1.0 / calls.replace(calls.get() + 1.0));
    let rescaling = |x: &mut [f64]| {
        let largest = x.iter().fold(1.0, |most: f64, entry| most.max(entry.abs()));
        x.iter_mut().for_each(|entry| *entry /= largest);
    };
    for (outcome, words) in [
        (check_deflection(&Gives(|| 1.5), 0), "weight 1.5"),
        (check_step_rule(&Gives(|| f64::NAN), 0), "gave NaN"),
        (check_step_rule(&shared, 0), "different runs"),
        (check_feasible_set(&rescaling, 3, 0), "nearest point"),
        (check_feasible_set(&Overzealous, 3, 0), "more than a normal"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
