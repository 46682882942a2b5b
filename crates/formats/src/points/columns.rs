//! The columns of the coordinates and of the weights.

use std::ops::Range;

use super::{Layout, Points};
use crate::table::{Cells, resolve};
use crate::{Error, Source};

pub(super) struct Selection {
    /// Those of the coordinates, and then any of weights.
    pub(super) columns: Vec<usize>,
    dimension: usize,
}

impl Selection {
    /// The columns that the `layout` names, or else the `default` ones beside a column of weights.
    pub(super) fn new(
        source: &Source,
        layout: &Layout,
        names: &[String],
        width: usize,
        default: impl FnOnce(Option<usize>) -> Result<Vec<usize>, Error>,
    ) -> Result<Self, Error> {
        let resolve = |list| resolve(list, names, width).map_err(|message| source.error(message));
        let weights = layout.weight_column.as_deref().map_or(Ok(Vec::new()), resolve)?;
        let columns =
            layout.columns.as_deref().map_or_else(|| default(weights.first().copied()), resolve)?;
        Err(source.error(if weights.len() > 1 {
            "expected one column of weights, but several are named"
        } else if columns.is_empty() {
            "expected columns of coordinates, found none: name them with --columns"
        } else if weights.iter().any(|weight| columns.contains(weight)) {
            "the column of the weights is among those of the coordinates"
        } else {
            return Ok(Self { dimension: columns.len(), columns: [columns, weights].concat() });
        }))
    }

    /// For a binary file, whose numbers are in these `columns`.
    pub(super) fn of_array(
        source: &Source,
        layout: &Layout,
        columns: Range<usize>,
    ) -> Result<Self, Error> {
        let others =
            |weight| Ok(columns.clone().filter(|column| Some(*column) != weight).collect());
        let selection = Self::new(source, layout, &[], columns.end, others)?;
        match selection.columns.iter().all(|column| columns.contains(column)) {
            true => Ok(selection),
            false => Err(source.error("expected numbers in column 1, but it holds the words")),
        }
    }

    /// The points whose `cells` are those of these columns.
    pub(super) fn points(&self, source: &Source, cells: Cells) -> Result<Points, Error> {
        let (Cells { mut values, lines }, width) = (cells, self.columns.len());
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            let (row, column, found) = (at / width + 1, self.columns[at % width] + 1, values[at]);
            let message =
                format!("row {row}: expected a finite number in column {column}, found {found}");
            return Err(source.error(message));
        }
        let (dimension, mut places) = (self.dimension, (0..width).cycle());
        let weights = match dimension < width {
            true => values.extract_if(.., |_| places.next() == Some(dimension)).collect(),
            false => Vec::new(),
        };
        let (file, remarks) = (source.name().to_owned(), Vec::new());
        Ok(Points { file, dimension, coordinates: values, weights, lines, remarks })
    }
}
