//! Set-covering files in the two layouts of J. E. Beasley's OR-Library, and Steiner triples.

use ottimo_problems::set_cover::SetCover;

use crate::expect::expect;
use crate::family::Family;
use crate::numbers::Numbers;
pub use crate::parse::set_cover::Layout;
use crate::parse::set_cover::{parse_any, parse_as};
use crate::{Error, Noted, Source};

/// Reads a file in the given `layout`, or else in the one that its content fits.
pub fn read_noted(source: &Source, layout: Option<Layout>) -> Result<Noted<SetCover>, Error> {
    expect(source, Family::SetCover, || {
        let numbers = Numbers::read(source)?;
        numbers.under_title(match layout {
            Some(layout) => parse_as(&numbers, layout).map(|cover| Noted::new(cover, None)),
            None => parse_any(&numbers),
        })
    })
}
