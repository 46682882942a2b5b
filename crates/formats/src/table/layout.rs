//! What the user says about a table.

use crate::error::quote;

/// What to take from a table of points, cities or edges, where that is not plain from its contents.
///
/// A column is named by its position, from 1, or by its name in the header, in any letter case. A
/// number always means a position. In word2vec files the word is column 1.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Layout {
    pub(crate) columns: Option<String>,
    pub(crate) weight_column: Option<String>,
    pub(crate) header: Option<bool>,
}

impl Layout {
    /// Everything is worked out from the contents.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the coordinates, or an edge's two nodes and its weight, from a list of columns and ranges,
    /// such as `x,y` or `2-11,1`.
    pub fn columns(mut self, list: impl Into<String>) -> Self {
        self.columns = Some(list.into());
        self
    }

    /// Takes the weights of points from this column.
    pub fn weight_column(mut self, column: impl Into<String>) -> Self {
        self.weight_column = Some(column.into());
        self
    }

    /// Says whether a first row that could be data is a header instead.
    pub fn header(mut self, header: bool) -> Self {
        self.header = Some(header);
        self
    }
}

/// The positions, from 0, of the columns in a `list`. The `names` are in small letters.
pub(crate) fn resolve(list: &str, names: &[String], width: usize) -> Result<Vec<usize>, String> {
    let one = |item: &str| {
        let item = item.trim().to_lowercase();
        if let Ok(position) = item.parse::<usize>() {
            return (1..=width).contains(&position).then(|| position - 1);
        }
        let mut matching = (0..names.len()).filter(|&i| names[i] == item);
        matching.next().filter(|_| matching.next().is_none() && !item.is_empty())
    };
    let (mut columns, mut taken) = (Vec::new(), vec![false; width]);
    for item in list.split(',') {
        let range = one(item).map(|column| column..=column).or_else(|| {
            let (first, last) = item.split_once('-')?;
            Some(one(first)?..=one(last)?).filter(|range| !range.is_empty())
        });
        let or_name = if names.is_empty() { "" } else { ", or a name that the header has once" };
        let found = quote(item);
        let fault =
            || format!("expected a column or a range from 1 to {width}{or_name}, found {found}");
        for column in range.ok_or_else(fault)? {
            if std::mem::replace(&mut taken[column], true) {
                return Err(format!("column {} is named twice", column + 1));
            }
            columns.push(column);
        }
    }
    Ok(columns)
}
