//! Linear master problems, solved by Clarabel.

use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
use ottimo_core::kernels;
use ottimo_oracle::Domain;

use super::{Outcome, Problem, clamp};
use crate::bundle::Bundle;

/// Tighter than Clarabel's default, since the error of the multipliers is multiplied by the width of
/// the box in the lower bound.
const TOLERANCE: f64 = 1e-11;
/// An interior point gives every cut a weight. Below this it is taken for zero.
const NEGLIGIBLE_WEIGHT: f64 = 1e-9;

/// Minimizes the model plus `slope |d|_1` over `|d_j| <= radius`, within the problem's bounds. Writes
/// the solution into `step`, and its multipliers into the bundle's weights.
pub(crate) fn solve(
    bundle: &mut Bundle,
    problem: &Problem<'_>,
    radius: f64,
    slope: f64,
    step: &mut [f64],
) -> Outcome {
    let (n, components) = (step.len(), bundle.components());
    let bounds = |j: usize| (problem.lower[j].max(-radius), problem.upper[j].min(radius));
    // Steps are measured in the width of the box, and values in what the latest cuts vary over it.
    let width =
        (0..n).map(bounds).fold(f64::MIN_POSITIVE, |width, (low, high)| width.max(-low).max(high));
    let mut tops = vec![(f64::NEG_INFINITY, 0.0); components];
    for (_, element) in bundle.iter() {
        if let Some(component) =
            element.component().filter(|&component| element.height > tops[component].0)
        {
            tops[component] = (element.height, element.norm);
        }
    }
    let steepness =
        tops.iter().fold(kernels::norm(problem.linear), |steepness, top| steepness.max(top.1));
    let steepness = if steepness > 0.0 { steepness } else { 1.0 };

    let mut program = Program::default();
    program.costs.extend(problem.linear.iter().map(|entry| entry / steepness));
    program.costs.resize(n + components, 1.0);
    let mut rows = Vec::new();
    for (slot, element) in bundle.iter() {
        let scale = match element.component() {
            Some(_) => element.norm.max(steepness),
            None => element.norm.max(f64::MIN_POSITIVE),
        };
        let terms = element.slope.entries().map(|(j, entry)| (j, entry / scale));
        let epigraph = element.component().map(|component| (n + component, -steepness / scale));
        let top = element.component().map_or(0.0, |component| tops[component].0);
        // A cut that stays below the highest on the whole box would only spoil the scaling.
        let room = (top - element.height) / (scale * width);
        if room <= 2.0 * (n as f64).sqrt() {
            program.push(terms.chain(epigraph), room);
            rows.push((slot, steepness / scale));
        }
    }
    for j in 0..n {
        program.push([(j, -1.0)], -bounds(j).0 / width);
        program.push([(j, 1.0)], bounds(j).1 / width);
        if slope > 0.0 {
            let magnitude = program.costs.len();
            program.costs.push(slope / steepness);
            program.push([(j, 1.0), (magnitude, -1.0)], 0.0);
            program.push([(j, -1.0), (magnitude, -1.0)], 0.0);
        }
    }
    let (primal, dual) = match program.solve(problem.deadline) {
        Ok(solution) => solution,
        Err(outcome) => return outcome,
    };
    (0..n).for_each(|j| step[j] = clamp(primal[j] * width, bounds(j).0, bounds(j).1));
    bundle.iter_mut().for_each(|element| element.weight = 0.0);
    for ((slot, scale), multiplier) in rows.into_iter().zip(dual) {
        bundle[slot].weight = if multiplier > NEGLIGIBLE_WEIGHT { multiplier * scale } else { 0.0 };
    }
    bundle.normalize();
    Outcome::Solved
}

/// The largest value of `sign` times `variable` on `domain`.
pub(crate) fn extent(domain: &Domain, variable: usize, sign: f64) -> Result<f64, Outcome> {
    let mut program = Program { costs: vec![0.0; domain.dimension()], ..Program::default() };
    program.costs[variable] = -sign;
    for constraint in domain.constraints() {
        for sign in crate::bundle::sides(constraint) {
            program.push(
                constraint.terms().iter().map(|(j, entry)| (j, sign * entry)),
                sign * constraint.right_side(),
            );
        }
    }
    for j in 0..domain.dimension() {
        for (sign, bound) in [(-1.0, domain.lower()[j]), (1.0, domain.upper()[j])] {
            if bound.is_finite() {
                program.push([(j, sign)], sign * bound);
            }
        }
    }
    program.solve(None).map(|(primal, _)| sign * primal[variable])
}

/// `min costs . x` subject to `A x <= limits`.
#[derive(Default)]
struct Program {
    costs: Vec<f64>,
    limits: Vec<f64>,
    rows: Vec<usize>,
    columns: Vec<usize>,
    entries: Vec<f64>,
}

impl Program {
    fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        for (column, entry) in terms {
            self.rows.push(self.limits.len());
            self.columns.push(column);
            self.entries.push(entry);
        }
        self.limits.push(limit);
    }

    /// The solution and the multipliers of the rows.
    fn solve(self, deadline: Option<Instant>) -> Result<(Vec<f64>, Vec<f64>), Outcome> {
        let (m, n) = (self.limits.len(), self.costs.len());
        if m == 0 {
            return Err(Outcome::Failed);
        }
        let matrix = CscMatrix::new_from_triplets(m, n, self.rows, self.columns, self.entries);
        let time_limit =
            deadline.map_or(f64::INFINITY, |deadline| (deadline - Instant::now()).as_secs_f64());
        let settings = DefaultSettings {
            verbose: false,
            time_limit,
            tol_gap_abs: TOLERANCE,
            tol_gap_rel: TOLERANCE,
            tol_feas: TOLERANCE,
            ..DefaultSettings::default()
        };
        let solver = DefaultSolver::new(
            &CscMatrix::zeros((n, n)),
            &self.costs,
            &matrix,
            &self.limits,
            &[NonnegativeConeT(m)],
            settings,
        );
        let mut solver = solver.map_err(|_| Outcome::Failed)?;
        solver.solve();
        let solution = solver.solution;
        match solution.status {
            // An inexact solution is of use too: every bound is recomputed from its multipliers.
            SolverStatus::Solved
            | SolverStatus::AlmostSolved
            | SolverStatus::InsufficientProgress
                if kernels::all_finite(&solution.x) && kernels::all_finite(&solution.z) =>
            {
                Ok((solution.x, solution.z))
            }
            SolverStatus::PrimalInfeasible => Err(Outcome::Infeasible),
            _ => Err(Outcome::Failed),
        }
    }
}
