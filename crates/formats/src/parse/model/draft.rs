//! A model while it is being read.

use std::collections::BTreeSet;

use ottimo_model::{Column, Model, Row, Sense};

use super::names::Names;
use super::words::note;
use crate::error::quote;
use crate::{Error, Source};

#[derive(Clone, Debug)]
pub(crate) struct DraftColumn {
    pub(crate) name: String,
    pub(crate) cost: f64,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) is_integer: bool,
    /// Whether the file gives the lower bound, and the upper.
    pub(crate) is_bounded: [bool; 2],
    /// The line of its last bound, or else of its first mention.
    pub(crate) line: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct DraftRow {
    pub(crate) name: String,
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) sides: Sides,
    pub(crate) line: usize,
}

/// A lower and an upper limit, as far as a line gives them.
pub(crate) type Limits = (Option<f64>, Option<f64>);

/// The limits of a row, as MPS states them and as scenarios change them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sides {
    relation: Relation,
    pub(crate) right_side: f64,
    pub(crate) range: Option<f64>,
    /// The upper limit of an `AtLeast` row that has no range. A range would round it.
    ceiling: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Sides {
    pub(crate) fn new(relation: Relation) -> Self {
        Self { relation, right_side: 0.0, range: None, ceiling: f64::INFINITY }
    }

    pub(crate) fn between(lower: f64, upper: f64) -> Self {
        Self { right_side: lower, ceiling: upper, ..Self::new(Relation::AtLeast) }
    }

    pub(crate) fn limits(self) -> (f64, f64) {
        let side = self.right_side;
        match (self.relation, self.range) {
            (Relation::AtMost, None) => (f64::NEG_INFINITY, side),
            (Relation::AtLeast, None) => (side, self.ceiling),
            (Relation::Equal, None) => (side, side),
            (Relation::AtMost, Some(range)) | (Relation::Equal, Some(range @ ..0.0)) => {
                (side - range.abs(), side)
            }
            (_, Some(range)) => (side, side + range.abs()),
        }
    }
}

/// A model that has been read, and where its parts stand in the file.
#[derive(Clone, Debug)]
pub(crate) struct Parsed {
    pub(crate) model: Model,
    pub(crate) row_lines: Vec<usize>,
    pub(crate) column_lines: Vec<usize>,
    pub(crate) notes: Vec<String>,
}

impl Parsed {
    pub(crate) fn new(sense: Sense, notes: Vec<String>) -> Self {
        Self { model: Model::new(sense), row_lines: Vec::new(), column_lines: Vec::new(), notes }
    }

    pub(crate) fn add_column(&mut self, source: &Source, draft: DraftColumn) -> Result<(), Error> {
        let DraftColumn { name, cost, lower, upper, is_integer, line, .. } = draft;
        let column = if is_integer { Column::integer(name) } else { Column::continuous(name) };
        let added = self.model.add_column(column.with_cost(cost).with_bounds(lower, upper));
        let hint = match lower == 0.0 && upper < 0.0 {
            true => " (a lower bound is 0 unless the file gives another)",
            false => "",
        };
        added.map_err(|error| source.error_at(line, format!("{error}{hint}")))?;
        self.column_lines.push(line);
        Ok(())
    }

    pub(crate) fn add_row(&mut self, source: &Source, draft: DraftRow) -> Result<usize, Error> {
        let (lower, upper) = draft.sides.limits();
        let added = self.model.add_row(Row::between(draft.name, draft.terms, lower, upper));
        self.row_lines.push(draft.line);
        added.map_err(|error| source.error_at(draft.line, error))
    }
}

pub(crate) struct Draft {
    pub(crate) sense: Sense,
    pub(crate) constant: f64,
    pub(crate) columns: Vec<DraftColumn>,
    pub(crate) rows: Vec<DraftRow>,
    pub(crate) notes: Vec<String>,
    column_names: Names,
    row_names: Names,
    /// The columns with a bound that a later line changed.
    rebounded: BTreeSet<usize>,
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            sense: Sense::Minimize,
            constant: 0.0,
            columns: Vec::new(),
            rows: Vec::new(),
            notes: Vec::new(),
            column_names: Names::default(),
            row_names: Names::default(),
            rebounded: BTreeSet::new(),
        }
    }
}

impl Draft {
    /// The index of the column with this `name`, which is added if it is new.
    pub(crate) fn mention(&mut self, name: &str, line: usize) -> usize {
        self.find_column(name).unwrap_or_else(|| {
            self.column_names.insert(name, self.columns.len());
            self.columns.push(DraftColumn {
                name: name.into(),
                cost: 0.0,
                lower: 0.0,
                upper: f64::INFINITY,
                is_integer: false,
                is_bounded: [false; 2],
                line,
            });
            self.columns.len() - 1
        })
    }

    /// Sets the lower bound of a column, the upper, or both.
    pub(crate) fn set_bounds(&mut self, index: usize, (lower, upper): Limits, line: usize) {
        let column = &mut self.columns[index];
        let sides = [(&mut column.lower, lower), (&mut column.upper, upper)];
        for ((bound, value), is_given) in sides.into_iter().zip(&mut column.is_bounded) {
            let Some(value) = value else { continue };
            if *is_given && *bound != value {
                self.rebounded.insert(index);
            }
            (*bound, *is_given) = (value, true);
        }
        column.line = line;
    }

    /// A row with an empty name gets one when the draft is [closed](Self::close).
    pub(crate) fn add_row(&mut self, row: DraftRow) -> Result<(), String> {
        if let Some(first) = self.find_row(&row.name) {
            let (name, line) = (quote(&row.name), self.rows[first].line);
            return Err(format!("the row name {name} was already used on line {line}"));
        }
        if !row.name.is_empty() {
            self.row_names.insert(&row.name, self.rows.len());
        }
        self.rows.push(row);
        Ok(())
    }

    pub(crate) fn find_column(&self, name: &str) -> Option<usize> {
        self.column_names.find(name, |index| &self.columns[index].name)
    }

    pub(crate) fn find_row(&self, name: &str) -> Option<usize> {
        self.row_names.find(name, |index| &self.rows[index].name)
    }

    pub(crate) fn column(&self, name: &str) -> Result<usize, String> {
        self.find_column(name).ok_or_else(|| format!("the model has no column {}", quote(name)))
    }

    pub(crate) fn row(&self, name: &str) -> Result<usize, String> {
        self.find_row(name).ok_or_else(|| format!("the model has no row {}", quote(name)))
    }

    /// Notes that `what` holds for some `columns`, if there are any.
    pub(crate) fn note_columns(&mut self, what: &str, columns: impl IntoIterator<Item = usize>) {
        let names = columns.into_iter().map(|index| self.columns[index].name.as_str());
        self.notes.extend(note(what, names));
    }

    /// Calls rows without a name `c1`, `c2` and so on by their place, and notes the changed bounds.
    pub(crate) fn close(&mut self) {
        for index in 0..self.rows.len() {
            if self.rows[index].name.is_empty() {
                let mut name = format!("c{}", index + 1);
                while self.find_row(&name).is_some() {
                    name.push('_');
                }
                self.rows[index].name = name;
            }
        }
        let rebounded = std::mem::take(&mut self.rebounded);
        self.note_columns("of two values for the same bound, the later one is used", rebounded);
    }

    pub(crate) fn finish(self, source: &Source) -> Result<Parsed, Error> {
        if self.columns.is_empty() {
            return Err(source.error("expected a model, but it has no variable"));
        }
        drop((self.column_names, self.row_names));
        let mut parsed = Parsed::new(self.sense, self.notes);
        parsed.model.set_constant(self.constant).map_err(|error| source.error(error))?;
        released(self.columns).try_for_each(|column| parsed.add_column(source, column))?;
        released(self.rows).try_for_each(|row| parsed.add_row(source, row).map(drop))?;
        Ok(parsed)
    }
}

/// The `items` in order. Their memory is given back on the way, so that draft and model do not add up.
fn released<T>(mut items: Vec<T>) -> impl Iterator<Item = T> {
    const STEP: usize = 1 << 14;
    items.reverse();
    std::iter::from_fn(move || {
        if items.len().is_multiple_of(STEP) {
            items.shrink_to_fit();
        }
        items.pop()
    })
}
