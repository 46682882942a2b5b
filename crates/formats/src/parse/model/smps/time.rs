//! The TIME file: which rows and columns belong to the second stage.

use super::sections::{Line, each_line};
use crate::error::quote;
use crate::parse::model::kind::Kind;
use crate::parse::model::mps::core::{Core, Target, shape};
use crate::parse::model::mps::layout::Layout;
use crate::{Error, Source};

pub(super) struct Stages {
    names: Vec<String>,
    pub(super) is_late_column: Vec<bool>,
    pub(super) is_late_row: Vec<bool>,
}

impl Stages {
    /// Whether the period with this `name` is the second.
    pub(super) fn is_late(&self, name: &str) -> Result<bool, String> {
        is_late(&self.names, name)
    }

    /// Requires that the first stage does not depend on the second.
    pub(super) fn check(&self, source: &Source, core: &Core) -> Result<(), Error> {
        let early = core.draft.rows.iter().zip(&self.is_late_row).filter(|(_, is_late)| !**is_late);
        for (row, _) in early {
            let late = row.terms.iter().find(|term| term.1 != 0.0 && self.is_late_column[term.0]);
            if let Some(&(column, _)) = late {
                let names = [&row.name, &core.draft.columns[column].name];
                let [name, column] = names.map(|name| quote(name));
                let fault =
                    format!("row {name} of the first stage uses column {column} of the second");
                return Err(source.error_at(row.line, fault));
            }
        }
        Ok(())
    }
}

fn is_late(periods: &[String], name: &str) -> Result<bool, String> {
    let position = periods.iter().position(|period| period == name.trim_matches('\''));
    position
        .map(|index| index > 0)
        .ok_or_else(|| format!("the TIME file has no period {}", quote(name)))
}

#[derive(Clone, Copy)]
enum Section {
    None,
    Periods,
    Rows,
    Columns,
}

struct Reader<'a> {
    core: &'a Core,
    section: Section,
    names: Vec<String>,
    columns: Vec<Option<bool>>,
    rows: Vec<Option<bool>>,
}

pub(super) fn parse(source: &Source, core: &Core, layout: Layout) -> Result<Stages, Error> {
    let mut reader = Reader {
        core,
        section: Section::None,
        names: Vec::new(),
        columns: vec![None; core.draft.columns.len()],
        rows: vec![None; core.draft.rows.len()],
    };
    let headers = (Kind::Time, &["PERIODS", "ROWS", "COLUMNS"][..]);
    let last = each_line((source, core), headers, layout, |line, _| reader.read(line))?;
    reader.finish().map_err(|fault| source.error_at(last, fault))
}

impl Reader<'_> {
    fn read(&mut self, line: Line<'_>) -> Result<(), String> {
        match (line, self.section) {
            (Line::Header(["PERIODS", ..]), _) => self.section = Section::Periods,
            (Line::Header(["ROWS"]), _) => self.section = Section::Rows,
            (Line::Header(["COLUMNS"]), _) => self.section = Section::Columns,
            (Line::Header(words), _) => return Err(shape("ROWS or COLUMNS alone", words)),
            (Line::Data([name]), Section::Periods) => self.add_period(name).map(drop)?,
            (Line::Data([column, row, name]), Section::Periods) => {
                let is_late = self.add_period(name)?;
                let first_column = self.core.draft.column(column)?;
                let first_row = match self.core.target(row)? {
                    Target::Row(row) => row,
                    _ if is_late => {
                        return Err("the second period must start at a constraint".into());
                    }
                    _ => 0,
                };
                if !is_late && (first_column, first_row) != (0, 0) {
                    return Err(
                        "the first period must start at the core's first column and row".into()
                    );
                }
                self.columns[first_column..].fill(Some(is_late));
                self.rows[first_row..].fill(Some(is_late));
            }
            (Line::Data([name, period]), Section::Rows) => {
                let is_late = is_late(&self.names, period)?;
                if let Target::Row(row) = self.core.target(name)? {
                    self.rows[row] = Some(is_late);
                }
            }
            (Line::Data([name, period]), Section::Columns) => {
                self.columns[self.core.draft.column(name)?] = Some(is_late(&self.names, period)?);
            }
            (Line::Data(fields), Section::None) => return Err(shape("PERIODS", fields)),
            (Line::Data(fields), Section::Periods) => {
                return Err(shape("a column, a row and a period", fields));
            }
            (Line::Data(fields), _) => return Err(shape("a name and a period", fields)),
        }
        Ok(())
    }

    /// Returns whether the new period is the second.
    fn add_period(&mut self, name: &str) -> Result<bool, String> {
        if self.names.len() == 2 {
            return Err(format!("{} is a third stage, and only two are supported", quote(name)));
        }
        if is_late(&self.names, name).is_ok() {
            return Err(format!("the period {} was already listed", quote(name)));
        }
        self.names.push(name.trim_matches('\'').into());
        Ok(self.names.len() == 2)
    }

    fn finish(self) -> Result<Stages, String> {
        if self.names.len() < 2 {
            return Err(format!("expected two periods, found {}", self.names.len()));
        }
        let draft = &self.core.draft;
        let known = |(is_late, name): (Option<bool>, &String)| {
            is_late.ok_or_else(|| format!("{} is in no period", quote(name)))
        };
        let columns = self.columns.into_iter().zip(draft.columns.iter().map(|column| &column.name));
        let rows = self.rows.into_iter().zip(draft.rows.iter().map(|row| &row.name));
        Ok(Stages {
            names: self.names,
            is_late_column: columns.map(known).collect::<Result<_, _>>()?,
            is_late_row: rows.map(known).collect::<Result<_, _>>()?,
        })
    }
}
