//! The headers of an MPS file.

use crate::error::quote;
use crate::parse::model::words::{is_any, number, unsupported};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Section {
    #[default]
    Start,
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    End,
}

const SECTIONS: [(&[&str], Section); 9] = [
    (&["NAME"], Section::Name),
    (&["OBJSENSE", "OBJSENS"], Section::Sense),
    (&["OBJNAME"], Section::ObjectiveName),
    (&["ROWS"], Section::Rows),
    (&["COLUMNS"], Section::Columns),
    (&["RHS"], Section::RightSides),
    (&["RANGES"], Section::Ranges),
    (&["BOUNDS"], Section::Bounds),
    (&["ENDATA"], Section::End),
];

const UNSUPPORTED: [(&[&str], &str); 6] = [
    (&["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"], "quadratic terms"),
    (&["SOS", "SETS"], "special ordered sets"),
    (&["INDICATORS"], "indicator constraints"),
    (&["CSECTION"], "cones"),
    (&["GENCONS", "PWLOBJ", "PWLNAM", "PWLCON"], "general or piecewise-linear parts"),
    (&["LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"], "lazy rows or user cuts"),
];

/// Refuses a header of something that is not linear.
pub(super) fn check_supported(word: &str) -> Result<(), String> {
    let found = UNSUPPORTED.iter().find(|(keywords, _)| is_any(word, keywords));
    found.map_or(Ok(()), |(_, what)| Err(unsupported(word, what)))
}

impl Section {
    /// Whether it comes before the rows.
    pub(super) fn is_head(self) -> bool {
        matches!(self, Self::Start | Self::Name | Self::Sense | Self::ObjectiveName)
    }

    /// The section that a line of these `fields` opens, if it is a header. Free files need not indent
    /// their data, and any keyword may be a name, so a header is known by its shape too.
    pub(super) fn next(self, fields: &[&str], is_indented: bool) -> Result<Option<Self>, String> {
        let word = fields[0];
        let may_be_data = match fields {
            [_] => false,
            _ if self.is_head() => false,
            [_, second] => is_indented || number(second).is_ok(),
            _ => is_indented || !is_any(word, &["CSECTION"]),
        };
        if may_be_data {
            return Ok(None);
        }
        let known = SECTIONS.iter().find(|(keywords, _)| is_any(word, keywords));
        match known.map(|&(_, section)| section) {
            Some(Self::Name) => Ok(self.is_head().then_some(Self::Name)),
            Some(section) => Ok(Some(section)),
            None if matches!(self, Self::Sense | Self::ObjectiveName) => Ok(None),
            None => {
                check_supported(word)?;
                match fields.len() == 1 && !is_indented {
                    true => Err(format!("the section {} is not supported", quote(word))),
                    false => Ok(None),
                }
            }
        }
    }
}
