//! What tells one method from another: its model `B` of the Hessian.

use ottimo_core::{Error, Ledger, Objective, Status};

use crate::point::Point;

/// A step `s = length * direction` that has been taken, with `y = gradient - old_gradient`.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) length: f64,
    /// `s'y`, which is positive.
    pub(crate) curvature: f64,
    /// `s'gradient`
    pub(crate) slope: f64,
    pub(crate) old_gradient: &'a [f64],
    pub(crate) gradient: &'a [f64],
}

/// A source of directions `-B^-1 g`. Only an algebra from outside can make one fail.
pub(crate) trait Model: Send {
    /// Forgets everything. The next step is along `direction`, a negative multiple of `gradient`.
    fn restart(&mut self, _gradient: &[f64], _direction: &[f64]) -> Result<(), Error> {
        Ok(())
    }

    /// Learns from `step`, and replaces its `direction` by the next.
    fn update(&mut self, step: Step<'_>, direction: &mut [f64]) -> Result<(), Error>;

    /// The slope along the direction from the last update, if it is known without a pass.
    fn slope(&self) -> Option<f64> {
        None
    }

    /// Tells the model the length of a unit of each variable. Its steps and gradients come in those
    /// units from now on, except in [`refine`](Self::refine).
    fn set_units(&mut self, _units: &[f64]) {}

    /// Lets the model look around a point and replace the `direction`. After an `Err`, the same call
    /// is made again when the run resumes.
    fn refine(
        &mut self,
        _at: &Point,
        _direction: &mut [f64],
        _f: &mut dyn Objective,
        _ledger: &mut Ledger,
    ) -> Result<(), Status> {
        Ok(())
    }
}

impl Step<'_> {
    /// Writes `s` and `y`.
    pub(crate) fn write_pair(&self, direction: &[f64], s: &mut [f64], y: &mut [f64]) {
        s.iter_mut().zip(direction).for_each(|(s, d)| *s = self.length * d);
        for ((y, new), old) in y.iter_mut().zip(self.gradient).zip(self.old_gradient) {
            *y = new - old;
        }
    }

    /// `y'y / s'y`: the multiple of the identity that best fits the step (Shanno and Phua).
    pub(crate) fn mean_eigenvalue(&self) -> f64 {
        ottimo_core::kernels::distance_squared(self.gradient, self.old_gradient) / self.curvature
    }
}

/// Refuses a matrix of `rows` by `columns` numbers that the machine cannot provide.
pub(crate) fn check_memory(rows: usize, columns: usize) -> Result<(), Error> {
    Vec::<f64>::new().try_reserve_exact(rows.saturating_mul(columns)).map_err(|_| {
        Error::input(format!(
            "there is no memory for the {rows} by {columns} numbers that this method stores"
        ))
    })
}
