//! Tells comments from names that start with `*` or `$`, and reads what writers state in comments.

use ottimo_model::Sense;

use super::core::Core;
use super::section::Section;
use crate::noted::Tally;
use crate::parse::model::words::number;

/// PuLP states the sense in this comment, and by default in no other way.
const PULP_MAXIMIZES: &str = "*SENSE:Maximize";

#[derive(Default)]
pub(super) struct Comments {
    says_maximize: bool,
    /// How many lines of GLPK's heading have been seen.
    glpk_lines: usize,
    doubtful: Tally,
}

impl Comments {
    /// Whether the whole line is a comment: it has a star in column 1, or it starts with a star or a
    /// dollar elsewhere and cannot be data.
    pub(super) fn takes(
        &mut self,
        (line, content): (usize, &str),
        fields: &[&str],
        section: Section,
        core: &Core,
    ) -> bool {
        if !fields[0].starts_with(['*', '$']) {
            return false;
        }
        if content.starts_with('*') {
            match fields {
                [PULP_MAXIMIZES] if section.is_head() => self.says_maximize = true,
                ["*", "Non-zeros:", _] | ["*", "Format:", "Fixed" | "Free", "MPS"] => {
                    self.glpk_lines += 1;
                }
                [name, row, value, ..] if *name != "*" && is_entry(row, value, core) => {
                    self.doubtful.add(line, content);
                }
                _ => {}
            }
            return true;
        }
        let may_be_data = match section {
            Section::ObjectiveName => fields.len() == 1,
            Section::Columns | Section::RightSides | Section::Ranges => {
                fields.get(2).is_some_and(|value| number(value).is_ok())
                    || fields.iter().any(|field| core.target(field).is_ok() && fields.len() <= 3)
                    || fields.windows(2).any(|pair| is_entry(pair[0], pair[1], core))
                    || fields.contains(&"'MARKER'")
            }
            _ => false,
        };
        if !may_be_data && !section.is_head() {
            self.doubtful.add(line, content);
        }
        !may_be_data
    }

    /// The `fields` before one that starts with a dollar and is no name.
    pub(super) fn cut<'f, 't>(
        &mut self,
        (line, content): (usize, &str),
        fields: &'f [&'t str],
        section: Section,
        core: &Core,
    ) -> &'f [&'t str] {
        let is_name = |at: usize| match section {
            Section::Columns | Section::RightSides | Section::Ranges => {
                fields.get(at + 1).is_some_and(|value| is_entry(fields[at], value, core))
            }
            Section::Bounds => at == 1 || (at == 2 && core.draft.column(fields[at]).is_ok()),
            _ => at == 1,
        };
        let start = (1..fields.len()).find(|&at| fields[at].starts_with('$') && !is_name(at));
        let (data, comment) = fields.split_at(start.unwrap_or(fields.len()));
        if matches!(comment, [row, value, ..] if *row != "$" && number(value).is_ok()) {
            self.doubtful.add(line, content);
        }
        data
    }

    /// Sets the sense, unless it is `stated`, and follows the conventions of the writer.
    pub(super) fn apply(self, stated: Option<Sense>, core: &mut Core) {
        let draft = &mut core.draft;
        let is_glpk = self.glpk_lines == 2;
        match stated {
            Some(sense) => draft.sense = sense,
            None if self.says_maximize => {
                draft.sense = Sense::Maximize;
                draft.notes.push(format!(
                    "the objective is maximized, as the comment `{PULP_MAXIMIZES}` says"
                ));
            }
            None if is_glpk => draft.notes.push(
                "the objective is minimized, since GLPK writes no sense: add `OBJSENSE MAX` before ROWS to maximize it".into(),
            ),
            None => {}
        }
        core.constant_sign = if is_glpk { 1.0 } else { -1.0 };
        draft.constant *= core.constant_sign;
        if is_glpk && draft.constant != 0.0 {
            draft.notes.push(
                "the right side of the objective is its constant, not the negative, since GLPK wrote the file".into(),
            );
        }
        draft.notes.extend(self.doubtful.note("wholly or partly left out as a comment"));
    }
}

fn is_entry(row: &str, value: &str, core: &Core) -> bool {
    number(value).is_ok() && core.target(row).is_ok()
}
