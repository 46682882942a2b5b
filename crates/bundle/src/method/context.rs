//! What a method may do: solve the master, read its solution, and move the centre.

use ottimo_convex::Halt;
use ottimo_core::{Failure, kernels};

use super::minimum_decrease::MinimumDecrease;
use crate::model::{Accuracy, Model, Request};
use crate::point::Point;
use crate::stabilizer::Stabilizer;

/// The fraction of the tolerance that a master problem need not resolve.
pub(crate) const NEGLIGIBLE: f64 = 0.01;
/// The factor by which a step grows while its predicted decrease is too small to matter.
const LENGTHENING: f64 = 3.0;
/// Lengthenings in a row. Beyond this range of `t`, rounding decides the step.
const MAX_LENGTHENINGS: usize = 25;

/// The model of the function around the centre, and the solution of its latest master problem.
///
/// All vectors are in the run's own variables, whose units the run learns as it goes. The context shows
/// every aggregate to the stopping test, so a method neither tests for convergence nor can claim it.
pub struct Context<'a> {
    pub(super) access: Access<'a>,
    /// Whether the solution belongs to the present centre.
    is_solved: bool,
    /// The first law that the method has broken.
    breach: Option<&'static str>,
}

impl std::fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").field("is_solved", &self.is_solved).finish_non_exhaustive()
    }
}

/// The parts of a run that a context works on.
pub(crate) struct Access<'a> {
    pub(crate) model: &'a mut Model,
    pub(crate) run: ottimo_convex::Context<'a>,
    pub(crate) stabilizer: &'a mut dyn Stabilizer,
    pub(crate) minimum_decrease: &'a MinimumDecrease,
    pub(crate) accuracy: Accuracy,
    pub(crate) in_own_units: bool,
    pub(crate) scratch: &'a mut Vec<f64>,
    pub(crate) shown: &'a mut [Vec<f64>; 2],
}

/// Finding a step.
impl Context<'_> {
    /// Minimizes the model plus the stabilizer `D_t`, which gives the [`step`](Self::step).
    pub fn solve(&mut self, t: f64) -> Result<(), Halt> {
        self.solve_on(t, false)
    }

    /// As [`solve`](Self::solve), on only the cuts that have a weight and the newest ones.
    pub fn solve_on_active_cuts(&mut self, t: f64) -> Result<(), Halt> {
        self.solve_on(t, true)
    }

    /// Raises `t` from that of the last master until the step is no longer [futile](Self::is_futile), and
    /// returns it. A small prediction at a small `t` proves nothing, so a run converges only through this. A
    /// full metric in which that leads nowhere is dropped.
    pub fn lengthen(&mut self) -> Result<f64, Halt> {
        for _ in 0..MAX_LENGTHENINGS {
            let slope = self.access.run.slope_norm();
            let is_spent =
                self.is_blurred() || self.is_futile() && self.access.model.wear_metric(slope);
            if is_spent && self.access.model.drop_metric() {
                self.solve(self.t())?;
            }
            if !self.is_futile() || self.is_blurred() {
                break;
            }
            let reach = self.access.model.reach();
            if kernels::max_norm(self.step()) >= reach / 2.0 {
                self.set_reach(LENGTHENING * reach);
            }
            self.solve(self.t() * self.stabilizer().stretch(LENGTHENING))?;
        }
        self.sharpen()
    }

    /// As [`lengthen`](Self::lengthen), but the aggregate that a full bundle preserves is the present one.
    pub fn lengthen_keeping_aggregate(&mut self) -> Result<f64, Halt> {
        self.access.model.save_weights(self.access.scratch);
        let t = self.lengthen()?;
        self.access.model.restore_weights(self.access.scratch);
        Ok(t)
    }

    /// Lowers `t` from that of the last master until the step is no longer [blurred](Self::is_blurred),
    /// and returns it.
    pub fn sharpen(&mut self) -> Result<f64, Halt> {
        for _ in 0..MAX_LENGTHENINGS {
            if !self.is_blurred() {
                break;
            }
            self.solve(self.t() / self.stabilizer().stretch(LENGTHENING * LENGTHENING))?;
        }
        Ok(self.t())
    }

    /// Replaces the master's step by the one to `point`, moved within the bounds. The aggregate then
    /// predicts its decrease. Returns false, and changes nothing, if a constraint or a feasibility cut
    /// excludes the point.
    pub fn aim_at(&mut self, point: &[f64]) -> bool {
        let fits = point.len() == self.centre().len();
        self.require(fits, "a point has one entry a variable") && self.access.model.aim_at(point)
    }

    fn solve_on(&mut self, t: f64, only_active_cuts: bool) -> Result<(), Halt> {
        let Access { model, run, stabilizer, accuracy, in_own_units, shown, .. } = &mut self.access;
        let request = Request {
            stabilizer: &**stabilizer,
            t,
            gap: accuracy.gap(),
            may_be_rough: *accuracy == Accuracy::Rough,
            needs_vertex: false,
            negligible: negligible(run),
            only_active_cuts,
            in_own_units: *in_own_units,
            in_metric: true,
        };
        model.solve(&request)?;
        self.is_solved = true;
        run.show(&model.aggregate(shown))
    }
}

/// Reading the solution of the latest master problem.
impl Context<'_> {
    /// Its parameter `t`.
    pub fn t(&self) -> f64 {
        self.access.model.solution().t
    }

    /// The step `d` from the centre.
    pub fn step(&self) -> &[f64] {
        &self.access.model.solution().step
    }

    /// The aggregate subgradient `z`, with the share of the linear constraints but not of the bounds.
    pub fn aggregate(&self) -> &[f64] {
        &self.access.model.solution().aggregate
    }

    /// The linearization error `a` of the aggregate at the centre.
    pub fn aggregate_error(&self) -> f64 {
        self.access.model.solution().error
    }

    /// The decrease `a - z.d` that the model predicts for the step.
    pub fn predicted_decrease(&self) -> f64 {
        self.access.model.solution().decrease
    }

    /// The stabilizer's value `D_t(d)`.
    pub fn penalty(&self) -> f64 {
        self.access.model.penalty(self.stabilizer())
    }

    /// The least predicted decrease that is worth an evaluation: about the tolerance, and more while the
    /// run crawls along a valley.
    pub fn worthwhile_decrease(&self) -> f64 {
        self.access.minimum_decrease.at_present(&self.access.run, self.access.model.has_metric())
    }

    /// Whether the step is not worth an evaluation: it predicts too little, or what it predicts is
    /// swamped by the oracle's noise (Kiwiel 2006). Without convexity, a step is futile only if a longer one
    /// would still give a cut that counts as near.
    pub fn is_futile(&self) -> bool {
        let (decrease, Access { model, run, .. }) = (self.predicted_decrease(), &self.access);
        let (worthwhile, length) =
            (self.worthwhile_decrease(), || LENGTHENING * model.step_length());
        let is_short =
            |length: f64| length < run.nearness() && model.lowering(0.0, length) < worthwhile;
        (decrease <= worthwhile || decrease < -self.aggregate_error())
            && (model.assumes_convexity() || is_short(length()))
    }

    /// Whether `t` is so large that rounding has decided the step.
    pub fn is_blurred(&self) -> bool {
        self.access.model.solution().is_blurred
    }

    /// The best lower bound that an aggregate has proved; minus infinity if there is none.
    pub fn lower_bound(&self) -> f64 {
        self.access.run.lower_bound()
    }
}

/// The centre and the stabilizer.
impl Context<'_> {
    /// The centre.
    pub fn centre(&self) -> &Point {
        self.access.model.frame().centre()
    }

    /// The function's value at the centre.
    pub fn value(&self) -> f64 {
        self.access.model.frame().value()
    }

    /// Moves the centre to `point`.
    pub fn move_centre(&mut self, point: &Point) {
        let is_current = (point.epoch, point.len()) == (self.centre().epoch, self.centre().len());
        if self.require(is_current, "a kept point goes through `convert`, and `begin` drops it") {
            self.access.model.move_centre(point);
            self.is_solved = false;
        }
    }

    /// The stabilizer.
    pub fn stabilizer(&self) -> &dyn Stabilizer {
        self.access.stabilizer
    }

    /// Lets the stabilizer [learn](Stabilizer::learn) from a `step` over which the subgradient has
    /// changed by `change`. Returns whether it is now another.
    pub fn teach_stabilizer(&mut self, step: &[f64], change: &[f64]) -> bool {
        let has_changed = self.access.stabilizer.learn(step, change);
        if has_changed {
            self.access.model.forget_weights();
        }
        has_changed
    }

    pub(super) fn set_reach(&mut self, reach: f64) {
        self.access.model.set_reach(reach);
    }

    pub(super) fn require(&mut self, holds: bool, law: &'static str) -> bool {
        self.breach = self.breach.or((!holds).then_some(law));
        holds
    }
}

/// For the engine.
impl<'a> Context<'a> {
    pub(crate) fn new(access: Access<'a>) -> Self {
        Self { access, is_solved: false, breach: None }
    }

    /// Notes that the method has proposed the step.
    pub(crate) fn expect_step(&mut self) {
        self.require(self.is_solved, "`propose` solves a master after its last move of the centre");
    }

    /// Fails if the method has broken a law on which the stopping test relies.
    pub(crate) fn close(self) -> Result<(), Failure> {
        let fail = |law| Failure::new(format!("the bundle method breaks a law: {law}"));
        self.breach.map(fail).map_or(Ok(()), Err)
    }
}

/// A value too small for a master problem to resolve.
pub(crate) fn negligible(run: &ottimo_convex::Context<'_>) -> f64 {
    NEGLIGIBLE * run.goal()
}
