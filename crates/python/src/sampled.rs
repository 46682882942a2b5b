//! The gradient at a result. A report has none, so the run's own evaluations are kept.

use std::cell::RefCell;
use std::mem::swap;

use numpy::PyArray1;
use ottimo_core::{Failure, Objective, Progress, Report};
use pyo3::prelude::*;

use crate::function::Function;

/// Makes a `run` on the `function`, whose observer must pass each iterate to the second argument. Returns
/// the report, and the gradient at its point if that has been kept.
pub(crate) fn sampling<C>(
    function: Function,
    workers: Option<Py<PyAny>>,
    run: impl FnOnce(&mut dyn Objective, &dyn Fn(&Progress<'_>)) -> Report<C>,
) -> (Report<C>, Option<Vec<f64>>) {
    let samples = RefCell::<Samples>::default();
    let f = &mut Sampled { function, workers, raised: None, samples: &samples };
    let report = run(f, &|progress| samples.borrow_mut().reach(progress));
    let gradient = samples.into_inner().gradient_at(report.point());
    (report, gradient)
}

/// Points with their gradients. The result is nearly always one of them.
#[derive(Default)]
struct Samples {
    latest: [Vec<f64>; 2],
    iterate: [Vec<f64>; 2],
    /// The best iterate, once a worse one has followed it.
    best: [Vec<f64>; 2],
}

impl Samples {
    fn reach(&mut self, progress: &Progress<'_>) {
        if self.latest[0] == progress.point() {
            if self.iterate[0] == progress.best_point() {
                swap(&mut self.iterate, &mut self.best);
            }
            swap(&mut self.latest, &mut self.iterate);
        }
    }

    fn gradient_at(self, point: &[f64]) -> Option<Vec<f64>> {
        [self.iterate, self.latest, self.best]
            .into_iter()
            .find_map(|[x, gradient]| (x == point).then_some(gradient))
    }
}

struct Sampled<'a> {
    function: Function,
    /// It is told of the values that differences will ask for.
    workers: Option<Py<PyAny>>,
    /// What it has raised, which the next evaluation reports.
    raised: Option<PyErr>,
    samples: &'a RefCell<Samples>,
}

impl Objective for Sampled<'_> {
    fn dimension(&self) -> usize {
        self.function.dimension()
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        self.raised.take().map_or(Ok(()), Err)?;
        let value = self.function.evaluate(x, gradient)?;
        if self.has_gradient() {
            let [point, derivative] = &mut self.samples.borrow_mut().latest;
            x.clone_into(point);
            (*gradient).clone_into(derivative);
        }
        Ok(value)
    }

    fn has_gradient(&self) -> bool {
        self.function.has_gradient()
    }

    fn anticipate(&mut self, x: &[f64], moves: &[(usize, f64)]) {
        let Some(workers) = &self.workers else { return };
        let tell =
            |py: Python<'_>| workers.call1(py, (PyArray1::from_slice(py, x), moves.to_vec()));
        self.raised = Python::attach(tell).err();
    }
}
