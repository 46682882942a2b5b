//! Tells the headers of an LP file from columns that are called `bin`, `st` or `end`.
//!
//! In expressions and bounds, what follows the word decides. A list of integer columns has no grammar, so
//! there the layout of the file does, and a word that fits both readings is an error.

use super::cursor::Cursor;
use super::keywords::{Keyword, Section};
use super::writer::Writer;
use crate::Error;
use crate::error::quote;
use crate::parse::model::draft::{Draft, DraftColumn};
use crate::parse::model::words::have_same_case;

/// The sections so far, and how the file lays them out.
pub(super) struct Outline<'a> {
    pub(super) header: Keyword<'a>,
    header_indent: usize,
    opened: Vec<Section>,
    /// The least indent of all statements, and that of the last one in this section.
    least_indent: usize,
    last_indent: Option<usize>,
    writer: Writer,
}

impl<'a> Outline<'a> {
    pub(super) fn new(header: Keyword<'a>, writer: Writer) -> Self {
        let (opened, least_indent) = (Vec::new(), usize::MAX);
        Self { header, header_indent: 0, opened, least_indent, last_indent: None, writer }
    }

    /// Takes the `header` that comes next.
    pub(super) fn open(&mut self, header: Keyword<'a>, cursor: &mut Cursor<'a>) {
        (self.header, self.last_indent) = (header, None);
        self.header_indent = cursor.indent.unwrap_or(0);
        if !self.opened.contains(&header.section) {
            self.opened.push(header.section);
        }
        cursor.take(header.text.len());
    }

    /// The header that comes next, or none if a statement of the present section does.
    pub(super) fn next(
        &mut self,
        cursor: &Cursor<'a>,
        draft: &Draft,
    ) -> Result<Option<Keyword<'a>>, Error> {
        if let Some(keyword) = cursor.keyword() {
            let is_header = match self.header.section {
                Section::Minimize | Section::Maximize => true,
                Section::Integers | Section::Binaries => self.ends_list(keyword, cursor, draft)?,
                section => !starts_statement(keyword, cursor, section),
            };
            if is_header {
                return Ok(Some(keyword));
            }
        }
        if let Some(indent) = cursor.indent {
            (self.least_indent, self.last_indent) = (self.least_indent.min(indent), Some(indent));
        }
        Ok(None)
    }

    fn ends_list(
        &self,
        keyword: Keyword<'_>,
        at: &Cursor<'_>,
        draft: &Draft,
    ) -> Result<bool, Error> {
        let (word, indent) = (keyword.first_word(), at.indent.unwrap_or(0));
        let column = draft.find_column(word).map(|index| &draft.columns[index]);
        let is_deeper = indent > self.header_indent;
        let after = at.after(keyword.text.len());
        let is_possible = match keyword.section {
            Section::End => after.rest.is_empty(),
            Section::Minimize | Section::Maximize => false,
            Section::Bounds if !starts_bound(after) => false,
            section => !self.opened.contains(&section),
        };
        let is_in_style = have_same_case(word, self.header.first_word());
        let is_shallower = match self.last_indent {
            Some(last) => indent < last,
            None => after.indent > Some(indent) || (is_in_style && indent < self.least_indent),
        };
        let is_named_again = || after.rest.split_whitespace().any(|later| later == word);
        let verdict = match column {
            _ if is_possible && matches!(keyword.section, Section::End | Section::Bounds) => {
                Some(true)
            }
            // A column that no row uses may be named here first.
            None if !is_deeper || !self.is_indented_throughout() => Some(true),
            None if !is_possible || self.writer.indents_lists => Some(false),
            None => is_in_style.then_some(true),
            Some(_) if is_deeper || !is_possible => Some(false),
            Some(column) if self.writer.is_pulp => {
                Some(word == "Binaries" && !is_general_in_pulp(column, after, draft))
            }
            Some(_) if is_shallower => Some(true),
            Some(_) if keyword.is_rare => Some(false),
            Some(column) if column.is_integer => Some(true),
            Some(_) if is_named_again() => None,
            Some(_) => (!is_in_style || is_needless(keyword, after, draft)).then_some(false),
        };
        verdict.ok_or_else(|| {
            at.error_ahead(format!(
                "{} may be a column or the keyword of a section: indent the names in this list and not the keywords, or rename the column",
                quote(word)
            ))
        })
    }

    fn is_indented_throughout(&self) -> bool {
        self.least_indent > self.header_indent
    }
}

/// Whether the `keyword` that comes next ends the objective, where a name could stand too. It does not if
/// the header of the rows is still to come.
pub(super) fn ends_objective(keyword: Keyword<'_>, cursor: &Cursor<'_>) -> bool {
    let lines = cursor.rest.lines().skip(1).map(|line| line.split('\\').next().unwrap_or(line));
    let mut head = lines.take_while(|line| !line.contains(['<', '>', '=']));
    let opens_rows = |line: &str| {
        Keyword::starting(line.trim()).is_some_and(|later| later.section == Section::Rows)
    };
    keyword.is_pair() || !head.any(opens_rows)
}

/// Whether the `keyword` that comes next is a name at the start of a row or a bound.
fn starts_statement(keyword: Keyword<'_>, cursor: &Cursor<'_>, section: Section) -> bool {
    let mut after = cursor.after(keyword.text.len());
    let is_same_line = after.indent.is_none();
    match after.rest.as_bytes() {
        _ if keyword.is_pair() => false,
        [b':' | b'<' | b'>' | b'=', ..] => true,
        // The first bound may start with a sign.
        [b'+' | b'-', ..] => is_same_line || keyword.section != Section::Bounds,
        _ => section == Section::Bounds && is_same_line && after.word(&["free"]),
    }
}

fn starts_bound(mut cursor: Cursor<'_>) -> bool {
    let mut limit = cursor;
    (matches!(limit.limit(), Ok(Some(_))) && limit.relation().is_some())
        || (cursor.name().is_some()
            && (cursor.relation().is_some() || (cursor.indent.is_none() && cursor.word(&["free"]))))
}

/// PuLP gives a bound to each general integer column and to no binary one, and writes no empty list.
fn is_general_in_pulp(column: &DraftColumn, mut after: Cursor<'_>, draft: &Draft) -> bool {
    let is_bounded = |column: &DraftColumn| column.is_bounded != [false; 2];
    let next = after.name().and_then(|name| draft.find_column(name));
    let goes_on =
        after.rest.is_empty() || next.is_some_and(|next| is_bounded(&draft.columns[next]));
    is_bounded(column) && goes_on
}

/// Whether the section would be empty, or is opened later by a word that is no column.
fn is_needless(keyword: Keyword<'_>, after: Cursor<'_>, draft: &Draft) -> bool {
    let is_sure = |later: &Keyword<'_>| draft.find_column(later.first_word()).is_none();
    let mut later = after.rest.lines().filter_map(|line| Keyword::starting(line.trim()));
    after.keyword().is_some_and(|next| is_sure(&next))
        || later.any(|later| later.section == keyword.section && is_sure(&later))
}
