//! Checking how a run has ended. A method's ending is an estimate, which very steep cuts can fool.

use ottimo_core::{Failure, Status, kernels};

use super::{Dual, verdict};
use crate::restricted::{self, Mixture, Scope};

/// The most rows of a restricted master problem. A larger one would take longer than the run.
const MOST_ROWS: usize = 2000;
/// The first problem has the solutions within this share of the bound of being their subproblem's best.
const CHEAP: f64 = 1e-4;
/// The most that the box around the origin allows at first, over a typical cost. Larger multipliers may be on their
/// way to a proof of infeasibility.
const FIRST_RADIUS: f64 = 1e3;
/// The factor by which it grows when it binds, and the most that it may.
const GROWTH: (f64, f64) = (16.0, 1e14);
/// The rounds of column generation: this many, and one for each multiplier.
const ROUNDS: usize = 200;
/// A bound near zero is measured against this share of the terms of a mixture's cost, and of a typical cost.
const SCALE: (f64, f64) = (1e-2, 1e-6);

/// How a run has ended, after the checks of [`Dual::conclude`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conclusion {
    status: Status,
    gap: Option<f64>,
    evaluations: u64,
}

impl Conclusion {
    /// The status. It is never `Unbounded` or `Infeasible`: those are failures if they can be proven.
    pub fn status(&self) -> Status {
        self.status
    }

    /// How much better than the [best bound](Dual::best_bound) any can be, if that has been proven.
    pub fn gap(&self) -> Option<f64> {
        self.gap
    }

    /// The evaluations that the checks have added.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }
}

impl Dual {
    /// Checks a run that has ended with this `status` at this `point`.
    ///
    /// - `Converged` needs a mixture of the blocks' solutions that satisfies the linking rows, at a cost within the
    ///   relative `tolerance` of the [best bound](Self::best_bound). Until there is one, column generation goes on
    ///   from there, with at most `evaluations`. So it does after `Stalled`. With more than 2,000 multipliers and
    ///   subproblems together, the run's estimate stands.
    /// - `Unbounded` and `Infeasible` become a failure that holds an [`Unsolvable`](crate::Unsolvable), if
    ///   multipliers or a ray prove that the model is infeasible or unbounded. Otherwise the run has stalled.
    ///
    /// It stops at the [deadline](ottimo_oracle::Relaxation::set_deadline).
    pub fn conclude(
        &mut self,
        status: Status,
        point: &[f64],
        tolerance: f64,
        evaluations: u64,
    ) -> Result<Conclusion, Failure> {
        let mut conclusion = Conclusion { status, gap: None, evaluations: 0 };
        match status {
            Status::Unbounded => self.refute(point)?,
            Status::Converged if self.optimum().is_some() => return Ok(conclusion),
            Status::Converged | Status::Stalled | Status::Infeasible => {}
            Status::EvaluationFailed if self.can_go_on => {}
            _ => return Ok(conclusion),
        }
        if self.best.bound.is_infinite() {
            verdict::of_relaxation(&self.expansion, &self.deadline).map_or(Ok(()), Err)?;
        }
        let is_small = point.len() + self.lagrangian.subproblems() <= MOST_ROWS;
        if is_small || status != Status::Converged {
            conclusion.status = Status::Stalled;
        }
        if is_small {
            self.generate_columns(tolerance, evaluations, &mut conclusion)?;
        }
        if conclusion.status == Status::Stalled {
            if kernels::max_norm(&self.best.multipliers) > FIRST_RADIUS * self.typical_cost() {
                self.refute(&self.best.multipliers)?;
            }
            conclusion.status =
                self.deadline.check().map_or_else(|stop| stop.status(), |()| Status::Stalled);
        }
        Ok(conclusion)
    }

    /// Fails if these `multipliers` prove that the model is infeasible.
    fn refute(&self, multipliers: &[f64]) -> Result<(), Failure> {
        let Ok(lagrangian) = self.lagrangian.without_costs(&self.expansion, &self.outside) else {
            return Ok(());
        };
        let conflict = (multipliers.len() == self.start.len()).then(|| {
            verdict::infeasibility(&self.expansion, lagrangian, multipliers, &self.deadline)
        });
        conflict.flatten().map_or(Ok(()), |cause| Err(cause.into()))
    }

    fn generate_columns(
        &mut self,
        tolerance: f64,
        most_evaluations: u64,
        conclusion: &mut Conclusion,
    ) -> Result<(), Failure> {
        let deadline = self.deadline.clone();
        let typical = self.typical_cost();
        // The best multipliers may have drifted far along a flat direction, where rounding spoils the bound.
        let mut radius = (2.0 * kernels::max_norm(&self.best.multipliers))
            .clamp(typical, FIRST_RADIUS * typical);
        let (mut scope, most_radius) =
            (Scope::Cheapest(CHEAP * self.best.bound.abs()), GROWTH.1 * radius);
        self.lagrangian.keep_all_solutions();
        for _ in 0..ROUNDS + self.start.len() {
            let centre = &self.best.multipliers;
            let mixture =
                restricted::solve(&self.expansion, &self.lagrangian, centre, scope, &deadline);
            let is_closed = mixture.as_ref().is_some_and(|found| self.is_closed(found, tolerance));
            if let Some(Mixture { cost, is_feasible: true, primal, .. }) = &mixture {
                conclusion.gap = Some((cost - self.best.bound).max(0.0));
                if is_closed {
                    conclusion.status = Status::Converged;
                    self.mixture = (conclusion.evaluations > 0).then(|| primal.clone());
                    break;
                }
            }
            match (scope, mixture) {
                _ if deadline.has_passed() || radius > most_radius => break,
                (Scope::Cheapest(_), _) => _ = self.lagrangian.accuracy.tighten(),
                (_, None) if self.lagrangian.has_solutions() => radius *= GROWTH.0,
                _ if is_closed => radius *= GROWTH.0,
                _ if conclusion.evaluations == most_evaluations => {
                    conclusion.status = Status::EvaluationLimit;
                    break;
                }
                (_, mixture) => {
                    let is_feasible = mixture.as_ref().is_some_and(|found| found.is_feasible);
                    let multipliers =
                        mixture.map_or_else(|| centre.clone(), |found| found.multipliers);
                    let (bound, known) = (self.best.bound, self.lagrangian.discoveries());
                    self.solve_at(&self.lagrangian.master.settle(&multipliers), &deadline)?;
                    conclusion.evaluations += u64::from(!deadline.has_passed());
                    match (self.best.bound > bound, self.lagrangian.discoveries() > known) {
                        (true, _) | (_, false) if !is_feasible => radius *= GROWTH.0,
                        (false, false) if !self.lagrangian.accuracy.tighten() => break,
                        _ => {}
                    }
                }
            }
            scope = Scope::Boxed(radius);
        }
        Ok(())
    }

    fn typical_cost(&self) -> f64 {
        Some(self.expansion.sizes.typical_cost).filter(|cost| cost.is_finite()).unwrap_or(1.0)
    }

    /// Whether the `mixture` leaves no more than the `tolerance` to gain.
    fn is_closed(&self, mixture: &Mixture, tolerance: f64) -> bool {
        let typical = self.typical_cost();
        let floor =
            (SCALE.0 * mixture.size).clamp(SCALE.1 * typical, typical).max(typical.min(1.0));
        mixture.cost - self.best.bound <= tolerance * self.best.bound.abs().max(floor)
            && self.best.bound.is_finite()
    }
}
