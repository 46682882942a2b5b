//! The grammars of the files of cities.

mod geom;
mod header;
mod rounding;
mod sections;
mod table;
mod tsplib;

use ottimo_problems::tsp::{Metric, Tsp};

pub(crate) use self::tsplib::is_telltale;
use crate::{Error, Layout, Noted, Source};

/// The `layout` and the `metric` are for a table.
pub(crate) fn parse(source: &Source, layout: &Layout, metric: Metric) -> Result<Noted<Tsp>, Error> {
    let text = source.text()?;
    let mut instance = match tsplib::has_keywords(&text) {
        true if *layout != Layout::new() => {
            Err(source.error("--columns and --header are for a table, but this is a TSPLIB file"))
        }
        true => tsplib::parse(source, &text),
        false => table::parse(source, &text, layout, metric),
    }?;
    instance.notes.extend(rounding::note(&instance.value));
    Ok(instance)
}
