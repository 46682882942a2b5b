//! The rows and bounds of a model, without names and costs.

use ottimo_core::Error;
use ottimo_model::{Column, Model, Row, Sense};

/// A lower and an upper limit.
pub(crate) type Range = [f64; 2];
/// A column, and its coefficient in a row.
pub(crate) type Entry = (usize, f64);

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Where each row's entries start, and where the last end.
    starts: Vec<usize>,
    entries: Vec<Entry>,
    /// The number of entries in each column.
    heights: Vec<u32>,
    pub(crate) sides: Vec<Range>,
    pub(crate) bounds: Vec<Range>,
    pub(crate) is_integer: Vec<bool>,
    /// The size of a row's ordinary terms, if that is known. Otherwise it is zero, and the least coefficient tells.
    pub(crate) row_size: f64,
}

impl Program {
    /// One without rows.
    pub(crate) fn new(bounds: Vec<Range>, is_integer: Vec<bool>) -> Self {
        let (starts, heights) = (vec![0], vec![0; bounds.len()]);
        Self {
            starts,
            entries: Vec::new(),
            heights,
            sides: Vec::new(),
            bounds,
            is_integer,
            row_size: 0.0,
        }
    }

    pub(crate) fn of(model: &Model) -> Self {
        let columns = model.columns().iter();
        let (bounds, is_integer) =
            columns.map(|column| ([column.lower(), column.upper()], column.is_integer())).unzip();
        let mut program = Self::new(bounds, is_integer);
        program.entries.reserve_exact(model.rows().iter().map(|row| row.terms().len()).sum());
        for row in model.rows() {
            program.add_row(row.terms().iter().copied(), [row.lower(), row.upper()]);
        }
        program
    }

    /// As a model without costs, with these names of the columns and the rows.
    pub(crate) fn to_model<'a>(
        &self,
        columns: impl Iterator<Item = &'a str>,
        rows: impl Iterator<Item = &'a str>,
    ) -> Result<Model, Error> {
        let mut model = Model::new(Sense::Minimize);
        for ((name, &[lower, upper]), &is_integer) in
            columns.zip(&self.bounds).zip(&self.is_integer)
        {
            let column = if is_integer { Column::integer(name) } else { Column::continuous(name) };
            model.add_column(column.with_bounds(lower, upper))?;
        }
        for (name, (entries, [lower, upper])) in rows.zip(self.rows()) {
            if !entries.is_empty() {
                model.add_row(Row::between(name, entries.iter().copied(), lower, upper))?;
            }
        }
        Ok(model)
    }

    pub(crate) fn add_row(&mut self, entries: impl IntoIterator<Item = Entry>, sides: Range) {
        for entry in entries {
            self.heights[entry.0] += 1;
            self.entries.push(entry);
        }
        self.starts.push(self.entries.len());
        self.sides.push(sides);
    }

    /// The same columns, without the rows.
    pub(crate) fn without_rows(&self) -> Self {
        let mut program = Self::new(self.bounds.clone(), self.is_integer.clone());
        program.entries.reserve_exact(self.entries.len());
        program
    }

    pub(crate) fn row(&self, row: usize) -> &[Entry] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [Entry] {
        &mut self.entries[self.starts[row]..self.starts[row + 1]]
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = (&[Entry], Range)> {
        (0..self.height()).map(|row| (self.row(row), self.sides[row]))
    }

    /// The number of rows.
    pub(crate) fn height(&self) -> usize {
        self.sides.len()
    }

    /// The number of columns.
    pub(crate) fn width(&self) -> usize {
        self.bounds.len()
    }

    pub(crate) fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    /// The number of entries in each column.
    pub(crate) fn heights(&self) -> &[u32] {
        &self.heights
    }
}

/// The least and the greatest size of these numbers.
pub(crate) fn extremes(numbers: impl Iterator<Item = f64>) -> Range {
    numbers.fold([f64::INFINITY, 0.0], |[least, most], x| [x.abs().min(least), x.abs().max(most)])
}
