//! Which method runs, and for how long. Every rule looks at sizes, values and counted work only.
//!
//! The constants were chosen on public covering, assignment, Held-Karp and max-cut files.

use ottimo_convex::{Method, is_lagrangian};
use ottimo_oracle::Oracle;

/// With no more variables and primal entries than this, the proximal method takes a millisecond or two.
const TINY: usize = 100;
/// Without a core, the proximal method needs no start up to this many variables. On assignment duals,
/// subgradient steps first make a run of 400 variables three times longer, and one of 1,600 shorter.
const FEW_VARIABLES: usize = 500;
/// With more components than this, a full metric saves hardly any calls.
const FEW_COMPONENTS: usize = 4;
/// A dual with fewer multipliers is solved before a metric has learned anything.
const FEW_MULTIPLIERS: usize = 20;
/// On a dual in components with no more variables and primal entries than this, the proximal method
/// ends in a dozen calls, before the primal-dual method has its sixth digit.
const SMALL_PROGRAM: (usize, usize) = (1000, 20_000);
/// The work that the proximal method may spend on a problem that only looked small: a tenth of a second
/// or two, and three times what the largest small covering dual needs.
const OPENING_WORK: f64 = 3e8;
/// With one component and more variables, the proximal method cannot improve on a core.
const DENSE_VARIABLES: usize = 2000;

/// The usual and the largest work in which the proximal method finishes a primal-dual run, over the cube of
/// the number of multipliers that are not zero. The primal-dual method first spends the usual work itself, so
/// a needless finish costs a factor of two or three.
const FINISH_WORK: (f64, f64) = (4.0, 30.0);

/// A subgradient run is first reviewed after this many evaluations, and then each time they have grown
/// by a half. It can take 60 to find its step size.
const FIRST_REVIEW: u64 = 64;
/// It has done its part when it gains less than this between two reviews, relative to the value.
const SLOW_GAIN: f64 = 3e-6;
/// Or else after this many evaluations and two a variable, in which a bundle could have been filled.
const SUBGRADIENT_CALLS: u64 = 1000;
/// The subgradient steps before a core with more rows than columns. Such a core holds the whole program, so
/// they cost no more than as many of its thousands of iterations, and they give a good bound far sooner.
const STARTING_CALLS: u64 = 250;

/// The method of the first stage, and its term.
pub(crate) fn opening(oracle: &dyn Oracle) -> (Method, Term) {
    let (variables, entries) = (oracle.dimension(), oracle.primal_dimension());
    if suits_metric(oracle) {
        return (Method::VariableMetric, Term::Unlimited);
    }
    let Some(first_order) = first_order(oracle) else { return (Method::Proximal, Term::Unlimited) };
    let is_small = match (oracle.has_core(), oracle.is_dynamic()) {
        (false, false) if variables <= FEW_VARIABLES => return (Method::Proximal, Term::Unlimited),
        (false, _) => variables <= FEW_VARIABLES,
        (true, _) if suits_both(oracle) => {
            variables <= SMALL_PROGRAM.0 && entries <= SMALL_PROGRAM.1
        }
        (true, _) => variables.max(entries) <= TINY,
    };
    match is_small {
        true => (Method::Proximal, Term::Work(OPENING_WORK)),
        false if oracle.has_core() && !oracle.is_dynamic() && (1..variables).contains(&entries) => {
            (Method::Subgradient, Term::Calls(STARTING_CALLS))
        }
        false => (first_order, Term::of_first_order(oracle)),
    }
}

/// The method that can take over from `method`.
pub(crate) fn successor(method: Method, oracle: &dyn Oracle) -> Option<Method> {
    match method {
        Method::Proximal | Method::VariableMetric => first_order(oracle),
        Method::Subgradient if oracle.has_core() => Some(Method::PrimalDual),
        Method::PrimalDual if oracle.components() <= 1 && oracle.dimension() > DENSE_VARIABLES => {
            None
        }
        _ => Some(Method::Proximal),
    }
}

fn first_order(oracle: &dyn Oracle) -> Option<Method> {
    let method = if oracle.has_core() { Method::PrimalDual } else { Method::Subgradient };
    (oracle.domain().constraints().is_empty() && !oracle.is_expensive()).then_some(method)
}

/// Whether a full metric saves more than it costs. It makes a master a few times dearer. That pays on curved
/// functions, where it halves the calls. On a dual it saves a quarter at best, so the calls must be dear.
fn suits_metric(oracle: &dyn Oracle) -> bool {
    let has_dear_calls = oracle.is_expensive() && oracle.dimension() >= FEW_MULTIPLIERS;
    let saves_work = !is_lagrangian(oracle) || has_dear_calls && !oracle.is_dynamic();
    saves_work && oracle.dimension() <= FEW_VARIABLES && oracle.components() <= FEW_COMPONENTS
}

/// Whether the proximal method can compete with a core. It cannot with one dense cut a call, nor where
/// rows are generated, since it separates from a poorer primal solution.
fn suits_both(oracle: &dyn Oracle) -> bool {
    oracle.components() > 1 && !oracle.is_dynamic()
}

/// Where a stage stands after a step.
pub(crate) struct Standing<'a> {
    pub(crate) evaluations: u64,
    pub(crate) work: f64,
    pub(crate) best_point: &'a [f64],
    pub(crate) best_value: f64,
    /// The gap at which the run has converged.
    pub(crate) tolerance: f64,
}

/// When a stage that has neither ended nor stalled gives way to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    Unlimited,
    /// After this much work.
    Work(f64),
    /// After this many evaluations.
    Calls(u64),
    /// When the primal-dual method has spent enough to justify a finish.
    SlowTail,
    /// When the subgradient method gains little. It holds the evaluations at the next review, and the
    /// value and the gain at the last.
    SlowGain {
        review: u64,
        value: f64,
        gain: f64,
    },
}

impl Term {
    pub(crate) fn of_first_order(oracle: &dyn Oracle) -> Self {
        match oracle.has_core() {
            true if suits_both(oracle) => Self::SlowTail,
            true => Self::Unlimited,
            false => Self::SlowGain { review: 1, value: f64::NAN, gain: f64::NAN },
        }
    }

    /// The term of the proximal stage that follows a first-order one with this term.
    pub(crate) fn of_finish(self, best_point: &[f64]) -> Self {
        match self {
            Self::SlowTail => Self::Work(FINISH_WORK.1 * support_cubed(best_point)),
            _ => Self::Unlimited,
        }
    }

    pub(crate) fn is_over(&mut self, now: &Standing<'_>) -> bool {
        match self {
            Self::Unlimited => false,
            Self::Work(limit) => now.work > *limit,
            Self::Calls(limit) => now.evaluations >= *limit,
            Self::SlowTail => now.work >= FINISH_WORK.0 * support_cubed(now.best_point),
            Self::SlowGain { review, value, gain } if now.evaluations >= *review => {
                let (earlier, latest) = (*gain, *value - now.best_value);
                (*review, *value, *gain) =
                    (FIRST_REVIEW.max(*review * 3 / 2), now.best_value, latest);
                // A run that has gained nothing yet is not slowing down.
                latest < earlier && latest <= now.tolerance.max(SLOW_GAIN * value.abs())
                    || now.evaluations >= SUBGRADIENT_CALLS + 2 * now.best_point.len() as u64
            }
            Self::SlowGain { .. } => false,
        }
    }
}

/// A master has about one active cut for each variable off its bound, and its pivots cost the cube.
fn support_cubed(point: &[f64]) -> f64 {
    (point.iter().filter(|entry| **entry != 0.0).count() as f64).powi(3)
}
