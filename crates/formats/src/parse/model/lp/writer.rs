//! What the writers of LP files state in comments, and what follows from it.

use super::cursor::Cursor;
use crate::Error;
use crate::error::quote;
use crate::parse::model::draft::{Draft, Sides};
use crate::parse::model::words::{is_any, number};

#[derive(Clone, Copy)]
pub(super) struct Writer {
    pub(super) is_pulp: bool,
    /// Whether it puts spaces around all names, and does not check that the format allows them.
    pub(super) is_unchecked: bool,
    /// Whether it indents every name in a list, and no header.
    pub(super) indents_lists: bool,
    is_xpress: bool,
    escapes_names: bool,
}

impl Writer {
    /// Reads the comments that `text` starts with.
    pub(super) fn of(text: &str) -> Self {
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let head: Vec<_> = lines.take_while(|line| line.starts_with('\\')).collect();
        // GLPK and Pyomo frame their titles too, but leave a blank line after them.
        let is_framed =
            matches!(head[..], [title] if title.starts_with("\\* ") && title.ends_with(" *\\"));
        let is_pulp = is_framed
            && matches!(text.lines().nth(1).map(str::trim), Some("Minimize" | "Maximize"));
        let titles = ["\\ SCIP STATISTICS", "\\ File written by HiGHS .lp file handler"];
        let is_scip_or_highs = head.iter().any(|line| titles.contains(line));
        Self {
            is_pulp,
            is_unchecked: is_pulp || is_scip_or_highs,
            indents_lists: is_scip_or_highs || (is_framed && head[0].starts_with("\\* Problem: ")),
            is_xpress: head.iter().any(|line| line.starts_with("\\FICO Xpress")),
            escapes_names: head.contains(&"\\Names escaped using: @"),
        }
    }

    /// Whether columns without an upper bound are binary under this `header`, as Xpress has it.
    pub(super) fn implies_binary(&self, header: &str) -> bool {
        self.is_xpress && is_any(header, &["integers", "integer", "ints", "int"])
    }

    /// Xpress writes the lower side of a range as a second row without a name. Gives that side to the
    /// last row, and returns whether it did.
    pub(super) fn joins_range(
        &self,
        draft: &mut Draft,
        terms: &[(usize, f64)],
        sides: Sides,
    ) -> bool {
        let is_first_half = |limits: (f64, f64)| limits.0 == f64::NEG_INFINITY;
        let (lower, upper) = sides.limits();
        match draft.rows.last_mut() {
            Some(last)
                if self.is_xpress
                    && last.terms == terms
                    && is_first_half(last.sides.limits())
                    && upper == f64::INFINITY =>
            {
                last.sides = Sides::between(lower, last.sides.limits().1);
                true
            }
            _ => false,
        }
    }

    /// Gives rows and columns the names that they had before Xpress escaped them.
    pub(super) fn restore_names(&self, draft: &mut Draft) {
        if self.escapes_names {
            let columns = draft.columns.iter_mut().map(|column| &mut column.name);
            let names = columns.chain(draft.rows.iter_mut().map(|row| &mut row.name));
            names.filter(|name| name.contains('@')).for_each(|name| *name = unescaped(name));
        }
    }
}

/// The constant that GLPK puts in a comment after the `objective`.
pub(super) fn commented_constant(objective: &str) -> Option<f64> {
    objective.lines().find_map(|line| {
        let value = line.trim().strip_prefix("\\* constant term = ")?.strip_suffix(" *\\")?;
        number(value).ok()
    })
}

/// `@_` stands for nothing, and `@` with two hexadecimal digits for that character.
fn unescaped(name: &str) -> String {
    let mut parts = name.split('@');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let code = part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        match (part.strip_prefix('_'), code.filter(u8::is_ascii)) {
            (Some(rest), _) => plain.push_str(rest),
            (_, Some(code)) => {
                plain.extend([char::from(code)].into_iter().chain(part[2..].chars()))
            }
            _ => plain.extend(["@", part]),
        }
    }
    plain
}

/// Refuses a term from `start` to `end` that is not whole words, in a file whose writer makes them so. It
/// comes from a name such as `2x` or `x-1`, which would be read as an expression.
pub(super) fn check_spacing(
    start: &Cursor<'_>,
    end: &Cursor<'_>,
    has_factor: bool,
    is_stray: bool,
) -> Result<(), Error> {
    let term = &start.rest[..start.rest.len() - end.rest.len()];
    let is_cut = !term.ends_with(|c: char| c.is_whitespace()) && end.rest.starts_with(['+', '-']);
    let mut words = start.rest.split_ascii_whitespace();
    let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let is_number = || first.bytes().all(|b| b.is_ascii_digit()) || first.parse::<f64>().is_ok();
    let word = match has_factor {
        true if is_stray || !is_number() => first,
        true if is_cut || second.starts_with('*') && second != "*" => second,
        false if is_cut => first,
        _ => return Ok(()),
    };
    Err(start.error_ahead(format!(
        "{} reads as an expression, but seems to be a name that the LP format does not allow: rename the column, or write the model as MPS",
        quote(word)
    )))
}
