//! Lines, keywords and numbers, as all files of a model write them.

use crate::error::quote;

/// A message lists this many names.
const SHOWN: usize = 3;

/// The lines that are neither empty nor a comment, with their numbers from 1. They keep their indent.
pub(crate) fn lines<'t>(
    text: &'t str,
    comments: &'static [char],
) -> impl Iterator<Item = (usize, &'t str)> + Clone {
    let numbered = text.lines().enumerate().map(|(index, line)| (index + 1, line.trim_end()));
    numbered.filter(move |(_, line)| !line.is_empty() && !line.trim_start().starts_with(comments))
}

pub(crate) fn is_any(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// The number that `field` spells, which may be infinite and may have Fortran's exponent.
pub(crate) fn number(field: &str) -> Result<f64, String> {
    let value = field.parse().or_else(|_| field.replace(['D', 'd'], "e").parse::<f64>());
    (value.ok().filter(|value| !value.is_nan()))
        .ok_or_else(|| format!("expected a number, found {}", quote(field)))
}

/// Whether two keywords are both in capitals, both in small letters, or both mixed.
pub(crate) fn have_same_case(one: &str, other: &str) -> bool {
    let case = |word: &str| [char::is_lowercase, char::is_uppercase].map(|is| word.contains(is));
    case(one) == case(other)
}

/// The note that says `what` holds for some `names`, if there are any.
pub(crate) fn note<'n>(what: &str, names: impl IntoIterator<Item = &'n str>) -> Option<String> {
    let mut names: Vec<_> = names.into_iter().collect();
    // Only the first few are shown, and there may be millions.
    if names.len() > SHOWN {
        names.select_nth_unstable(SHOWN);
    }
    let shown = names.len().min(SHOWN);
    names[..shown].sort_unstable();
    (!names.is_empty()).then(|| format!("{what}: {}", some_of(names.into_iter())))
}

/// The message for a file that lacks its `last` word.
pub(crate) fn truncated(last: &str) -> String {
    format!("expected {last}, but the file ends: it seems truncated")
}

/// The message for a part of a format that no linear model has.
pub(crate) fn unsupported(word: &str, what: &str) -> String {
    format!("{} is not supported: the model must be linear, without {what}", quote(word))
}

/// Up to three `names`, and the number of the others.
pub(crate) fn some_of<'n>(names: impl ExactSizeIterator<Item = &'n str>) -> String {
    let others = names.len().saturating_sub(SHOWN);
    let shown = names.take(SHOWN).map(quote).collect::<Vec<_>>().join(", ");
    if others > 0 { format!("{shown} and {others} more") } else { shown }
}
