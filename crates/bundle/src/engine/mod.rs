//! The loop that all bundle methods share. A [`Strategy`] proposes trial points and moves the centre.

mod boundary;
mod probe;
mod progress;
mod report;
mod revise;

use ottimo_core::{Error, Failure, Ledger, Method, Status, kernels, validate};
use ottimo_oracle::{Answer, Cut, Oracle, Sparse};

use self::progress::Watchdog;
use self::revise::Reviser;
use crate::Stabilizer;
use crate::gauge::Gauge;
use crate::intake::Intake;
use crate::master::Outcome;
use crate::method::{Context, Options, Strategy, Trial, first_t};
use crate::model::Model;

/// The search for a first point aims this far inside the feasibility cuts, relatively. Without it, the
/// points would approach a curved boundary from outside and never cross it.
const INSIDE_MARGIN: f64 = 1e-9;
/// A step whose value overflows is cut to this fraction.
const OVERFLOW_RETREAT: f64 = 0.1;
/// A value that overflows even at this fraction of a step is a failure of the oracle.
const LEAST_FRACTION: f64 = 1e-12;
/// A cut that passes above a value by less than this, relative to its terms, shows only rounding.
const ROUNDING: f64 = 1e-11;

/// The state of a run, but for its stabilizer and its accounts.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub(crate) model: Model,
    pub(crate) gauge: Gauge,
    pub(crate) strategy: Strategy,
    intake: Intake,
    watchdog: Watchdog,
    reviser: Reviser,
    options: Options,
    answer: Answer,
    is_dynamic: bool,
    /// Whether the centre is feasible and has a value.
    has_centre: bool,
    /// The part of the next step that is taken: less than all after a point outside the domain.
    fraction: f64,
    /// What is added to the next trial, if the last was outside the domain only by rounding.
    nudge: Vec<f64>,
    trial: Vec<f64>,
    trial_value: f64,
    subgradient: Vec<f64>,
}

/// An engine with its stabilizer, so that the engine is compiled once for all of them.
pub(crate) struct Session<'a> {
    pub(crate) engine: &'a mut Engine,
    pub(crate) stabilizer: &'a mut dyn Stabilizer,
}

impl<'o> Method<dyn Oracle + 'o> for Session<'_> {
    fn step(&mut self, oracle: &mut (dyn Oracle + 'o), ledger: &mut Ledger) -> Result<(), Status> {
        self.engine.check_shape(oracle).map_err(|error| ledger.fail(Failure::from(error)))?;
        if self.engine.has_centre {
            self.engine.iterate(oracle, self.stabilizer, ledger)
        } else {
            self.engine.seek_centre(oracle, self.stabilizer, ledger)
        }
    }

    fn iterate(&self) -> (&[f64], f64) {
        (&self.engine.trial, self.engine.trial_value)
    }
}

impl Engine {
    pub(crate) fn new(
        options: &Options,
        strategy: Strategy,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Self, Error> {
        options.validate(oracle.components().max(1))?;
        let model = Model::new(oracle, start)?;
        let mut engine = Self {
            gauge: Gauge::new(options.tolerance, &model.centre),
            strategy,
            intake: Intake::default(),
            watchdog: Watchdog::default(),
            reviser: Reviser::default(),
            options: *options,
            answer: Answer::new(),
            is_dynamic: oracle.is_dynamic(),
            has_centre: false,
            fraction: 1.0,
            nudge: Vec::new(),
            trial: model.centre.clone(),
            trial_value: f64::INFINITY,
            subgradient: Vec::new(),
            model,
        };
        engine.intake.primal_dimension = oracle.primal_dimension();
        engine.fit(oracle)?;
        Ok(engine)
    }

    pub(crate) fn restart(
        &mut self,
        oracle: &dyn Oracle,
        keep: &mut dyn FnMut(usize, Sparse<'_>) -> bool,
    ) -> Result<(), Error> {
        self.check_shape(oracle)?;
        self.strategy.enclosure(&oracle.domain(), oracle.enclosure().as_ref())?;
        self.model.read(oracle)?;
        self.model.master.active_set.invalidate();
        self.model.bundle.retain(|element| {
            element.component().is_none_or(|component| keep(component, element.primal()))
        });
        self.model.bundle.iter_mut().for_each(|element| element.idle = 0);
        let steepness = self.gauge.steepness;
        self.gauge = Gauge::new(self.options.tolerance, &self.model.centre);
        self.gauge.steepness = steepness;
        (self.has_centre, self.fraction, self.watchdog) = (false, 1.0, Watchdog::default());
        self.nudge.clear();
        self.fit(oracle)
    }

    /// One iteration: solve the master, test for the end, evaluate, move the centre, keep the cuts.
    fn iterate(
        &mut self,
        oracle: &mut dyn Oracle,
        stabilizer: &mut dyn Stabilizer,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        self.check_known_bound(oracle)?;
        self.model.deadline = ledger.deadline();
        if self.is_dynamic && self.reviser.is_due(self.model.bundle.components()) {
            self.revise(oracle, stabilizer, ledger, false)?;
            self.check_known_bound(oracle)?;
        }
        while let Err(status) = self.propose(stabilizer) {
            let may_grow = self.is_dynamic && matches!(status, Status::Converged | Status::Stalled);
            let has_grown = may_grow && self.revise(oracle, stabilizer, ledger, true)?;
            self.check_known_bound(oracle)?;
            if has_grown {
                continue;
            }
            if status == Status::Converged && self.probe(stabilizer) {
                break;
            }
            return Err(status);
        }
        self.place_trial();
        if !self.evaluate(oracle, ledger)? {
            self.fraction *= OVERFLOW_RETREAT;
            return Ok(());
        }
        self.watchdog.note_trial(&self.trial);
        if self.answer.is_feasible() {
            self.note_value();
            self.note_noise();
            let mut trial = Trial::new(
                &self.model,
                &self.trial,
                &self.answer,
                &self.subgradient,
                self.fraction,
            );
            trial.has_grown = std::mem::take(&mut self.reviser.has_grown);
            self.strategy.judge(
                Context { model: &mut self.model, gauge: &mut self.gauge, stabilizer },
                &trial,
            );
            self.fraction = 1.0;
            self.nudge.clear();
        } else {
            self.retreat();
        }
        self.intake.absorb(&mut self.model, &self.answer, &self.trial);
        ledger.record(&self.trial, self.trial_value)
    }

    fn check_known_bound(&mut self, oracle: &dyn Oracle) -> Result<(), Status> {
        self.gauge.raise_known_bound(oracle.lower_bound());
        if self.gauge.meets_known_bound() { Err(Status::Converged) } else { Ok(()) }
    }

    fn propose(&mut self, stabilizer: &mut dyn Stabilizer) -> Result<(), Status> {
        self.strategy.propose(Context {
            model: &mut self.model,
            gauge: &mut self.gauge,
            stabilizer,
        })?;
        self.watchdog.check(&self.model, &self.gauge)
    }

    /// Evaluates the nearest point that the constraints and feasibility cuts allow. If the oracle
    /// accepts it, it is the first centre.
    fn seek_centre(
        &mut self,
        oracle: &mut dyn Oracle,
        stabilizer: &mut dyn Stabilizer,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        if self.model.project(INSIDE_MARGIN) != Outcome::Solved {
            match self.model.project(0.0) {
                Outcome::Solved => {}
                Outcome::Infeasible => return Err(Status::Infeasible),
                Outcome::Failed => return Err(Status::Stalled),
            }
        }
        self.watchdog.check_search(&self.model)?;
        self.model.trial_point(1.0, &mut self.trial);
        self.evaluate(oracle, ledger)?;
        self.watchdog.note_trial(&self.trial);
        // The centre follows the search, which keeps the numbers of the projection small.
        self.model.move_centre(&self.trial, self.answer.highest_cuts().map(Cut::value).sum());
        self.intake.absorb(&mut self.model, &self.answer, &self.trial);
        if self.answer.is_feasible() {
            self.note_value();
            self.has_centre = true;
            self.watchdog = Watchdog::default();
            self.model.bundle.normalize();
            self.begin(stabilizer);
        }
        ledger.record(&self.trial, self.trial_value)
    }

    /// Starts the strategy from the centre and its subgradient.
    fn begin(&mut self, stabilizer: &mut dyn Stabilizer) {
        let has_scale = self.gauge.steepness > 0.0;
        self.gauge.steepness = self.gauge.steepness.max(kernels::norm(&self.subgradient));
        let context = Context { model: &mut self.model, gauge: &mut self.gauge, stabilizer };
        let first_t = self.options.initial_t.unwrap_or(first_t(
            &mut *context.model,
            context.stabilizer,
            &self.subgradient,
        ));
        context.model.extent = context.model.extent.max(context.model.reach);
        if kernels::max_norm(&context.model.centre) == 0.0 && context.gauge.steepness > 0.0 {
            context.gauge.travelled = context.model.reach;
        }
        self.strategy.begin(context, &self.subgradient, (!has_scale).then_some(first_t));
    }

    /// Asks the oracle at the trial point. Returns false if the value overflowed, and a shorter step
    /// is worth trying.
    fn evaluate(&mut self, oracle: &mut dyn Oracle, ledger: &mut Ledger) -> Result<bool, Status> {
        if !self.model.admits(&self.trial) {
            return Err(Status::Stalled);
        }
        let may_retreat = self.has_centre && self.fraction > LEAST_FRACTION;
        self.trial_value = f64::INFINITY;
        self.answer.set_deadline(ledger.work_deadline());
        let has_answer = ledger.evaluate(|| match self.answer.ask(oracle, &self.trial) {
            Err(_) if may_retreat && self.answer.value() == f64::INFINITY => Ok(false),
            outcome => outcome.map(|()| true),
        })?;
        if has_answer && self.answer.is_feasible() {
            self.trial_value = self.answer.value() + self.answer.error();
        }
        Ok(has_answer)
    }

    fn note_value(&mut self) {
        self.gauge.observe(self.answer.value(), self.answer.error());
        // A value of zero may be the difference of large terms.
        self.gauge.magnitude =
            self.gauge.magnitude.max(kernels::dot(&self.model.linear, &self.trial).abs());
        self.subgradient.resize(self.trial.len(), 0.0);
        self.answer.subgradient(Some(&self.model.linear), &mut self.subgradient);
    }

    /// Compares the trial's value with the aggregate, and its cut with the centre's value. In an exact
    /// oracle of a convex function neither line passes above the value.
    fn note_noise(&mut self) {
        let (model, value) = (&self.model, self.answer.value());
        let along = |slope: &[f64]| self.fraction * kernels::dot(slope, &model.step);
        let at_trial = model.value() - model.error + along(&model.aggregate) - value;
        let at_centre = value - along(&self.subgradient) - model.value();
        let span = kernels::norm(&model.centre) + kernels::norm(&model.step);
        let steepness = kernels::norm(&self.subgradient) + kernels::norm(&model.linear);
        let size = value.abs()
            + model.level.abs()
            + span
                * model.bundle.iter().fold(steepness, |sum, (_, cut)| sum + cut.weight * cut.norm);
        self.gauge.observe_excess(at_trial.max(at_centre).max(-model.error) - ROUNDING * size);
    }

    /// Sizes the bundle and finds the enclosure, for the oracle's present variables.
    fn fit(&mut self, oracle: &dyn Oracle) -> Result<(), Error> {
        (self.intake.capacity, self.intake.patience) =
            self.options.bundle_policy(self.model.centre.len(), self.model.bundle.components());
        self.gauge.enclosure =
            self.strategy.enclosure(&self.model.domain, oracle.enclosure().as_ref())?;
        self.strategy.fit(&mut self.model, &mut self.gauge, &mut self.intake)
    }

    fn check_shape(&self, oracle: &dyn Oracle) -> Result<(), Error> {
        validate::length("the oracle's point", oracle.dimension(), self.model.centre.len())?;
        validate::length(
            "the oracle's list of components",
            oracle.components().max(1),
            self.model.bundle.components(),
        )?;
        validate::length(
            "the oracle's primal solution",
            oracle.primal_dimension(),
            self.intake.primal_dimension,
        )
    }
}
