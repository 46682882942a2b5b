//! A point with its value and gradient.

use ottimo_core::referee::Site;
use ottimo_core::{Ledger, Objective, Status, kernels};

use crate::tile::{Prefetcher, Sum, TILE};

/// A sum of squares in this range has lost nothing to underflow or overflow.
const SAFE_SQUARES: std::ops::Range<f64> = 1e-280..f64::INFINITY;

pub(crate) struct Point {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) gradient: Vec<f64>,
    pub(crate) gradient_norm: f64,
}

impl Point {
    /// A point yet to be evaluated.
    pub(crate) fn new(x: Vec<f64>) -> Self {
        let gradient = vec![0.0; x.len()];
        Self { x, value: f64::INFINITY, gradient, gradient_norm: f64::INFINITY }
    }

    pub(crate) fn evaluate(
        &mut self,
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<(), Status> {
        self.value = ledger.evaluate(|| f.evaluate(&self.x, &mut self.gradient))?;
        self.gradient_norm = kernels::norm(&self.gradient);
        Ok(())
    }

    /// Evaluates, and returns the slope along `direction`, taken in one pass with the norm.
    pub(crate) fn evaluate_along(
        &mut self,
        direction: &[f64],
        f: &mut dyn Objective,
        ledger: &mut Ledger,
    ) -> Result<f64, Status> {
        self.value = ledger.evaluate(|| f.evaluate(&self.x, &mut self.gradient))?;
        let (slope, squares) = kernels::vectorized(
            #[inline(always)]
            || {
                let (mut slope, mut squares) = (Sum::default(), Sum::default());
                let prefetcher = Prefetcher::new(2 * direction.len());
                for index in 0..direction.len().div_ceil(TILE) {
                    let g = prefetcher.load(&self.gradient, index);
                    let d = prefetcher.load(direction, index);
                    slope.add(|i| g[i] * d[i]);
                    squares.add(|i| g[i] * g[i]);
                }
                (slope.total(), squares.total())
            },
        );
        let safe = SAFE_SQUARES.contains(&squares);
        self.gradient_norm = if safe { squares.sqrt() } else { kernels::norm(&self.gradient) };
        Ok(slope)
    }

    /// Goes to `origin + step * direction`.
    pub(crate) fn place(&mut self, origin: &[f64], step: f64, direction: &[f64]) {
        kernels::vectorized(
            #[inline(always)]
            || {
                for ((x, origin), d) in self.x.iter_mut().zip(origin).zip(direction) {
                    *x = origin + step * d;
                }
            },
        );
    }

    pub(crate) fn site(&self) -> Site<'_> {
        let Self { x, value, gradient, gradient_norm } = self;
        Site { x, value: *value, gradient, gradient_norm: *gradient_norm }
    }

    /// Whether the point is in the domain of the function.
    pub(crate) fn is_finite(&self) -> bool {
        self.value.is_finite() && self.gradient_norm.is_finite()
    }
}
