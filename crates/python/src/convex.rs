//! The bundle and subgradient methods.

use numpy::{PyArray1, PyReadonlyArray1};
use ottimo_auto::{Method, solver};
use ottimo_bundle::VariableMetric;
use ottimo_core::{Cancellation, Error, Limits, Objective};
use ottimo_oracle::{self as oracle, Constraint, Domain, Oracle};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Vector, bad_input};
use crate::function::Function;
use crate::job::{Options, Watch};
use crate::outcome::{self, Fields};
use crate::threads::detached;

/// The names of the methods that take a Python function. It has no linear core for the primal-dual method.
#[pyfunction]
pub(crate) fn convex_methods() -> Vec<&'static str> {
    let methods = Method::ALL.iter().filter(|method| **method != Method::PrimalDual);
    methods.map(|method| method.name()).collect()
}

#[pyfunction]
pub(crate) fn minimize_convex<'py>(
    py: Python<'py>,
    method: String,
    mut function: Function,
    start: Vector<'py>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Fields<'py>> {
    let (options, start) = (Options::new(method, options)?, start.as_slice()?.to_vec());
    let mut domain = match options.take::<(Vector<'_>, Vector<'_>)>("bounds")? {
        Some((lower, upper)) => {
            Domain::boxed(lower.as_slice()?, upper.as_slice()?).map_err(bad_input)?
        }
        None => Domain::free(start.len()),
    };
    for constraint in constraints(&options)? {
        domain = domain.with(constraint).map_err(bad_input)?;
    }
    let solver = Solver::new(&options, function.shape())?;
    let f =
        oracle::try_from_fn(start.len(), move |x, subgradient| function.evaluate(x, subgradient));
    let finished = detached(py, || solver.solve(&mut f.within(domain)?, &start, None));
    finished.map_err(bad_input)?(py, None)
}

/// Takes the linear constraints from the `options`.
pub(crate) fn constraints(options: &Options<'_>) -> PyResult<Vec<Constraint>> {
    let sets = options.take::<Vec<Rows<'_>>>("constraints")?.unwrap_or_default();
    Ok(sets.iter().map(Rows::constraints).collect::<PyResult<Vec<_>>>()?.concat())
}

/// A matrix by compressed rows, with the lower and upper limits of the rows.
#[derive(FromPyObject)]
pub(crate) struct Rows<'py>(
    PyReadonlyArray1<'py, usize>,
    PyReadonlyArray1<'py, usize>,
    Vector<'py>,
    Vector<'py>,
    Vector<'py>,
);

impl Rows<'_> {
    /// A row gives an equation, or else a constraint for each finite limit, the lower first.
    pub(crate) fn constraints(&self) -> PyResult<Vec<Constraint>> {
        let (starts, columns, entries) =
            (self.0.as_slice()?, self.1.as_slice()?, self.2.as_slice()?);
        let mut constraints = Vec::new();
        for (row, (&lower, &upper)) in self.3.as_slice()?.iter().zip(self.4.as_slice()?).enumerate()
        {
            let terms = || (starts[row]..starts[row + 1]).map(|k| (columns[k], entries[k]));
            if lower == upper {
                constraints.push(Constraint::equal(terms(), lower));
                continue;
            }
            constraints.extend(lower.is_finite().then(|| Constraint::at_least(terms(), lower)));
            constraints.extend(upper.is_finite().then(|| Constraint::at_most(terms(), upper)));
        }
        Ok(constraints)
    }
}

/// A finished run. It gives its fields once it has the GIL, and any exception that was raised beside it.
pub(crate) type Finished =
    Box<dyn for<'py> FnOnce(Python<'py>, Option<PyErr>) -> PyResult<Fields<'py>> + Send>;

/// A method with its options, in a form that needs no GIL.
pub(crate) struct Solver {
    method: Method,
    is_convex: bool,
    options: ottimo_auto::Options,
    watch: Watch,
}

impl Solver {
    /// Takes all the remaining `options`.
    pub(crate) fn new(options: &Options<'_>, shape: &[usize]) -> PyResult<Self> {
        let unknown = || Error::input(format!("there is no convex method `{}`", options.method));
        let method = Method::from_name(&options.method).ok_or_else(unknown).map_err(bad_input)?;
        let is_convex = options.take("convex")?.unwrap_or(true);
        if !is_convex && method != Method::VariableMetric {
            return Err(bad_input(format!(
                "the method \"{}\" needs a convex function: with `convex=False`, use \"variable-metric\"",
                method.name()
            )));
        }
        let mut shared = ottimo_auto::Options::default();
        let tolerance = &mut shared.tolerance;
        tolerance.relative = options.take("tolerance")?.unwrap_or(tolerance.relative);
        tolerance.absolute = options.take("absolute_tolerance")?;
        tolerance.known_lower_bound =
            options.take("known_lower_bound")?.unwrap_or(tolerance.known_lower_bound);
        shared.limits = options.limits(Limits::new())?;
        let solver =
            Self { method, is_convex, options: shared, watch: Watch::new(options, shape)? };
        options.finish().map(|()| solver)
    }

    pub(crate) fn solve(
        mut self,
        f: &mut dyn Oracle,
        start: &[f64],
        cancellation: Option<&Cancellation>,
    ) -> Result<Finished, Error> {
        let solver = match self.is_convex {
            true => solver(self.method),
            false => Box::new(VariableMetric::new().convex(false)),
        };
        let mut run = solver.start_with(self.options, f, start)?;
        cancellation.inspect(|cancellation| run.set_cancellation(cancellation));
        let report = run.finish_observed(f, |progress| self.watch.observe(progress));
        Ok(Box::new(move |py, raised| {
            let fields = outcome::fields(py, &report, raised.or(self.watch.raised))?;
            let found = report.certificate();
            outcome::certify_by_cuts(&fields, found, self.is_convex)?;
            fields.set_item("primal", PyArray1::from_slice(py, found.primal()))?;
            Ok(fields)
        }))
    }
}
