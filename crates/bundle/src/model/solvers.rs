//! From the model and a stabilizer to a master problem, and to the solver that suits it.

use ottimo_core::{Deadline, Status, kernels};

use super::frame::Frame;
use super::solution::Solution;
use crate::bundle::Bundle;
use crate::master::{ActiveSet, Outcome, Problem, QuadraticSolver, Smooth, Timer};
use crate::metric::Metric;
use crate::stabilizer::{Form, Stabilizer};

/// The duality gaps accepted in a master problem, as fractions of the predicted decrease.
const USUAL_GAP: f64 = 1e-3;
const EXACT_GAP: f64 = 1e-10;

/// How accurately a method needs its master problems solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// As usual, but a large master with one component gets only a few pivots. This suits a method that
    /// solves about one master an iteration, since each goes on from the last.
    Rough,
    /// To a thousandth of the predicted decrease.
    #[default]
    Usual,
    /// Nearly to rounding, for a method that compares the values of masters.
    Exact,
}

impl Accuracy {
    pub(crate) fn gap(self) -> f64 {
        if self == Self::Exact { EXACT_GAP } else { USUAL_GAP }
    }
}

/// What sets one master problem apart from another on the same model.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) stabilizer: &'a dyn Stabilizer,
    pub(crate) t: f64,
    /// The duality gap accepted, as a fraction of the predicted decrease.
    pub(crate) gap: f64,
    /// Whether a few pivots will do in place of that, where they are costly.
    pub(crate) may_be_rough: bool,
    /// Whether the weights must be those of a vertex, as a proof needs.
    pub(crate) needs_vertex: bool,
    /// A value too small to matter to the stopping test.
    pub(crate) negligible: f64,
    /// Whether only the cuts with a weight and the newest ones take part.
    pub(crate) only_active_cuts: bool,
    /// Whether a quadratic stabilizer measures steps in each variable's own unit.
    pub(crate) in_own_units: bool,
    /// Whether it measures them in the full metric, if one has been taught.
    pub(crate) in_metric: bool,
}

/// The solvers of master problems, with what they keep from one to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Solvers {
    quadratic: QuadraticSolver,
    smooth: Smooth,
    #[cfg(feature = "lp")]
    boxed: crate::master::Boxed,
    /// The inverse weights of a quadratic stabilizer; empty until they are read from it.
    weights: Vec<f64>,
    /// The full metric that a method has taught, and whether the latest master has used it.
    pub(super) metric: Option<Metric>,
    has_used_metric: bool,
    /// The scale that earlier metrics have left to the weights, if any, so that `t` keeps its meaning.
    scale: Option<f64>,
    /// The largest entry of a step, for a stabilizer that sets no limit itself.
    pub(super) reach: f64,
    timer: Timer,
}

impl Solvers {
    /// The warm start, which must hear of every change to a cut that has a weight.
    pub(super) fn active_set(&mut self) -> &mut ActiveSet {
        &mut self.quadratic.active_set
    }

    pub(super) fn has_been_rough(&self) -> bool {
        self.quadratic.active_set.has_been_rough
    }

    pub(super) fn timer(&self) -> &Timer {
        &self.timer
    }

    pub(super) fn set_deadline(&mut self, deadline: Deadline) {
        self.timer = self.timer.next(deadline);
    }

    pub(super) fn forget_weights(&mut self) {
        self.weights.clear();
    }

    pub(super) fn teach_metric(
        &mut self,
        units: &[f64],
        step: &[f64],
        change: &[f64],
        t: f64,
        trust: f64,
    ) {
        let root = self.scale.unwrap_or(1.0).sqrt();
        let units = (0..step.len()).map(|j| root * units.get(j).unwrap_or(&1.0));
        let metric = self.metric.get_or_insert_with(|| Metric::new(units.collect()));
        if metric.learn(step, change, t, trust).is_none() {
            self.drop_metric();
        }
    }

    /// Goes back to the diagonal weights, and returns whether there was a full metric.
    pub(super) fn drop_metric(&mut self) -> bool {
        let Some(metric) = self.metric.take() else { return false };
        self.scale =
            Some(self.scale.unwrap_or(1.0) * metric.scale()).filter(|scale| scale.is_normal());
        self.forget_weights();
        true
    }

    pub(super) fn forget_rows(&mut self) {
        self.metric.iter_mut().for_each(Metric::forget_rows);
    }

    /// Minimizes the model plus the stabilizer. A master that fails twice, the second time from
    /// scratch, stalls the run.
    pub(super) fn solve(
        &mut self,
        bundle: &mut Bundle,
        frame: &Frame,
        request: &Request<'_>,
        solution: &mut Solution,
    ) -> Result<(), Status> {
        // The centre is feasible. Rounding that says otherwise could leave no feasible step at all.
        for place in 0..bundle.constraints().len() {
            let slot = bundle.constraints()[place];
            bundle[slot].height = bundle[slot].height.min(0.0);
        }
        bundle.size_constraints(frame.centre());
        let (mut outcome, mut residual) = (Outcome::Failed, 0.0);
        for _ in 0..2 {
            if outcome != Outcome::Solved && self.timer.check().is_ok() {
                (outcome, residual) = self.solve_once(bundle, frame, request, &mut solution.step);
            }
        }
        self.timer.check()?;
        solution.t = request.t;
        solution.aggregate.copy_from_slice(frame.linear());
        solution.error = frame.centre().sum - bundle.aggregate(&mut solution.aggregate);
        solution.decrease = solution.error - kernels::dot(&solution.aggregate, &solution.step);
        // A step that breaks a constraint is as good as decided by rounding: a smaller `t` may do better.
        if breaks_a_constraint(bundle, frame, &solution.step) {
            residual = f64::INFINITY;
            self.active_set().invalidate();
        }
        solution.is_blurred = residual > (solution.decrease / 2.0).max(request.negligible);
        let is_solved = outcome == Outcome::Solved && solution.decrease.is_finite();
        if is_solved { Ok(()) } else { Err(Status::Stalled) }
    }

    /// The stabilizer's value at the step of the latest master problem.
    pub(super) fn penalty(&self, stabilizer: &dyn Stabilizer, solution: &Solution) -> f64 {
        let Solution { t, step, .. } = solution;
        if stabilizer.form(*t) != Form::Quadratic {
            return stabilizer.penalty(*t, step);
        }
        if let Some(metric) = self.metric.as_ref().filter(|_| self.has_used_metric) {
            return metric.step_length().powi(2) / (2.0 * t);
        }
        let terms = step.iter().zip(&self.weights).map(|(step, metric)| step * step / metric);
        terms.sum::<f64>() / (2.0 * t)
    }

    /// Also returns how far the cuts at the step disagree with the aggregate.
    fn solve_once(
        &mut self,
        bundle: &mut Bundle,
        frame: &Frame,
        request: &Request<'_>,
        step: &mut Vec<f64>,
    ) -> (Outcome, f64) {
        let form = request.stabilizer.form(request.t);
        if form == Form::Quadratic && self.weights.len() != step.len() {
            self.read_weights(frame, request);
        }
        let (lower, upper) = frame.step_bounds();
        let problem = Problem {
            linear: frame.linear(),
            lower,
            upper,
            t: request.t,
            metric: &self.weights,
            reference: frame.centre().sum,
            accuracy: request.gap,
            may_be_rough: request.may_be_rough && form == Form::Quadratic,
            needs_vertex: request.needs_vertex,
            negligible: request.negligible,
            magnitude: frame.extent(),
            max_idle: if request.only_active_cuts { 0 } else { u32::MAX },
            ceiling: f64::INFINITY,
            work_limit: u64::MAX,
            timer: &self.timer,
        };
        let active_set = &mut self.quadratic.active_set;
        let metric = self.metric.as_mut().filter(|_| request.in_metric && form == Form::Quadratic);
        self.has_used_metric = metric.is_some();
        if let Some(metric) = metric {
            active_set.invalidate();
            if let Some(residual) = metric.solve(bundle, &problem, step) {
                return (Outcome::Solved, residual);
            }
            self.drop_metric();
            return self.solve_once(bundle, frame, request, step);
        }
        match form {
            Form::Quadratic => self.quadratic.solve(bundle, &problem, step),
            Form::Smooth => {
                (self.smooth.solve(active_set, bundle, &problem, request.stabilizer, step), 0.0)
            }
            #[cfg(feature = "lp")]
            Form::Polyhedral { radius, slope } => {
                let radius = if radius.is_finite() { radius } else { self.reach };
                if slope == 0.0 && self.boxed.solve(active_set, bundle, &problem, radius) {
                    step.copy_from_slice(active_set.step());
                    if !breaks_a_constraint(bundle, frame, step) {
                        return (Outcome::Solved, 0.0);
                    }
                }
                active_set.invalidate();
                (crate::master::linear::solve(bundle, &problem, radius, slope, step), 0.0)
            }
        }
    }

    fn read_weights(&mut self, frame: &Frame, request: &Request<'_>) {
        self.weights.resize(frame.centre().len(), 0.0);
        request.stabilizer.curvature(1.0, frame.centre(), &mut self.weights);
        let scale = self.scale.filter(|_| request.in_metric).unwrap_or(1.0);
        for (weight, unit) in self.weights.iter_mut().zip(frame.scaling().own_units()) {
            *weight = scale / *weight * if request.in_own_units { unit.powi(2) } else { 1.0 };
        }
        self.quadratic.active_set.expect_metric(&self.weights);
    }
}

/// Whether `step` leaves the constraints or the feasibility cuts by more than rounding.
pub(super) fn breaks_a_constraint(bundle: &Bundle, frame: &Frame, step: &[f64]) -> bool {
    bundle.constraints().iter().any(|&slot| {
        let row = &bundle[slot];
        let excess = row.height + row.slope.dot(step);
        let length = || frame.scaling().own_length(step.iter().copied());
        excess > 0.0 && 2.0 * excess > frame.leeway(row.slope.entries(), frame.centre(), length())
    })
}
