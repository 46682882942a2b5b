//! What the smooth descents share to end a run: a test in each variable's own units, and a watch on
//! the pace.
//!
//! A small gradient and a short step say little when one variable is much stiffer than the others,
//! or started much farther away: that one dominates every norm. So a descent asks a [`Referee`]
//! before it claims convergence or gives up. The referee estimates the Newton step in units that it
//! measures itself. Either that step is negligible, or the descent takes it and goes on.

mod allowance;
mod doubt;
mod inspection;
mod pace;
mod ruling;
mod units;

use self::allowance::Allowance;
use self::doubt::Doubt;
use self::inspection::Inspection;
use self::pace::Crawl;
pub use self::pace::Pace;
pub use self::ruling::{Gradient, Occasion, Ruling};
use crate::{Status, kernels};

/// The extremes of each variable are sampled at so many first iterates, and then at powers of two.
const FIRST_SAMPLES: u64 = 4;

/// The products that an inspection may spend to confirm a claim, besides a share of the run.
const FEW_PRODUCTS: usize = 20;

/// Fewer do where the value has vanished, which bounds the decrease, and too many variables rule out an
/// exact solve anyway.
const FEWEST_PRODUCTS: usize = 2;

/// One product is allowed for so many iterations, which costs a long run at most 2%.
const ITERATIONS_PER_PRODUCT: u64 = 50;

/// A variable that has this share of its way still to go has hardly begun.
const HARDLY_BEGUN: f64 = 0.1;

/// After a fall of more than this many times the value, the first gradients may be those of a region
/// with other curvatures.
const MODERATE_FALL: f64 = 1e4;

/// The surroundings of a point, in a flat space or on a manifold.
pub trait Neighbourhood {
    /// The inner product of two tangents.
    fn inner(&self, u: &[f64], v: &[f64]) -> f64;

    /// Makes a tangent of any vector of that length.
    fn project(&self, _vector: &mut [f64]) {}

    /// For each component of a tangent: the size to which its rounding at `x` is relative, and how far
    /// it has come if the coordinates have come as far as `travel`.
    fn extents(&self, x: &[f64], travel: &[f64]) -> (Vec<f64>, Vec<f64>) {
        (x.iter().map(|x| x.abs()).collect(), travel.to_vec())
    }

    /// Writes by how much the gradient changes over `step`, at the cost of an evaluation. Returns
    /// `false` if the function has no finite value there.
    fn probe(&mut self, step: &[f64], change: &mut [f64]) -> Result<bool, Status>;

    /// The lowest value seen in the run, probes included.
    fn lowest_value(&self) -> f64;
}

/// An iterate.
#[derive(Clone, Copy, Debug)]
pub struct Site<'a> {
    /// Its coordinates.
    pub x: &'a [f64],
    /// The value there.
    pub value: f64,
    /// The gradient there.
    pub gradient: &'a [f64],
    /// The norm of the gradient.
    pub gradient_norm: f64,
}

/// The result of an inspection.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The estimate of the Newton step.
    pub step: Vec<f64>,
    /// The decrease that it promises.
    decrease: f64,
    /// The evaluations that it took.
    probes: u64,
    /// Whether the step is negligible, with a margin for what the inspection may have missed.
    is_negligible: bool,
    /// Whether it is within the tolerance, which is enough once no step can be taken.
    is_tolerable: bool,
    /// Whether the gradient is no more than rounding the point can cause, in the measured units.
    is_rounding: bool,
}

/// Judges the iterates of one run.
#[derive(Clone, Debug)]
pub struct Referee {
    tolerance: f64,
    start: Vec<f64>,
    /// The largest distance of each coordinate from the start, and the largest size of each
    /// component of the gradient, among the sampled iterates.
    travel: Vec<f64>,
    steepest: Vec<f64>,
    /// The value at the start, or less once a variable was found to have hardly begun.
    reference: f64,
    first_value: f64,
    iterates: u64,
    /// The curvature along each variable; empty before the first inspection.
    curvatures: Vec<f64>,
    inspection: Option<Inspection>,
    pace: Pace,
    /// Set from the inspection that refutes a claim until one finds nothing.
    doubt: Option<Doubt>,
    is_patient: bool,
    /// Whether the last inspection found a value that is as good as zero, though not surely a minimum.
    is_degenerate: bool,
}

impl Referee {
    /// The referee of a run from `start`, whose gradients have `components` entries.
    pub fn new(tolerance: f64, start: &[f64], components: usize) -> Self {
        Self {
            tolerance,
            start: start.to_vec(),
            travel: vec![0.0; start.len()],
            steepest: vec![0.0; components],
            reference: 0.0,
            first_value: 0.0,
            iterates: 0,
            curvatures: Vec::new(),
            inspection: None,
            pace: Pace::default(),
            doubt: None,
            is_patient: false,
            is_degenerate: false,
        }
    }

    /// This referee, for a method that forgets what it has learnt when it takes an inspection's step.
    /// Such a method is left to itself for long, if it does well.
    #[must_use]
    pub fn patient(self) -> Self {
        Self { is_patient: true, ..self }
    }

    /// Takes note of each iterate in turn, the start too.
    pub fn note(&mut self, site: Site<'_>) {
        if self.iterates == 0 {
            (self.reference, self.first_value) = (site.value, site.value);
        }
        if self.iterates < FIRST_SAMPLES || self.iterates.is_power_of_two() {
            self.sample(site);
        }
        self.iterates += 1;
        self.pace.note(site.value, site.gradient_norm, self.is_degenerate);
        if let Some(doubt) = &mut self.doubt {
            doubt.note(site.value, if self.is_patient { self.iterates / 2 } else { 0 });
        }
    }

    /// Whether every component of the gradient has fallen so far that no inspection is needed.
    ///
    /// On a convex quadratic a component is at most `sqrt(2 h fall)` for its curvature `h`, so the
    /// largest one seen bounds from above what moving that variable can still gain.
    pub fn is_evident(&self, site: Site<'_>) -> bool {
        let ratios = site.gradient.iter().zip(&self.steepest).filter(|(g, _)| **g != 0.0);
        let share = ratios.map(|(g, steepest)| (g / steepest).powi(2)).fold(0.0, f64::max);
        let fall = self.first_value - site.value;
        let is_ordinary = self.curvatures.is_empty() && fall <= MODERATE_FALL * site.value.abs();
        is_ordinary && fall > 0.0 && share * fall <= self.allowance(site.value).evident()
    }

    /// Whether the value has all but vanished, and now only crawls, as it does towards a singular
    /// minimum.
    pub fn is_crawling(&self, value: f64) -> bool {
        self.allowance(value).has_vanished() && self.pace.crawl() != Crawl::None
    }

    /// Whether the iterate just noted ends a long stretch of progress too slow to matter.
    pub fn is_too_slow(&self) -> bool {
        self.pace.is_too_slow()
    }

    /// The curvature along each variable, as the last inspection measured it.
    pub fn curvatures(&self) -> &[f64] {
        &self.curvatures
    }

    /// Whether those curvatures differ so much that a method should be told.
    pub fn units_differ(&self) -> bool {
        units::differ(&self.curvatures)
    }

    /// Estimates the Newton step at `site`, where values have this `noise` and the last step met
    /// this `curvature`. After an `Err`, the same call goes on where it stopped.
    pub fn inspect(
        &mut self,
        occasion: Occasion,
        site: Site<'_>,
        (noise, curvature): (f64, f64),
        around: &mut dyn Neighbourhood,
    ) -> Result<Finding, Status> {
        let mut inspection = match self.inspection.take() {
            Some(inspection) => inspection,
            None => self.open(site, (noise, curvature), around),
        };
        if let Err(status) = inspection.run(occasion, site.gradient, around) {
            self.inspection = Some(inspection);
            return Err(status);
        }
        let (finding, left, curvatures) = inspection.conclude(site, around);
        self.curvatures = curvatures;
        let whole_run = Allowance::new(self.tolerance, site.value, self.first_value);
        self.is_degenerate = site.value >= 0.0 && whole_run.is_degenerate(left);
        if !finding.is_negligible && left.share > HARDLY_BEGUN {
            // The fall so far was that of other variables, and is no measure for this one.
            self.reference = site.value;
        }
        Ok(finding)
    }

    fn open(
        &mut self,
        site: Site<'_>,
        (noise, curvature): (f64, f64),
        around: &dyn Neighbourhood,
    ) -> Inspection {
        self.sample(site);
        let mut curvatures = std::mem::take(&mut self.curvatures);
        // Too stiff a guess only shortens the first probe, and too soft a one sends it far away.
        let steepest = kernels::max_norm(&self.steepest);
        let scales = [self.first_value - site.value, site.value.abs()];
        let guesses = [curvature].into_iter().chain(scales.map(|s| steepest * (steepest / s)));
        let guess = guesses.into_iter().find(|guess| guess.is_normal() && *guess > 0.0);
        curvatures.resize(site.gradient.len(), guess.unwrap_or(1.0));
        let crawl = self.doubt.map_or(Crawl::None, |doubt| doubt.confirm(self.pace.crawl()));
        let allowance = self.allowance(site.value).with(noise, crawl);
        let is_brief = allowance.has_vanished() && site.gradient.len() > FEW_PRODUCTS;
        let least = if is_brief { FEWEST_PRODUCTS } else { FEW_PRODUCTS };
        let products = least + (self.iterates / ITERATIONS_PER_PRODUCT) as usize;
        Inspection::new(
            allowance,
            curvatures,
            around.extents(site.x, &self.travel),
            self.steepest.clone(),
            products,
        )
    }

    fn allowance(&self, value: f64) -> Allowance {
        Allowance::new(self.tolerance, value, self.reference)
    }

    fn sample(&mut self, site: Site<'_>) {
        for ((travel, x), start) in self.travel.iter_mut().zip(site.x).zip(&self.start) {
            *travel = travel.max((x - start).abs());
        }
        for (steepest, g) in self.steepest.iter_mut().zip(site.gradient) {
            *steepest = steepest.max(g.abs());
        }
    }
}
