//! Generalized assignment files as in J. E. Beasley's OR-Library.

use ottimo_problems::assignment::Assignment;

use crate::expect::expect;
use crate::family::Family;
use crate::numbers::Numbers;
use crate::parse::assignment::parse;
use crate::{Error, Noted, Source};

/// Reads all the problems in a file, of which there is at least one.
///
/// A problem is `agents jobs`, each agent's costs, each agent's weights, and the capacities. A file
/// holds one problem, or a count and that many. It does not say whether to minimize or maximize.
/// Each problem has a result of its own, so that one without a solution does not hide the others.
pub fn read_noted(source: &Source) -> Result<Noted<Vec<Result<Assignment, Error>>>, Error> {
    expect(source, Family::Assignment, || {
        let numbers = Numbers::read(source)?;
        numbers.under_title(parse(&numbers).map(|problems| Noted::new(problems, None)))
    })
}
