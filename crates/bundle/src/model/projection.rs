//! The nearest point to the centre that the constraints and feasibility cuts allow.

use ottimo_core::kernels;
use ottimo_oracle::Constraint;

use super::frame::Frame;
use super::solvers::Solvers;
use crate::bundle::Bundle;
use crate::master::{ActiveSet, Outcome, Problem};

/// The constraints are inconsistent if a projection on them is proved this many times longer than
/// the distance to any one of them.
const INFEASIBLE_DISTANCE: f64 = 1e8;
/// How far inside the feasibility cuts the projection aims, relative to the size of their terms. Without
/// a margin the points would approach a curved boundary from outside and never cross it. A thin domain
/// has room only for the smaller ones, and a flat one for none.
const MARGINS: [f64; 4] = [1e-9, 1e-12, 4.0 * f64::EPSILON, 0.0];
/// The constraints are called inconsistent only if they still are when loosened by this share of their terms.
const LEEWAY: f64 = 1e-13;
/// The rounding of a constraint, relative to its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Moves `point` to the nearest in the domain of `frame`, and says whether it could. A projection is accurate
/// in proportion to its length, so a second one removes what the first has left.
pub(super) fn onto_domain(frame: &Frame, point: &mut [f64]) -> bool {
    let constraints = frame.domain().constraints();
    frame.domain().clamp(point);
    for pass in 0..2 {
        if constraints.iter().all(|row| distance_beyond(row, point) == 0.0) {
            break;
        }
        let (frame, mut step) = (frame.seen_from(point), point.to_vec());
        let mut rows = Bundle::new(point.len(), 1);
        rows.set_constraints(constraints, point);
        if step_inside(&mut rows, &frame, &mut Solvers::default(), &mut step) != Outcome::Solved {
            return pass > 0;
        }
        frame.place(1.0, &step, point);
    }
    true
}

/// The distance by which `point` breaks a constraint, beyond rounding.
pub(super) fn distance_beyond(row: &Constraint, point: &[f64]) -> f64 {
    let violation = row.violation(point);
    let terms = || row.terms().iter().map(|(j, entry)| (entry * point[j]).abs()).sum::<f64>();
    match violation > 0.0 && violation > ROUNDING * terms() {
        true => violation / kernels::norm(row.terms().values()),
        false => 0.0,
    }
}

/// Writes the shortest step that goes a little inside the feasibility cuts, if there is room.
pub(super) fn step_inside(
    bundle: &mut Bundle,
    frame: &Frame,
    solvers: &mut Solvers,
    step: &mut [f64],
) -> Outcome {
    step.fill(0.0);
    bundle.size_constraints(frame.centre());
    let rows = || bundle.constraints().iter().map(|&slot| &bundle[slot]);
    let has_cuts = rows().any(|row| row.is_cut());
    if !has_cuts && rows().all(|row| row.height <= 0.0) {
        return Outcome::Solved;
    }
    let mut outcome = Outcome::Failed;
    for &margin in MARGINS.iter().filter(|&&margin| has_cuts || margin == 0.0) {
        outcome = project(bundle, frame, solvers, step, (margin, 0.0));
        if outcome == Outcome::Solved {
            return outcome;
        }
    }
    // Where the domain is a single vertex, as deep in a search tree, rounding can pass for a contradiction.
    if outcome == Outcome::Infeasible {
        outcome = project(bundle, frame, solvers, step, (0.0, LEEWAY));
    }
    outcome
}

/// Tightens the cuts by the `margin`, and loosens the constraints by the `leeway`.
fn project(
    bundle: &mut Bundle,
    frame: &Frame,
    solvers: &mut Solvers,
    step: &mut [f64],
    (margin, leeway): (f64, f64),
) -> Outcome {
    let mut constraints = bundle.clone();
    constraints.retain(|element| element.component().is_none());
    let mut distance = f64::MIN_POSITIVE;
    let lengths = constraints.iter().map(|(_, row)| row.height / row.norm);
    let least_length = lengths.filter(|length| length.is_finite()).fold(0.0, f64::max);
    for element in constraints.iter_mut() {
        let size = element.height.abs() + element.terms;
        if element.is_cut() {
            element.height += margin * size;
        } else {
            element.height -= leeway * (size + element.norm * least_length);
        }
        if element.norm > 0.0 {
            distance = distance.max((element.height.abs() + element.terms) / element.norm);
        }
        element.weight = 0.0;
    }
    let zeros = vec![0.0; step.len()];
    let ones = vec![1.0; step.len()];
    let far = INFEASIBLE_DISTANCE * distance;
    let problem = Problem {
        linear: &zeros,
        lower: frame.step_bounds().0,
        upper: frame.step_bounds().1,
        t: 1.0,
        metric: &ones,
        reference: 0.0,
        accuracy: 0.0,
        may_be_rough: false,
        needs_vertex: false,
        negligible: 0.0,
        magnitude: frame.extent(),
        max_idle: u32::MAX,
        ceiling: far * far,
        work_limit: u64::MAX,
        timer: solvers.timer(),
    };
    let mut solver = ActiveSet::default();
    let outcome = solver.solve(&mut constraints, &problem);
    step.copy_from_slice(solver.step());
    constraints.iter().for_each(|(slot, element)| bundle[slot].weight = element.weight);
    solvers.active_set().invalidate();
    // Where the tightened cuts contradict each other, the solver can end without saying so.
    let length = kernels::norm(step);
    let is_missed = margin > 0.0
        && constraints.iter().any(|(slot, row)| {
            let slack =
                if row.is_cut() { 0.0 } else { MARGINS[1] * (row.terms + row.norm * length) };
            bundle[slot].height + row.slope.dot(step) > slack
        });
    if is_missed || solvers.timer().check().is_err() { Outcome::Failed } else { outcome }
}
