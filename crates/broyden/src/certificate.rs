//! The numbers behind "converged".

/// The result of a run.
pub type Report = ottimo_core::Report<Certificate>;

/// The numbers behind the status of a run.
///
/// [`Converged`](crate::Status::Converged) claims that [`gradient_norm`](Self::gradient_norm) is
/// at most [`threshold`](Self::threshold). Such a point is stationary; if the function is convex,
/// it is a minimum.
///
/// With a relative `tolerance` the threshold is that fraction of the gradient at the start. One stiff
/// variable or a far start makes this lax, so the claim also needs the Newton step to be negligible
/// in each variable's own units. The run measures those units and estimates that step with a few more
/// evaluations, unless the slopes alone show a minimum. A step is negligible if it
/// promises far less than `tolerance` times the value and its fall, or if the value has fallen to zero
/// within rounding; and no variable may have more than a small share of its way left. Otherwise the
/// run takes the step and goes on.
///
/// A start at the minimum leaves no room to fall. There one more evaluation measures the gradient
/// that rounding `x` can cause, and the threshold rises to that.
///
/// A converged run reports a point whose gradient is within the threshold. Another point may have had
/// a value lower by a negligible amount.
///
/// # At a kink
///
/// A run with [`kinks`](crate::Lbfgs::kinks) that has left L-BFGS measures a convex combination of the
/// gradients at points near the result. Each entry is multiplied by the size of its variable. The
/// threshold is `100 tolerance` times the scale of values, and the tangents at those points must pass
/// within a tenth of that from the result. The scale is the larger of the value's fall and 0.01 times the
/// longest of those gradients. It is at most the value, unless that is within 1e-12 of the longest gradient
/// whose tangent all but touches the result; with true gradients, of that at the result. Near means within 1e-6
/// of each variable's size, less among slopes of over 1e4 times the scale, or more
/// for a noisy function without a gradient. Each restart of BFGS that gains nothing with true gradients
/// doubles that radius, up to 64 times, and the threshold too unless the value limits the scale.
///
/// Without a gradient, the errors of the differences may be too large for that threshold. It is then
/// `tolerance` times the longest gradient, and the combination must also meet it when every gradient is
/// tilted either way by 1,000 times those errors, which shows that the minimum is sharp.
///
/// # When a Newton step is negligible
///
/// | The step is negligible if | And |
/// |---|---|
/// | It promises less than `1e-4 tolerance` times the value, its fall and the size of the point | No variable has over `sqrt(tolerance)` of its way left, and the slopes promise less than 1e-4 of the value over the length of the variables. If the value is below 1e-6 of the size, they must promise less than `tolerance` times it. |
/// | The value is [zero](#when-a-value-is-zero) | No variable has over 1e-4 of its way left. |
/// | It is lost in the rounding of the value or of the point | The measured curvatures account for the slopes, and the value is over 1e-14 of the size of the point. |
///
/// The size of a point is `sum of h[i] x[i]^2` for the curvatures `h`. A variable with over a tenth of its way left resets the fall, since
/// that was the work of the others. An inspection that finds nothing costs a few evaluations, and at most about 30. It is skipped if every entry of
/// the gradient has fallen to 1e-6 of its own first values, and the value is zero or the slopes promise less than `10 tolerance` times
/// the value and its fall over the length of the variables. A run that has made
/// `250 + 10 n` iterations without an inspection measures the units once. An inspection allocates about a dozen vectors
/// while it lasts, and measured units take four more.
///
/// # When a value is zero
///
/// The walls of a valley inflate the fall and the curvatures, so a value that is merely tiny beside them may be its floor.
/// A value counts as zero if it is at most `4 epsilon` times `sum of |g[i] x[i]|`, which is what rounding the point can do to it.
/// At a singular minimum or at the origin, it may instead be 1e-30 of its fall, if the slopes put the zero within 1e-7 of the point's
/// size or 1e-13 of its travel. With differences, 1e-13 takes the place of `4 epsilon`, and 1e-26 that of 1e-30. A run that can take no
/// further step also converges if its value is 1e-14 of its fall, and is within its noise or the Newton step accounts for it.
///
/// Differences cannot see the floor of a valley below about 1e-14 of the size of the point. Any other claim at such a value becomes
/// a stall by [`Noise`](crate::Stall::Noise).
///
/// # Slow progress
///
/// From iteration 8,192 on, a run stalls if, at the pace of its later half, neither the value nor the gradient
/// would gain a factor e in 100,000 iterations. It also stalls at a value that is 1e-12 of the first and 1e-9 of the size of the slowest
/// variable, if a Newton step has been taken, the next promises under a quarter of the value, and the value has not been halved in the
/// last eight iterations nor in the last eighth of the run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    pub(crate) gradient_norm: f64,
    pub(crate) threshold: f64,
}

impl Certificate {
    /// The Euclidean norm of the gradient at the reported point; infinite if there is none.
    ///
    /// With bounds or an L1 term it is that of the projected gradient: the shortest subgradient, which
    /// is zero for a variable that a bound or the term holds in place. With
    /// [`entry_tolerance`](crate::Lbfgs::entry_tolerance) it is the measure which that option tests.
    pub fn gradient_norm(&self) -> f64 {
        self.gradient_norm
    }

    /// The norm that the gradient had to reach.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }
}
