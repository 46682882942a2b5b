//! A descent on a manifold as the loop of `ottimo-descent` sees it.

use ottimo_core::line_search::{Line, Verdict};
use ottimo_core::{Status, kernels};
use ottimo_descent::{
    self as descent, Evaluator, Extents, Judgement, Leverage, Outlook, Point, Proposal, Scheme,
    Source,
};

use super::method::{Context, Descent, Iterate, Move, Trial};
use super::search::{Search, Test};
use super::settings::Settings;
use super::space::{CLEAR, Space};
use crate::spaces::ROUNDING;
use crate::{Cost, Manifold};

/// The search that finds a method its first step is fairly exact, as the method will build on it.
const OPENING: Search = Search::strong_wolfe(0.1);

/// The step of an inspection is about Newton's, which a loose search accepts at once.
const NEWTON: Search = Search::strong_wolfe(0.9);

/// Over a step this long the terms of a cost can change their order of magnitude.
const LONG_STEP: f64 = 0.1;

/// A method that has rejected so many trials in a row could have halved its step down to rounding.
const MAX_REJECTIONS: u32 = f64::MANTISSA_DIGITS;

pub(super) struct Riemannian<'m, M: ?Sized> {
    pub(super) space: Space<'m, M>,
    method: Box<dyn Descent<M> + Send + Sync>,
    settings: Settings,
    threshold: f64,
    /// The unit direction of the search, so that its steps are lengths.
    direction: Vec<f64>,
    /// The direction and then the gradient, transported to the trial point.
    carried: Vec<f64>,
    search: Search,
    /// The shortest step worth trying.
    resolution: f64,
    rejections: u32,
    /// Whether a search has failed since the last step, so that the next is along the gradient.
    is_lost: bool,
    /// The curvature along the last step, its length, and the greatest length so far.
    curvature: f64,
    last_length: f64,
    longest: f64,
    /// The size of the value before the last long step, which rounding may still reflect.
    large_value: f64,
}

impl<'m, M: Manifold + ?Sized> Riemannian<'m, M> {
    pub(super) fn new(
        manifold: &'m M,
        method: Box<dyn Descent<M> + Send + Sync>,
        settings: Settings,
    ) -> Self {
        Self {
            space: Space::new(manifold),
            method,
            settings,
            threshold: 0.0,
            direction: vec![0.0; manifold.tangent_len()],
            carried: vec![0.0; 2 * manifold.tangent_len()],
            search: OPENING,
            resolution: 0.0,
            rejections: 0,
            is_lost: false,
            curvature: 0.0,
            last_length: 0.0,
            longest: 0.0,
            large_value: 0.0,
        }
    }

    /// A search along the gradient that starts at unit length, whatever the scale of the cost.
    fn open(&mut self, at: &Point) -> Proposal {
        Iterate(at).gradient_step(1.0 / at.gradient_norm, &mut self.direction);
        let slope = self.prepare(at, OPENING);
        Proposal { source: Source::Gradient, slope, step: Some((CLEAR * self.resolution).max(1.0)) }
    }

    /// A search whose first trial is the step in `direction`.
    fn search_from(&mut self, at: &Point, source: Source, search: Search) -> Proposal {
        let length = self.space.manifold.norm(&at.x, &self.direction);
        kernels::scale(1.0 / length, &mut self.direction);
        let slope = self.prepare(at, search);
        if source == Source::Newton {
            // The resolution is that of the largest coordinates, and this step may be in others.
            self.resolution = self.resolution.min(length / CLEAR / CLEAR);
        }
        let descends = slope < 0.0 || !self.settings.safeguarded;
        let is_usable = descends && length.is_normal() && length > self.resolution;
        Proposal { source, slope, step: is_usable.then_some(length) }
    }

    /// Returns the slope along the direction.
    fn prepare(&mut self, at: &Point, search: Search) -> f64 {
        let manifold = self.space.manifold;
        (self.search, self.resolution) =
            (search, manifold.resolution(&at.x).max(f64::MIN_POSITIVE));
        manifold.inner(&at.x, &at.gradient, &self.direction)
    }

    /// Evaluates the `trial` at this `length` along the direction, and returns the slope there. Both
    /// that and the value are NaN at a point that cannot be used.
    fn try_length<F: Cost + ?Sized>(
        &mut self,
        at: &Point,
        length: f64,
        trial: &mut Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<f64, Status> {
        let (manifold, n) = (self.space.manifold, self.direction.len());
        let step = &mut self.carried[..n];
        step.copy_from_slice(&self.direction);
        kernels::scale(length, step);
        trial.value = f64::NAN;
        if manifold.retract(&at.x, step, &mut trial.x) {
            self.space.evaluate(trial, f)?;
        }
        if trial.value == f64::NEG_INFINITY {
            return Err(Status::Unbounded);
        } else if !trial.is_finite() {
            trial.value = f64::NAN;
            return Ok(f64::NAN);
        }
        self.carried[..n].copy_from_slice(&self.direction);
        self.carried[n..].copy_from_slice(&at.gradient);
        manifold.transport(&at.x, &trial.x, &mut self.carried);
        Ok(manifold.inner(&trial.x, &trial.gradient, &self.carried[..n]))
    }

    /// Turns the carried gradient into its change up to the `trial`, and returns the norm of that.
    fn take_change(&mut self, trial: &Point) -> f64 {
        let change = &mut self.carried[self.direction.len()..];
        kernels::axpby(1.0, &trial.gradient, -1.0, change);
        self.space.manifold.norm(&trial.x, change)
    }
}

impl<M: Manifold + ?Sized, F: Cost + ?Sized> Scheme<F> for Riemannian<'_, M> {
    fn evaluate(&mut self, point: &mut Point, f: &mut Evaluator<'_, F>) -> Result<(), Status> {
        self.space.evaluate(point, f)
    }

    fn begin(&mut self, start: &Point, threshold: f64) {
        (self.large_value, self.threshold) = (start.value.abs(), threshold);
    }

    fn forget(&mut self) {
        self.method.forget();
        (self.is_lost, self.rejections) = (true, 0);
    }

    fn propose(
        &mut self,
        at: &Point,
        _: &Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<Proposal, Status> {
        if self.is_lost {
            return Ok(self.open(at));
        }
        let (manifold, threshold, mut length) = (self.space.manifold, self.threshold, None);
        let Self { last_length, longest, .. } = *self;
        let hessian_product = &mut |tangent: &[f64], product: &mut [f64]| {
            if f.f.hessian().is_some() {
                return self.space.given_product(at, tangent, product, f);
            }
            let length = *length
                .get_or_insert_with(|| difference_length(manifold, at, last_length, longest));
            self.space.differenced_product(at, length, tangent, product, f)
        };
        let context = &mut Context { manifold, at, threshold, hessian_product };
        let search = self.method.propose(context, &mut self.direction).map_err(|halt| halt.0)?;
        search.validate().map_err(|error| f.ledger.fail(error.into()))?;
        Ok(match search.0 {
            Test::Gradient => self.open(at),
            _ => self.search_from(at, Source::Method, search),
        })
    }

    fn follow(&mut self, at: &Point, step: Vec<f64>, _: &[f64], _: bool) -> Proposal {
        // What is left to gain may be far below the rounding of earlier values.
        (self.direction, self.large_value) = (step, at.value.abs());
        self.search_from(at, Source::Newton, NEWTON)
    }

    fn try_step(
        &mut self,
        at: &Point,
        _: &Line,
        length: f64,
        trial: &mut Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<Option<f64>, Status> {
        self.try_length(at, length, trial, f).map(Some)
    }

    fn judge(&mut self, line: &Line) -> Judgement {
        if self.search.0 != Test::Own {
            return self.search.judge(line, self.resolution);
        } else if self.method.accepts(&Trial::new(line)) && line.latest().is_finite() {
            return Judgement::Outright(Verdict::Accept);
        }
        self.rejections += 1;
        match self.rejections < MAX_REJECTIONS {
            true => Judgement::Rejected,
            false => Judgement::Outright(Verdict::Fail),
        }
    }

    fn advance(&mut self, taken: descent::Move<'_>) -> Outlook {
        let descent::Move { from, to, line, .. } = taken;
        let steps_left = to.gradient_norm / self.take_change(to);
        let (direction, change) = self.carried.split_at(self.direction.len());
        let step = Move { from, to, line, direction, change };
        match taken.source {
            Source::Newton => self.method.be_moved(self.space.manifold, &step),
            _ => self.method.learn(self.space.manifold, &step),
        }
        let (length, [first_slope, last_slope]) = (step.length(), step.slopes());
        self.curvature = (last_slope - first_slope) / length;
        (self.last_length, self.longest) = (length, self.longest.max(length));
        (self.is_lost, self.rejections) = (false, 0);
        if length > LONG_STEP {
            self.large_value = from.value.abs();
        }
        // The distance to the minimum is taken to be at least the step: a long one says little of the
        // curvature at its end.
        let is_near = length * steps_left.max(1.0) <= self.settings.tolerance.relative().sqrt();
        if taken.is_small && is_near { Outlook::Near } else { Outlook::Far }
    }

    fn curvature(&self) -> f64 {
        self.curvature
    }

    fn rounding_error(&self) -> f64 {
        ROUNDING * self.large_value
    }

    /// Measures the curvature along the gradient, and so by how much a step as short as the resolution
    /// changes the gradient.
    fn rounding_floor(&mut self, at: &Point, f: &mut Evaluator<'_, F>) -> Result<f64, Status> {
        let (length, mut neighbour) = (CLEAR * self.space.manifold.resolution(&at.x), at.clone());
        Iterate(at).gradient_step(1.0 / at.gradient_norm, &mut self.direction);
        self.try_length(at, length, &mut neighbour, f)?;
        f.offer(&neighbour);
        // Twice, since the search gives up on a bracket one resolution wide.
        Ok(if neighbour.is_finite() { 2.0 * self.take_change(&neighbour) / CLEAR } else { 0.0 })
    }

    fn inner(&self, at: &Point, u: &[f64], v: &[f64]) -> f64 {
        self.space.manifold.inner(&at.x, u, v)
    }

    fn project(&self, at: &Point, vector: &mut [f64]) {
        self.space.project(at, vector);
    }

    fn leverage(&self, at: &Point, travel: &[f64]) -> Leverage {
        let Extents { sizes, travel } = Scheme::<F>::extents(self, at, travel);
        let [size, travel] = [sizes, travel].map(|mut lengths| {
            lengths.iter_mut().zip(&at.gradient).for_each(|(l, g)| *l = l.copysign(*g));
            self.space.manifold.inner(&at.x, &at.gradient, &lengths).abs()
        });
        Leverage { size, travel }
    }

    fn extents(&self, at: &Point, travel: &[f64]) -> Extents {
        self.space.extents(&at.x, travel)
    }

    fn gradient_change(
        &mut self,
        at: &Point,
        step: &[f64],
        change: &mut [f64],
        probe: &mut Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<bool, Status> {
        self.space.gradient_change(at, step, change, probe, f)
    }
}

/// The length of a difference of gradients: midway, in orders of magnitude, between rounding and the
/// longest step. Before the first step, that is taken as 1.
fn difference_length(
    manifold: &(impl Manifold + ?Sized),
    at: &Point,
    last: f64,
    longest: f64,
) -> f64 {
    let (last, longest) = if last > 0.0 { (last, longest) } else { (1.0, 1.0) };
    let rounding = manifold.resolution(&at.x).max(ROUNDING * last);
    (rounding.sqrt() * longest.sqrt()).max(CLEAR * rounding)
}
