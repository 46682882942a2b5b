//! The headers and data lines of TIME and STOCH files.

use crate::error::quote;
use crate::parse::model::kind::Kind;
use crate::parse::model::mps::core::Core;
use crate::parse::model::mps::layout::Layout;
use crate::parse::model::words::{self, is_any, number, truncated};
use crate::{Error, Source};

pub(super) enum Line<'a> {
    /// The words of a header, in capitals.
    Header(&'a [&'a str]),
    Data(&'a [&'a str]),
}

/// Gives `read` each line between the title and `ENDATA`, with its number, and returns the number of the
/// last. A header starts with one of `headers`.
pub(super) fn each_line(
    (source, core): (&Source, &Core),
    (kind, headers): (Kind, &[&str]),
    layout: Layout,
    mut read: impl FnMut(Line<'_>, usize) -> Result<(), String>,
) -> Result<usize, Error> {
    let text = source.text()?;
    let first_word = |content| str::split_whitespace(content).next().unwrap_or_default();
    // Beyond column 1 a star may start a name, unless stars are all of it.
    let is_comment = |content| {
        let word = first_word(content);
        str::starts_with(content, '*') || (word.bytes().all(|b| b == b'*') && !core.knows(word))
    };
    let mut lines = words::lines(&text, &[]).filter(|(_, content)| !is_comment(content)).peekable();
    let mut last = lines.peek().map_or(1, |first| first.0);
    if let Some(found) = Kind::of(&text).filter(|found| *found != kind) {
        let fault = format!("expected {}, found what looks like {}", kind.name(), found.name());
        return Err(source.error_at(last, fault));
    }
    let mut fields = Vec::new();
    lines.next_if(|(_, content)| is_any(first_word(content), &["TIME", "STOCH", "NAME"]));
    while let Some((line, content)) = lines.next() {
        layout.split(content, &mut fields);
        // A dollar starts a comment after the three fields that every entry has, unless it starts a pair.
        let is_comment = |&at: &usize| {
            fields[at].starts_with('$')
                && !core.knows(fields[at])
                && (fields[at] == "$"
                    || fields.get(at + 1).is_none_or(|next| number(next).is_err()))
        };
        fields.truncate((3..fields.len()).find(is_comment).unwrap_or(fields.len()));
        let (word, count) = (first_word(content), fields.len());
        let is_indented = content.starts_with(char::is_whitespace);
        // A name may be spelled like a keyword.
        let has_number = || fields.iter().any(|field| number(field).is_ok());
        let is_keyword = |keywords| {
            is_any(word, keywords)
                && !(count > 1 && core.knows(word) && (is_indented || has_number()))
        };
        let outcome = if is_keyword(&["ENDATA"]) {
            return match lines.next() {
                Some((line, _)) => Err(source.error_at(line, "expected nothing after ENDATA")),
                None => Ok(line),
            };
        } else if is_keyword(headers) {
            let capitals = content.to_ascii_uppercase();
            read(Line::Header(&capitals.split_whitespace().collect::<Vec<_>>()), line)
        } else if count == 1 && !is_indented {
            Err(format!("the section {} is not supported", quote(word)))
        } else {
            read(Line::Data(&fields), line)
        };
        outcome.map_err(|fault| source.error_at(line, fault))?;
        last = line;
    }
    Err(source.error_at(last, truncated("ENDATA")))
}
