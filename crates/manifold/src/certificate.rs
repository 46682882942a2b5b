//! The numbers behind "converged".

/// The result of a run on a manifold.
pub type Report = ottimo_core::Report<Certificate>;

/// How close to stationary the point of a [`Report`] is.
///
/// A run has converged only if [`gradient_norm`](Self::gradient_norm) is at most
/// [`threshold`](Self::threshold), or at most [`rounding_floor`](Self::rounding_floor).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    pub(crate) gradient_norm: f64,
    pub(crate) threshold: f64,
    pub(crate) rounding_floor: f64,
    pub(crate) resolution: f64,
}

impl Certificate {
    /// The certificate of a run that has evaluated nothing.
    pub(crate) const UNKNOWN: Self =
        Self { gradient_norm: f64::INFINITY, threshold: 0.0, rounding_floor: 0.0, resolution: 0.0 };

    /// The norm of the Riemannian gradient; infinite if no evaluation gave one.
    ///
    /// For a [`Mean`](crate::Mean) it is the gradient of half the variance, and where the curvature
    /// is not positive it bounds the distance to the true mean, up to the
    /// [`resolution`](Self::resolution). For a [`Median`](crate::Median) it
    /// is the shortest subgradient.
    pub fn gradient_norm(&self) -> f64 {
        self.gradient_norm
    }

    /// The gradient norm that the tolerance asks for.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The gradient norm that rounding alone can cause at this point. It is zero unless the run
    /// came to steps too short for `f64`.
    pub fn rounding_floor(&self) -> f64 {
        self.rounding_floor
    }

    /// The distance below which `f64` cannot tell points apart here. For a mean or a median it also
    /// covers the errors in the distances to the points, which are large for ill-conditioned matrices.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    pub(crate) fn holds(&self) -> bool {
        self.gradient_norm.is_finite()
            && self.gradient_norm <= self.threshold.max(self.rounding_floor)
    }
}
