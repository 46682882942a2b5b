//! The words and signs of an LP file. What a word is depends on its place, so the grammar asks for each.

use super::keywords::Keyword;
use crate::error::quote;
use crate::parse::model::draft::Relation;
use crate::parse::model::words::{is_any, truncated, unsupported};
use crate::{Error, Source};

/// A place in the text, before a token. A copy looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    source: &'a Source,
    pub(super) rest: &'a str,
    /// The lines of the last token taken and of the next.
    pub(super) line: usize,
    pub(super) next_line: usize,
    /// The indent of the next token, if it is the first on its line.
    pub(super) indent: Option<usize>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: &'a Source, text: &'a str) -> Self {
        let mut cursor = Self { source, rest: text, line: 1, next_line: 1, indent: Some(0) };
        cursor.skip_space();
        cursor
    }

    /// Takes a token of this `length`.
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        let token;
        (token, self.rest) = self.rest.split_at(length);
        (self.line, self.indent) = (self.next_line, None);
        self.skip_space();
        token
    }

    /// The place after the next `length` bytes.
    pub(super) fn after(mut self, length: usize) -> Self {
        self.take(length);
        self
    }

    fn skip_space(&mut self) {
        loop {
            let length = match self.rest.as_bytes() {
                [b'\n', ..] => {
                    (self.next_line, self.indent) = (self.next_line + 1, Some(0));
                    self.rest = &self.rest[1..];
                    continue;
                }
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
                [b'\\', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                [0x80..=0xff, ..] => match self.rest.chars().next() {
                    Some(space) if space.is_whitespace() => space.len_utf8(),
                    _ => return,
                },
                _ => return,
            };
            self.rest = &self.rest[length..];
            self.indent = self.indent.map(|indent| indent + 1);
        }
    }

    /// Whether no token is left on the line of the last.
    pub(super) fn is_at_line_end(&self) -> bool {
        self.indent.is_some() || self.rest.is_empty()
    }

    /// The keyword that comes next, at the start of a line.
    pub(super) fn keyword(&self) -> Option<Keyword<'a>> {
        self.indent.and_then(|_| Keyword::starting(self.rest))
    }

    /// Takes `symbol` if it comes next.
    pub(super) fn symbol(&mut self, symbol: char) -> bool {
        self.rest.starts_with(symbol).then(|| self.take(1)).is_some()
    }

    /// Takes the next name if it is one of these `words`.
    pub(super) fn word(&mut self, words: &[&str]) -> bool {
        let length = name_length(self.rest);
        is_any(&self.rest[..length], words).then(|| self.take(length)).is_some()
    }

    pub(super) fn name(&mut self) -> Option<&'a str> {
        if starts_with_number(self.rest) || self.rest.starts_with('[') {
            return None;
        }
        let length = name_length(self.rest);
        (length > 0).then(|| self.take(length))
    }

    /// A name and its colon. If a space follows that, the name may hold operators.
    pub(super) fn label(&mut self) -> Option<&'a str> {
        let word =
            self.rest.bytes().take_while(|byte| !byte.is_ascii_whitespace() && *byte != b'\\');
        let name = self.rest[..word.count()].strip_suffix(':');
        let length = name.map_or_else(|| name_length(self.rest), str::len);
        let mut ahead = *self;
        let name = ahead.take(length);
        (length > 0 && ahead.indent.is_none() && ahead.symbol(':')).then(|| {
            *self = ahead;
            name
        })
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        let (relation, length) = match self.rest.as_bytes() {
            [b'<', b'-', b'>', ..] => return None,
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Relation::AtMost, 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Relation::AtLeast, 2),
            [b'=', b'=', ..] => (Relation::Equal, 2),
            [b'<', ..] => (Relation::AtMost, 1),
            [b'>', ..] => (Relation::AtLeast, 1),
            [b'=', ..] => (Relation::Equal, 1),
            _ => return None,
        };
        self.take(length);
        Some(relation)
    }

    /// The product of the signs that follow, if any do.
    pub(super) fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        loop {
            let sign = match self.rest.as_bytes() {
                [b'-', b'>', ..] => return product,
                [b'-', ..] => -1.0,
                [b'+', ..] => 1.0,
                _ => return product,
            };
            self.take(1);
            product = Some(sign * product.unwrap_or(1.0));
        }
    }

    /// A number in digits.
    pub(super) fn number(&mut self) -> Result<Option<f64>, Error> {
        if !starts_with_number(self.rest) {
            return Ok(None);
        }
        let bytes = self.rest.as_bytes();
        let digits = |from: usize| {
            from + bytes[from..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.'))
                .count()
        };
        let mantissa = digits(0);
        let length = match bytes[mantissa..] {
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
            [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
            _ => mantissa,
        };
        // A name may hold a comma, so `1,5 x` would otherwise be a product of 1 and a column `,5`.
        match self.rest[..length].parse() {
            Ok(value) if bytes.get(length) != Some(&b',') => {
                self.take(length);
                Ok(Some(value))
            }
            _ => Err(self.expected("a number with a decimal point")),
        }
    }

    /// A limit with its signs. Only here is `inf` a number, and elsewhere a name.
    pub(super) fn limit(&mut self) -> Result<Option<f64>, Error> {
        let sign = self.signs().unwrap_or(1.0);
        let size = match self.number()? {
            None if self.rest.starts_with(['i', 'I']) && self.word(&["inf", "infinity"]) => {
                Some(f64::INFINITY)
            }
            size => size,
        };
        Ok(size.map(|size| sign * size))
    }

    /// The error that the next token is not `what`.
    pub(super) fn expected(&self, what: &str) -> Error {
        let word = self.rest.split_whitespace().next().unwrap_or_default();
        let fault = match word.as_bytes() {
            [] => return self.error(truncated(what)),
            [b'-', b'>', ..] | [b'<', b'-', b'>', ..] => unsupported("->", "indicator constraints"),
            [b'[' | b'^', ..] | [b'*'] => unsupported(&word[..1], "quadratic terms"),
            [b'0'..=b'9' | b'*', ..]
                if word.parse::<f64>().is_err() && !what.starts_with("a number") =>
            {
                let found = quote(word);
                format!("expected {what}, found {found} (a name cannot start with a digit or `*`)")
            }
            _ => format!("expected {what}, found {}", quote(word)),
        };
        self.error_ahead(fault)
    }

    /// An error at the last token.
    pub(super) fn error(&self, message: String) -> Error {
        self.source.error_at(self.line, message)
    }

    /// An error at the next token.
    pub(super) fn error_ahead(&self, message: String) -> Error {
        self.source.error_at(self.next_line, message)
    }
}

fn starts_with_number(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

/// A name ends at white space or at an operator, unless that stands within its brackets.
fn name_length(text: &str) -> usize {
    let mut depth = 0_usize;
    for (at, byte) in text.bytes().enumerate() {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            continue;
        }
        match byte {
            b'[' | b'(' => depth += 1,
            b']' | b')' => depth = depth.saturating_sub(1),
            b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=' | b':' if depth == 0 => return at,
            b' ' | b'\t'..=b'\r' | b'\\' => return at,
            0xc0.. if text[at..].starts_with(char::is_whitespace) => return at,
            _ => {}
        }
    }
    text.len()
}
