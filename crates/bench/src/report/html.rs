//! The report as one page that needs no other file and runs no script.

use std::fmt::Write;

use super::{against_peers, group_by, measurements, plots};
use crate::table::Table;
use crate::{Error, Figure, Note, Record};

const HEAD: &str = r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Ottimo benchmark</title>
<style>
body { font: 15px/1.4 system-ui, sans-serif; max-width: 1320px; margin: 2em auto; padding: 0 1em; color: #222; background: white }
svg { max-width: 100%; height: auto }
nav a { margin-right: 1em }
summary { cursor: pointer; font-weight: 600; margin: .6em 0 }
pre, .table { overflow-x: auto }
pre { white-space: pre-wrap }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: 2px 8px; text-align: right; border-bottom: 1px solid #ddd }
.name { text-align: left }
</style>
<h1>Ottimo benchmark</h1>
<p>The error is (best value &minus; minimum)/(1 + |minimum|). Times are medians, and ratios come from one run.</p>
"#;

/// The page for these measurements.
pub fn page(records: &[Record], notes: &[Note], figures: &[Figure]) -> Result<String, Error> {
    let suites = group_by(records, |record| &record.suite);
    let links = suites
        .iter()
        .enumerate()
        .map(|(index, (suite, _))| format!("<a href=\"#suite-{index}\">{}</a>", escape(suite)));
    let mut page = format!("{HEAD}<nav>{}</nav>\n", links.collect::<String>());
    if records.iter().any(|record| record.is_peer) {
        page += &plots::headline(records)?;
    }
    for (index, (suite, records)) in suites.iter().enumerate() {
        writeln!(page, "<h2 id=\"suite-{index}\">{}</h2>", escape(suite))?;
        // A grid has more methods than a plot has colours.
        let drawn: Vec<&Record> = records
            .iter()
            .copied()
            .filter(|record| !record.method.starts_with("grid/") && !record.curve.is_empty())
            .collect();
        if *suite != "kernels" {
            page += &(plots::profile(&drawn, "1e-3")?
                + &plots::profile(&drawn, "1e-6")?
                + &plots::time_to_accuracy(&drawn)?);
        }
        page += &plots::growth(&drawn)?;
        figures
            .iter()
            .filter(|figure| figure.suite == *suite)
            .for_each(|figure| page += &figure.svg);
        for note in notes.iter().filter(|note| note.suite == *suite) {
            writeln!(page, "<pre>{}</pre>", escape(&note.text))?;
        }
        let curves = group_by(drawn, |record| &record.problem)
            .into_iter()
            .map(|(_, records)| plots::convergence(&records));
        let sections = [
            ("Against the peers: above 1, Ottimo is faster", table(&against_peers(records))),
            ("Convergence", curves.collect::<Result<String, Error>>()?),
            ("All measurements", measurements(suite, records).iter().map(table).collect()),
        ];
        for (title, body) in sections.iter().filter(|section| !section.1.is_empty()) {
            writeln!(page, "<details><summary>{title}</summary>{body}</details>")?;
        }
    }
    Ok(page)
}

fn table(table: &Table) -> String {
    if table.rows.is_empty() {
        return String::new();
    }
    let row = |tag: &str, cells: &[String]| {
        let class = |column: usize| if column < table.names { " class=\"name\"" } else { "" };
        let cells = cells
            .iter()
            .enumerate()
            .map(|(column, text)| format!("<{tag}{}>{}</{tag}>", class(column), escape(text)));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let body: String = table.rows.iter().map(|cells| row("td", cells)).collect();
    format!("<div class=\"table\"><table>{}{body}</table></div>", row("th", &table.header))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
