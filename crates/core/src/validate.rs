//! Checks of options and vectors, so that every solver words its errors alike.

use crate::Error;

/// Requires that `holds`; otherwise option `name`, with this `value`, breaks `rule`.
pub fn option(
    name: &'static str,
    value: impl std::fmt::Debug,
    holds: bool,
    rule: &str,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::option(name, value, rule)) }
}

/// Requires a finite option above zero.
pub fn positive(name: &'static str, value: f64) -> Result<(), Error> {
    option(name, value, value > 0.0 && value.is_finite(), "positive and finite")
}

/// Requires a finite option that is zero or more.
pub fn non_negative(name: &'static str, value: f64) -> Result<(), Error> {
    option(name, value, value >= 0.0 && value.is_finite(), "finite and not negative")
}

/// Requires an option strictly between 0 and 1.
pub fn fraction(name: &'static str, value: f64) -> Result<(), Error> {
    option(name, value, value > 0.0 && value < 1.0, "strictly between 0 and 1")
}

/// Requires that the vector called `what` has the `expected` length.
pub fn length(what: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::WrongLength { what, expected, found }) }
}

/// Requires a vector of the `expected` length, with finite entries.
pub fn vector(what: &'static str, vector: &[f64], expected: usize) -> Result<(), Error> {
    length(what, vector.len(), expected)?;
    match vector.iter().position(|entry| !entry.is_finite()) {
        None => Ok(()),
        Some(i) => {
            Err(Error::input(format!("entry {i} of {what} is {}, but must be finite", vector[i])))
        }
    }
}
