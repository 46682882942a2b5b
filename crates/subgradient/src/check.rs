//! Checks of the laws that the parts of a method must keep.

use std::cell::Cell;

use ottimo_core::{Control, Error, kernels};
use ottimo_oracle::{self as oracle, Change, Domain, Oracle};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::deflection::{BundleVolume, Ordinary};
use crate::step::{Diminishing, Kiwiel};
use crate::{Deflection, FeasibleSet, State, StepRule, Subgradient, Verdict};

/// The variables and the evaluations of a trial run.
const DIMENSION: usize = 6;
const EVALUATIONS: u64 = 300;
/// The pairs of points that a set is tried on.
const SAMPLES: i32 = 210;
/// The error, relative to the numbers involved, that a projection may have.
const ROUNDING: f64 = 1e-9;

/// Checks a deflection on seeded runs, restarts included: its options are valid, its weights lie
/// from 0 to 1, and a clone repeats a run exactly.
pub fn check_deflection<D: Deflection + Clone>(deflection: &D, seed: u64) -> Result<(), Error> {
    let fault = Cell::new(None);
    let method = Subgradient::new().deflection(Watched(deflection.clone(), &fault));
    try_out(&method.clone().step_rule(Diminishing::new()), seed)?;
    try_out(&method.step_rule(Kiwiel::new()), seed)?;
    fault.get().map_or(Ok(()), |weight| {
        Err(Error::input(format!("the deflection gave the weight {weight}, outside 0 to 1")))
    })
}

/// Checks a step rule on seeded runs, with and without null steps: its options are valid, its steps
/// are finite and not negative, and a clone repeats a run exactly.
pub fn check_step_rule<S: StepRule + Clone>(step_rule: &S, seed: u64) -> Result<(), Error> {
    let fault = Cell::new(None);
    let method = Subgradient::new().step_rule(Watched(step_rule.clone(), &fault));
    try_out(&method.clone().deflection(Ordinary::new()), seed)?;
    try_out(&method.deflection(BundleVolume::new()), seed)?;
    fault.get().map_or(Ok(()), |step| {
        Err(Error::input(format!("the step rule gave {step}, which is negative or not finite")))
    })
}

/// Checks a set on seeded points of many sizes: a projection is the nearest point and stays where it
/// is, a projected direction has lost only a normal of the set, and no point is below `lowest`.
pub fn check_feasible_set(set: &dyn FeasibleSet, dimension: usize, seed: u64) -> Result<(), Error> {
    set.validate(dimension)?;
    let mut random = Pcg64::seed_from_u64(seed);
    let projected = |x: &[f64]| {
        let mut x = x.to_vec();
        set.project(&mut x);
        x
    };
    let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
    for sample in 0..SAMPLES {
        let size = 10_f64.powi(sample % 7 - 3);
        let [x, y, slope] = [size, size, 1.0].map(|size| draw(&mut random, dimension, size));
        let (p, q) = (projected(&x), projected(&y));
        let extent = size + kernels::norm(&p) + kernels::norm(&q);
        let (across, slack) = (less(&q, &p), ROUNDING * extent);
        let mut direction = slope.clone();
        set.project_direction(&p, &mut direction);
        let laws = [
            (kernels::norm(&less(&projected(&p), &p)) <= slack, "moves a point of the set"),
            (kernels::dot(&less(&x, &p), &across) <= slack * extent, "misses the nearest point"),
            (
                kernels::dot(&less(&direction, &slope), &across) <= slack,
                "changes a direction by more than a normal",
            ),
            (
                set.lowest(&slope).is_none_or(|least| least <= kernels::dot(&slope, &p) + slack),
                "finds a point below `lowest`",
            ),
        ];
        if let Some((_, fault)) = laws.iter().find(|(holds, _)| !holds) {
            return Err(Error::input(format!("the set's projection {fault}, in sample {sample}")));
        }
    }
    Ok(())
}

fn draw(random: &mut Pcg64, dimension: usize, size: f64) -> Vec<f64> {
    (0..dimension).map(|_| size * random.random_range(-1.0..1.0)).collect()
}

/// Runs `method` twice on a distance in the 1-norm, with some bounds active at the minimum.
fn try_out<D, S>(method: &Subgradient<D, S>, seed: u64) -> Result<(), Error>
where
    D: Deflection + Clone,
    S: StepRule + Clone,
{
    let target = draw(&mut Pcg64::seed_from_u64(seed), DIMENSION, 1.0);
    let mut f = oracle::from_fn(DIMENSION, |x, g| {
        (0..DIMENSION).for_each(|i| g[i] = (x[i] - target[i]).signum());
        kernels::dot(g, x) - kernels::dot(g, &target)
    })
    .within(Domain::non_negative(DIMENSION))?;
    let method = method.clone().max_evaluations(EVALUATIONS);
    let mut values = [Vec::new(), Vec::new()];
    for values in &mut values {
        method.start(&f, &[2.0; DIMENSION])?.finish_observed(&mut f, |progress| {
            values.push(progress.value().to_bits());
            Control::Continue
        });
    }
    match values[0] == values[1] {
        true => Ok(()),
        false => Err(Error::input("two clones of the rule made different runs")),
    }
}

/// A rule, and the place for an unlawful number that it gives.
#[derive(Clone)]
struct Watched<'a, R>(R, &'a Cell<Option<f64>>);

impl<R> Watched<'_, R> {
    fn expect(&self, number: f64, most: f64) -> f64 {
        if !(0.0..=most).contains(&number) {
            self.1.set(Some(number));
        }
        number
    }
}

impl<D: Deflection> Deflection for Watched<'_, D> {
    fn weight(&mut self, state: &State<'_>) -> f64 {
        let weight = self.0.weight(state);
        if state.is_fresh() { weight } else { self.expect(weight, 1.0) }
    }

    fn is_serious(&mut self, state: &State<'_>) -> bool {
        self.0.is_serious(state)
    }

    fn validate(&self) -> Result<(), Error> {
        self.0.validate()
    }

    fn follow(&mut self, change: &Change) {
        self.0.follow(change);
    }
}

impl<S: StepRule> StepRule for Watched<'_, S> {
    fn step(&mut self, state: &State<'_>) -> f64 {
        let step = self.0.step(state);
        self.expect(step, f64::MAX)
    }

    fn review(&mut self, state: &State<'_>) -> Verdict {
        self.0.review(state)
    }

    fn validate(&self) -> Result<(), Error> {
        self.0.validate()
    }
}
