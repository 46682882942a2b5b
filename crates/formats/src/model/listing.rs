//! SCIP's `.smps` file, which lists the three files of an SMPS problem.

use std::path::{Path, PathBuf};

use super::extensions::{CORE, STOCH, TIME, has_extension, unpacked};
use crate::error::quote;
use crate::parse::model::kind::Kind;
use crate::parse::model::words;
use crate::{Error, Source};

const PARTS: [(&[&str], &str); 4] =
    [(&CORE, ".cor"), (&TIME, ".tim"), (&STOCH, ".sto"), (&["mps"], ".cor")];

/// The core, TIME and STOCH files that the file at `path` lists in any order, relative to its own
/// folder. There are none if it is a model itself.
pub(super) fn read(path: &Path) -> Result<Option<[PathBuf; 3]>, Error> {
    let source = Source::open(path)?;
    let text = source.text()?;
    if Kind::of(&text).is_some() {
        return Ok(None);
    }
    let mut files = [const { None }; 3];
    for (line, name) in words::lines(&text, &['*', '#']) {
        let name = name.trim();
        let file = path.parent().unwrap_or(Path::new("")).join(name);
        let fault = match part(name) {
            None => format!("expected a .cor, .tim or .sto file, found {}", quote(name)),
            Some(part) if files[part].is_some() => {
                format!("a {} file is already listed", PARTS[part].1)
            }
            Some(_) if !file.is_file() => format!("there is no file {}", file.display()),
            Some(part) => {
                files[part] = Some(file);
                continue;
            }
        };
        return Err(source.error_at(line, fault));
    }
    let mut listed = |part: usize| {
        let missing = || source.error(format!("expected it to list a {} file", PARTS[part].1));
        files[part].take().ok_or_else(missing)
    };
    Ok(Some([listed(0)?, listed(1)?, listed(2)?]))
}

/// Whether a `line` may be one of such a file.
pub(super) fn is_entry(line: &str) -> bool {
    part(line.trim()).is_some()
}

/// The place of a file among the three.
fn part(name: &str) -> Option<usize> {
    let plain = unpacked(Path::new(name));
    PARTS.iter().position(|(extensions, _)| has_extension(&plain, extensions)).map(|at| at % 3)
}
