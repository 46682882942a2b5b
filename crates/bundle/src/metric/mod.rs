//! A full metric for the quadratic master problem, learned from steps and the changes of the slope.
//!
//! The metric is a change of [`Variables`], in which the master is the usual one. Only the [`Rows`] that
//! matter are brought to those variables, and [`Pricing`] finds them in the bundle. The weights go back to the
//! bundle, so the aggregate and all that a run claims come from the cuts as the oracle gave them.

mod pairs;
mod pricing;
mod rows;
mod variables;

use ottimo_core::kernels;

use self::pairs::{PAIRS, Pairs};
use self::pricing::Pricing;
use self::rows::{Rows, Source};
use self::variables::Variables;
use crate::bundle::Bundle;
use crate::master::{Outcome, Problem, clamp};

/// Rounds of pricing in one master. It only ends cycling caused by rounding.
const ROUNDS: usize = 100;
/// The span may have about this many numbers, and at least this many dimensions, beside two for each active row.
const SPAN_ENTRIES: usize = 300_000;
const LEAST_SPAN: usize = 60;
/// A change of the variables costs a new factor of the master, so it waits a call for every so many active rows.
const ROWS_A_WAIT: usize = 30;
/// A metric is spent if lengthening this many futile steps has not halved the aggregate. It has then shrunk the
/// way to the minimum, or costs the digits that the aggregate needs to end the run.
const FUTILE_STEPS: u32 = 5;
/// With more active cuts, constraints and bounds than this, a master in the metric costs too much. The
/// diagonal one holds bounds for free, and keeps its factor.
const MOST_ROWS: usize = 400;
/// A metric with a limited span cannot follow as many kinks.
const MOST_ROWS_IN_A_SPAN: usize = 100;
/// With more components, their cuts are so good a model that the metric saves no calls.
const MOST_COMPONENTS: usize = 16;

/// Whether a metric is worth beginning, after a master with the weights of the `bundle` has `held` this many
/// variables at their bounds.
pub(crate) fn is_worthwhile(
    bundle: &Bundle,
    dimension: usize,
    held: impl FnOnce() -> usize,
) -> bool {
    let active = || bundle.iter().filter(|(_, element)| element.weight > 0.0).count();
    bundle.components() <= MOST_COMPONENTS && 2 * (active() + held()) <= most_rows(dimension)
}

fn most_rows(dimension: usize) -> usize {
    if dimension <= span(dimension) { MOST_ROWS } else { MOST_ROWS_IN_A_SPAN }
}

fn span(dimension: usize) -> usize {
    (SPAN_ENTRIES / dimension.max(1)).max(LEAST_SPAN)
}

/// The metric, with what it keeps from one master to the next.
#[derive(Clone, Debug)]
pub(crate) struct Metric {
    variables: Variables,
    pairs: Pairs,
    /// None until a master needs them.
    rows: Option<Rows>,
    pricing: Pricing,
    /// The lessons until the variables change next.
    wait: usize,
    /// The futile steps since the length of the aggregate last halved, and that length.
    futile_steps: u32,
    shortest: f64,
    /// The factor by which the metric has scaled the square of the latest change of the slope.
    scale: f64,
    vector: Vec<f64>,
    images: [Vec<f64>; 2],
}

impl Metric {
    /// The metric in which these `units` have the length 1.
    pub(crate) fn new(units: Vec<f64>) -> Self {
        let (variables, pairs, pricing) = (Variables::new(units), Pairs::new(), Pricing::default());
        Self {
            variables,
            pairs,
            rows: None,
            pricing,
            wait: 0,
            futile_steps: 0,
            shortest: f64::INFINITY,
            scale: 1.0,
            vector: Vec::new(),
            images: Default::default(),
        }
    }

    /// The factor on `t` that makes a step in the units alone about as good.
    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    /// The length in the metric of the latest master's step.
    pub(crate) fn step_length(&self) -> f64 {
        self.rows.as_ref().map_or(0.0, |rows| kernels::norm(rows.solution().0))
    }

    /// Notes a futile step whose aggregate has this `slope`, and returns whether there have been too many.
    pub(crate) fn wear(&mut self, slope: f64) -> bool {
        if slope < self.shortest / 2.0 {
            (self.shortest, self.futile_steps) = (slope, 0);
        }
        self.futile_steps += 1;
        self.futile_steps > FUTILE_STEPS
    }

    /// Makes the next master read the linear term and all rows again.
    pub(crate) fn forget_rows(&mut self) {
        self.rows = None;
    }

    /// Learns from the `change` of the slope over a `step` that was made with `t`. Returns nothing if rounding
    /// has spoiled the metric.
    pub(crate) fn learn(&mut self, step: &[f64], change: &[f64], t: f64, trust: f64) -> Option<()> {
        let active = self.rows.as_ref().map_or(0, |rows| rows.weighted().count());
        let span = span(step.len());
        if self.variables.rank() > span + 2 * active {
            self.variables.narrow(2 * span / 3)?;
            (self.pairs, self.rows) = (Pairs::new(), None);
        }
        self.rows.iter_mut().for_each(Rows::age);
        self.wait = self.wait.saturating_sub(1);
        // A pair that newer ones would replace before it is used is not worth its products.
        if self.wait >= PAIRS {
            return Some(());
        }
        let [new_step, new_change] = &mut self.images;
        change.clone_into(&mut self.vector);
        self.variables.slope(&mut self.vector, new_change);
        step.clone_into(&mut self.vector);
        self.variables.step(&mut self.vector, new_step);
        if !self.pairs.push(new_step, new_change, t, trust) || self.wait > 0 {
            return Some(());
        }
        let ratio =
            kernels::norm(new_change) / ottimo_convex::own_norm(change, self.variables.units());
        self.scale = Some(ratio * ratio).filter(|scale| scale.is_normal())?;
        self.wait = 1 + active / ROWS_A_WAIT;
        let rank = self.variables.rank();
        let none = &mut faer::Mat::zeros(rank, 0);
        self.pairs.balance(
            &mut self.variables,
            self.rows.as_mut().map_or(none, |rows| rows.slopes_mut(rank)),
        )
    }

    /// Writes the solution of the master into `step`, and returns how far the cuts there disagree with their
    /// weights. Returns nothing if the master has failed, or has too many active rows.
    pub(crate) fn solve(
        &mut self,
        bundle: &mut Bundle,
        problem: &Problem<'_>,
        step: &mut Vec<f64>,
    ) -> Option<f64> {
        let Self { variables, pricing, vector, images: [image, _], .. } = self;
        let rows = self.rows.get_or_insert_with(|| {
            problem.linear.clone_into(vector);
            variables.slope(vector, image);
            Rows::new(bundle.components(), image)
        });
        bundle.normalize();
        rows.follow(bundle);
        pricing.list_active(rows, bundle);
        for _ in 0..ROUNDS {
            for &source in &pricing.entering {
                vector.clear();
                vector.resize(step.len(), 0.0);
                match source {
                    Source::Element { slot, .. } => bundle[slot].slope.add_to(1.0, vector),
                    Source::Bound { variable, is_upper } => {
                        vector[variable] = if is_upper { 1.0 } else { -1.0 }
                    }
                }
                variables.slope(vector, image);
                rows.push(source, image);
            }
            let products = 1 + 3 * pricing.entering.len();
            problem.timer.is_up_after(products * step.len() * variables.rank());
            let outcome = rows.solve(variables.rank(), bundle, problem);
            if outcome != Outcome::Solved {
                return None;
            }
            variables.restore(rows.solution().0, step);
            let bounds = pricing.list_violated(rows, bundle, problem, step, variables.units());
            if rows.weighted().count() + bounds > most_rows(step.len()) {
                return None;
            }
            if pricing.entering.is_empty() || problem.timer.check().is_err() {
                hold_at_bounds(rows, problem, step);
                return Some(rows.solution().1);
            }
        }
        None
    }
}

/// Puts the `step` exactly on the bounds that hold it, which it meets only but for rounding.
fn hold_at_bounds(rows: &Rows, problem: &Problem<'_>, step: &mut [f64]) {
    for (j, entry) in step.iter_mut().enumerate() {
        *entry = clamp(*entry, problem.lower[j], problem.upper[j]);
    }
    for source in rows.weighted() {
        if let Source::Bound { variable, is_upper } = source {
            step[variable] = problem.bound(variable, is_upper);
        }
    }
}
