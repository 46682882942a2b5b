//! The fields of a line, in the free and the fixed form of MPS and SMPS.

use crate::Error;

/// The characters of each field of the fixed form, counted from 0.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Fields are separated by white space.
    Free,
    /// Fields stand in fixed places, so names may hold blanks.
    Fixed,
}

impl Layout {
    /// Reads a file as free, or else as fixed. If both fail, the error is of the one that got further.
    pub(crate) fn either<T>(read: impl Fn(Self) -> Result<T, Error>) -> Result<T, Error> {
        read(Self::Free).or_else(|free| {
            read(Self::Fixed).map_err(|fixed| if fixed.line > free.line { fixed } else { free })
        })
    }

    /// Replaces `fields` by those of `line` that are not empty. A comment, or a line that does not fit the
    /// fixed places, is split as a free one.
    pub(crate) fn split<'t>(self, line: &'t str, fields: &mut Vec<&'t str>) {
        fields.clear();
        if self == Self::Free
            || line.contains('\t')
            || split_fixed(line.trim_end(), fields).is_none()
        {
            fields.clear();
            fields.extend(line.split_ascii_whitespace());
        }
    }
}

fn split_fixed<'t>(line: &'t str, fields: &mut Vec<&'t str>) -> Option<()> {
    let part = |start: usize, end: usize| line.get(start.min(line.len())..end.min(line.len()));
    let mut position = 0;
    for (start, end) in FIXED_FIELDS {
        if !part(position, start)?.trim().is_empty() {
            return None;
        }
        let rest = part(start, line.len())?;
        if rest.starts_with("$ ") && !fields.is_empty() {
            fields.extend(rest.split_ascii_whitespace());
            return Some(());
        }
        fields.extend(Some(part(start, end)?.trim()).filter(|field| !field.is_empty()));
        position = end;
    }
    (position >= line.len()).then_some(())
}
