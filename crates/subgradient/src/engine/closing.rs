//! A last attempt at a certificate, before a run that is close to one stalls.

use crate::{Deflection, State, StepRule};

/// The level is this many tolerances below the centre's value.
const DEPTH: f64 = 0.7;
/// An aggregate that already passes below the level steps as if this share of the depth were left.
const LEAST_ROOM: f64 = 0.1;

/// The rules of a level method on the aggregate and the newest cut. Either it finds a lower value, or
/// its steps lengthen beyond the radius of the estimate, which then passes.
pub(super) struct Closing;

impl Deflection for Closing {
    fn is_serious(&mut self, state: &State<'_>) -> bool {
        state.value() < state.centre_value()
    }

    fn weight(&mut self, state: &State<'_>) -> f64 {
        let depth = DEPTH * state.tolerance();
        level_weight(
            [depth - state.direction_error(), depth - state.subgradient_error()],
            [state.direction_squared(), state.alignment(), state.subgradient_squared()],
        )
    }
}

impl StepRule for Closing {
    fn step(&mut self, state: &State<'_>) -> f64 {
        let depth = DEPTH * state.tolerance();
        (depth - state.direction_error()).max(LEAST_ROOM * depth) / state.direction_squared()
    }
}

/// The weight of the second of two cuts in the projection of the centre on the set where both are below
/// a level. At the centre they are `rooms` above it, and their slopes have this Gram matrix.
pub(super) fn level_weight(rooms: [f64; 2], [dd, gd, gg]: [f64; 3]) -> f64 {
    let old = (rooms[0] * gg - rooms[1] * gd).max(0.0);
    let new = (rooms[1] * dd - rooms[0] * gd).max(0.0);
    // A first cut that is already below the level plays no part.
    if rooms[0] <= 0.0 && rooms[1] > 0.0 && old == 0.0 {
        return 1.0;
    }
    if new > 0.0 && (old + new).is_finite() { new / (old + new) } else { 0.0 }
}
