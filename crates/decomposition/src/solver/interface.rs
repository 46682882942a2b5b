//! What a solver of subproblems is asked, and how it answers.

use ottimo_core::{Deadline, Failure, kernels};
use ottimo_model::Model;

use crate::proof::Costs;

/// A solver of mixed-integer linear programs, for the blocks. [`check_solver`](crate::check_solver) tests one.
///
/// It gets the blocks that have integer columns and are well scaled, after their bounds have been tightened and
/// their rows and real columns scaled. Its solutions are checked. Its bound cannot be, so it is believed
/// only until a solution contradicts it, and [`Dual::is_bound_checked`](crate::Dual::is_bound_checked) tells
/// whether a result rests on it. All other blocks go to [`Checked`](crate::Checked).
///
/// ```
/// use ottimo_decomposition::{Embedded, Failure, Model, Reply, Request, Solver, Subproblem, check_solver};
///
/// /// Gives up a unit of every bound, as a solver does that stops early.
/// struct Modest;
/// struct Loaded(Box<dyn Subproblem>);
///
/// impl Solver for Modest {
///     fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure> {
///         Ok(Box::new(Loaded(Embedded::new().load(block)?)))
///     }
/// }
///
/// impl Subproblem for Loaded {
///     fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure> {
///         self.0.solve(request, reply)?;
///         reply.set_bound(reply.bound() - request.gap().min(1.0));
///         Ok(())
///     }
/// }
/// check_solver(&Modest, 1).unwrap();
/// ```
pub trait Solver: Send + Sync {
    /// Prepares to minimize over the points of `block`. Its own costs do not count: each [`Request`] brings
    /// new ones. The bounds of its integer columns are whole or infinite.
    fn load(&self, block: &Model) -> Result<Box<dyn Subproblem>, Failure>;
}

/// One block in a solver, which is asked many times with other costs. It can keep what helps it to start warm.
pub trait Subproblem: Send {
    /// Minimizes the request's costs. It reports at least one solution and a proven bound, or else that the
    /// block is infeasible. Once the deadline has passed it returns soon, with whatever it has.
    ///
    /// The minimum is never unbounded. The same costs may come again with a smaller gap.
    fn solve(&mut self, request: &Request<'_>, reply: &mut Reply) -> Result<(), Failure>;
}

/// The costs to minimize, and how well.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub(crate) costs: &'a Costs,
    pub(crate) gap: f64,
    /// The work after which our own solvers stop short of the gap, once they have a solution. One is the least.
    pub(crate) effort: f64,
    pub(crate) hint: Option<&'a [f64]>,
    pub(crate) deadline: &'a Deadline,
}

impl<'a> Request<'a> {
    /// The cost of each column. They are scaled so that typical ones lie between one and a thousand.
    pub fn costs(&self) -> &'a [f64] {
        &self.costs.values
    }

    /// How far the bound may stay below the best solution's cost. It can be zero or infinite.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The best solution at these costs among those reported earlier.
    pub fn hint(&self) -> Option<&'a [f64]> {
        self.hint
    }

    /// When the run's time is up, or it is cancelled.
    pub fn deadline(&self) -> &'a Deadline {
        self.deadline
    }
}

/// What a solver has found. It starts without a solution, and with a bound of minus infinity.
#[derive(Clone, Debug)]
pub struct Reply {
    pub(crate) solutions: Vec<Vec<f64>>,
    bound: f64,
    /// Whether the bound rests on checked multipliers, or on an exhaustive search of our own.
    pub(crate) is_checked: bool,
}

impl Reply {
    pub(crate) fn new() -> Self {
        Self { solutions: Vec::new(), bound: f64::NEG_INFINITY, is_checked: true }
    }

    /// Takes a checked `bound`, if it is the better.
    pub(crate) fn prove(&mut self, bound: f64) {
        if bound >= self.bound {
            (self.bound, self.is_checked) = (bound, true);
        }
    }

    /// Takes the solutions of another reply, and its bound if that is the better.
    pub(crate) fn merge(&mut self, other: Self) {
        self.solutions.extend(other.solutions);
        if other.bound > self.bound {
            (self.bound, self.is_checked) = (other.bound, other.is_checked);
        }
    }

    /// The solution with the least of these `costs`.
    pub(crate) fn best_solution(&self, costs: &[f64]) -> Option<&[f64]> {
        let whole = self.solutions.iter().filter(|x| x.len() == costs.len());
        let priced = whole.map(|x| (kernels::dot(costs, x), &x[..]));
        priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, x)| x)
    }

    /// Its cost, or infinity.
    pub(crate) fn best(&self, costs: &[f64]) -> f64 {
        self.best_solution(costs).map_or(f64::INFINITY, |x| kernels::dot(costs, x))
    }

    /// Reports a feasible point, with an entry for each column. The best few become cuts, so report those
    /// found on the way too.
    pub fn add_solution(&mut self, x: &[f64]) {
        self.solutions.push(x.to_vec());
    }

    /// Reports a value that no point's cost is below. Only this enters the Lagrangian bound.
    pub fn set_bound(&mut self, bound: f64) {
        self.is_checked &= bound <= self.bound;
        self.bound = bound;
    }

    /// Reports that the block has no point, which makes the bound infinite.
    pub fn set_infeasible(&mut self) {
        self.set_bound(f64::INFINITY);
    }

    /// The bound reported.
    pub fn bound(&self) -> f64 {
        self.bound
    }
}
