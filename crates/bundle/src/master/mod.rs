//! The master problems: minimize the model of the function plus a stabilizer.

mod active_set;
#[cfg(feature = "lp")]
mod boxed;
mod interior;
#[cfg(feature = "lp")]
pub(crate) mod linear;
mod program;
mod quadratic;
mod smooth;
mod sweep;
mod timer;

pub(crate) use active_set::ActiveSet;
#[cfg(feature = "lp")]
pub(crate) use boxed::Boxed;
pub(crate) use quadratic::QuadraticSolver;
pub(crate) use smooth::Smooth;
pub(crate) use timer::Timer;

/// The data of a master problem other than the cuts, in terms of the step `d` from the centre.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    /// The exact linear term.
    pub(crate) linear: &'a [f64],
    pub(crate) lower: &'a [f64],
    pub(crate) upper: &'a [f64],
    /// The quadratic stabilizer is `sum d_j^2/(2 t metric_j)`.
    pub(crate) t: f64,
    pub(crate) metric: &'a [f64],
    /// The sum of the components at the centre, from which the predicted decrease is measured.
    pub(crate) reference: f64,
    /// The duality gap accepted, as a fraction of the predicted decrease.
    pub(crate) accuracy: f64,
    /// Whether a few pivots will do in place of that accuracy, where they are costly.
    pub(crate) may_be_rough: bool,
    /// Whether the weights must be those of a vertex, which only pivots give.
    pub(crate) needs_vertex: bool,
    /// A value too small to matter to the stopping test.
    pub(crate) negligible: f64,
    /// The length of the steps so far, to which the rounding of constraints is proportional.
    pub(crate) magnitude: f64,
    /// Cuts that have been idle for longer take no part.
    pub(crate) max_idle: u32,
    /// A dual value above this proves the constraints inconsistent.
    pub(crate) ceiling: f64,
    /// The total work of the timer at which the pivots end, solved or not.
    pub(crate) work_limit: u64,
    /// When to give up.
    pub(crate) timer: &'a Timer,
}

impl Problem<'_> {
    /// The upper or the lower bound on the step in a `variable`.
    pub(crate) fn bound(&self, variable: usize, is_upper: bool) -> f64 {
        if is_upper { self.upper[variable] } else { self.lower[variable] }
    }
}

/// How a master problem ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Solved,
    Infeasible,
    Failed,
}

/// `f64::clamp` without its assertion, so that loops vectorize.
#[inline(always)]
pub(crate) fn clamp(x: f64, lower: f64, upper: f64) -> f64 {
    let x = if x < lower { lower } else { x };
    if x > upper { upper } else { x }
}
