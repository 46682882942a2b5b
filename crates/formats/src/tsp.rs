//! Symmetric travelling salesman instances in G. Reinelt's TSPLIB format, or as a table.
//!
//! ```
//! use ottimo_formats::{Source, tsp};
//!
//! let text = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n";
//! let instance = tsp::read_noted(&Source::from_bytes("example", text)?)?.into_inner();
//! assert_eq!(instance.distance(1, 2), 5.0);
//! # Ok::<(), ottimo_formats::Error>(())
//! ```

use ottimo_problems::tsp::{Metric, Tsp};

use crate::expect::expect;
use crate::family::Family;
use crate::parse::tsp::parse;
use crate::{Error, Layout, Noted, Source};

/// Reads a file of `TYPE: TSP`, with any distance function or matrix layout of the specification.
///
/// What would change the problem is refused by name: other types, a graph that is not complete, the
/// `SPECIAL` distance, and a full matrix that is not symmetric. So the distances of the result and its
/// [`Tsp::fixed_edges`] are the whole problem. Unknown keywords and text after `EOF` are left out. `GEOM`, the
/// distance of the World TSP, is read too, for up to 10,000 cities.
///
/// A file without TSPLIB's keywords is a table with one city a row. Its columns `x`, `y` and `z`, or its only
/// two of numbers beside an index, give exact Euclidean distances. Columns `lat` and `lon` are for
/// `GEOM`. A square table with a zero diagonal holds the distances themselves.
pub fn read_noted(source: &Source) -> Result<Noted<Tsp>, Error> {
    read_with(source, &Layout::new(), Metric::ExactEuclidean)
}

/// As [`read_noted`], with the `layout` of a table and the `metric` of its `x`, `y` and `z`.
/// [`Metric::Euclidean`] rounds as TSPLIB does.
pub fn read_with(source: &Source, layout: &Layout, metric: Metric) -> Result<Noted<Tsp>, Error> {
    expect(source, Family::Tsp, || parse(source, layout, metric))
}
