//! The master problem for any smooth stabilizer, as a sequence of quadratic ones.

use ottimo_core::kernels;

use super::{ActiveSet, Outcome, Problem, clamp};
use crate::Stabilizer;
use crate::bundle::Bundle;

/// Convergence is linear for a poor estimate of the curvature, so many rounds may be needed.
const MAX_ROUNDS: usize = 200;
/// The least curvature, relative to the largest, and the converse: it bounds the condition number.
const CURVATURE_RANGE: f64 = 1e6;
/// Bisections of the line search. It need not be exact: the next round corrects it.
const BISECTIONS: usize = 12;

/// A proximal Newton method with a diagonal Hessian. Each round replaces the stabilizer by a
/// quadratic around the current step, solves that master, and searches the segment to its solution.
#[derive(Clone, Debug, Default)]
pub(crate) struct Smooth {
    gradient: Vec<f64>,
    metric: Vec<f64>,
    linear: Vec<f64>,
    towards: Vec<f64>,
    point: Vec<f64>,
}

impl Smooth {
    /// Writes the solution into `step`, and leaves its multipliers in the bundle's weights.
    pub(crate) fn solve(
        &mut self,
        active_set: &mut ActiveSet,
        bundle: &mut Bundle,
        problem: &Problem<'_>,
        stabilizer: &dyn Stabilizer,
        step: &mut [f64],
    ) -> Outcome {
        for buffer in [
            &mut self.gradient,
            &mut self.metric,
            &mut self.linear,
            &mut self.towards,
            &mut self.point,
        ] {
            buffer.resize(step.len(), 0.0);
        }
        // The first guess is the step of the last aggregate.
        bundle.normalize();
        self.linear.copy_from_slice(problem.linear);
        bundle.aggregate(&mut self.linear);
        kernels::scale(-1.0, &mut self.linear);
        stabilizer.conjugate_gradient(problem.t, &self.linear, step);
        (0..step.len()).for_each(|j| step[j] = clamp(step[j], problem.lower[j], problem.upper[j]));

        let mut model = f64::INFINITY;
        for round in 0..MAX_ROUNDS {
            self.approximate(problem, stabilizer, step);
            active_set.invalidate();
            let quadratic = Problem {
                linear: &self.linear,
                metric: &self.metric,
                t: 1.0,
                accuracy: 0.0,
                ..*problem
            };
            let outcome = active_set.solve(bundle, &quadratic);
            if outcome != Outcome::Solved {
                return outcome;
            }
            let target = active_set.step();
            let target_model = model_at(bundle, problem, target);
            (0..step.len()).for_each(|j| self.towards[j] = target[j] - step[j]);
            // The guess may break a constraint, so the first round goes all the way.
            let length = if round == 0 {
                1.0
            } else {
                self.search(problem.t, stabilizer, step, target_model - model)
            };
            let gain = model - target_model - kernels::dot(&self.gradient, &self.towards);
            kernels::axpy(length, &self.towards, step);
            model = model_at(bundle, problem, step);
            if problem.timer.check().is_err()
                || round > 0
                    && (length == 0.0
                        || gain <= problem.accuracy * (problem.reference - model).abs())
            {
                break;
            }
        }
        Outcome::Solved
    }

    /// Sets the metric and the linear term of the quadratic that matches the stabilizer at `step`.
    fn approximate(&mut self, problem: &Problem<'_>, stabilizer: &dyn Stabilizer, step: &[f64]) {
        stabilizer.gradient(problem.t, step, &mut self.gradient);
        stabilizer.curvature(problem.t, step, &mut self.metric);
        let secant = kernels::norm(&self.gradient) / kernels::norm(step);
        let typical = if secant.is_normal() { secant } else { 1.0 / problem.t };
        for j in 0..step.len() {
            let curvature = if self.metric[j].is_nan() { typical } else { self.metric[j] };
            let curvature = clamp(curvature, typical / CURVATURE_RANGE, typical * CURVATURE_RANGE);
            self.linear[j] = problem.linear[j] + self.gradient[j] - curvature * step[j];
            self.metric[j] = 1.0 / curvature;
        }
    }

    /// Minimizes the stabilizer plus the chord of the model, which has this `slope`, on the segment.
    fn search(&mut self, t: f64, stabilizer: &dyn Stabilizer, step: &[f64], slope: f64) -> f64 {
        let mut is_falling = |length: f64| {
            self.point.copy_from_slice(step);
            kernels::axpy(length, &self.towards, &mut self.point);
            stabilizer.gradient(t, &self.point, &mut self.linear);
            slope + kernels::dot(&self.linear, &self.towards) <= 0.0
        };
        let mut low = 1.0;
        while !is_falling(low) {
            low /= 2.0;
            if low < f64::EPSILON {
                return 0.0;
            }
        }
        let mut high = (2.0 * low).min(1.0);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            *(if is_falling(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    }
}

/// The linear term plus the highest cut of each component, at `step`.
fn model_at(bundle: &Bundle, problem: &Problem<'_>, step: &[f64]) -> f64 {
    let highest = |group: &Vec<usize>| {
        let eligible = group
            .iter()
            .map(|&slot| &bundle[slot])
            .filter(|cut| cut.idle <= problem.max_idle || cut.weight > 0.0);
        eligible.map(|cut| cut.height + cut.slope.dot(step)).fold(f64::NEG_INFINITY, f64::max)
    };
    kernels::dot(problem.linear, step)
        + bundle.groups()[..bundle.components()].iter().map(highest).sum::<f64>()
}
