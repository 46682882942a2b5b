//! The costs that a MIP solver may see. It would take tiny ones for zero, and lose the others beside huge ones.

use crate::program::Range;
use crate::proof::{Costs, cheapest_end};

/// The least and the greatest size of a cost, where typical ones lie between one and a thousand.
const WINDOW: Range = [1e-6, 1e8];

/// The `costs` with those outside the window moved towards zero, unless there are none. With them comes the
/// least that the differences add to the cost of any point within the `bounds`.
pub(super) fn narrow(costs: &Costs, bounds: &[Range]) -> Option<(Costs, f64)> {
    let seen =
        |cost: f64| if cost.abs() < WINDOW[0] { 0.0 } else { cost.clamp(-WINDOW[1], WINDOW[1]) };
    costs.values.iter().find(|&&cost| seen(cost) != cost)?;
    let (mut narrowed, mut rest) = (costs.clone(), 0.0);
    for ((cost, size), &range) in narrowed.values.iter_mut().zip(&mut narrowed.sizes).zip(bounds) {
        let hidden = *cost - seen(*cost);
        if hidden != 0.0 {
            let term = hidden * cheapest_end(hidden, *size, range).0;
            rest += term - f64::EPSILON * term.abs();
            (*cost, *size) = (seen(*cost), size.min(WINDOW[1]));
        }
    }
    Some((narrowed, rest))
}
