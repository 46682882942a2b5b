//! Prints, as JSON, what the Rust API finds on the problems of the Python package's `test_parity.py`.

use std::collections::BTreeMap;

use ottimo_auto::Auto;
use ottimo_broyden::{Broyden, Hybrid, LBroyden, Lbfgs, Newton, Preserving, SteepestDescent};
use ottimo_bundle::{CuttingPlane, Level, Nonmonotone, Proximal, TrustRegion, VariableMetric};
use ottimo_core::{Failure, Report, objective};
use ottimo_local::Local;
use ottimo_manifold::{self as manifold, Cloud, Mean, Median, PoincareBall, Stiefel};
use ottimo_oracle::{self as oracle, Constraint, Domain, Lagrangian, Oracle, Sense};
use ottimo_subgradient::Subgradient;
use serde_json::{Value, json};

const START: [f64; 4] = [-1.2, 1.0, 0.5, 2.0];
const CALLS: u64 = 300;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut found = BTreeMap::new();
    let (lower, upper) = ([-2.0, -2.0, 0.25, -2.0], [0.75, 3.0, 3.0, 3.0]);
    let mut convex = oracle::from_fn(4, kinks).within(Domain::boxed(&lower, &upper)?)?;
    let mut smooth = objective::from_fn(4, valley);
    let (frames, frame) = (Stiefel::new(2, 2)?, [0.6, -0.8, 0.8, 0.6]);
    macro_rules! run {
        ($arguments:tt: $($name:literal $solver:expr),+) => {
            $(found.insert($name, facts($solver.max_evaluations(CALLS).minimize $arguments?));)+
        };
    }
    run!((&mut convex, &START):
        "proximal" Proximal::new(), "level" Level::new(), "nonmonotone" Nonmonotone::new(),
        "trust-region" Proximal::new().stabilizer(TrustRegion::new()), "cutting-plane" CuttingPlane::new(),
        "subgradient" Subgradient::new(), "volume" Subgradient::volume(), "auto" Auto::new(),
        "variable-metric" VariableMetric::new(), "nonconvex" VariableMetric::new().convex(false));
    let local = Local::new().bounds(&lower, &upper);
    found.insert("default", facts(local.minimize(&mut objective::from_fn(4, kinks), &START)?));
    run!((&mut smooth, &START):
        "lbfgs" Lbfgs::new(), "bfgs" Broyden::new(), "lbroyden" LBroyden::new(), "hybrid" Hybrid::new(),
        "preserving" Preserving::new(), "newton" Newton::new(), "steepest-descent" SteepestDescent::new(),
        "options" Lbfgs::new().memory(3).bounds(&lower, &upper).l1(&[0.5; 4]).tolerance(1e-5));
    run!((&frames, &mut smooth, &frame):
        "stiefel/lbfgs" manifold::Lbfgs::new(), "stiefel/trust-regions" manifold::TrustRegions::new(),
        "stiefel/conjugate-gradient" manifold::ConjugateGradient::new(), "stiefel/armijo" manifold::Armijo::new(),
        "stiefel/barzilai-borwein" manifold::BarzilaiBorwein::new(), "stiefel/fixed-step" manifold::FixedStep::new());
    let disc = PoincareBall::new(2)?;
    let cloud = Cloud::weighted(&disc, &[0.1, 0.2, -0.9, 0.0, 0.0, 0.99], &[1.0, 2.0, 1.5])?;
    run!((&cloud): "mean" Mean::new(), "median" Median::new());
    let rows = [
        Constraint::at_least([(0, 1.0), (2, 1.0)], 1.0),
        Constraint::at_least([(1, 2.0), (2, 1.0), (3, 3.0)], 4.0),
    ];
    let mut dual =
        Lagrangian::by_blocks(Sense::Minimize, &[2.0, 3.0, 4.0, 5.0], &rows, [(2, binary); 2])?;
    run!((&mut dual, &[0.0; 2]): "dual" Proximal::new());
    println!("{}", json!(found));
    Ok(())
}

fn facts<C>(report: Report<C>) -> Value {
    json!([report.status().name(), report.evaluations(), report.value(), report.point()])
}

fn kinks(x: &[f64], g: &mut [f64]) -> f64 {
    let term = |i: usize| {
        let offset = x[i] - 1.0 + 0.5 * i as f64;
        g[i] = x[i] + if offset < 0.0 { -2.0 } else { 2.0 };
        0.5 * x[i] * x[i] + 2.0 * offset.abs()
    };
    (0..4).map(term).sum()
}

fn valley(x: &[f64], g: &mut [f64]) -> f64 {
    let term = |i: usize| {
        let (along, across) = (1.0 - x[i], x[i + 1] - x[i] * x[i]);
        (g[i], g[i + 1]) = (-2.0 * along - 40.0 * across * x[i], 20.0 * across);
        along * along + 10.0 * across * across
    };
    [0, 2].map(term).iter().sum()
}

fn binary(costs: &[f64], x: &mut [f64]) -> Result<(), Failure> {
    x.iter_mut().zip(costs).for_each(|(x, cost)| *x = f64::from(*cost < 0.0));
    Ok(())
}
