//! Records as tables.

use std::collections::BTreeSet;

use comfy_table::{CellAlignment, presets};

use crate::Record;

/// A table of text. Columns of names come first, and columns of numbers after them.
#[derive(Clone, Debug)]
pub struct Table {
    /// The titles of the columns.
    pub header: Vec<String>,
    /// The cells, by row.
    pub rows: Vec<Vec<String>>,
    /// How many columns hold names.
    pub names: usize,
}

impl Table {
    /// One row a record.
    pub fn of_records(records: &[&Record]) -> Self {
        let figures: BTreeSet<&String> =
            records.iter().flat_map(|record| record.figures.keys()).collect();
        let titles = [
            "problem", "method", "status", "calls", "to 1e-3", "to 1e-6", "error", "time",
            "spread", "oracle", "solver", "memory",
        ];
        let header = titles
            .map(String::from)
            .into_iter()
            .chain(figures.iter().map(|name| name.to_string()))
            .collect();
        let row = |record: &&Record| {
            let cells = [
                record.problem.clone(),
                record.method.clone(),
                record.status.clone(),
                record.evaluations.to_string(),
                or_dash(record.evaluations_to("1e-3"), |count| count.to_string()),
                or_dash(record.evaluations_to("1e-6"), |count| count.to_string()),
                or_dash(record.error, |error| format!("{error:.1e}")),
                time(record.seconds),
                or_dash((record.repeats > 1).then_some(record.spread), |spread| {
                    format!("{:.0}%", 100.0 * spread)
                }),
                time(record.evaluation_seconds),
                time(record.seconds - record.evaluation_seconds),
                or_dash(record.peak_bytes, |bytes| format!("{} MB", number(bytes as f64 / 1e6))),
            ];
            cells
                .into_iter()
                .chain(
                    figures.iter().map(|name| or_dash(record.figures.get(*name).copied(), number)),
                )
                .collect()
        };
        Self { header, rows: records.iter().map(row).collect(), names: 3 }
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).set_header(&self.header).add_rows(&self.rows);
        table
            .column_iter_mut()
            .skip(self.names)
            .for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        f.write_str(&table.trim_fmt())
    }
}

/// A value in the given style, or a dash.
pub fn or_dash<T>(value: Option<T>, style: impl FnOnce(T) -> String) -> String {
    value.map_or_else(|| "-".to_owned(), style)
}

/// A time with three digits and a fitting unit.
pub fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} us", number(seconds * 1e6)),
        ..1.0 => format!("{} ms", number(seconds * 1e3)),
        _ => format!("{} s", number(seconds)),
    }
}

/// A number with about three digits.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..0.01 | 1e6.. => format!("{value:.1e}"),
        ..10.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => format!("{value:.0}"),
    }
}
