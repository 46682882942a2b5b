//! What the rules of a method are told.

/// The numbers of an iteration. Vectors stay with the engine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Figures {
    pub(crate) iteration: u64,
    pub(crate) value: f64,
    pub(crate) centre_value: f64,
    pub(crate) best_value: f64,
    pub(crate) recent_gain: f64,
    pub(crate) is_estimate: bool,
    pub(crate) is_serious: bool,
    pub(crate) is_fresh: bool,
    pub(crate) subgradient_squared: f64,
    pub(crate) alignment: f64,
    pub(crate) direction_squared: f64,
    pub(crate) subgradient_error: f64,
    pub(crate) direction_error: f64,
    pub(crate) weight: f64,
    pub(crate) step: f64,
    pub(crate) length: f64,
    pub(crate) unit_length: f64,
    pub(crate) unit_slope: f64,
    pub(crate) tolerance: f64,
}

/// An iteration, as a [`Deflection`](crate::Deflection) or a [`StepRule`](crate::StepRule) sees it.
///
/// The function has just been evaluated at the point `y`, with the subgradient `g`. Steps leave from
/// the centre `c`, against the direction `d`. The rules are asked in the order `is_serious`, `review`,
/// `weight`, `step`, and each sees what was decided before it.
///
/// If the run has learned a unit `u_j` for each variable, norms and products of slopes weigh entry `j`
/// by `u_j^2`, and so does the step. The vectors are always in the oracle's own variables.
#[derive(Clone, Copy, Debug)]
pub struct State<'a> {
    pub(crate) figures: &'a Figures,
    pub(crate) point: &'a [f64],
    pub(crate) centre: &'a [f64],
    pub(crate) aggregate: &'a [f64],
}

impl<'a> State<'a> {
    /// The iterations completed before this one.
    pub fn iteration(&self) -> u64 {
        self.figures.iteration
    }

    /// The point `y`.
    pub fn point(&self) -> &'a [f64] {
        self.point
    }

    /// The centre `c`. After a serious step it is `y`.
    pub fn centre(&self) -> &'a [f64] {
        self.centre
    }

    /// The average of subgradients whose projection is `d`.
    pub fn aggregate(&self) -> &'a [f64] {
        self.aggregate
    }

    /// `f(y)`, or its estimate after an incremental cycle.
    pub fn value(&self) -> f64 {
        self.figures.value
    }

    /// Whether this iteration was an incremental cycle, so that the value is an estimate.
    pub fn is_estimate(&self) -> bool {
        self.figures.is_estimate
    }

    /// `f(c)`, or its estimate after an incremental cycle.
    pub fn centre_value(&self) -> f64 {
        self.figures.centre_value
    }

    /// The record: the least value so far, never an estimate.
    pub fn best_value(&self) -> f64 {
        self.figures.best_value
    }

    /// How far the record has fallen in about the last tenth of the iterations: a running guess at
    /// the size of the gap.
    pub fn recent_gain(&self) -> f64 {
        self.figures.recent_gain
    }

    /// Whether `y` has become the centre.
    pub fn is_serious(&self) -> bool {
        self.figures.is_serious
    }

    /// Whether the direction starts anew from `g`, as at the start and after a restart. The step is
    /// then serious and the weight is 1, whatever the deflection says.
    pub fn is_fresh(&self) -> bool {
        self.figures.is_fresh
    }

    /// `|g|^2`, without the entries that a bound blocks if directions are projected.
    pub fn subgradient_squared(&self) -> f64 {
        self.figures.subgradient_squared
    }

    /// `g . d`, before `g` enters `d`. It is negative where the path zigzags.
    pub fn alignment(&self) -> f64 {
        self.figures.alignment
    }

    /// `|d|^2`. For the step of an incremental cycle it is at least the sum of the squares of the
    /// components' subgradients in the cycle before.
    pub fn direction_squared(&self) -> f64 {
        self.figures.direction_squared
    }

    /// The `e` for which `g` is an `e`-subgradient at the centre.
    pub fn subgradient_error(&self) -> f64 {
        self.figures.subgradient_error
    }

    /// The `e` for which `d` and the aggregate are `e`-subgradients at the centre, on the feasible set.
    pub fn direction_error(&self) -> f64 {
        self.figures.direction_error
    }

    /// The latest weight of a subgradient in the direction.
    pub fn weight(&self) -> f64 {
        self.figures.weight
    }

    /// The latest step size; zero before the first.
    pub fn step(&self) -> f64 {
        self.figures.step
    }

    /// The latest step size times the norm of its direction.
    pub fn length(&self) -> f64 {
        self.figures.length
    }

    /// A guess at the distance from the start to a minimizer, made from the first value and
    /// direction. Rules take their scale from it. It is zero until a direction is not.
    pub fn unit_length(&self) -> f64 {
        self.figures.unit_length
    }

    /// The norm of the first direction that is not zero.
    pub fn unit_slope(&self) -> f64 {
        self.figures.unit_slope
    }

    /// The error in the value that the run tolerates, as an absolute number.
    pub fn tolerance(&self) -> f64 {
        self.figures.tolerance
    }
}
