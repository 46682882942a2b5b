//! The state of a run, and how it begins.

use std::fmt;

use ottimo_convex::{Ending, Habits, Region};
use ottimo_core::{Error, Failure};
use ottimo_oracle::{Domain, Oracle, Sparse};

use super::repeats::Repeats;
use super::retreat::Retreat;
use crate::method::{Access, Accuracy, BundleMethod, Context, Latest, MinimumDecrease, Proof};
use crate::model::Model;
use crate::options::Options;
use crate::point::Point;
use crate::stabilizer::Stabilizer;

/// The cuts cope with units that differ by this factor. Scaling such a problem, as a regularized fit to
/// rare and common features is, can cost several times the calls.
const TOLERATED_SPREAD: f64 = 250.0;
/// Iterations that a cut may stay without a weight. Old cuts return often on polyhedral functions: with
/// 30, covering duals take twice the calls.
const CUT_PATIENCE: u32 = 200;
/// Iterations without progress before a run has stalled, to which two a variable are added: a model
/// may need a cut for every variable before its first serious step.
const PATIENCE: u64 = 300;
/// Iterations between revisions. Each costs a separation, and a pass over the bundle.
const REVISION_PERIOD: u64 = 5;
/// With this many components every iteration revises. Such a model would otherwise solve the problem
/// on its present variables to a vertex, which tells the separation little.
const MANY_COMPONENTS: usize = 32;
/// The most variables for which a proof is sought. It needs a cut for each, so a sum gets it in few calls
/// with more, if it has a component for every few of them. The factor of the master then sets the limit.
const PROVABLE: usize = 500;
const PROVABLE_A_COMPONENT: usize = 4;
const PROVABLE_IN_A_SUM: usize = 1000;

/// The state of a bundle method, but for its stabilizer. Its vectors are in the model's variables, unless
/// they say otherwise.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub(crate) model: Model,
    pub(super) method: Box<dyn AnyMethod>,
    pub(super) options: Options,
    /// Whether steps are measured in the units that the run learns.
    pub(super) in_own_units: bool,
    pub(super) accuracy: Accuracy,
    ending: Ending,
    /// A bounded box that holds a minimizer, in the oracle's variables.
    pub(super) enclosure: Option<Domain>,
    pub(super) primal_dimension: usize,

    /// Whether the centre is feasible and has a value, and the points tried in search of one.
    pub(super) has_centre: bool,
    pub(super) searches: usize,
    /// Whether the weights of the constraints come from a master, and not from that search.
    pub(super) has_multipliers: bool,
    pub(super) minimum_decrease: MinimumDecrease,
    pub(super) repeats: Repeats,
    pub(super) retreat: Retreat,
    /// The `t` of the last probe, if masters for probes have been solved since the method's own.
    pub(super) probe_t: Option<f64>,
    pub(super) revisions: Revisions,
    /// The best value when the run last gave up a full metric.
    value_without_metric: f64,

    pub(super) trial: Point,
    pub(super) subgradient: Vec<f64>,
    /// The trial point in the oracle's variables, and buffers for what else the run is shown.
    pub(super) point: Vec<f64>,
    pub(super) shown: [Vec<f64>; 2],
    pub(super) scratch: Vec<f64>,
}

/// What a run keeps about the revisions of a dynamic oracle.
#[derive(Clone, Debug, Default)]
pub(super) struct Revisions {
    /// Whether variables have been added since the last trial.
    pub(super) has_grown: bool,
    /// The centre and the recovered primal that the latest saw.
    pub(super) centre: Vec<f64>,
    pub(super) primal: Vec<f64>,
}

impl Engine {
    pub(crate) fn new(
        options: &Options,
        method: Box<dyn AnyMethod>,
        in_own_units: bool,
        oracle: &dyn Oracle,
        start: &[f64],
    ) -> Result<Self, Error> {
        options.validate(oracle.components().max(1))?;
        let mut model = Model::new(oracle, start)?;
        let keeps_points = method.keeps_points() || !method.assumes_convexity();
        if keeps_points {
            model.keep_points(method.assumes_convexity());
        }
        Ok(Self {
            accuracy: method.accuracy(),
            method,
            options: Options { keeps_points, ..*options },
            in_own_units,
            ending: Ending::OnEither,
            enclosure: None,
            primal_dimension: oracle.primal_dimension(),
            has_centre: false,
            searches: 0,
            has_multipliers: false,
            minimum_decrease: MinimumDecrease::default(),
            repeats: Repeats::default(),
            retreat: Retreat::new(),
            probe_t: None,
            revisions: Revisions::default(),
            value_without_metric: f64::INFINITY,
            trial: model.frame().centre().clone(),
            subgradient: Vec::new(),
            point: Vec::new(),
            shown: Default::default(),
            scratch: Vec::new(),
            model,
        })
    }

    /// Prepares for a run whose variables have these first `units`.
    pub(super) fn prepare(&mut self, oracle: &dyn Oracle, units: &[f64]) -> Result<(), Error> {
        if units.iter().any(|unit| *unit != 1.0) {
            self.follow_units(units);
        }
        self.fit(self.enclosure_of(oracle)?)?;
        self.publish_centre();
        Ok(())
    }

    pub(crate) fn restart(
        &mut self,
        oracle: &dyn Oracle,
        keep: &mut dyn FnMut(usize, Sparse<'_>) -> bool,
    ) -> Result<(), Error> {
        let enclosure = self.enclosure_of(oracle)?;
        self.model.restart(oracle, |element| {
            element.component().is_none_or(|component| keep(component, element.primal()))
        })?;
        (self.has_centre, self.searches, self.probe_t) = (false, 0, None);
        (self.minimum_decrease, self.revisions) = Default::default();
        self.value_without_metric = f64::INFINITY;
        self.repeats.reset();
        self.retreat.end();
        self.fit(enclosure)?;
        self.publish_centre();
        Ok(())
    }

    pub(super) fn habits(&self) -> Habits {
        let (mut habits, components) = (Habits::default(), self.model.bundle().components());
        habits.patience = PATIENCE + 2 * self.trial.len() as u64;
        (habits.ending, habits.assumes_convexity) = (self.ending, self.model.assumes_convexity());
        habits.has_seen_a_bend = self.model.has_seen_a_bend();
        if self.has_room_for_a_proof() {
            habits.provable_dimension =
                (PROVABLE_A_COMPONENT * components).clamp(PROVABLE, PROVABLE_IN_A_SUM);
        }
        habits.tolerated_spread = TOLERATED_SPREAD;
        // A first `t` of the user's is meant for the user's variables.
        if self.options.initial_t.is_some() && !self.has_centre {
            habits.lesson_spacing = None;
        }
        habits.revision_period =
            Some(if components >= MANY_COMPONENTS { 1 } else { REVISION_PERIOD });
        (habits.wants_components, habits.takes_feasibility_cuts) = (true, true);
        (habits.can_restart, habits.is_seeking) = (true, !self.has_centre);
        habits
    }

    /// Whether the bundle can hold the cuts of a vertex, and a new one for each component.
    pub(super) fn has_room_for_a_proof(&self) -> bool {
        let (n, components) = (self.trial.len(), self.model.bundle().components());
        self.options.capacity(n, components) >= n + 2 * components
    }

    /// Lets a stalled run go on with accurate masters, if some have been rough.
    pub(super) fn gives_up_roughness(&mut self) -> bool {
        self.model.has_been_rough()
            && std::mem::replace(&mut self.accuracy, Accuracy::Usual) == Accuracy::Rough
    }

    /// Lets a stalled run go on without its full metric, which rounding may have spoiled. It does so again
    /// only after a gain.
    pub(super) fn gives_up_metric(&mut self, run: &ottimo_convex::Context<'_>) -> bool {
        let has_gained = run.least_value() < self.value_without_metric - run.tolerance();
        if !(has_gained && self.model.drop_metric()) {
            return false;
        }
        self.value_without_metric = run.least_value();
        self.repeats.reset();
        true
    }

    /// Lets a stalled run go on towards an estimate, if it has been waiting for a proof that the method
    /// can do without. In a very wide box, rounding allows none.
    pub(super) fn gives_up_proof(&mut self) -> bool {
        self.method.proof() == Proof::Preferred
            && std::mem::replace(&mut self.ending, Ending::OnEither) == Ending::OnProof
    }

    /// Runs a `job` of the method in its context.
    pub(super) fn with_method<T>(
        &mut self,
        run: &mut ottimo_convex::Context<'_>,
        stabilizer: &mut dyn Stabilizer,
        job: impl FnOnce(&mut dyn BundleMethod, &mut Context<'_>, Latest<'_>) -> T,
    ) -> Result<T, Failure> {
        let mut context = Context::new(Access {
            model: &mut self.model,
            run: run.reborrow(),
            stabilizer,
            minimum_decrease: &self.minimum_decrease,
            accuracy: self.accuracy,
            in_own_units: self.in_own_units,
            scratch: &mut self.scratch,
            shown: &mut self.shown,
        });
        let latest = Latest { point: &self.trial, subgradient: &self.subgradient };
        let result = job(&mut *self.method, &mut context, latest);
        context.close().map(|()| result)
    }

    /// Adapts the bundle and the ending to the method, the variables and their `enclosure`.
    pub(super) fn fit(&mut self, enclosure: Option<Domain>) -> Result<(), Error> {
        let (frame, proof) = (self.model.frame(), self.method.proof());
        let capacity =
            self.options.capacity(frame.centre().len(), self.model.bundle().components());
        if let (Proof::Required, Some(enclosure)) = (proof, &enclosure) {
            let enclosure = frame.scaling().domain(enclosure.clone());
            self.model.restrict(frame.domain().intersection(&enclosure)?);
        }
        self.model
            .limit_cuts(capacity, if proof == Proof::Required { u32::MAX } else { CUT_PATIENCE });
        let waits = proof != Proof::Optional && enclosure.is_some();
        self.ending = if waits { Ending::OnProof } else { Ending::OnEither };
        (self.enclosure, self.accuracy) = (enclosure, self.method.accuracy());
        Ok(())
    }

    /// A bounded box that holds a minimizer, if there is one; an error if the method needs one.
    pub(super) fn enclosure_of(&self, oracle: &dyn Oracle) -> Result<Option<Domain>, Error> {
        let region = Region::of(oracle)?;
        match region.enclosure() {
            None if self.method.proof() == Proof::Required => {
                self.enclose(region.domain()).map(Some)
            }
            found => Ok(found.cloned()),
        }
    }

    /// The linear programs are solved in the model's variables, which are better scaled.
    #[cfg(feature = "lp")]
    fn enclose(&self, domain: &Domain) -> Result<Domain, Error> {
        let scaling = self.model.frame().scaling();
        let scaled = crate::enclosure::by_programs(&scaling.domain(domain.without_stand_ins()))?;
        let inverses: Vec<f64> = (0..domain.dimension()).map(|j| 1.0 / scaling.power(j)).collect();
        Ok(scaled.in_units(&inverses))
    }

    #[cfg(not(feature = "lp"))]
    fn enclose(&self, _: &Domain) -> Result<Domain, Error> {
        Err(Error::input(
            "the method needs a compact domain: give it bounds, or turn on the feature `lp`",
        ))
    }

    fn publish_centre(&mut self) {
        self.point.clone_from(&self.model.frame().centre().x);
        self.model.frame().scaling().multiply(&mut self.point);
    }
}

/// A method of any type, so that the engine is compiled once and a run's type does not name it.
pub(crate) trait AnyMethod: BundleMethod + Send + Sync {
    fn boxed_clone(&self) -> Box<dyn AnyMethod>;
    fn name(&self) -> &'static str;
}

impl<M: BundleMethod + Clone + Send + Sync + 'static> AnyMethod for M {
    fn boxed_clone(&self) -> Box<dyn AnyMethod> {
        Box::new(self.clone())
    }

    fn name(&self) -> &'static str {
        std::any::type_name::<M>()
    }
}

impl Clone for Box<dyn AnyMethod> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

impl fmt::Debug for dyn AnyMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
