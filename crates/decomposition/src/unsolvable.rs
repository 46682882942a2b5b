//! Models that have no finite bound.

use ottimo_model::Model;

/// The model is infeasible or unbounded. A [`Failure`](crate::Failure) holds it, from
/// [`Decomposition::dual`](crate::Decomposition::dual) or from an evaluation. It always rests on a proof that
/// has been checked against the model's data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Unsolvable {
    message: String,
    row: Option<usize>,
    column: Option<usize>,
}

impl Unsolvable {
    pub(crate) fn infeasible_relaxation(row: usize, name: &str) -> Self {
        Self::at_row(
            row,
            format!(
                "the model is infeasible: even its linear relaxation has no solution, and row `{name}` is part of the conflict"
            ),
        )
    }

    pub(crate) fn infeasible_block(row: usize, name: &str) -> Self {
        Self::at_row(
            row,
            format!("the model is infeasible: the block of row `{name}` has no solution"),
        )
    }

    pub(crate) fn unsatisfied_row(row: usize, name: &str) -> Self {
        Self::at_row(
            row,
            format!(
                "the model is infeasible: no solutions of its blocks satisfy row `{name}` and the other linking rows"
            ),
        )
    }

    pub(crate) fn disputed_column(model: &Model, column: usize) -> Self {
        let name = model.columns()[column].name();
        Self::at_column(
            column,
            format!("the model is infeasible: no solutions of its blocks agree on column `{name}`"),
        )
    }

    pub(crate) fn no_whole_value(model: &Model, column: usize) -> Self {
        let name = model.columns()[column].name();
        Self::at_column(
            column,
            format!(
                "the model is infeasible: no whole number lies within the bounds of column `{name}`"
            ),
        )
    }

    pub(crate) fn unbounded(model: &Model, column: usize) -> Self {
        let name = model.columns()[column].name();
        Self::at_column(
            column,
            format!(
                "the model has no finite bound: its linear relaxation is unbounded along column `{name}`"
            ),
        )
    }

    /// The row that the message names, if it names one.
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    /// The column that the message names, if it names no row.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    fn at_row(row: usize, message: String) -> Self {
        Self { message, row: Some(row), column: None }
    }

    fn at_column(column: usize, message: String) -> Self {
        Self { message, row: None, column: Some(column) }
    }
}

/// The index of the entry of greatest size. A message names the row or the column that it stands for.
pub(crate) fn heaviest(entries: &[f64]) -> usize {
    let sizes = entries.iter().map(|entry| entry.abs()).enumerate();
    sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
