//! Tells the files of a model apart by their first words.

use super::words::{self, is_any};

pub(crate) const MINIMIZE: [&str; 4] = ["min", "minimize", "minimise", "minimum"];
pub(crate) const MAXIMIZE: [&str; 4] = ["max", "maximize", "maximise", "maximum"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Mps,
    Lp,
    Dec,
    Time,
    Stoch,
}

impl Kind {
    pub(crate) fn of(text: &str) -> Option<Self> {
        let lines = words::lines(text, &['*', '\\', '$']).map(|(_, line)| line.trim_start());
        let mut starts = lines.filter_map(|line| line.split([' ', '\t', '\\']).next()).peekable();
        let word = *starts.peek()?;
        // TSPLIB's files start with `NAME` too.
        if is_any(word, &["NAME", "ROWS", "OBJSENSE", "OBJSENS", "OBJNAME"])
            && starts.any(|start| is_any(start, &["ROWS"]))
        {
            return Some(Self::Mps);
        }
        let starts: [(&[&str], Self); 5] = [
            (&MINIMIZE, Self::Lp),
            (&MAXIMIZE, Self::Lp),
            (&["PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE"], Self::Dec),
            (&["TIME"], Self::Time),
            (&["STOCH"], Self::Stoch),
        ];
        starts.into_iter().find(|(keywords, _)| is_any(word, keywords)).map(|(_, kind)| kind)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mps => "a model in MPS format",
            Self::Lp => "a model in LP format",
            Self::Dec => "the blocks of a model, in .dec format",
            Self::Time => "the TIME file of an SMPS problem",
            Self::Stoch => "the STOCH file of an SMPS problem",
        }
    }
}
