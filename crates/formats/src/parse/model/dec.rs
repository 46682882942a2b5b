//! The grammar of GCG's `.dec` files.

use hashbrown::HashSet;
use ottimo_model::{Blocks, Column, Model};

use super::roster::Roster;
use super::words::{self, have_same_case, is_any, some_of};
use crate::error::quote;
use crate::{Error, Source};

/// What the next word is.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Keyword,
    Presolved,
    /// A flag on the rows that are not listed, which are dualized whatever it says.
    Flag,
    Count,
    BlockOfRows,
    BlockOfColumns,
    /// The rows of a block, or with none of the master.
    Rows(Option<usize>),
    Columns,
}

const KEYWORDS: [(&[&str], Expecting); 7] = [
    (&["PRESOLVED"], Expecting::Presolved),
    (&["CONSDEFAULTMASTER", "INCOMPLETE"], Expecting::Flag),
    (&["NBLOCKS"], Expecting::Count),
    (&["BLOCK", "BLOCKCONSS", "BLOCKCONS"], Expecting::BlockOfRows),
    (&["BLOCKVARS", "BLOCKVAR"], Expecting::BlockOfColumns),
    (&["MASTERCONSS", "MASTERCONS"], Expecting::Rows(None)),
    (
        &["MASTERVARS", "MASTERVAR", "STATICVARS", "STATICVAR", "LINKINGVARS", "LINKINGVAR"],
        Expecting::Columns,
    ),
];

/// The blocks, and notes on what was assumed.
pub(crate) fn parse(
    source: &Source,
    text: &str,
    model: &Model,
) -> Result<(Blocks, Vec<String>), Error> {
    let mut reader = Reader {
        roster: Roster::new(model),
        columns: model.columns().iter().map(Column::name).collect(),
        expecting: Expecting::Keyword,
        keyword: "",
        count: None,
        is_presolved: false,
        has_columns: false,
    };
    let mut last = 1;
    let lines = words::lines(text, &['\\']);
    let split = |(line, content)| reader.split(content).into_iter().map(move |word| (line, word));
    let words: Vec<_> = lines.flat_map(split).collect();
    for (index, &(line, word)) in words.iter().enumerate() {
        let next = words.get(index + 1).copied();
        reader.read((line, word), next).map_err(|fault| source.error_at(line, fault))?;
        last = line;
    }
    if !reader.is_between_values() {
        return Err(source.error_at(last, words::truncated("a number")));
    }
    let found = reader.roster.blocks.len();
    match reader.count {
        Some((count, line)) if count < found => {
            let fault = format!("NBLOCKS is {count}, but the file lists {found} blocks");
            Err(source.error_at(line, fault))
        }
        None if found == 0 => {
            Err(source.error_at(last, "expected NBLOCKS and a BLOCK, found neither"))
        }
        _ => {
            let notes = reader.notes();
            Ok((reader.roster.finish(source)?, notes))
        }
    }
}

fn keyword(word: &str) -> Option<Expecting> {
    KEYWORDS.iter().find(|(keywords, _)| is_any(word, keywords)).map(|(_, next)| *next)
}

struct Reader<'m> {
    roster: Roster<'m>,
    columns: HashSet<&'m str>,
    expecting: Expecting,
    /// The last keyword, as the file spells it.
    keyword: &'m str,
    /// The value of `NBLOCKS`, and its line.
    count: Option<(usize, usize)>,
    is_presolved: bool,
    has_columns: bool,
}

impl<'m> Reader<'m> {
    fn split(&self, content: &'m str) -> Vec<&'m str> {
        let content = content.trim();
        // The names of a fixed MPS file may hold blanks.
        let is_name = || self.roster.row(content).is_ok() || self.columns.contains(content);
        if content.contains(' ') && is_name() {
            return vec![content];
        }
        content.split_whitespace().take_while(|word| !word.starts_with('\\')).collect()
    }

    /// Whether `word` is a name that the present list may still take.
    fn is_listable(&self, word: &str) -> bool {
        match self.expecting {
            Expecting::Rows(_) => self.roster.row(word).is_ok_and(|row| !self.roster.has(row)),
            Expecting::Columns => self.columns.contains(word),
            _ => false,
        }
    }

    /// What `word` announces, if it is a keyword here and not a name with the same spelling.
    fn announced(
        &self,
        (line, word): (usize, &str),
        next: Option<(usize, &str)>,
    ) -> Result<Option<Expecting>, String> {
        let found = keyword(word).filter(|_| self.is_between_values());
        if found.is_none() || !self.is_listable(word) {
            return Ok(found);
        }
        if !matches!(found, Some(Expecting::Rows(_) | Expecting::Columns)) {
            let is_value = |(at, value): (usize, &str)| {
                value.parse::<usize>().is_ok() && (at == line || !self.is_listable(value))
            };
            return Ok(found.filter(|_| next.is_some_and(is_value)));
        }
        match have_same_case(word, self.keyword) {
            true => Err(format!(
                "{} is both a keyword and a name in the model: rename it there",
                quote(word)
            )),
            false => Ok(None),
        }
    }

    fn is_between_values(&self) -> bool {
        matches!(self.expecting, Expecting::Keyword | Expecting::Rows(_) | Expecting::Columns)
    }

    fn read(
        &mut self,
        (line, word): (usize, &'m str),
        next: Option<(usize, &str)>,
    ) -> Result<(), String> {
        if let Some(announced) = self.announced((line, word), next)? {
            (self.expecting, self.keyword) = (announced, word);
            return Ok(());
        }
        let whole = || {
            word.parse::<usize>()
                .map_err(|_| format!("expected a whole number, found {}", quote(word)))
        };
        match self.expecting {
            Expecting::Keyword => {
                return Err(format!("expected a keyword such as BLOCK, found {}", quote(word)));
            }
            Expecting::Presolved => {
                (self.is_presolved, self.expecting) = (whole()? > 0, Expecting::Keyword);
            }
            Expecting::Flag => self.expecting = whole().map(|_| Expecting::Keyword)?,
            Expecting::Count => {
                (self.count, self.expecting) = (Some((whole()?, line)), Expecting::Keyword);
            }
            Expecting::BlockOfRows => {
                self.roster.blocks.entry(whole()?).or_default();
                self.expecting = Expecting::Rows(Some(whole()?));
            }
            Expecting::BlockOfColumns => self.expecting = whole().map(|_| Expecting::Columns)?,
            Expecting::Rows(block) => {
                let row = self.roster.row(word).map_err(|fault| self.explain(fault))?;
                self.roster.assign(row, block, line)?;
            }
            Expecting::Columns if self.columns.contains(word) => self.has_columns = true,
            Expecting::Columns => {
                return Err(self.explain(format!("the model has no column {}", quote(word))));
            }
        }
        Ok(())
    }

    fn explain(&self, unknown_name: String) -> String {
        match self.is_presolved {
            true => format!(
                "{unknown_name} (PRESOLVED 1 means that the names are those after SCIP's presolve)"
            ),
            false => unknown_name,
        }
    }

    fn notes(&self) -> Vec<String> {
        let unlisted = self.roster.unlisted();
        let filled = self.roster.blocks.values().filter(|rows| !rows.is_empty()).count();
        let empty = self.count.map_or(self.roster.blocks.len(), |count| count.0) - filled;
        let notes = [
            self.is_presolved.then(|| {
                "the blocks were written for a presolved model, and are applied to the model as it is".into()
            }),
            (!unlisted.is_empty()).then(|| {
                format!("rows that the block file does not list are dualized: {}", some_of(unlisted.into_iter()))
            }),
            self.has_columns.then(|| {
                "the block file's lists of variables are not used: the rows decide where a variable belongs".into()
            }),
            (empty > 0).then(|| format!("blocks without rows are left out: {empty}")),
        ];
        notes.into_iter().flatten().collect()
    }
}
