//! How the metric learns: from the latest steps, and the changes of the slope over them.

use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Mat, Par, Side};
use ottimo_core::kernels;

use super::variables::{LowRank, Variables, widen};

/// The pairs that a change of the metric rests on. With fewer, the noise of a single kink shows.
pub(super) const PAIRS: usize = 6;
/// The most that the square of a step and that of a change may count. A kink makes the change as large as one
/// likes, and a flat piece does that to the step.
const LONGEST_STEP: f64 = 12.0;
const LONGEST_CHANGE: f64 = 3.0;
/// The weight of the present metric in both spreads. A smaller one learns faster and forgets sooner.
const PRIOR: f64 = 0.55;

/// The latest steps `p` and changes `q`, in the present variables. Each pair is scaled so that `p . q` is its
/// weight, and so that `p = q` if the metric has the right curvature.
#[derive(Clone, Debug)]
pub(super) struct Pairs {
    /// The steps in the first half of the columns and the changes in the second, the newest first.
    vectors: Mat<f64>,
}

impl Pairs {
    pub(super) fn new() -> Self {
        Self { vectors: Mat::zeros(0, 2 * PAIRS) }
    }

    /// Adds the `change` of the slope over a `step` that was made with `t`. A pair without curvature is left out.
    pub(super) fn push(&mut self, step: &[f64], change: &[f64], t: f64, trust: f64) -> bool {
        let inner = kernels::dot(step, change);
        let squares =
            [kernels::dot(step, step) / (t * inner), kernels::dot(change, change) * t / inner];
        let weight = trust * (LONGEST_STEP / squares[0]).min(LONGEST_CHANGE / squares[1]).min(1.0);
        let factors = [(weight / (t * inner)).sqrt(), (weight * t / inner).sqrt()];
        if !(inner > 0.0 && factors.iter().all(|factor| factor.is_normal())) {
            return false;
        }
        widen(&mut self.vectors, step.len(), 2 * PAIRS, |_, _| 0.0);
        for (half, vector) in [step, change].into_iter().enumerate() {
            let first = half * PAIRS;
            for column in (first + 1..first + PAIRS).rev() {
                faer::perm::swap_cols_idx(self.vectors.as_mut(), column, column - 1);
            }
            kernels::axpby(factors[half], vector, 0.0, self.vectors.col_as_slice_mut(first));
        }
        true
    }

    /// Changes the `variables`, and these `slopes` in them, so that the steps and the changes have the same
    /// spread. With `P = L L'` and `Q` for those spreads, and `L' Q L = V S V'`, slopes are multiplied by
    /// `S^(-1/4) V' L'`. Outside the span of the pairs that is the identity.
    pub(super) fn balance(
        &mut self,
        variables: &mut Variables,
        slopes: &mut Mat<f64>,
    ) -> Option<()> {
        widen(&mut self.vectors, variables.rank(), 2 * PAIRS, |_, _| 0.0);
        let qr = self.vectors.qr();
        let span = qr.compute_thin_Q();
        let size = span.ncols();
        let identity = Mat::<f64>::identity(size, size);
        let spread = |first: usize| {
            let terms = qr.thin_R().subcols(first, PAIRS);
            terms * terms.transpose() + PRIOR * &identity
        };
        let steps = spread(0).llt(Side::Lower).ok()?;
        let eigen = (steps.L().transpose() * spread(PAIRS) * steps.L())
            .self_adjoint_eigen(Side::Lower)
            .ok()?;
        let roots: Vec<f64> = (0..size).map(|k| eigen.S()[k].sqrt().sqrt()).collect();
        let forward = steps.L() * Mat::from_fn(size, size, |i, k| eigen.U()[(i, k)] / roots[k]);
        let mut inverse = Mat::from_fn(size, size, |i, k| eigen.U()[(i, k)] * roots[k]);
        solve_upper_triangular_in_place(steps.L().transpose(), inverse.as_mut(), Par::Seq);
        let [on_slopes, on_steps] = [forward, inverse].map(|transposed| LowRank {
            left: &span * (transposed.transpose() - &identity),
            right: span.as_ref(),
        });
        variables.change(&on_slopes, &on_steps);
        on_slopes.apply(slopes.as_mut());
        on_steps.apply(self.vectors.subcols_mut(0, PAIRS));
        on_slopes.apply(self.vectors.subcols_mut(PAIRS, PAIRS));
        Some(())
    }
}
