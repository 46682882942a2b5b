//! The keywords of an LP file.

use crate::parse::model::kind::{MAXIMIZE, MINIMIZE};
use crate::parse::model::words::is_any;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Minimize,
    Maximize,
    Rows,
    Bounds,
    Integers,
    Binaries,
    /// A section that must be empty, with what it would hold.
    Unsupported(&'static str),
    End,
}

const GENERAL: Section = Section::Unsupported("general or piecewise-linear parts");
const SEMI: Section = Section::Unsupported("semi-continuous variables");
const PARTIAL: Section = Section::Unsupported("partial integers");
const SETS: Section = Section::Unsupported("special ordered sets");

const PAIRS: [(&[(&str, &str)], Section); 5] = [
    (&[("subject", "to"), ("such", "that")], Section::Rows),
    (&[("general", "constraints"), ("general", "constraint")], GENERAL),
    (&[("semi", "continuous"), ("semi", "integers")], SEMI),
    (&[("partial", "integers")], PARTIAL),
    (
        &[("lazy", "constraints"), ("user", "cuts"), ("delayed", "rows"), ("model", "cuts")],
        Section::Unsupported("lazy rows or user cuts"),
    ),
];

/// The words that most readers know, and those that only Xpress or GLPK does.
const WORDS: [(&[&str], &[&str], Section); 11] = [
    (&MINIMIZE, &[], Section::Minimize),
    (&MAXIMIZE, &[], Section::Maximize),
    (&["st", "s.t.", "st."], &["subjectto", "suchthat"], Section::Rows),
    (&["bounds", "bound"], &[], Section::Bounds),
    (&["gencons", "pwlobj", "pwl"], &[], GENERAL),
    (
        &["generals", "general", "gen", "integers", "integer"],
        &["gens", "ints", "int"],
        Section::Integers,
    ),
    (&["binaries", "binary", "bin"], &["bins"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], &["s.c.", "s.i."], SEMI),
    (&[], &["p.i."], PARTIAL),
    (&["sos"], &[], SETS),
    (&["end"], &[], Section::End),
];

/// A word or two that open a section, unless they are meant as names.
#[derive(Clone, Copy)]
pub(super) struct Keyword<'t> {
    pub(super) section: Section,
    pub(super) text: &'t str,
    pub(super) is_rare: bool,
}

impl<'t> Keyword<'t> {
    /// The keyword that starts `text`.
    pub(super) fn starting(text: &'t str) -> Option<Self> {
        let first = word(text)?;
        let rest = text[first.len()..].trim_start_matches([' ', '\t']);
        let second = word(rest).unwrap_or_default();
        let is_pair = |&(a, b): &(&str, &str)| {
            a.eq_ignore_ascii_case(first) && b.eq_ignore_ascii_case(second.trim_end_matches(':'))
        };
        if let Some(&(_, section)) = PAIRS.iter().find(|(pairs, _)| pairs.iter().any(is_pair)) {
            let text = &text[..text.len() - rest.len() + second.len()];
            return Some(Self { section, text, is_rare: false });
        }
        WORDS.iter().find_map(|&(common, rare, section)| {
            let is_rare = is_any(first, rare);
            (is_rare || is_any(first, common)).then_some(Self { section, text: first, is_rare })
        })
    }

    pub(super) fn first_word(self) -> &'t str {
        word(self.text).unwrap_or_default()
    }

    pub(super) fn is_pair(self) -> bool {
        self.first_word().len() < self.text.len()
    }
}

/// The word that starts `text`, if it has only the characters of keywords.
fn word(text: &str) -> Option<&str> {
    let is_inside = |byte: &u8| byte.is_ascii_alphabetic() || b".-:".contains(byte);
    let (word, rest) = text.split_at(text.bytes().take_while(is_inside).count());
    rest.chars().next().is_none_or(|next| next.is_whitespace() || next == '\\').then_some(word)
}
