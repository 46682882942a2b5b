//! Gradients from values, with a step for each variable that suits its scale and the function's noise.
//!
//! As in the method of Shi, Xie, Xuan and Nocedal, a step is judged by the ratio of its differences to
//! the noise, and kept from one gradient to the next while that ratio stays within a wide band.

mod noise;
mod stencil;
mod tape;

use ottimo_core::Status;
use ottimo_descent::ROUNDING;

use self::noise::Noise;
use self::stencil::Axis;
pub(crate) use self::tape::Tape;
use crate::scatter::scatter;

/// A change of value is clear of the noise at this multiple of it.
const CLEAR: f64 = 300.0;

/// Two differences disagree if they are this many times the noise apart.
const VISIBLE: f64 = 30.0;

/// A step is too long once its second difference is this many times the best one.
const TOO_BENT: f64 = 1e3;

/// The factor by which a step that is too short grows.
const GROWTH: f64 = 8.0;

/// The steps tried for one variable at one point. They can grow from rounding level to its size.
const TRIES: usize = 24;

/// The noise is measured again once the value has changed by this factor.
const STALE: f64 = 1e3;

/// This share of the sizes away from a minimum, a table of noise seldom crosses the kinks that meet there.
const BESIDE: f64 = 1e-3;

/// Values are taken to have at least three correct digits.
const WORST_PRECISION: f64 = 1e-3;

/// How a gradient is found from values. Every value counts as an evaluation, and none is taken outside
/// the bounds: next to one, the differences look the other way.
///
/// A run measures the noise of the function with a few values. It then gives each variable a step that
/// changes the value by clearly more than the noise, and that is short beside the variable's own scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Differences {
    /// One more value for each variable. The difference is a central one at the start, and wherever a
    /// forward one would have under two correct digits, as near a minimum.
    Forward,
    /// Two more values for each variable, and about 10 correct digits.
    Central,
}

#[derive(Clone)]
pub(crate) struct Differencer {
    differences: Differences,
    steps: Steps,
    variables: Vec<Variable>,
    noise: Option<Noise>,
    /// The relative error of values.
    precision: f64,
    lowest: f64,
}

/// Where the steps come from. Any step grows while it is too short.
#[derive(Clone, Copy, PartialEq)]
enum Steps {
    /// The function. These also shrink.
    Chosen,
    /// The user. These shrink back to what was given.
    Given,
    /// The wish to stay clear of kinks. These grow for one gradient only.
    Short,
}

#[derive(Clone, Copy)]
struct Variable {
    /// Its size counts as at least this.
    least_size: f64,
    /// The step of a central difference; zero before the first.
    step: f64,
    /// The step that the user gave, or zero.
    given: f64,
    /// Half of the second derivative, as the last central difference found it.
    bend: f64,
    jump: f64,
    /// Whether a forward difference would have done at the last point.
    is_steep: bool,
}

impl Differencer {
    pub(crate) fn new(differences: Differences, given: Option<&[f64]>, start: &[f64]) -> Self {
        let variable = |(i, x): (usize, &f64)| Variable {
            least_size: if x.is_normal() { x.abs().min(1.0) } else { 1.0 },
            step: given.map_or(0.0, |steps| steps[i]),
            given: given.map_or(0.0, |steps| steps[i]),
            bend: 0.0,
            jump: 0.0,
            is_steep: false,
        };
        Self {
            differences,
            steps: if given.is_some() { Steps::Given } else { Steps::Chosen },
            variables: start.iter().enumerate().map(variable).collect(),
            noise: None,
            precision: f64::EPSILON,
            lowest: f64::INFINITY,
        }
    }

    pub(crate) fn gradient(
        &mut self,
        (x, value): (&[f64], f64),
        gradient: &mut [f64],
        tape: &mut Tape<'_>,
    ) -> Result<(), Status> {
        self.update_noise((x, value), tape)?;
        tape.announce(x, &self.first_moves((x, value), tape));
        let x = &mut x.to_vec();
        for (i, partial) in gradient.iter_mut().enumerate() {
            let axis = &mut Axis::new(x, value, i);
            *partial = match self.forward(axis, tape)? {
                Some(slope) => slope,
                None => self.central(axis, tape)?,
            };
        }
        Ok(())
    }

    /// The error of values of this size.
    pub(crate) fn noise(&self, value: f64) -> f64 {
        let Some(noise) = self.noise else { return 0.0 };
        noise.level.max(self.precision * value.abs())
    }

    /// The least change of this `value` that is clear of the noise.
    pub(crate) fn clear_change(&self, value: f64) -> f64 {
        CLEAR * self.noise(value)
    }

    /// From now on takes steps so short that they seldom cross a kink. Returns their share of the `sizes`,
    /// over which the `value` changes by about `scale`.
    pub(crate) fn shorten(&mut self, sizes: &[f64], (value, scale): (f64, f64)) -> f64 {
        let precision = self.precision.max((self.noise(value) / scale).min(WORST_PRECISION));
        let share = 0.1 * precision.sqrt();
        self.variables.iter_mut().zip(sizes).for_each(|(v, size)| v.step = share * size);
        (self.differences, self.steps) = (Differences::Central, Steps::Short);
        share
    }

    /// For each variable, how far the slopes on the two sides of the last point differed, beyond noise.
    pub(crate) fn jumps(&self) -> impl Iterator<Item = f64> {
        self.variables.iter().map(|variable| variable.jump)
    }

    /// From now on takes only central differences. Returns whether any would have been forward ones.
    pub(crate) fn centre(&mut self) -> bool {
        let was_forward = self.variables.iter().any(|variable| self.goes_forward(variable));
        self.differences = Differences::Central;
        was_forward
    }

    /// Whether a move by this `multiple` of a `direction` is within the step of every variable.
    pub(crate) fn spans(&self, multiple: f64, direction: &[f64]) -> bool {
        self.variables.iter().zip(direction).all(|(v, d)| (multiple * d).abs() <= v.step)
    }

    /// Shortens each step whose slope at `x` a shorter one contradicts, as it does if the curvature changes
    /// within the step. Returns whether any slope was wrong. Steps that the user gave stand while the run
    /// gets on with them.
    pub(crate) fn revise(
        &mut self,
        x: &[f64],
        is_claim: bool,
        tape: &mut Tape<'_>,
    ) -> Result<bool, Status> {
        if is_claim && self.steps == Steps::Given {
            return Ok(false);
        }
        let (x, value) = (&mut x.to_vec(), tape.value(x)?);
        let assumed = self.clear_change(value);
        self.review_noise((x, value), tape)?;
        let mut was_wrong = self.noise(value) > assumed;
        for i in 0..x.len() {
            let (old, shortest) = (self.variables[i], CLEAR * f64::EPSILON * x[i].abs());
            let (axis, mut step) = (&mut Axis::new(x, value, i), old.step);
            let mut long = axis.parabola(step, tape)?;
            while step / GROWTH > shortest {
                let short = axis.parabola(step / GROWTH, tape)?;
                let noise = self.noise(value.abs() + short.change());
                let error = (long.slope - short.slope).abs() * step / GROWTH;
                if !(error > VISIBLE * noise && short.change() > CLEAR * noise) {
                    break;
                }
                (step, long) = (step / GROWTH, short);
            }
            let bias = (long.bend - old.bend).abs() * self.forward_step(&old, value);
            was_wrong |=
                step < old.step || self.goes_forward(&old) && GROWTH * bias > long.slope.abs();
            self.variables[i] = Variable {
                step,
                given: old.given.min(step),
                bend: long.bend,
                is_steep: false,
                ..old
            };
        }
        Ok(was_wrong)
    }

    /// Whether the errors of the slopes at `x` could hide a decrease of this `value`, as in a steep valley.
    ///
    /// Rounding the point gives each slope an error in proportion to its curvature. A value that is down to that
    /// rounding, or to what cancellation leaves of its terms, has nothing left to hide.
    pub(crate) fn are_blind(&self, x: &[f64], value: f64) -> bool {
        let roots = self.variables.iter().zip(x).map(|(v, x)| v.bend.abs().sqrt() * x.abs());
        let size = roots.sum::<f64>().powi(2);
        let (noise, blur) = (self.noise(value), f64::EPSILON * size);
        let has_cancelled = CLEAR * noise >= blur && value.abs() <= VISIBLE * noise;
        let is_zero = value.abs() <= (2.0 * ROUNDING).powi(2) * size || has_cancelled;
        self.steps != Steps::Given && value.abs() < VISIBLE * blur && !is_zero
    }

    /// Whether a second difference around `x` fails to grow with the square of its step.
    pub(crate) fn straddles_a_kink(&self, x: &[f64], tape: &mut Tape<'_>) -> Result<bool, Status> {
        let step = |(i, variable): (usize, &Variable)| {
            let (lower, upper) = tape.bounds(i);
            (variable.step * (0.75 + 0.25 * scatter(i as u64))).min(x[i] - lower).min(upper - x[i])
        };
        let steps: Vec<f64> = self.variables.iter().enumerate().map(step).collect();
        let value = tape.value(x)?;
        let mut second = |share: f64| -> Result<f64, Status> {
            Ok(tape.along(x, share, &steps)? + tape.along(x, -share, &steps)? - 2.0 * value)
        };
        let (short, long) = (second(1.0 / GROWTH)?, second(1.0)? / (GROWTH * GROWTH));
        Ok((short - long).abs() > 0.25 * long.abs() + VISIBLE * self.noise(value))
    }

    fn update_noise(&mut self, at: (&[f64], f64), tape: &mut Tape<'_>) -> Result<(), Status> {
        let (x, value) = at;
        let is_stale = |old: Noise| !(old.value / STALE..=old.value * STALE).contains(&value.abs());
        if value < self.lowest && self.noise.is_none_or(is_stale) {
            let mut noise = noise::measure(at, &self.sizes(x), tape)?;
            if self.noise.is_some() {
                // Kinks gather near a minimum, and a table across them would pass for more noise.
                noise.level = noise.level.min(self.noise(value));
                noise.value = value.abs();
            } else if noise.terms > 0.0 {
                self.precision = (noise.level / noise.terms).clamp(f64::EPSILON, WORST_PRECISION);
            }
            self.noise = Some(noise);
        }
        self.lowest = self.lowest.min(value);
        Ok(())
    }

    /// Measures the noise afresh, which may find more or less than before. A table across a kink would pass
    /// for noise, so it counts only as far as one beside the point confirms it.
    fn review_noise(
        &mut self,
        (x, value): (&[f64], f64),
        tape: &mut Tape<'_>,
    ) -> Result<(), Status> {
        let sizes = self.sizes(x);
        let mut noise = noise::measure((x, value), &sizes, tape)?;
        if noise.level > VISIBLE * self.precision * value.abs() {
            let place = |i: usize| {
                let step = -BESIDE * sizes[i] * (1.0 + 0.5 * scatter((x.len() + i) as u64));
                tape.node(i, x[i], step)
            };
            let beside: Vec<f64> = (0..x.len()).map(place).collect();
            let there = (&beside[..], tape.value(&beside)?);
            noise.level = noise.level.min(noise::measure(there, &sizes, tape)?.level);
        }
        self.noise = Some(Noise { value: value.abs(), ..noise });
        Ok(())
    }

    fn sizes(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.variables).map(|(x, v)| x.abs().max(v.least_size)).collect()
    }

    /// The nodes that a gradient takes whatever their values are.
    fn first_moves(&self, (x, value): (&[f64], f64), tape: &Tape<'_>) -> Vec<(usize, f64)> {
        let moves = self.variables.iter().enumerate().flat_map(|(i, variable)| {
            let steps = match self.goes_forward(variable) {
                true => [tape.one_sided(i, x[i], self.forward_step(variable, value)), 0.0],
                false => tape.two_sided(i, x[i], self.central_step(variable, x[i])),
            };
            steps.map(|step| (i, tape.node(i, x[i], step)))
        });
        moves.filter(|(i, node)| *node != x[*i]).collect()
    }

    fn goes_forward(&self, variable: &Variable) -> bool {
        self.differences == Differences::Forward && variable.is_steep
    }

    /// The forward difference, less its known bias, if that is clear of its errors.
    fn forward(&self, axis: &mut Axis<'_>, tape: &mut Tape<'_>) -> Result<Option<f64>, Status> {
        let (variable, x) = (&self.variables[axis.i], axis.x[axis.i]);
        if !self.goes_forward(variable) {
            return Ok(None);
        }
        let length = self.forward_step(variable, axis.value);
        let (step, change) = axis.secant(tape.one_sided(axis.i, x, length), tape)?;
        let slope = change / step - variable.bend * step;
        Ok(self.is_clear(variable, slope, axis.value).then_some(slope))
    }

    /// It balances the noise against the curvature.
    fn forward_step(&self, variable: &Variable, value: f64) -> f64 {
        if self.steps != Steps::Chosen {
            return variable.step;
        }
        let best = (self.noise(value) / variable.bend.abs()).sqrt();
        best.max(variable.step * self.precision.cbrt()).min(variable.step)
    }

    fn is_clear(&self, variable: &Variable, slope: f64, value: f64) -> bool {
        let step = self.forward_step(variable, value);
        let error = CLEAR * self.noise(value) + GROWTH * variable.bend.abs() * step * step;
        slope.is_finite() && slope.abs() * step > error
    }

    fn usual_step(&self, variable: &Variable, x: f64) -> f64 {
        self.precision.cbrt() * x.abs().max(variable.least_size)
    }

    /// The step that a central difference tries first.
    fn central_step(&self, variable: &Variable, x: f64) -> f64 {
        let step = if variable.step > 0.0 { variable.step } else { self.usual_step(variable, x) };
        step.max(CLEAR * f64::EPSILON * x.abs())
    }

    /// The central difference, with a step that is changed until it is neither too short nor too long.
    fn central(&mut self, axis: &mut Axis<'_>, tape: &mut Tape<'_>) -> Result<f64, Status> {
        let (mut variable, x) = (self.variables[axis.i], axis.x[axis.i].abs());
        let (noise, share) = (self.noise(axis.value), self.precision.cbrt());
        let (shortest, longest) = (CLEAR * f64::EPSILON * x, x.max(1.0));
        let floor = shortest.max(share * self.usual_step(&variable, x)).max(variable.given);
        let mut step = self.central_step(&variable, x);
        // The second difference at which the errors of noise and of the formula are alike.
        let best = (noise / share).max(CLEAR * noise);
        let (mut may_shrink, mut was_flat) = (self.steps != Steps::Short, false);
        let mut parabola = axis.parabola(step, tape)?;
        for _ in 0..TRIES {
            let change = parabola.change();
            let second = parabola.bend.abs() * step * step;
            if change <= CLEAR * noise && step < longest {
                (may_shrink, was_flat) = (false, change == 0.0);
                step = longest.min(step * GROWTH);
            } else if may_shrink && second > TOO_BENT * best && step > floor {
                step = floor.max(step * (best / second).sqrt().max(share));
            } else {
                break;
            }
            parabola = axis.parabola(step, tape)?;
        }
        // The value is level here, and rises only some way off.
        let is_plateau = was_flat && parabola.changes[0].min(parabola.changes[1]) >= 0.0;
        let is_level = parabola.changes == [0.0; 2];
        if !(self.steps == Steps::Short || is_plateau || is_level) {
            variable.step = step;
        }
        let slope = if is_plateau { 0.0 } else { parabola.slope };
        variable.bend = parabola.bend;
        let jump = (parabola.bend.abs() * step - GROWTH * noise / step).max(0.0);
        variable.jump = if is_plateau { 0.0 } else { jump };
        variable.is_steep = self.is_clear(&variable, slope, axis.value);
        self.variables[axis.i] = variable;
        Ok(slope)
    }
}
