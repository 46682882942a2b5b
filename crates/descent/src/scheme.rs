//! What a family of descents tells the loop: its space, its directions and its searches.

use ottimo_core::Status;
use ottimo_core::line_search::{Line, Verdict};

use crate::evaluator::Evaluator;
use crate::point::Point;
use crate::tolerance::Tolerance;

/// How the safeguards treat a family.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// What the gradient must reach.
    pub tolerance: Tolerance,
    /// The relative tolerance of an inspection.
    pub inspection_tolerance: f64,
    /// Whether the run may restart, go back to its best point and take Newton steps. Otherwise it takes
    /// only the method's own steps.
    pub safeguarded: bool,
    /// Whether the method forgets what it has learnt when it takes a Newton step.
    pub restarts_after_newton: bool,
    /// Whether the best of the iterates whose values differ by rounding is that with the shortest
    /// gradient. Otherwise it is the lowest.
    pub ranks_by_gradient: bool,
    /// Whether the slopes have an error that the user has chosen, as by the steps of differences. They then
    /// vanish a little before a value that tends to zero does.
    pub has_biased_slopes: bool,
    /// The iterations in a row that may improve neither the value nor the gradient.
    pub patience: u64,
}

/// Where the direction of a search comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// A restart, so that another would change nothing.
    Gradient,
    /// The method, from what it has learnt.
    Method,
    /// An inspection, which says how the run ends if its step leads nowhere.
    Newton,
}

/// The beginning of a search, whose direction the scheme keeps.
#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    /// Where the direction comes from.
    pub source: Source,
    /// The slope along it.
    pub slope: f64,
    /// The step to try first; `None` if the direction is of no use.
    pub step: Option<f64>,
}

/// What to do after a trial.
#[derive(Clone, Copy, Debug)]
pub enum Judgement {
    /// The verdict of a line search, which noise may have misled.
    Search(Verdict),
    /// A verdict that stands whatever the noise.
    Outright(Verdict),
    /// Ask the method for another step.
    Rejected,
}

/// A step that a search has accepted.
#[derive(Clone, Copy, Debug)]
pub struct Move<'a> {
    /// The iterate before the step.
    pub from: &'a Point,
    /// The iterate after it.
    pub to: &'a Point,
    /// The trials of the search; the latest was accepted.
    pub line: &'a Line,
    /// Where the direction came from.
    pub source: Source,
    /// Whether the new gradient is within the threshold.
    pub is_small: bool,
}

/// What the norms of whole vectors say of a new iterate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outlook {
    /// No end is in sight.
    Far,
    /// It looks like a minimum, which an inspection must confirm.
    Near,
    /// The function levels off towards infinity, like `1/x`.
    Flat,
    /// The function falls without end, like `-ln x`.
    Unbounded,
}

/// The lengths that go with each component of a tangent.
#[derive(Clone, Debug)]
pub struct Extents {
    /// The size to which its rounding is relative.
    pub sizes: Vec<f64>,
    /// How far it has come from the start.
    pub travel: Vec<f64>,
}

/// What the slopes amount to over those lengths: the sum of `|slope| length` over the components. It is a change
/// of the value, whatever the units of the variables.
#[derive(Clone, Copy, Debug)]
pub struct Leverage {
    /// Over the sizes.
    pub size: f64,
    /// Over the travel.
    pub travel: f64,
}

/// A family of descents on functions of type `F`.
///
/// A limit may interrupt any evaluation. The call that it interrupts is made again when the run resumes.
pub trait Scheme<F: ?Sized> {
    /// Evaluates the function at `point.x`.
    fn evaluate(&mut self, point: &mut Point, f: &mut Evaluator<'_, F>) -> Result<(), Status>;

    /// Takes the scales of the run from its `start`, whose gradient must come down to `threshold`.
    fn begin(&mut self, start: &Point, threshold: f64);

    /// Drops what the method has learnt, so that its next direction is down the gradient.
    fn forget(&mut self);

    /// Chooses the direction `at` the iterate. Straight after a move, `previous` is the iterate before.
    fn propose(
        &mut self,
        at: &Point,
        previous: &Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<Proposal, Status>;

    /// Takes a Newton `step` as the direction. `curvatures` are those measured along each variable, and
    /// `differ` if they spread over more than their errors.
    fn follow(&mut self, at: &Point, step: Vec<f64>, curvatures: &[f64], differ: bool) -> Proposal;

    /// Evaluates the `trial` at the next `step` on a `line`, and returns the slope there. Returns `None`
    /// if the step is too short to move the point.
    fn try_step(
        &mut self,
        at: &Point,
        line: &Line,
        step: f64,
        trial: &mut Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<Option<f64>, Status>;

    /// Judges the latest trial on `line`.
    fn judge(&mut self, line: &Line) -> Judgement;

    /// Learns from a step.
    fn advance(&mut self, taken: Move<'_>) -> Outlook;

    /// A recent curvature along a step, as a first guess for an inspection.
    fn curvature(&self) -> f64;

    /// The error of values that comes from terms larger than the present value.
    fn rounding_error(&self) -> f64 {
        0.0
    }

    /// The most noise that values of this size can have, if the gradient comes from values. Every claim then
    /// waits for [`revise`](Self::revise).
    fn noise_bound(&self, _value: f64) -> Option<f64> {
        None
    }

    /// Checks an approximate gradient `at` the iterate, after a failed search or before a claim. Returns
    /// whether it was wrong, and will be better when it is next evaluated.
    fn revise(
        &mut self,
        _at: &Point,
        _is_claim: bool,
        _f: &mut Evaluator<'_, F>,
    ) -> Result<bool, Status> {
        Ok(false)
    }

    /// Measures the gradient norm that rounding the point can cause; zero if it cannot tell.
    fn rounding_floor(&mut self, at: &Point, f: &mut Evaluator<'_, F>) -> Result<f64, Status>;

    /// The inner product of two tangents.
    fn inner(&self, at: &Point, u: &[f64], v: &[f64]) -> f64;

    /// Makes a tangent of any vector of that length.
    fn project(&self, _at: &Point, _vector: &mut [f64]) {}

    /// The extents of a tangent, if the coordinates have come as far as `travel`.
    fn extents(&self, at: &Point, travel: &[f64]) -> Extents {
        Extents { sizes: at.x.iter().map(|x| x.abs()).collect(), travel: travel.to_vec() }
    }

    /// The leverage of the gradient over those extents. A space with another inner product or other extents
    /// must replace it.
    fn leverage(&self, at: &Point, travel: &[f64]) -> Leverage {
        let over =
            |lengths: &[f64]| at.gradient.iter().zip(lengths).map(|(g, l)| (g * l).abs()).sum();
        Leverage { size: over(&at.x), travel: over(travel) }
    }

    /// Writes by how much the gradient changes over a step, which it evaluates in `probe`. Returns
    /// `false` if the function has no finite value there.
    fn gradient_change(
        &mut self,
        at: &Point,
        step: &[f64],
        change: &mut [f64],
        probe: &mut Point,
        f: &mut Evaluator<'_, F>,
    ) -> Result<bool, Status>;
}
