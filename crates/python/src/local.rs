//! The call without a method.

use numpy::PyArray1;
use ottimo_local::{Certificate, Local};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Vector, bad_input};
use crate::convex::constraints;
use crate::function::Function;
use crate::inverse::InverseHessian;
use crate::job::{Options, Watch};
use crate::outcome::{self, Fields};
use crate::sampled::sampling;
use crate::smooth::lbfgs;
use crate::threads::detached;

#[pyfunction]
pub(crate) fn minimize_local<'py>(
    py: Python<'py>,
    function: Function,
    start: Vector<'py>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Fields<'py>> {
    let options = Options::new("lbfgs".into(), options)?;
    let mut watch = Watch::new(&options, function.shape())?;
    let solver = Local::from(lbfgs(&options)?).constraints(constraints(&options)?);
    let mut run = solver.start(&function, start.as_slice()?).map_err(bad_input)?;
    options.finish()?;

    let ((report, gradient), inverse) = detached(py, || {
        let found = sampling(function, None, |f, reach| {
            run.finish_observed(f, |progress| {
                reach(progress);
                watch.observe(progress)
            })
        });
        (found, run.inverse_hessian())
    });

    let fields = outcome::fields(py, &report, watch.raised)?;
    match report.certificate() {
        Certificate::QuasiNewton(found) => {
            outcome::certify(&fields, found.gradient_norm(), found.threshold())?;
        }
        Certificate::Bundle(found) => outcome::certify_by_cuts(&fields, found, false)?,
        _ => fields.set_item("certificate", PyDict::new(py))?,
    }
    fields.set_item("jac", gradient.map(|gradient| PyArray1::from_vec(py, gradient)))?;
    fields.set_item("hess_inv", inverse.map(InverseHessian))?;
    Ok(fields)
}
