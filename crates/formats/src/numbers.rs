//! Files that are a stream of numbers, wrapped anywhere.
//!
//! Numbers may be quoted, and separated by spaces, tabs, semicolons or commas. A comment runs from
//! `#`, `%` or `//` to the end of its line, and lines of words above the first numbers are a title.

use std::fmt::Display;

use crate::error::quote;
use crate::noted::{AS_TITLE, Tally};
use crate::source::Mark;
use crate::spelling::{Spelling, number};
use crate::table::Cells;
use crate::{Error, Noted, Source};

/// The largest count in a header: indices are stored in 32 bits.
pub(crate) const MAX_COUNT: usize = u32::MAX as usize - 1;

/// Reads all the numbers in a file.
pub fn read(source: &Source) -> Result<Vec<f64>, Error> {
    Ok(Numbers::read(source)?.values)
}

/// The numbers of a file, and the lines that they are on.
pub(crate) struct Numbers<'a> {
    pub(crate) source: &'a Source,
    values: Vec<f64>,
    /// For each line with numbers: the position of its first, and its line number.
    lines: Vec<(usize, usize)>,
    title: Tally,
    /// What is wrong with the first line of the title that may be meant as data.
    doubtful_title: Option<Error>,
}

impl<'a> Numbers<'a> {
    pub(crate) fn read(source: &'a Source) -> Result<Self, Error> {
        Self::from_lines(source, content_lines(&source.text()?), true)
    }

    /// The numbers on some numbered `lines`.
    pub(crate) fn from_lines<'t>(
        source: &'a Source,
        lines: impl Iterator<Item = (usize, &'t str)> + Clone,
        may_have_title: bool,
    ) -> Result<Self, Error> {
        let (notation, mut spelling) =
            (Notation::detect(source, lines.clone()), Spelling::new(source));
        let mut has_semicolons = false;
        let (title, doubtful_title) = (Tally::default(), None);
        let mut numbers =
            Self { source, values: Vec::new(), lines: Vec::new(), title, doubtful_title };
        for (line, content) in lines {
            let first = numbers.values.len();
            has_semicolons |= first > 0 && content.as_bytes().contains(&b';');
            for field in notation.fields(content) {
                if let Some(value) = spelling.read(line, field) {
                    numbers.values.push(value);
                    continue;
                }
                let message = format!("expected a finite number, found {}", quote(field));
                if first > 0 || !may_have_title {
                    return Err(source.error_at(line, message));
                }
                numbers.values.clear();
                numbers.title.add(line, content);
                if notation.may_belong_to_data(content) {
                    numbers.doubtful_title.get_or_insert(source.error_at(line, message));
                }
                break;
            }
            if numbers.values.len() > first {
                numbers.lines.push((first, line));
            }
        }
        if numbers.values.is_empty() {
            let nothing = || source.error("expected numbers, found no line of them");
            return Err(numbers.doubtful_title.unwrap_or_else(nothing));
        }
        spelling.check(source, has_semicolons).map(|()| numbers)
    }

    /// The `cells` of a table, which has `width` of them in a row.
    pub(crate) fn of_cells(source: &'a Source, cells: Cells, width: usize) -> Self {
        let lines = (0..).step_by(width).zip(cells.lines).collect();
        Self { source, values: cells.values, lines, title: Tally::default(), doubtful_title: None }
    }

    /// Adds the title to what a grammar has `read`: as a note, or as the likely cause of an error.
    pub(crate) fn under_title<T>(&self, read: Result<Noted<T>, Error>) -> Result<Noted<T>, Error> {
        match (read, &self.doubtful_title) {
            (Ok(Noted { value, notes }), _) => {
                Ok(Noted::new(value, self.title.note(AS_TITLE).into_iter().chain(notes)))
            }
            (Err(error), Some(doubt)) => {
                let place = error.line.map_or(String::new(), |line| format!("on line {line}: "));
                let message = format!(
                    "{} (if this is a title, then {place}{})",
                    doubt.message, error.message
                );
                Err(Error { message, ..doubt.clone() })
            }
            (error, None) => error,
        }
    }

    /// Requires `width` numbers on each line, after the first `skipped` ones.
    pub(crate) fn expect_width(&self, skipped: usize, width: usize) -> Result<(), Error> {
        let mut lines = self.line_lengths().zip(&self.lines).skip(skipped);
        let Some((found, (_, line))) = lines.find(|(length, _)| *length != width) else {
            return Ok(());
        };
        let message = format!("expected {width} numbers on each line, found {found}");
        Err(self.source.error_at(*line, message))
    }

    /// The number of the first line with numbers.
    pub(crate) fn first_line(&self) -> usize {
        self.lines[0].1
    }

    /// How many numbers each line holds.
    pub(crate) fn line_lengths(&self) -> impl Iterator<Item = usize> {
        let ends = self.lines.iter().skip(1).map(|line| line.0).chain([self.values.len()]);
        ends.zip(&self.lines).map(|(end, line)| end - line.0)
    }

    pub(crate) fn cursor(&self) -> Cursor<'_> {
        Cursor { numbers: self, position: 0 }
    }
}

/// A position in [`Numbers`]. Each method takes the words for what it expects there.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    numbers: &'a Numbers<'a>,
    position: usize,
}

impl<'a> Cursor<'a> {
    /// The numbers that have not been taken.
    pub(crate) fn rest(&self) -> &'a [f64] {
        &self.numbers.values[self.position..]
    }

    /// How many numbers have been taken.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn number(&mut self, what: impl Display) -> Result<f64, Error> {
        let value = self.numbers.values.get(self.position).copied();
        let value = value.ok_or_else(|| {
            self.error(format!("expected {what}, but the file ends: it seems truncated"))
        })?;
        self.position += 1;
        Ok(value)
    }

    /// A number that is not negative.
    pub(crate) fn amount(&mut self, what: impl Display) -> Result<f64, Error> {
        let value = self.number(&what)?;
        if value < 0.0 {
            return Err(self.error(format!("expected {what}, zero or more, found {value}")));
        }
        Ok(value)
    }

    /// A whole number within `range`.
    pub(crate) fn whole(
        &mut self,
        what: impl Display,
        range: std::ops::RangeInclusive<usize>,
    ) -> Result<usize, Error> {
        let value = self.number(&what)?;
        let whole = value as usize;
        if whole as f64 == value && range.contains(&whole) {
            return Ok(whole);
        }
        let (low, high) = range.into_inner();
        Err(self
            .error(format!("expected {what}, a whole number from {low} to {high}, found {value}")))
    }

    /// Requires that nothing follows `what`.
    pub(crate) fn end(&mut self, what: impl Display) -> Result<(), Error> {
        let Ok(value) = self.number("") else { return Ok(()) };
        Err(self.error(format!("expected the file to end after {what}, found {value}")))
    }

    /// An error on the line of the last number taken.
    pub(crate) fn error(&self, message: impl Display) -> Error {
        let lines = &self.numbers.lines;
        let index = lines.partition_point(|&(first, _)| first < self.position);
        self.numbers.source.error_at(lines[index.saturating_sub(1)].1, message)
    }
}

/// The lines that hold more than a comment or a fence of Markdown, trimmed, with their numbers from 1.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let lines = text.lines().enumerate().map(|(index, line)| {
        let bytes = line.as_bytes();
        let opens_comment =
            |&i: &usize| matches!(bytes[i], b'#' | b'%') || bytes[i..].starts_with(b"//");
        (index + 1, line[..(0..bytes.len()).find(opens_comment).unwrap_or(line.len())].trim())
    });
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with("```"))
}

/// Whether commas separate the numbers of a file, or stand inside them.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    has_inner_commas: bool,
}

impl Notation {
    /// They stand inside if one does so on a line that separates its numbers in another way.
    pub(crate) fn detect<'t>(
        source: &Source,
        mut lines: impl Iterator<Item = (usize, &'t str)>,
    ) -> Self {
        let shows_it = |line: &str| {
            let mut fields =
                Self { has_inner_commas: true }.fields(line).flat_map(|field| field.split(':'));
            fields.clone().all(|field| number(field).is_some())
                && fields.clone().count() > 1
                && fields.any(|field| field.contains(','))
        };
        let is_declared = source.mark() == Some(Mark::Comma);
        Self {
            has_inner_commas: is_declared
                || lines.any(|(_, line)| line.contains(',') && shows_it(line)),
        }
    }

    /// Whether a line with a word on it starts with a number or mostly has numbers, or says that the
    /// lines below are something else: a section of another format, or a table with an unnamed index.
    fn may_belong_to_data(self, line: &str) -> bool {
        let mut are_numbers = self.fields(line).map(|field| number(field).is_some());
        let numbers = are_numbers.clone().filter(|is_number| *is_number).count();
        2 * numbers > are_numbers.clone().count()
            || are_numbers.next() == Some(true)
            || line.to_ascii_uppercase().contains("_SECTION")
            || line.starts_with([',', ';'])
    }

    pub(crate) fn fields(self, line: &str) -> impl Iterator<Item = &str> + Clone {
        let separates = move |c: char| {
            c.is_ascii_whitespace()
                || matches!(c, ';' | '"')
                || (c == ',' && !self.has_inner_commas)
        };
        line.split(separates).filter(|field| !field.is_empty() && *field != ",")
    }
}
