//! The grammars of the files of cities.

mod geom;
mod header;
mod rounding;
mod sections;
mod table;
mod tsplib;

use ottimo_problems::tsp::Tsp;

pub(crate) use self::tsplib::is_telltale;
use crate::{Error, Noted, Source};

pub(crate) fn parse(source: &Source) -> Result<Noted<Tsp>, Error> {
    let text = source.text()?;
    let mut instance = match tsplib::has_keywords(&text) {
        true => tsplib::parse(source, &text),
        false => table::parse(source, &text),
    }?;
    instance.notes.extend(rounding::note(&instance.value));
    Ok(instance)
}
