//! A report on its way to Python.

use numpy::PyArray1;
use ottimo_core::{Report, Status};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub(crate) type Fields<'py> = Bound<'py, PyDict>;

/// The fields that every result has. `error` is the exception that ended the run: the one `raised` beside it,
/// or that of an evaluation.
pub(crate) fn fields<'py, C>(
    py: Python<'py>,
    report: &Report<C>,
    raised: Option<PyErr>,
) -> PyResult<Fields<'py>> {
    let own = report.failure().and_then(|failure| failure.downcast_ref::<PyErr>());
    let error = raised.or_else(|| own.map(|error| error.clone_ref(py)));
    let is_interrupted =
        error.as_ref().is_some_and(|error| error.is_instance_of::<PyKeyboardInterrupt>(py));
    let status = if is_interrupted { Status::Cancelled } else { report.status() };
    let cause = match (report.stall(), report.failure()) {
        (Some(stall), _) => Some(stall.to_string()),
        (_, failure) => failure.map(ToString::to_string),
    };
    let fields = PyDict::new(py);
    fields.set_item("x", PyArray1::from_slice(py, report.point()))?;
    fields.set_item("fun", report.value())?;
    fields.set_item("status", status.name())?;
    fields.set_item("cause", cause)?;
    fields.set_item("nfev", report.evaluations())?;
    fields.set_item("nit", report.iterations())?;
    fields.set_item("seconds", report.elapsed().as_secs_f64())?;
    fields.set_item("error", error.map(|error| error.into_value(py)))?;
    Ok(fields)
}

/// Adds the certificate of a smooth method.
pub(crate) fn certify(fields: &Fields<'_>, gradient_norm: f64, threshold: f64) -> PyResult<()> {
    let certificate = PyDict::new(fields.py());
    certificate.set_item("gradient_norm", gradient_norm)?;
    certificate.set_item("threshold", threshold)?;
    fields.set_item("certificate", certificate)
}

/// Adds the certificate of a bundle or subgradient method.
pub(crate) fn certify_by_cuts(
    fields: &Fields<'_>,
    found: &ottimo_auto::Certificate,
    is_convex: bool,
) -> PyResult<()> {
    let certificate = PyDict::new(fields.py());
    certificate.set_item("gap", found.gap())?;
    certificate.set_item("gap_is_proven", found.gap_is_proven())?;
    certificate.set_item("lower_bound", found.lower_bound())?;
    if !is_convex {
        certificate.set_item("radius", found.radius())?;
        certificate.set_item("aggregate_length", found.aggregate_length())?;
    }
    fields.set_item("certificate", certificate)
}

/// The fields of a run on a manifold.
pub(crate) fn on_manifold<'py>(
    py: Python<'py>,
    report: &ottimo_manifold::Report,
    raised: Option<PyErr>,
) -> PyResult<Fields<'py>> {
    let (fields, found) = (fields(py, report, raised)?, report.certificate());
    certify(&fields, found.gradient_norm(), found.threshold().max(found.rounding_floor()))?;
    Ok(fields)
}
