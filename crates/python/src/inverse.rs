//! The inverse Hessian of L-BFGS.

use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{Vector, bad_input};
use crate::threads::detached;

type Array<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "ottimo._native")]
pub(crate) struct InverseHessian(pub(crate) ottimo_broyden::InverseHessian);

#[pymethods]
impl InverseHessian {
    #[new]
    fn new(dimension: usize, pairs: Vec<(Vector<'_>, Vector<'_>)>) -> PyResult<Self> {
        let pairs = pairs.iter().map(|(s, y)| Ok((s.as_slice()?, y.as_slice()?)));
        let pairs = pairs.collect::<PyResult<Vec<_>>>()?;
        ottimo_broyden::InverseHessian::from_pairs(dimension, pairs).map(Self).map_err(bad_input)
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// One array, indexed by the pair, then by `s` or `y`, and then by the variable.
    fn pairs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray3<f64>>> {
        let length = self.0.dimension();
        let array = PyArray3::zeros(py, [self.0.pairs().len(), 2, length], false);
        let mut entries = array.readwrite();
        let entries = entries.as_slice_mut()?;
        for (place, vector) in self.0.pairs().flat_map(|(s, y)| [s, y]).enumerate() {
            entries[place * length..][..length].copy_from_slice(vector);
        }
        Ok(array)
    }

    fn apply<'py>(&self, py: Python<'py>, vector: Vector<'py>) -> PyResult<Array<'py>> {
        let (vector, mut product) = (vector.as_slice()?, vec![0.0; self.0.dimension()]);
        detached(py, || self.0.apply(vector, &mut product)).map_err(bad_input)?;
        Ok(PyArray1::from_vec(py, product))
    }
}
