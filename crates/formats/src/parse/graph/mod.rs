//! The grammars of graphs and of sparse square matrices, which list the same thing: `i j value`.

mod dimacs;
mod entries;
mod matrix_market;
mod plain;

pub(crate) use self::entries::{Entries, Kind};
use crate::{Error, Layout, Noted, Source};

/// A table with labels has no line that starts with a number, so the search for a declaration ends here.
const HEAD: usize = 1 << 16;

/// The entries of a file, in the format that its first lines show.
pub(crate) fn parse(source: &Source, layout: &Layout) -> Result<Noted<Entries>, Error> {
    let text = source.text()?;
    if *layout != Layout::new() && is_declared(&text) {
        Err(source
            .error("--columns and --header are for a table, but the file declares its format"))
    } else if let Some(banner) = matrix_market::Banner::find(&text) {
        matrix_market::parse(source, &text, &banner)
    } else if let Some(problem) = dimacs::Problem::find(&text) {
        dimacs::parse(source, &text, &problem)
    } else {
        plain::parse(source, &text, layout)
    }
}

/// Whether a line above the numbers says that they are a graph or a sparse matrix.
pub(crate) fn is_declared(text: &str) -> bool {
    let head = text.char_indices().nth(HEAD).map_or(text, |(end, _)| &text[..end]);
    matrix_market::Banner::find(head).is_some() || dimacs::Problem::find(head).is_some()
}
