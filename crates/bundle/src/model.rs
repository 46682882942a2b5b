//! The cutting-plane model around the centre, and the solution of its latest master problem.

use std::time::Instant;

use ottimo_core::{Error, Status, kernels, validate};
use ottimo_oracle::{Domain, Oracle};

use crate::bundle::Bundle;
use crate::master::{ActiveSet, Outcome, Problem, QuadraticSolver, Smooth, is_late};
use crate::stabilizer::{Form, Stabilizer};

/// The constraints are inconsistent if a projection on them is proved this many times longer than
/// the distance to any one of them.
const INFEASIBLE_DISTANCE: f64 = 1e8;
/// The violation of a constraint, relative to the size of its terms, that a trial point may have.
const FEASIBILITY: f64 = 1e-8;
/// The duality gap accepted in a master problem, as a fraction of the predicted decrease.
const MASTER_ACCURACY: f64 = 1e-3;

/// The function as the cuts describe it. All cuts are written around the centre.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) bundle: Bundle,
    pub(crate) master: QuadraticSolver,
    smooth: Smooth,
    pub(crate) linear: Vec<f64>,
    pub(crate) domain: Domain,
    pub(crate) centre: Vec<f64>,
    /// The sum of the components at the centre, without the linear term.
    pub(crate) level: f64,
    /// The bounds on a step from the centre.
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    /// The inverse weights of a quadratic stabilizer; empty until they are read from it.
    metric: Vec<f64>,
    /// The largest entry of a step, for a stabilizer that sets no limit itself.
    pub(crate) reach: f64,
    /// The scale of the points so far: their largest entry, or the length of the first step.
    pub(crate) extent: f64,
    /// These four go into each master problem: see [`Problem`].
    pub(crate) accuracy: f64,
    pub(crate) negligible: f64,
    pub(crate) max_idle: u32,
    pub(crate) deadline: Option<Instant>,

    /// The parameter of the latest master problem, and the length of its step.
    pub(crate) t: f64,
    pub(crate) length: f64,
    /// The solution `d` of the master problem.
    pub(crate) step: Vec<f64>,
    /// The aggregate `z` of the cuts and constraints, without the bounds' share.
    pub(crate) aggregate: Vec<f64>,
    /// Its linearization error `a` at the centre.
    pub(crate) error: f64,
    /// The decrease `a - z.d` that the model predicts for the step.
    pub(crate) decrease: f64,
    /// How far the cuts at the step disagree with the aggregate.
    pub(crate) residual: f64,
}

impl Model {
    pub(crate) fn new(oracle: &dyn Oracle, start: &[f64]) -> Result<Self, Error> {
        let mut model = Self {
            bundle: Bundle::new(start.len(), oracle.components().max(1)),
            master: QuadraticSolver::default(),
            smooth: Smooth::default(),
            linear: Vec::new(),
            domain: Domain::free(0),
            centre: start.to_vec(),
            level: f64::NAN,
            lower: Vec::new(),
            upper: Vec::new(),
            metric: Vec::new(),
            reach: f64::INFINITY,
            extent: 0.0,
            accuracy: MASTER_ACCURACY,
            negligible: 0.0,
            max_idle: u32::MAX,
            deadline: None,
            t: f64::NAN,
            length: 0.0,
            step: Vec::new(),
            aggregate: Vec::new(),
            error: f64::INFINITY,
            decrease: f64::INFINITY,
            residual: 0.0,
        };
        model.read(oracle)?;
        Ok(model)
    }

    /// Reads the linear term and the domain, and moves the centre within the bounds.
    pub(crate) fn read(&mut self, oracle: &dyn Oracle) -> Result<(), Error> {
        let n = self.centre.len();
        let domain = oracle.domain();
        validate::length("the domain", domain.dimension(), n)?;
        let linear = oracle.linear_term().map_or_else(|| vec![0.0; n], <[f64]>::to_vec);
        validate::vector("the linear term", &linear, n)?;
        self.linear = linear;
        for buffer in [&mut self.lower, &mut self.upper, &mut self.step, &mut self.aggregate] {
            buffer.resize(n, 0.0);
        }
        if !(domain.constraints().is_empty() && self.domain.constraints().is_empty()) {
            self.master.active_set.invalidate();
        }
        self.bundle.set_constraints(domain.constraints(), &self.centre);
        self.restrict(domain);
        self.forget_metric();
        Ok(())
    }

    /// Takes the bounds of `domain`, whose constraints must be those of the bundle.
    pub(crate) fn restrict(&mut self, domain: Domain) {
        let mut centre = self.centre.clone();
        domain.clamp(&mut centre);
        self.domain = domain;
        self.move_centre(&centre, self.level);
    }

    /// Makes the next master problem read the stabilizer's weights again.
    pub(crate) fn forget_metric(&mut self) {
        self.metric.clear();
    }

    /// The function's value at the centre, as the cuts there gave it.
    pub(crate) fn value(&self) -> f64 {
        self.level + kernels::dot(&self.linear, &self.centre)
    }

    /// Moves the centre to `point`, where the components add up to `level`. Overwrites the step.
    pub(crate) fn move_centre(&mut self, point: &[f64], level: f64) {
        (0..point.len()).for_each(|j| self.step[j] = point[j] - self.centre[j]);
        // Lowering each cut by its rounding keeps it valid after a long move.
        let rounding = f64::EPSILON * kernels::norm(&self.step);
        if rounding > 0.0 {
            for element in self.bundle.iter_mut() {
                element.height += element.slope.dot(&self.step) - rounding * element.norm;
            }
        }
        self.centre.copy_from_slice(point);
        self.level = level;
        for j in 0..point.len() {
            (self.lower[j], self.upper[j]) =
                (self.domain.lower()[j] - point[j], self.domain.upper()[j] - point[j]);
        }
    }

    /// Writes the centre plus `fraction` of the step, exactly on the bounds that the step reaches.
    pub(crate) fn trial_point(&self, fraction: f64, point: &mut [f64]) {
        for (j, entry) in point.iter_mut().enumerate() {
            let (step, low, high) =
                (fraction * self.step[j], self.domain.lower()[j], self.domain.upper()[j]);
            *entry = if step <= self.lower[j] {
                low
            } else if step >= self.upper[j] {
                high
            } else {
                (self.centre[j] + step).max(low).min(high)
            };
        }
    }

    /// Whether `point` satisfies the domain's constraints, but for the rounding of the masters.
    pub(crate) fn admits(&mut self, point: &[f64]) -> bool {
        self.extent =
            self.extent.max(kernels::max_norm(point)).max(kernels::max_norm(&self.centre));
        self.domain.constraints().iter().all(|constraint| {
            let size = constraint
                .terms()
                .values()
                .iter()
                .map(|entry| entry.abs() * self.extent)
                .sum::<f64>();
            constraint.violation(point) <= FEASIBILITY * (size + constraint.right_side().abs())
        })
    }

    /// Minimizes the model plus the stabilizer. A master that fails twice, the second time from
    /// scratch, stalls the run.
    pub(crate) fn solve(&mut self, stabilizer: &dyn Stabilizer, t: f64) -> Result<(), Status> {
        (self.t, self.residual) = (t, 0.0);
        // The centre is feasible. Rounding that says otherwise could leave no feasible step at all.
        for place in 0..self.bundle.constraints().len() {
            let slot = self.bundle.constraints()[place];
            self.bundle[slot].height = self.bundle[slot].height.min(0.0);
        }
        let is_solved = (0..2)
            .any(|_| !is_late(self.deadline) && self.solve_once(stabilizer, t) == Outcome::Solved);
        if is_late(self.deadline) {
            return Err(Status::TimeLimit);
        }
        self.length = kernels::norm(&self.step);
        self.aggregate.copy_from_slice(&self.linear);
        self.error = self.level - self.bundle.aggregate(&mut self.aggregate);
        self.decrease = self.error - kernels::dot(&self.aggregate, &self.step);
        // A step that breaks a constraint is as good as decided by rounding: a smaller `t` may do better.
        let size = self.extent.max(self.length);
        let is_broken = |&slot: &usize| {
            self.bundle[slot].height + self.bundle[slot].slope.dot(&self.step)
                > FEASIBILITY * self.bundle[slot].norm * size
        };
        if self.bundle.constraints().iter().any(is_broken) {
            self.residual = f64::INFINITY;
            self.master.active_set.invalidate();
        }
        if is_solved && self.decrease.is_finite() { Ok(()) } else { Err(Status::Stalled) }
    }

    fn solve_once(&mut self, stabilizer: &dyn Stabilizer, t: f64) -> Outcome {
        let form = stabilizer.form(t);
        if form == Form::Quadratic && self.metric.len() != self.centre.len() {
            self.metric.resize(self.centre.len(), 0.0);
            stabilizer.curvature(1.0, &self.centre, &mut self.metric);
            self.metric.iter_mut().for_each(|weight| *weight = 1.0 / *weight);
            self.master.active_set.expect_metric(&self.metric);
        }
        let problem = Problem {
            linear: &self.linear,
            lower: &self.lower,
            upper: &self.upper,
            t,
            metric: &self.metric,
            reference: self.level,
            accuracy: self.accuracy,
            negligible: self.negligible,
            magnitude: kernels::norm(&self.centre).max(self.extent),
            max_idle: self.max_idle,
            ceiling: f64::INFINITY,
            deadline: self.deadline,
        };
        match form {
            Form::Quadratic => {
                let outcome;
                (outcome, self.residual) =
                    self.master.solve(&mut self.bundle, &problem, &mut self.step);
                outcome
            }
            Form::Smooth => self.smooth.solve(
                &mut self.master.active_set,
                &mut self.bundle,
                &problem,
                stabilizer,
                &mut self.step,
            ),
            #[cfg(feature = "lp")]
            Form::Polyhedral { radius, slope } => {
                self.master.active_set.invalidate();
                let radius = if radius.is_finite() { radius } else { self.reach };
                crate::master::linear::solve(
                    &mut self.bundle,
                    &problem,
                    radius,
                    slope,
                    &mut self.step,
                )
            }
        }
    }

    /// Whether rounding has kept the master from finding a step that its cuts agree with.
    pub(crate) fn is_blurred(&self) -> bool {
        self.residual > (self.decrease / 2.0).max(self.negligible)
    }

    /// Copies the weights, by slot.
    pub(crate) fn save_aggregate(&self, weights: &mut Vec<f64>) {
        weights.clear();
        weights.extend((0..self.bundle.slots()).map(|slot| self.bundle[slot].weight));
    }

    /// Puts back the `weights`, by slot, of an earlier master problem, so that making room for new cuts
    /// keeps that aggregate.
    pub(crate) fn keep_aggregate(&mut self, weights: &[f64]) {
        for (slot, &weight) in weights.iter().enumerate() {
            self.bundle[slot].weight = weight;
        }
        self.master.active_set.invalidate();
    }

    /// Sets the step to the shortest that satisfies the constraints, with the feasibility cuts
    /// tightened by `margin`, relative to the size of their terms.
    pub(crate) fn project(&mut self, margin: f64) -> Outcome {
        self.step.fill(0.0);
        if self
            .bundle
            .constraints()
            .iter()
            .all(|&slot| self.bundle[slot].height <= 0.0 && !self.bundle[slot].is_cut())
        {
            return Outcome::Solved;
        }
        let mut constraints = self.bundle.clone();
        constraints.retain(|element| element.component().is_none());
        let magnitude = kernels::norm(&self.centre);
        let mut distance = f64::MIN_POSITIVE;
        for element in constraints.iter_mut() {
            if element.is_cut() {
                element.height += margin * (element.height.abs() + element.norm * magnitude);
            }
            if element.norm > 0.0 {
                distance = distance.max(element.height.abs() / element.norm);
            }
            element.weight = 0.0;
        }
        let (zeros, ones) = (vec![0.0; self.centre.len()], vec![1.0; self.centre.len()]);
        let problem = Problem {
            linear: &zeros,
            lower: &self.lower,
            upper: &self.upper,
            t: 1.0,
            metric: &ones,
            reference: 0.0,
            accuracy: 0.0,
            negligible: 0.0,
            magnitude,
            max_idle: u32::MAX,
            ceiling: (INFEASIBLE_DISTANCE * distance.max(magnitude)).powi(2),
            deadline: None,
        };
        let mut solver = ActiveSet::default();
        let outcome = solver.solve(&mut constraints, &problem);
        self.step.copy_from_slice(solver.step());
        constraints.iter().for_each(|(slot, element)| self.bundle[slot].weight = element.weight);
        self.master.active_set.invalidate();
        outcome
    }
}
