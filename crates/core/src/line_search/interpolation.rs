//! Guesses at the minimum along a line. Each is a position: 0 at `near`, 1 at `far`.

use super::{Line, Trial};

/// A guess stays this far from the near end, since a huge value at the far end drags it there.
const NEAREST: f64 = 1e-3;

/// A guess goes no farther than this, so that a bracket shrinks.
const FARTHEST: f64 = 0.9;

/// Values enter a model only if they differ by this many times the noise.
const CLEAR_OF_NOISE: f64 = 10.0;

/// The next step between `near`, where the function falls, and `far`, which is too long.
pub(super) fn between(line: &Line, near: &Trial, far: &Trial) -> f64 {
    let position = if far.is_finite() {
        inside(line, near, far).map_or(0.5, |position| position.clamp(NEAREST, FARTHEST))
    } else {
        // The domain may end orders of magnitude nearer, so each miss in a row backs off harder.
        let misses = line.trials().iter().rev().take_while(|trial| !trial.is_finite()).count();
        0.5_f64.powi(misses.max(1) as i32)
    };
    near.step + position * (far.step - near.step)
}

/// The minimum of the cubic through both trials, or of the parabola with their slopes where noise
/// blurs the values.
pub(super) fn minimum(line: &Line, near: &Trial, far: &Trial) -> Option<f64> {
    // In these units the slope at `near` is -1, and nothing overflows.
    let (rise, slope) = (rise(near, far), far.slope / -near.slope);
    let position = if (far.value - near.value).abs() <= CLEAR_OF_NOISE * line.noise() {
        1.0 / (1.0 + slope)
    } else {
        let (square, cube) = (3.0 * rise + 2.0 - slope, slope - 1.0 - 2.0 * rise);
        let root = (square * square + 3.0 * cube).sqrt();
        if square >= 0.0 { 1.0 / (square + root) } else { (root - square) / (3.0 * cube) }
    };
    (position > 0.0 && position.is_finite()).then_some(position)
}

/// After a rise the cubic tends to stay too far out, so it is averaged with the parabola that
/// ignores the far slope (Moré and Thuente).
fn inside(line: &Line, near: &Trial, far: &Trial) -> Option<f64> {
    let cubic = minimum(line, near, far)?;
    if far.value - near.value <= CLEAR_OF_NOISE * line.noise() {
        return Some(cubic);
    }
    let parabola = 0.5 / (1.0 + rise(near, far));
    Some(cubic.min(0.5 * (cubic + parabola)))
}

fn rise(near: &Trial, far: &Trial) -> f64 {
    (far.value - near.value) / (far.step - near.step) / -near.slope
}
