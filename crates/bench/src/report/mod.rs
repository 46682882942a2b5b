//! Reports of records: tables for the terminal, and a page with plots.

mod calls;
mod compare;
mod group;
mod html;
mod plots;
mod summary;
mod tour;

pub(crate) use compare::geometric_mean;
pub use compare::{against_peers, changes};
pub(crate) use group::group_by;
pub use html::page;
pub use plots::headline;
pub(crate) use summary::{LEGEND, Summary};
pub use tour::tour;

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
        "classic" | "curved" | "polyhedral" | "nonconvex" => {
            vec![Table::of_records(records), calls::totals(records), calls::ratios(records)]
        }
        _ => vec![Table::of_records(records)],
    }
}
