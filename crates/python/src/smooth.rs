//! The quasi-Newton methods.

use numpy::PyArray1;
use ottimo_broyden::{
    Broyden, Differences, Hybrid, InitialMatrix, LBroyden, Lbfgs, Newton, Preserving, Run,
    SteepestDescent,
};
use ottimo_core::{Control, Limits, Progress, Status};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Vector, bad_input};
use crate::function::Function;
use crate::inverse::InverseHessian;
use crate::job::{Options, Watch};
use crate::outcome::{self, Fields};
use crate::sampled::sampling;
use crate::threads::detached;

#[pyfunction]
pub(crate) fn minimize_smooth<'py>(
    py: Python<'py>,
    method: String,
    function: Function,
    start: Vector<'py>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Fields<'py>> {
    let options = Options::new(method, options)?;
    let mut watch = Watch::new(&options, function.shape())?;
    let mut reduction = Reduction::new(options.take("least_reduction")?);
    let workers = options.take::<Py<PyAny>>("anticipate")?;
    let mut run = prepare(&options, &function, start.as_slice()?)?;
    options.finish()?;

    let (report, inverse, gradient) = detached(py, || {
        let (report, gradient) = sampling(function, workers, |f, reach| {
            run.finish_observed(f, |progress| {
                reach(progress);
                match watch.observe(progress) {
                    Control::Continue => reduction.observe(progress),
                    stop => stop,
                }
            })
        });
        (report, run.inverse_hessian(), gradient)
    });

    let (fields, certificate) = (outcome::fields(py, &report, watch.raised)?, report.certificate());
    outcome::certify(&fields, certificate.gradient_norm(), certificate.threshold())?;
    fields.set_item("jac", gradient.map(|gradient| PyArray1::from_vec(py, gradient)))?;
    fields.set_item(
        "differences",
        run.gradient_by_differences().map(|g| PyArray1::from_slice(py, g)),
    )?;
    fields.set_item("hess_inv", inverse.map(InverseHessian))?;
    if reduction.is_small && report.status() == Status::Cancelled {
        fields.set_item("status", "small-reduction")?;
    }
    Ok(fields)
}

/// Gives a solver the options of all. They have the same setters, but no trait says so.
macro_rules! configured {
    ($options:ident, $solver:expr) => {{
        let is_forward = $options.take("forward_differences")? == Some(true);
        let steps = $options.take::<Vector<'_>>("difference_steps")?;
        let steps = steps.as_ref().map(|steps| steps.as_slice()).transpose()?;
        let solver = $solver.limits($options.limits(Limits::new())?);
        let solver = $options.set(solver, "tolerance", |s, value| s.tolerance(value))?;
        let solver =
            $options.set(solver, "gradient_tolerance", |s, value| s.gradient_tolerance(value))?;
        let solver = $options.set(solver, "first_step", |s, value| s.first_step(value))?;
        let solver = $options.set(solver, "max_step", |s, value| s.max_step(value))?;
        let solver = $options.set(solver, "max_trials", |s, value| s.max_trials(value))?;
        let solver = if is_forward { solver.differences(Differences::Forward) } else { solver };
        steps.into_iter().fold(solver, |s, steps| s.difference_steps(steps))
    }};
}

fn prepare(options: &Options<'_>, f: &Function, start: &[f64]) -> PyResult<Run> {
    macro_rules! start {
        ($solver:expr) => {
            configured!(options, $solver).start(f, start).map_err(bad_input)
        };
    }
    match &*options.method {
        "lbfgs" => lbfgs(options)?.start(f, start).map_err(bad_input),
        "lbroyden" => start!(options.set(LBroyden::new(), "phi", LBroyden::phi)?),
        "bfgs" => start!(options.set(Broyden::new(), "phi", Broyden::phi)?),
        "hybrid" => start!(options.set(Hybrid::new(), "phi", Hybrid::phi)?),
        "preserving" => start!(options.set(Preserving::new(), "phi", Preserving::phi)?),
        "newton" => start!(Newton::new()),
        "steepest-descent" => start!(SteepestDescent::new()),
        other => Err(bad_input(format!("there is no quasi-Newton method `{other}`"))),
    }
}

pub(crate) fn lbfgs(options: &Options<'_>) -> PyResult<Lbfgs> {
    let mut solver = options.set(Lbfgs::new(), "memory", Lbfgs::memory)?;
    if let Some((lower, upper)) = options.take::<(Vector<'_>, Vector<'_>)>("bounds")? {
        solver = solver.bounds(lower.as_slice()?, upper.as_slice()?);
    }
    if let Some(weights) = options.take::<Vector<'_>>("l1")? {
        solver = solver.l1(weights.as_slice()?);
    }
    if let Some(inverse) = options.take::<Py<InverseHessian>>("warm_start")? {
        solver = solver.warm_start(&inverse.get().0);
    }
    if options.take("diagonal")? == Some(false) {
        solver = solver.initial_matrix(InitialMatrix::Scalar);
    }
    let solver = options.set(solver, "kinks", Lbfgs::kinks)?;
    let solver = options.set(solver, "grid", |solver, shape: Vec<usize>| solver.grid(&shape))?;
    let solver = options.set(solver, "entry_tolerance", Lbfgs::entry_tolerance)?;
    Ok(configured!(options, solver))
}

/// scipy's `ftol`: it stops a run whose last iteration gained less than this share of the value, or of 1.
struct Reduction {
    least: Option<f64>,
    value: f64,
    is_small: bool,
}

impl Reduction {
    fn new(least: Option<f64>) -> Self {
        Self { least, value: f64::NAN, is_small: false }
    }

    fn observe(&mut self, progress: &Progress<'_>) -> Control {
        let (old, new) = (std::mem::replace(&mut self.value, progress.value()), progress.value());
        // An iteration that stays where it is has only measured the function.
        let share = (old - new) / old.abs().max(new.abs()).max(1.0);
        self.is_small = self.least.is_some_and(|least| 0.0 < share && share <= least);
        if self.is_small { Control::Stop } else { Control::Continue }
    }
}
