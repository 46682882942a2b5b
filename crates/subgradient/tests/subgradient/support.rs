//! Problems with a known minimum, and every rule behind one type.

use ottimo_subgradient::deflection::*;
use ottimo_subgradient::oracle::{Answer, Change};
use ottimo_subgradient::step::*;
use ottimo_subgradient::{Domain, Error, Failure, Oracle, Projection, State};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub(crate) const PROJECTIONS: [Projection; 3] =
    [Projection::None, Projection::AggregateProjected, Projection::AggregateUnprojected];

/// The dual of a linear program over the unit cube that was built around its solution:
/// `f(u) = b . u + sum_j max(0, c_j - a_j . u)` on `u >= 0`, with one component a column.
#[derive(Clone, Debug)]
pub(crate) struct Planted {
    columns: Vec<Vec<f64>>,
    costs: Vec<f64>,
    right_sides: Vec<f64>,
    pub(crate) minimizer: Vec<f64>,
    pub(crate) solution: Vec<f64>,
    pub(crate) minimum: f64,
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Planted {
    pub(crate) const ROWS: usize = 5;

    /// Three rows are tight, with a fractional column each; the other two have the multiplier 0.
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let minimizer = vec![1.0, 2.0, 0.5, 0.0, 0.0];
        let (mut columns, mut costs, mut solution) = (Vec::new(), Vec::new(), Vec::new());
        let mut right_sides = vec![0.0, 0.0, 0.0, 1.0, 0.5];
        for j in 0..12 {
            let mut column: Vec<f64> =
                (0..Self::ROWS).map(|_| random.random_range(-0.5..0.5)).collect();
            let (amount, profit) = if j < 3 {
                column[j] += 2.0;
                (random.random_range(0.3..0.7), 0.0)
            } else {
                let profit: f64 = random.random_range(0.2..1.0);
                if j % 2 == 0 { (1.0, profit) } else { (0.0, -profit) }
            };
            right_sides.iter_mut().zip(&column).for_each(|(b, a)| *b += a * amount);
            costs.push(dot(&column, &minimizer) + profit);
            solution.push(amount);
            columns.push(column);
        }
        Self { minimum: dot(&costs, &solution), columns, costs, right_sides, minimizer, solution }
    }

    pub(crate) fn value(&self, u: &[f64]) -> f64 {
        let profits = self.columns.iter().zip(&self.costs).map(|(a, c)| (c - dot(a, u)).max(0.0));
        dot(&self.right_sides, u) + profits.sum::<f64>()
    }

    pub(crate) fn error(&self, value: f64) -> f64 {
        (value - self.minimum) / (1.0 + self.minimum.abs())
    }
}

impl Oracle for Planted {
    fn dimension(&self) -> usize {
        Self::ROWS
    }

    fn components(&self) -> usize {
        self.costs.len()
    }

    fn evaluate(&mut self, u: &[f64], answer: &mut Answer) -> Result<(), Failure> {
        (0..self.costs.len()).try_for_each(|j| self.evaluate_component(j, u, answer))
    }

    fn evaluate_component(&mut self, j: usize, u: &[f64], to: &mut Answer) -> Result<(), Failure> {
        assert!(u.iter().all(|entry| *entry >= 0.0), "evaluated outside the domain, at {u:?}");
        let (cut, profit) =
            (to.components_mut()[j].cut(), self.costs[j] - dot(&self.columns[j], u));
        if profit > 0.0 {
            cut.set_value(profit);
            cut.add_primal(j, 1.0);
            self.columns[j].iter().enumerate().for_each(|(row, a)| cut.add_slope(row, -a));
        }
        Ok(())
    }

    fn linear_term(&self) -> Option<&[f64]> {
        Some(&self.right_sides)
    }

    fn domain(&self) -> Domain {
        Domain::non_negative(Self::ROWS)
    }

    fn primal_dimension(&self) -> usize {
        self.costs.len()
    }
}

/// Declares an enum of rules that is a rule itself.
macro_rules! any {
    ($any:ident: $trait:ident, $($rule:ident)+; $methods:tt) => {
        #[derive(Clone, Debug)]
        pub(crate) enum $any { $($rule($rule)),+ }
        $(impl From<$rule> for $any {
            fn from(rule: $rule) -> Self { Self::$rule(rule) }
        })+
        impl $any {
            fn inner(&mut self) -> &mut dyn $trait {
                match self { $(Self::$rule(rule) => rule),+ }
            }
        }
        impl $trait for $any $methods
    };
}

any! {
    AnyDeflection: Deflection, Ordinary Deflected ConvergentDeflected CameriniFratta StandardVolume
        RevisedVolume BundleVolume RelaxedVolume;
    {
        fn weight(&mut self, state: &State<'_>) -> f64 { self.inner().weight(state) }
        fn is_serious(&mut self, state: &State<'_>) -> bool { self.inner().is_serious(state) }
        fn validate(&self) -> Result<(), Error> { self.clone().inner().validate() }
        fn follow(&mut self, change: &Change) { self.inner().follow(change) }
    }
}

any! {
    AnyStep: StepRule, Polyak Diminishing SquareSummable Kiwiel Sherali Fumero Adaptive;
    {
        fn step(&mut self, state: &State<'_>) -> f64 { self.inner().step(state) }
        fn review(&mut self, state: &State<'_>) -> Verdict { self.inner().review(state) }
        fn validate(&self) -> Result<(), Error> { self.clone().inner().validate() }
    }
}

pub(crate) fn deflections() -> Vec<AnyDeflection> {
    vec![
        Ordinary::new().into(),
        Deflected::new().into(),
        ConvergentDeflected::new().into(),
        CameriniFratta::new().into(),
        StandardVolume::new().into(),
        RevisedVolume::new().into(),
        BundleVolume::new().into(),
        RelaxedVolume::new().into(),
    ]
}

pub(crate) fn step_rules(minimum: f64) -> Vec<AnyStep> {
    vec![
        Polyak::new(minimum).into(),
        Diminishing::new().into(),
        SquareSummable::new().into(),
        Kiwiel::new().into(),
        Sherali::new().into(),
        Fumero::new().into(),
        Adaptive::new().into(),
    ]
}

pub(crate) type Method = ottimo_subgradient::Subgradient<AnyDeflection, AnyStep>;

pub(crate) fn method(deflection: impl Into<AnyDeflection>, step: impl Into<AnyStep>) -> Method {
    ottimo_subgradient::Subgradient::new().deflection(deflection.into()).step_rule(step.into())
}

/// Every deflection with every step rule and every projection.
pub(crate) fn grid(minimum: f64) -> Vec<Method> {
    let mut grid = Vec::new();
    for deflection in deflections() {
        for step in step_rules(minimum) {
            let method = method(deflection.clone(), step);
            grid.extend(PROJECTIONS.map(|projection| method.clone().projection(projection)));
        }
    }
    grid
}
