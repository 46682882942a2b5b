//! The grammar of MPS, fixed and free.

mod comments;
pub(crate) mod core;
pub(crate) mod layout;
mod section;

use ottimo_model::Sense;

use self::comments::Comments;
use self::core::{Core, shape};
use self::layout::Layout;
use self::section::{Section, check_supported};
use crate::Error;
use crate::error::quote;
use crate::parse::model::kind::{MAXIMIZE, MINIMIZE};
use crate::parse::model::words::{is_any, truncated};
use crate::source::Pieces;

pub(crate) fn parse(pieces: Pieces<'_>) -> Result<Core, Error> {
    Layout::either(|layout| parse_as(pieces, layout))
}

fn parse_as(pieces: Pieces<'_>, layout: Layout) -> Result<Core, Error> {
    let source = pieces.source();
    let mut reader = Reader::default();
    let mut line = 0;
    pieces.each(|text| {
        let mut fields = Vec::new();
        text.lines().try_for_each(|content| {
            line += 1;
            layout.split(content, &mut fields);
            reader.read(content, &fields, line).map_err(|fault| source.error_at(line, fault))
        })
    })?;
    let last = reader.last.max(1);
    reader.finish().map_err(|fault| source.error_at(last, fault))
}

#[derive(Default)]
struct Reader {
    core: Core,
    comments: Comments,
    section: Section,
    sense: Option<Sense>,
    /// The last line that was read, and the first of those after the end.
    last: usize,
    after_end: Option<usize>,
}

impl Reader {
    fn read(&mut self, content: &str, fields: &[&str], line: usize) -> Result<(), String> {
        if fields.is_empty()
            || self.comments.takes((line, content), fields, self.section, &self.core)
        {
            return Ok(());
        }
        let is_indented = content.starts_with([' ', '\t']);
        if self.section == Section::End {
            self.after_end.get_or_insert(line);
            // Old files put a quadratic objective after the end.
            return if is_indented { Ok(()) } else { check_supported(fields[0]) };
        }
        self.last = line;
        let data = self.comments.cut((line, content), fields, self.section, &self.core);
        let is_naming = self.section == Section::ObjectiveName && self.core.objective.is_none();
        let header = match is_naming && is_indented {
            true => None,
            false => self.section.next(data, is_indented)?,
        };
        let Some(section) = header else {
            return self.read_data(data, data.len() < fields.len(), line);
        };
        self.section = section;
        match (section, &data[1..]) {
            (Section::Name, _) | (_, []) => {}
            (Section::Sense | Section::ObjectiveName, value) => {
                self.read_data(value, false, line)?
            }
            (_, words) => self.core.draft.notes.push(format!(
                "{} is left out after the header on line {line}",
                quote(&words.join(" "))
            )),
        }
        Ok(())
    }

    fn read_data(&mut self, fields: &[&str], has_comment: bool, line: usize) -> Result<(), String> {
        match (self.section, fields) {
            (Section::Sense, [word]) => {
                let sense = sense(word)?;
                if self.sense.replace(sense).is_some_and(|earlier| earlier != sense) {
                    return Err("OBJSENSE already gave the opposite sense".into());
                }
            }
            (Section::ObjectiveName, [_]) if self.core.objective.is_some() => {
                return Err("OBJNAME must come once, and before ROWS".into());
            }
            (Section::ObjectiveName, [name]) => self.core.objective = Some((*name).into()),
            (Section::Rows, _) => self.core.read_row(fields, line)?,
            (Section::Columns, [name]) if has_comment => _ = self.core.mention(name, line),
            (Section::Columns, _) => self.core.read_column(fields, line)?,
            (Section::RightSides | Section::Ranges, [_]) if has_comment => {}
            (Section::RightSides, _) => self.core.read_sides(fields, false)?,
            (Section::Ranges, _) => self.core.read_sides(fields, true)?,
            (Section::Bounds, _) => self.core.read_bound(fields, line)?,
            _ => return Err(shape("the header of a section, such as ROWS", fields)),
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Core, String> {
        if self.section != Section::End {
            return Err(truncated("ENDATA"));
        }
        self.core.close()?;
        if let Some(line) = self.after_end {
            let note = format!("the text after ENDATA, from line {line}, is left out");
            self.core.draft.notes.push(note);
        }
        self.comments.apply(self.sense, &mut self.core);
        Ok(self.core)
    }
}

fn sense(word: &str) -> Result<Sense, String> {
    match (is_any(word, &MINIMIZE), is_any(word, &MAXIMIZE)) {
        (true, _) => Ok(Sense::Minimize),
        (_, true) => Ok(Sense::Maximize),
        _ => Err(format!("expected MIN or MAX, found {}", quote(word))),
    }
}
