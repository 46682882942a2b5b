//! The numbers behind "converged".

/// The result of a run.
pub type Report = ottimo_core::Report<Certificate>;

/// The certificate of the method that made the last step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Certificate {
    /// The gradient, or a convex combination of gradients near the result, and its threshold.
    QuasiNewton(ottimo_broyden::Certificate),
    /// A convex combination of subgradients, and the radius within which they were taken. It claims no gap.
    Bundle(Box<ottimo_bundle::Certificate>),
}
