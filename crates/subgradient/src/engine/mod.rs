//! The one loop behind every method.

mod gauge;
mod intake;
mod passes;
mod primal;
mod region;
mod revise;

use ottimo_core::{Error, Ledger, Method, Status, kernels};
use ottimo_oracle::Oracle;

use self::gauge::Gauge;
use self::intake::{Intake, Reading};
use self::primal::Primal;
use self::region::{Region, Set};
use self::revise::Reviser;
use crate::options::Options;
use crate::state::Figures;
use crate::{Deflection, State, StepRule, Verdict};

/// The state of a run, but for its rules.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    options: Options,
    figures: Figures,
    next: Next,
    centre: Vec<f64>,
    /// The latest point. A serious step swaps the two, and leaves the former centre here.
    trial: Vec<f64>,
    /// On the feasible set, `f(x) >= height + aggregate . (x - centre)`, but for `rounding`.
    aggregate: Vec<f64>,
    height: f64,
    rounding: f64,
    region: Region,
    intake: Intake,
    primal: Primal,
    gauge: Gauge,
    reviser: Reviser,
}

/// How the next iteration finds its point. A limit can interrupt a run at any of these.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Next {
    /// By a step from the centre.
    Step,
    /// It is the latest point, where a cycle has ended.
    Stay,
    /// It is the best point, and the direction starts anew.
    Restart,
    /// It is in `trial`, and waits for a full evaluation, or for a cycle with this step size.
    Ready(Option<f64>),
}

/// An engine with its rules.
pub(crate) struct Session<'a> {
    pub(crate) engine: &'a mut Engine,
    pub(crate) deflection: &'a mut dyn Deflection,
    pub(crate) step_rule: &'a mut dyn StepRule,
    pub(crate) set: Set<'a>,
}

impl<'o> Method<dyn Oracle + 'o> for Session<'_> {
    fn step(&mut self, oracle: &mut (dyn Oracle + 'o), ledger: &mut Ledger) -> Result<(), Status> {
        let cycle_step = self.choose_point(ledger)?;
        let reading = self.evaluate(oracle, cycle_step, ledger)?;
        let target = self.engine.record(reading, ledger);
        self.choose_centre(reading);
        let verdict = self.step_rule.review(&self.engine.state());
        self.deflect(reading);
        let ending = self.conclude(verdict, reading, oracle, ledger);
        self.engine.figures.iteration += 1;
        target.and(ending)
    }

    fn iterate(&self) -> (&[f64], f64) {
        (self.engine.point(), self.engine.figures.value)
    }
}

impl Session<'_> {
    /// Puts the next point into `trial`. Returns the step size of the cycle that starts there, if any.
    fn choose_point(&mut self, ledger: &mut Ledger) -> Result<Option<f64>, Status> {
        match self.engine.next {
            Next::Ready(cycle_step) => return Ok(cycle_step),
            Next::Restart => self.engine.trial.copy_from_slice(ledger.best_point()),
            Next::Stay if self.engine.figures.is_serious => {
                self.engine.trial.copy_from_slice(&self.engine.centre);
            }
            Next::Stay => {}
            Next::Step => {
                let step = self.size_step(0.0)?;
                let Engine { region, centre, aggregate, trial, primal, intake, .. } = self.engine;
                primal.follow_step(step, &intake.solution);
                let moved = region.descend(
                    self.set,
                    centre,
                    step,
                    region.direction(self.set, aggregate),
                    trial,
                );
                moved.map_err(|error| ledger.fail(error.into()))?;
            }
        }
        let Engine { figures, intake, next, .. } = self.engine;
        (figures.is_fresh, figures.is_serious) = (*next == Next::Restart, false);
        let is_cycle = !figures.is_fresh && intake.is_cycle_due(figures.iteration);
        let spread = intake.spread;
        let cycle_step = if is_cycle { Some(self.size_step(spread)?) } else { None };
        self.engine.next = Next::Ready(cycle_step);
        Ok(cycle_step)
    }

    /// Asks the rule for a step size, as if the direction's squared norm were at least `spread`.
    fn size_step(&mut self, spread: f64) -> Result<f64, Status> {
        let engine = &mut *self.engine;
        let squared = engine.figures.direction_squared.max(spread);
        let figures = Figures { direction_squared: squared, ..engine.figures };
        let step = match squared > 0.0 && figures.unit_length > 0.0 {
            true => self.step_rule.step(&State { figures: &figures, ..engine.state() }),
            false => 0.0,
        };
        let length = step * squared.sqrt();
        if !(length >= 0.0 && length.is_finite()) {
            return Err(Status::Stalled);
        }
        (engine.figures.step, engine.figures.length) = (step, length);
        Ok(step)
    }

    fn evaluate(
        &mut self,
        oracle: &mut dyn Oracle,
        cycle_step: Option<f64>,
        ledger: &mut Ledger,
    ) -> Result<Reading, Status> {
        let Engine { intake, region, trial, figures, primal, .. } = self.engine;
        let evaluations = ledger.evaluations();
        intake.answer.set_deadline(ledger.work_deadline());
        let outcome = match cycle_step {
            Some(step) => ledger.evaluate(|| intake.cycle(oracle, (region, self.set), step, trial)),
            None => ledger.evaluate(|| intake.ask(oracle, trial)).and_then(|()| {
                intake
                    .read(oracle, trial, figures.iteration)
                    .map_err(|failure| ledger.fail(failure))
            }),
        };
        match (outcome, cycle_step) {
            (Err(_), _) if ledger.evaluations() > evaluations => figures.value = f64::NAN,
            (Ok(Reading { height: Some(_), .. }), Some(step)) => {
                primal.follow_step(step, &intake.solution);
            }
            _ => {}
        }
        outcome
    }

    /// Makes a serious or a null step, and measures the cut and the aggregate at the centre.
    fn choose_centre(&mut self, reading: Reading) {
        let engine = &mut *self.engine;
        // An estimate proves no descent, so only rules that take every step take it.
        let value = if reading.is_estimate { f64::INFINITY } else { reading.value };
        let state = State { figures: &Figures { value, ..engine.figures }, ..engine.state() };
        let is_serious = engine.figures.is_fresh || self.deflection.is_serious(&state);
        let Engine { figures, centre, trial, aggregate, intake, region, .. } = engine;
        if is_serious {
            std::mem::swap(centre, trial);
            (figures.is_serious, figures.centre_value) = (true, reading.value);
        }
        let products = region.compare(self.set, (intake.slope(), aggregate), centre, trial);
        let (cut_rise, aggregate_rise) =
            if is_serious { (0.0, -products.z_shift) } else { (-products.g_shift, 0.0) };
        engine.height += aggregate_rise;
        engine.rounding += f64::EPSILON * aggregate_rise.abs();
        figures.subgradient_squared = products.gg;
        (figures.alignment, figures.direction_squared) = (products.gd, products.dd);
        figures.direction_error = figures.centre_value - engine.height;
        figures.subgradient_error =
            figures.centre_value - (reading.height.unwrap_or(reading.value) + cut_rise);
    }

    /// Mixes the cut into the aggregate, and its solution into the recovered primal.
    fn deflect(&mut self, reading: Reading) {
        let engine = &mut *self.engine;
        let weight = reading.height.map_or(0.0, |_| self.deflection.weight(&engine.state()));
        let Engine { figures, centre, aggregate, intake, region, .. } = engine;
        let weight = if figures.is_fresh || weight.is_nan() { 1.0 } else { weight.clamp(0.0, 1.0) };
        let cut_height = figures.centre_value - figures.subgradient_error;
        let cut_rounding = f64::EPSILON * (reading.value.abs() + figures.centre_value.abs());
        // With a weight of 1 the old numbers are dropped even if they are infinite.
        let mix = |new: f64, old: f64| if weight == 1.0 { new } else { old + weight * (new - old) };
        engine.height = mix(cut_height, engine.height);
        engine.rounding = mix(cut_rounding, engine.rounding);
        if figures.is_fresh {
            aggregate.fill(0.0);
        }
        figures.direction_squared =
            region.deflect(self.set, weight, (intake.slope(), aggregate), centre);
        figures.direction_error = figures.centre_value - engine.height;
        if reading.height.is_some() {
            figures.weight = weight;
            engine.primal.weigh(weight, &intake.solution);
        }
        engine.choose_units();
    }

    /// Revises the variables, applies the stopping tests, and says how to go on.
    fn conclude(
        &mut self,
        verdict: Verdict,
        reading: Reading,
        oracle: &mut dyn Oracle,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        self.engine.next = match verdict {
            Verdict::Restart => Next::Restart,
            _ if reading.is_estimate => Next::Stay,
            _ => Next::Step,
        };
        if self.engine.meets_known_bound() {
            return Err(Status::Converged);
        }
        if self.is_revision_due(oracle) {
            self.revise(oracle, ledger, false)?;
        }
        if self.engine.is_measurement_due() {
            self.engine.check_runaway(ledger)?;
            if self.engine.is_certified(self.set, ledger) && !self.revise(oracle, ledger, true)? {
                return Err(Status::Converged);
            }
        }
        if verdict == Verdict::TargetReached {
            return Err(Status::TargetReached);
        }
        if reading.is_estimate { Ok(()) } else { self.engine.check_progress() }
    }
}

impl Engine {
    pub(crate) fn new(
        options: &Options,
        set: Set<'_>,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Self, Error> {
        let region = Region::new(options.projection, set, oracle)?;
        let mut start = start.to_vec();
        region.project(set, &mut start)?;
        let unknown = f64::INFINITY;
        Ok(Self {
            options: *options,
            figures: Figures { centre_value: unknown, best_value: unknown, ..Figures::default() },
            next: Next::Restart,
            aggregate: vec![0.0; start.len()],
            height: f64::NEG_INFINITY,
            rounding: 0.0,
            region,
            intake: Intake::new(options, oracle),
            primal: Primal::new(options.recovery, oracle),
            gauge: Gauge::new(&start),
            reviser: Reviser::default(),
            centre: start.clone(),
            trial: start,
        })
    }

    /// The latest point.
    pub(crate) fn point(&self) -> &[f64] {
        if self.figures.is_serious { &self.centre } else { &self.trial }
    }

    pub(crate) fn raise_lower_bound(&mut self, bound: f64) {
        let known = &mut self.options.tolerance.known_lower_bound;
        *known = known.max(bound);
    }

    fn state(&self) -> State<'_> {
        let Self { figures, centre, aggregate, .. } = self;
        State { figures, point: self.point(), centre, aggregate }
    }

    /// Notes a value. The result says whether it has reached the target.
    fn record(&mut self, reading: Reading, ledger: &mut Ledger) -> Result<(), Status> {
        /// A gain fades over this share of the iterations so far.
        const GAIN_MEMORY: f64 = 0.1;
        (self.figures.value, self.figures.is_estimate) = (reading.value, reading.is_estimate);
        if reading.is_estimate {
            return Ok(());
        }
        let target = ledger.record(&self.trial, reading.value);
        let best = ledger.best_value();
        self.gauge.magnitude = self.gauge.magnitude.max(best.abs());
        if self.figures.best_value.is_finite() {
            let span = GAIN_MEMORY * self.figures.iteration as f64;
            self.figures.recent_gain *= span / (span + 1.0);
            self.figures.recent_gain += self.figures.best_value - best;
        }
        self.figures.best_value = best;
        self.figures.tolerance = self.options.tolerance.gap(best, self.gauge.magnitude);
        target
    }

    /// Takes the scale of the problem from the first direction that is not zero.
    fn choose_units(&mut self) {
        /// A constant in the function can make its value anything, so the start limits the guess.
        const RANGE: (f64, f64) = (1e-2, 10.0);
        let figures = &mut self.figures;
        if figures.unit_slope > 0.0 || !(figures.direction_squared > 0.0) {
            return;
        }
        figures.unit_slope = figures.direction_squared.sqrt();
        let (by_point, by_value) =
            (kernels::norm(&self.centre), figures.centre_value.abs() / figures.unit_slope);
        let limited = by_value.max(RANGE.0 * by_point).min(RANGE.1 * by_point);
        figures.unit_length =
            [limited, by_value].into_iter().find(|length| length.is_normal()).unwrap_or(1.0);
    }
}
