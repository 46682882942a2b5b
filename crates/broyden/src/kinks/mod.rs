//! What L-BFGS hands over to at a kink: BFGS with a weak Wolfe search (Lewis and Overton). Where that
//! gains no more, gradients sampled nearby give a certificate or a way on (Burke, Lewis and Overton).
//!
//! Bounds become further kinks: outside them, BFGS sees the value at the nearest point within, plus a
//! multiple of the distance. That function has the same minima, whatever the multiple.

mod access;
mod hull;
mod metric;
mod samples;

use ottimo_core::kernels::{all_finite, axpy, dot, max_norm, norm};
use ottimo_core::line_search::{Line, LineSearch, Verdict, WeakWolfe};
use ottimo_core::{Ledger, Stall, Status};
use ottimo_descent::{Point, ROUNDING};

pub(crate) use self::access::Access;
use self::access::Sampler;
use self::metric::Metric;
use self::samples::{Ball, Combination, Sample, Samples, lean};
use crate::certificate::Certificate;
use crate::norms::ENDLESS;

/// The first and the least radius of the samples, as shares of the variables' sizes.
const RADIUS: f64 = 1e-6;
const LEAST_RADIUS: f64 = 1e-12;

/// Samples lie this many steps of a difference away, so that few of those cross the kinks at the centre.
const CLEARANCE: f64 = 300.0;

/// A probe strays from its direction by this share of the radius, which takes it off a kink that the direction follows.
const STRAY: f64 = 1e-4;

/// The first step after a restart, as a share of the sizes.
const FIRST_STEP: f64 = 0.01;

/// A value that tends to zero gives no scale. This share of the nearby slopes stands in for it.
const SLOPE_SHARE: f64 = 0.01;

/// At a kink, the gradient at the best point has at least this share of the length of those around it.
const KINK_SHARE: f64 = 1e-3;

/// Gradients that turn by the radius may change by this share of the scale of values.
const BEND: f64 = 0.01;

/// The combined gradient may promise this many tolerances over the whole size of the point.
const REACH: f64 = 100.0;

/// The relative error of a gradient by differences, over their step as a share of the sizes.
const ERROR_PER_STEP: f64 = 100.0;

/// A sharp minimum withstands a tilt of this many times that error.
const TILT: f64 = 1e3;

/// The trials of a search, and the restarts in a row that may gain nothing.
const TRIALS: usize = 30;
const RESTARTS: usize = 12;

/// So many of those restarts each double the radius and the threshold.
const WIDENINGS: usize = 6;

/// The numbers that the pairs may take, and the samples too.
const STORAGE: usize = 1 << 22;

#[derive(Clone, Copy)]
enum Phase {
    Start,
    Propose,
    Try(f64),
    Moved,
    Combine,
    /// Sample along the direction, whose slope the combination puts at this.
    Probe(f64),
    /// Step to the kinks, among gradients up to this steepness.
    Land(f64),
    End(Status),
}

pub(crate) struct Kinked {
    phase: Phase,
    tolerance: f64,
    first_value: f64,
    sampler: Sampler,
    least_sizes: Vec<f64>,
    /// The largest size of each entry of the gradient on the way here.
    steepest: Vec<f64>,
    /// The iterate of BFGS, which may be outside the bounds, and the lowest point within.
    at: Point,
    best: Sample,
    /// The slope outside the bounds, for a move by a variable's size.
    penalty: f64,
    metric: Metric,
    direction: Vec<f64>,
    line: Line,
    samples: Samples,
    radius: f64,
    /// The tilt under which the samples are combined; zero unless the minimum has to prove sharp.
    tilt: f64,
    /// The value that a gain is counted from, and what has been spent since it was reached.
    record: f64,
    idle_steps: usize,
    probes: usize,
    restarts: usize,
    /// The steps to the kinks that this round of samples may still try.
    landings: usize,
    /// Whether the target has ended the last step before it was complete.
    is_at_target: bool,
    pub(crate) certificate: Certificate,
}

impl Kinked {
    /// Goes on from the best point of a run that had this `start`, with this value.
    pub(crate) fn new(
        ledger: &Ledger,
        (start, first_value): (&[f64], f64),
        steepest: &[f64],
        tolerance: f64,
    ) -> Self {
        let (x, value) = (ledger.best_point().to_vec(), ledger.best_value());
        let n = x.len();
        Self {
            phase: Phase::Start,
            tolerance,
            first_value,
            sampler: Sampler::default(),
            least_sizes: start.iter().map(|x| x.abs().min(1.0)).collect(),
            steepest: steepest.to_vec(),
            at: Point::new(x.clone(), n),
            best: Sample { x, value, gradient: vec![0.0; n] },
            penalty: 0.0,
            metric: Metric::new(1, &[], 0.0),
            direction: Vec::new(),
            line: Line::new(0.0, 0.0),
            samples: Samples::new(patience(n).min(STORAGE / (2 * n + 1)).max(10)),
            radius: RADIUS,
            tilt: 0.0,
            record: value,
            idle_steps: 0,
            probes: 0,
            restarts: 0,
            landings: 0,
            is_at_target: false,
            certificate: Certificate { gradient_norm: f64::INFINITY, threshold: 0.0 },
        }
    }

    pub(crate) fn iterate(&self) -> (&[f64], f64) {
        (&self.best.x, self.best.value)
    }

    /// Goes on to the next iterate.
    pub(crate) fn step(&mut self, f: &mut Access<'_>) -> Result<(), Status> {
        if std::mem::take(&mut self.is_at_target) {
            f.ledger.reopen_step();
        }
        loop {
            self.phase = match self.phase {
                Phase::Start => self.start(f)?,
                Phase::Propose => self.propose(f),
                Phase::Try(step) => self.try_step(step, f)?,
                Phase::Moved => {
                    self.phase = self.after_step(f);
                    return Ok(());
                }
                Phase::Combine => self.combine(f),
                Phase::Probe(slope) => self.probe(slope, f)?,
                Phase::Land(steepness) => self.land(steepness, f)?,
                Phase::End(Status::Stalled) => return Err(f.ledger.stall(Stall::NoProgress)),
                Phase::End(status) => return Err(status),
            };
            f.ledger.check_target().inspect_err(|_| self.is_at_target = true)?;
        }
    }

    fn start(&mut self, f: &mut Access<'_>) -> Result<Phase, Status> {
        self.best = f.evaluate(&self.best.x)?;
        self.measure_sizes(f);
        if !self.best.is_finite() {
            return Ok(Phase::End(Status::Stalled));
        }
        self.restart(&self.best.gradient.clone());
        Ok(Phase::Propose)
    }

    /// A variable near zero shows no size. It gets that at which it would matter as much as the others.
    fn measure_sizes(&mut self, f: &mut Access<'_>) {
        let own = self.best.x.iter().zip(&self.least_sizes).map(|(x, least)| x.abs().max(*least));
        self.sampler.sizes = own.collect();
        let slope = self.sampler.scaled_norm(&self.best.gradient);
        self.sampler.scale = slope.max(self.first_value - self.best.value);
        let largest = max_norm(&self.sampler.sizes);
        let unit = if largest.is_normal() { largest } else { 1.0 };
        // The slope of a steep wall is known only from samples beside it, for the others as for this one.
        let others = self.sampler.scale.max(self.sampler.scaled_norm(&self.steepest));
        let slopes =
            self.best.gradient.iter().zip(&self.steepest).map(|(g, most)| most.max(g.abs()));
        for (size, slope) in self.sampler.sizes.iter_mut().zip(slopes) {
            let matching = others / slope / (self.steepest.len() as f64).sqrt();
            *size = size.max(if matching.is_normal() { matching.min(unit) } else { unit });
        }
        self.sampler.difference = f
            .function
            .differencer()
            .map_or(0.0, |d| d.shorten(&self.sampler.sizes, (self.best.value, self.sampler.scale)));
        self.sampler.first_radius = RADIUS.max(CLEARANCE * self.sampler.difference);
    }

    /// Begins BFGS afresh at the best point, with a first step down this `gradient`.
    fn restart(&mut self, gradient: &[f64]) {
        let Sample { x, value, gradient: own } = self.best.clone();
        let slope = self.sampler.scaled_norm(gradient);
        self.penalty = self.sampler.scaled_norm(&own).max(slope);
        self.at = Point { x, value, gradient_norm: norm(&own), gradient: own };
        let pairs = (STORAGE / (2 * gradient.len() + 1)).clamp(10, 1000);
        self.metric = Metric::new(pairs, &self.sampler.sizes, FIRST_STEP / slope);
        self.idle_steps = 0;
    }

    fn propose(&mut self, f: &mut Access<'_>) -> Phase {
        self.direction = self.metric.direction(&self.at.gradient);
        let slope = dot(&self.at.gradient, &self.direction);
        self.line.reset(self.at.value, slope);
        // Between kinks the curvature can be next to nothing, and would send the first trial far away.
        let moves = self.direction.iter().zip(&self.sampler.sizes).map(|(d, size)| size / d.abs());
        let step = moves.fold(1.0, f64::min);
        if slope < 0.0 && slope.is_finite() { Phase::Try(step) } else { self.begin_sampling(f) }
    }

    fn try_step(&mut self, step: f64, f: &mut Access<'_>) -> Result<Phase, Status> {
        let longest = f.function.settings.max_step / norm(&self.direction);
        let (mut x, step) = (self.at.x.clone(), step.min(longest));
        axpy(step, &self.direction, &mut x);
        if x == self.at.x || !all_finite(&x) {
            return Ok(self.begin_sampling(f));
        }
        let (mut trial, highest) = (None, self.at.value + self.line.noise());
        if let Some(value) = self.sampler.value_alone(&x, f)?.filter(|value| *value > highest) {
            // The value rules this step out, and the slope is not worth its differences.
            self.line.push(step, value, f64::NAN);
        } else {
            let (sample, evidence) = self.sampler.sample(&x, f)?;
            let trial = trial.insert(self.penalize(x, &sample));
            self.line.push(step, trial.value, dot(&trial.gradient, &self.direction));
            self.note(sample, evidence, f);
        }
        let verdict = match WeakWolfe::new().judge(&self.line) {
            Verdict::Try(next) if next > step && step == longest => Verdict::Accept,
            verdict => verdict,
        };
        Ok(match (verdict, trial) {
            (Verdict::Accept, Some(trial)) => {
                self.metric.learn(&self.at, &trial);
                self.at = trial;
                Phase::Moved
            }
            (Verdict::Try(next), _)
                if self.line.trials().len() < TRIALS.min(f.function.settings.max_trials) =>
            {
                Phase::Try(next)
            }
            (Verdict::Unbounded, _) => Phase::End(Status::Unbounded),
            _ => self.begin_sampling(f),
        })
    }

    fn after_step(&mut self, f: &mut Access<'_>) -> Phase {
        if -self.best.value > ENDLESS * (self.first_value.abs() + self.penalty) {
            return Phase::End(Status::Unbounded);
        }
        self.idle_steps += 1;
        let gain = self.record - self.best.value;
        if gain > self.allowance(self.sampler.scaled_norm(&self.best.gradient), f) {
            (self.record, self.idle_steps, self.restarts) = (self.best.value, 0, 0);
        }
        if self.idle_steps < patience(self.sampler.sizes.len()) {
            Phase::Propose
        } else {
            self.begin_sampling(f)
        }
    }

    fn begin_sampling(&mut self, f: &mut Access<'_>) -> Phase {
        self.measure_sizes(f);
        self.samples.release();
        self.tilt = 0.0;
        self.landings = patience(self.steepest.len()) / 2;
        if self.sampler.difference == 0.0 {
            self.samples.push(self.best.clone());
        }
        (self.radius, self.probes) = (self.sampler.first_radius * self.widening(), 0);
        Phase::Combine
    }

    /// Where BFGS gains nothing with true gradients, curvature is the cause, and wider samples show it.
    fn widening(&self) -> f64 {
        let is_exact = self.sampler.difference == 0.0;
        if is_exact { f64::from(1 << self.restarts.min(WIDENINGS)) } else { 1.0 }
    }

    /// The stopping test: a short combination of tangents that all but touch the function at the best point.
    ///
    /// The errors of differences can hide a slope along a kink. If that could gain more than is allowed, the
    /// minimum must be sharp: it must remain one when the function is tilted either way by far more than those errors.
    fn combine(&mut self, f: &mut Access<'_>) -> Phase {
        let (centre, sizes, region) =
            (&self.best, &self.sampler.sizes[..], f.function.region.as_ref());
        let ball = Ball { centre, sizes, radius: self.radius, tilt: self.tilt, region };
        let Some(Combination { gradient, error, steepest }) = self.samples.combine(&ball) else {
            self.direction = self.sampler.stray(&vec![0.0; sizes.len()], 1.0);
            return Phase::Probe(f64::NEG_INFINITY);
        };
        // The walls of a curved valley turn across the ball, which can cancel the slope of its floor.
        let bend = if self.sampler.difference == 0.0 { self.radius * steepest } else { 0.0 };
        let is_zero = self.best.value.abs() <= self.resolution(steepest);
        let steepest = if is_zero { self.steepness_at_zero(&ball, steepest) } else { steepest };
        let (length, allowance) = (norm(&gradient), self.allowance(steepest, f));
        // Beside slopes that dwarf the value, BFGS gains nothing because of rounding, and that excuses no slope.
        let is_steep = self.scale(steepest) < SLOPE_SHARE * steepest;
        let widening = if is_steep { 1.0 } else { self.widening() };
        let (mut threshold, mut miss) = (REACH * allowance * widening, REACH.sqrt() * allowance);
        let short = threshold.max(self.tolerance * steepest);
        // A hidden slope is taken to level off over the size of the point.
        let blur = ERROR_PER_STEP * self.sampler.difference * steepest;
        let is_blurred = self.tilt != 0.0 || blur / self.scale(steepest) * blur > REACH * allowance;
        if is_blurred {
            (threshold, miss) = (short, miss.max(self.resolution(steepest)));
        }
        if self.tilt == 0.0 {
            self.certificate = Certificate { gradient_norm: length, threshold };
        }
        if length <= short && error > miss && self.landings > 0 {
            Phase::Land(steepest)
        } else if length > threshold {
            let largest = max_norm(&gradient);
            self.direction =
                gradient.iter().zip(sizes).map(|(g, size)| -g / largest * size).collect();
            Phase::Probe(-dot(&gradient, &gradient) / largest)
        } else if !(error <= miss) || bend > BEND * self.scale(steepest) {
            self.narrow()
        } else if self.tilt == 0.0 && self.enlarge(&gradient, threshold, self.scale(steepest)) {
            self.measure_sizes(f);
            self.try_again(&self.best.gradient.clone())
        } else if is_blurred && self.tilt >= 0.0 {
            self.tilt = if self.tilt == 0.0 { TILT * blur } else { -self.tilt };
            Phase::Combine
        } else {
            Phase::End(Status::Converged)
        }
    }

    /// Enlarges the variables whose entries of the combined `gradient` would exceed the `threshold` at a size
    /// that lets them change the value by its `scale`, if that is far more than they have. Returns whether any grew.
    fn enlarge(&mut self, gradient: &[f64], threshold: f64, scale: f64) -> bool {
        let mut has_grown = false;
        for (i, size) in self.sampler.sizes.iter().enumerate() {
            let share = self.steepest[i] * size / scale;
            if share < SLOPE_SHARE && gradient[i].abs() > share * threshold {
                (self.least_sizes[i], has_grown) = (size / SLOPE_SHARE, true);
            }
        }
        has_grown
    }

    /// The slope that may make the value count as zero, if the longest gradient in the `ball` has this `steepness`.
    ///
    /// A smooth wall is as steep as the samples are far, so it counts only for a value that is down to rounding. A
    /// kink is as steep at the best point as around it, but differences show that only some way off.
    fn steepness_at_zero(&self, ball: &Ball<'_>, steepness: f64) -> f64 {
        let (value, own) = (self.best.value.abs(), self.sampler.scaled_norm(&self.best.gradient));
        if self.sampler.difference > 0.0 {
            let is_spent = value <= ROUNDING.powi(2) * self.first_value.abs();
            let kink = || self.samples.steepest_kink(ball, REACH * self.resolution(1.0));
            if is_spent { steepness } else { kink().min(steepness) }
        } else if value <= f64::EPSILON * own {
            steepness
        } else if own >= KINK_SHARE * steepness {
            own.min(steepness)
        } else {
            0.0
        }
    }

    fn narrow(&mut self) -> Phase {
        self.radius *= 0.1;
        let least = LEAST_RADIUS.max(0.1 * CLEARANCE * self.sampler.difference);
        if self.radius < least {
            self.try_again(&self.best.gradient.clone())
        } else {
            Phase::Combine
        }
    }

    /// Tries the lowest point of the tangents. BFGS cannot come nearer to a kink than its differences are long.
    fn land(&mut self, steepness: f64, f: &mut Access<'_>) -> Result<Phase, Status> {
        let (centre, sizes, region) =
            (&self.best, &self.sampler.sizes[..], f.function.region.as_ref());
        let ball = Ball { centre, sizes, radius: self.radius, tilt: 0.0, region };
        let shares = self.samples.proximal_step(&ball, steepness);
        let longest = max_norm(&shares);
        if !(longest > 0.0 && all_finite(&shares)) {
            return Ok(self.narrow());
        }
        self.direction = shares.iter().zip(sizes).map(|(d, size)| d / longest * size).collect();
        let mut x = self.best.x.clone();
        axpy(longest, &self.direction, &mut x);
        if self.sampler.value_alone(&x, f)?.is_some_and(|value| value >= self.best.value) {
            // A tangent is missing, which differences find only farther from the kinks.
            self.landings -= 1;
            return Ok(Phase::Probe(f64::NEG_INFINITY));
        }
        let (sample, evidence) = self.sampler.sample(&x, f)?;
        self.landings -= 1;
        self.note(sample, evidence, f);
        Ok(Phase::Combine)
    }

    /// A gradient along the direction either shortens the combination, or shows that the way is downhill.
    fn probe(&mut self, slope: f64, f: &mut Access<'_>) -> Result<Phase, Status> {
        if self.probes > 2 * patience(self.sampler.sizes.len()) {
            return Ok(self.try_again(&self.best.gradient.clone()));
        }
        let mut x = self.sampler.stray(&self.best.x, STRAY * self.radius);
        axpy(0.5 * self.radius, &self.direction, &mut x);
        let (sample, evidence) = self.sampler.sample(&x, f)?;
        self.probes += 1;
        if !sample.is_finite() {
            return Ok(Phase::End(Status::Stalled));
        }
        let tilts = self.direction.iter().zip(&self.sampler.sizes).enumerate();
        let tilt: f64 = tilts.map(|(i, (d, size))| self.tilt * lean(i) * d / size).sum();
        let is_downhill =
            evidence.is_some() && dot(&sample.gradient, &self.direction) + tilt <= 0.5 * slope;
        self.note(sample, evidence, f);
        if !(is_downhill && slope.is_finite()) {
            return Ok(Phase::Combine);
        } else if self.tilt != 0.0 {
            return Ok(self.try_again(&self.best.gradient.clone()));
        }
        let gradient =
            self.direction.iter().zip(&self.sampler.sizes).map(|(d, size)| slope * d / size / size);
        if let ending @ Phase::End(_) = self.try_again(&gradient.collect::<Vec<_>>()) {
            return Ok(ending);
        }
        self.line.reset(self.at.value, slope);
        Ok(Phase::Try(self.radius))
    }

    fn try_again(&mut self, gradient: &[f64]) -> Phase {
        self.restarts += 1;
        self.restart(gradient);
        if self.restarts > RESTARTS { Phase::End(Status::Stalled) } else { Phase::Propose }
    }

    /// The change of value that does not matter, among gradients up to this `steepness`.
    fn allowance(&self, steepness: f64, f: &mut Access<'_>) -> f64 {
        let value = self.best.value;
        let rounding = f64::EPSILON * value.abs().max(steepness);
        self.tolerance * self.scale(steepness) + f.function.noise(value).max(rounding)
    }

    /// The scale of values. An offset inflates the value, a far start its fall, and a penalty the slopes. So
    /// those count for more than the value only if that is as good as zero.
    fn scale(&self, steepness: f64) -> f64 {
        let (size, slopes) = (self.best.value.abs(), SLOPE_SHARE * steepness);
        let is_zero = size <= self.resolution(steepness);
        if is_zero { slopes } else { size.min(slopes.max(self.first_value - self.best.value)) }
    }

    /// By how much curvature alone makes a tangent within the first radius miss the centre.
    fn resolution(&self, steepness: f64) -> f64 {
        self.sampler.first_radius.powi(2) * steepness
    }

    fn note(&mut self, sample: Sample, evidence: Option<Sample>, f: &mut Access<'_>) {
        if sample.is_finite() && sample.value < self.best.value {
            f.ledger.replace_best(&sample.x, sample.value);
            self.best = sample;
        }
        if let Some(evidence) = evidence {
            self.steepest
                .iter_mut()
                .zip(&evidence.gradient)
                .for_each(|(most, g)| *most = most.max(g.abs()));
            self.samples.push(evidence);
        }
    }

    /// The function that BFGS sees at `x`, from the `sample` at the nearest point within the bounds.
    fn penalize(&self, x: Vec<f64>, sample: &Sample) -> Point {
        let (mut value, mut gradient) = (sample.value, sample.gradient.clone());
        for i in (0..x.len()).filter(|&i| x[i] != sample.x[i]) {
            gradient[i] = (self.penalty / self.sampler.sizes[i]).copysign(x[i] - sample.x[i]);
            value += gradient[i] * (x[i] - sample.x[i]);
        }
        Point { x, value, gradient_norm: norm(&gradient), gradient }
    }
}

/// BFGS learns about one direction a step, and a combination needs about one gradient a variable.
fn patience(n: usize) -> usize {
    (20 + 2 * n).min(200)
}
