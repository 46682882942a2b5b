//! Full BFGS with a weak Wolfe search by doubling and bisection (Lewis and Overton 2013).
//!
//! It is a peer and a checker, so it shares no search, update or safeguard with our own methods.

use std::convert::Infallible;

use ottimo_core::kernels::{all_finite, axpy, dot};
use ottimo_core::{Objective, Status};

/// The share of the promised decrease that a step must achieve.
const DECREASE: f64 = 1e-4;

/// The share of the slope that may remain after a step. With 0.5, or without scaling the first matrix, the
/// method solves fewer problems of the suite and takes more calls.
const CURVATURE: f64 = 0.9;

/// The trials of a search, which narrow a bracket to rounding level.
const TRIALS: usize = 60;

/// The method has no test of stationarity. So that its whole run does not go on to rounding level, it stops
/// once a step promises less than this share of `1 + |f|`.
const LEAST_PROMISE: f64 = 1e-10;

struct Point {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

/// Minimizes `f` within a `budget` of calls. It never claims convergence.
pub(super) fn minimize(f: &mut dyn Objective, start: &[f64], mut budget: u64) -> Status {
    let mut evaluate = |x: Vec<f64>| {
        budget = budget.checked_sub(1).ok_or(Status::EvaluationLimit)?;
        let mut gradient = vec![0.0; x.len()];
        let value = f.evaluate(&x, &mut gradient).map_err(|_| Status::EvaluationFailed)?;
        Ok(Point { x, value, gradient })
    };
    let Err(status) = descend(&mut evaluate, start);
    status
}

type Evaluate<'a> = dyn FnMut(Vec<f64>) -> Result<Point, Status> + 'a;

fn descend(evaluate: &mut Evaluate<'_>, start: &[f64]) -> Result<Infallible, Status> {
    let n = start.len();
    let mut here = evaluate(start.to_vec())?;
    let diagonal = |entry: f64| -> Vec<f64> {
        (0..n * n).map(|k| if k % (n + 1) == 0 { entry } else { 0.0 }).collect()
    };
    let times = |matrix: &[f64], vector: &[f64]| -> Vec<f64> {
        matrix.chunks(n).map(|row| dot(row, vector)).collect()
    };
    let mut inverse = diagonal(1.0);
    let mut is_scaled = false;
    loop {
        let direction: Vec<f64> = times(&inverse, &here.gradient).iter().map(|d| -d).collect();
        let next = search(evaluate, &here, &direction)?;
        let (mut s, mut y) = (next.x.clone(), next.gradient.clone());
        axpy(-1.0, &here.x, &mut s);
        axpy(-1.0, &here.gradient, &mut y);
        let sy = dot(&s, &y);
        if !std::mem::replace(&mut is_scaled, true) {
            inverse = diagonal(sy / dot(&y, &y));
        }
        let hy = times(&inverse, &y);
        let weight = 1.0 + dot(&y, &hy) / sy;
        for (i, row) in inverse.chunks_mut(n).enumerate() {
            axpy((weight * s[i] - hy[i]) / sy, &s, row);
            axpy(-s[i] / sy, &hy, row);
        }
        here = next;
    }
}

fn search(evaluate: &mut Evaluate<'_>, from: &Point, direction: &[f64]) -> Result<Point, Status> {
    let slope = dot(&from.gradient, direction);
    if !(-slope > LEAST_PROMISE * (1.0 + from.value.abs())) {
        return Err(Status::Stalled);
    }
    let (mut short, mut long, mut step) = (0.0, f64::INFINITY, 1.0);
    for _ in 0..TRIALS {
        let trial = evaluate(from.x.iter().zip(direction).map(|(x, d)| x + step * d).collect())?;
        if !(trial.value < from.value + DECREASE * step * slope && all_finite(&trial.gradient)) {
            long = step;
        } else if dot(&trial.gradient, direction) < CURVATURE * slope {
            short = step;
        } else {
            return Ok(trial);
        }
        step = if long.is_finite() { f64::midpoint(short, long) } else { 2.0 * step };
    }
    Err(if long.is_finite() { Status::Stalled } else { Status::Unbounded })
}
