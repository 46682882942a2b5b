//! Reports of records: tables for the terminal, and a page with plots.

mod compare;
mod html;
mod plots;

pub(crate) use compare::geometric_mean;
pub use compare::{against_peers, changes};
pub use html::page;
pub use plots::headline;

use crate::table::Table;
use crate::{Record, disguised};

/// The tables of `records`, suite by suite, each followed by its comparison with the peers.
pub fn text(records: &[Record]) -> String {
    let suites = group_by(records, |record| &record.suite);
    let tables = suites.iter().flat_map(|(suite, records)| {
        measurements(suite, records).into_iter().chain([against_peers(records)])
    });
    tables.filter(|table| !table.rows.is_empty()).map(|table| format!("{table}\n\n")).collect()
}

/// The `records` of one suite: a row each, unless they are too many to read.
fn measurements(suite: &str, records: &[&Record]) -> Vec<Table> {
    match suite {
        disguised::NAME => disguised::tables(records),
        _ => vec![Table::of_records(records)],
    }
}

/// The records with the same `key`, in the order in which the keys first occur.
pub(crate) fn group_by<'a, K: PartialEq>(
    records: impl IntoIterator<Item = &'a Record>,
    key: impl Fn(&'a Record) -> K,
) -> Vec<(K, Vec<&'a Record>)> {
    let mut groups: Vec<(K, Vec<&Record>)> = Vec::new();
    for record in records {
        let key = key(record);
        match groups.iter_mut().rev().find(|group| group.0 == key) {
            Some(group) => group.1.push(record),
            None => groups.push((key, vec![record])),
        }
    }
    groups
}
