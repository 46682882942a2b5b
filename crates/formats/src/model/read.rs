//! The readers of models.

use std::collections::HashMap;
use std::path::Path;

use super::instance::Instance;
use crate::error::quote;
use crate::expect::expect;
use crate::family::Family;
use crate::parse::model::draft::Draft;
use crate::parse::model::kind::Kind;
use crate::parse::model::{lp, mps, smps, words};
use crate::source::Pieces;
use crate::{Error, Source};

/// Reads a model in the LP format, or in MPS, fixed or free. Its content tells which.
pub fn read(source: &Source) -> Result<Instance, Error> {
    finish(source, draft(source)?)
}

/// Reads the model at `path` like [`read`], without holding its text and the model at the same time.
pub(super) fn read_file(path: &Path) -> Result<Instance, Error> {
    let is_mps = |head: &Source| head.text().is_ok_and(|text| Kind::of(&text) == Some(Kind::Mps));
    if let Some(head) = Source::head(path).filter(is_mps) {
        let draft = mps::parse(Pieces::File(&head, path))?.draft;
        if has_lossy_names(&draft) {
            check_distinct_words(&Source::open(path)?)?;
        }
        return finish(&head, draft);
    }
    let source = Source::open(path)?;
    let (draft, name) = (draft(&source)?, Source::empty(source.name()));
    drop(source);
    finish(&name, draft)
}

/// Reads the three files of a two-stage SMPS problem with discrete distributions. Each scenario is a block.
pub fn read_smps(core: &Source, time: &Source, stoch: &Source) -> Result<Instance, Error> {
    let text = core.text()?;
    let model = match Kind::of(&text) {
        Some(Kind::Mps) => mps::parse(Pieces::Whole(core, &text))?,
        found => {
            return Err(foreign(core, &text, "the core of an SMPS problem, in MPS format", found));
        }
    };
    if has_lossy_names(&model.draft) {
        check_distinct_words(core)?;
    }
    let (parsed, blocks) = smps::parse((core, &model), time, stoch)?;
    Ok(Instance::new(core, parsed, Some(blocks)))
}

fn draft(source: &Source) -> Result<Draft, Error> {
    let draft = expect(source, Family::Model, || {
        let text = source.text()?;
        match Kind::of(&text) {
            Some(Kind::Mps) => Ok(mps::parse(Pieces::Whole(source, &text))?.draft),
            Some(Kind::Lp) => lp::parse(source, &text),
            found => Err(foreign(source, &text, "NAME and ROWS, or Minimize or Maximize", found)),
        }
    })?;
    if has_lossy_names(&draft) {
        check_distinct_words(source)?;
    }
    Ok(draft)
}

fn finish(source: &Source, draft: Draft) -> Result<Instance, Error> {
    Ok(Instance::new(source, draft.finish(source)?, None))
}

fn has_lossy_names(draft: &Draft) -> bool {
    draft.columns.iter().any(|column| column.name.contains(char::REPLACEMENT_CHARACTER))
}

/// Refuses words that differ only in bytes that are not UTF-8, since two columns would become one.
fn check_distinct_words(source: &Source) -> Result<(), Error> {
    let mut spellings = HashMap::new();
    for (index, line) in source.bytes().split(|&byte| byte == b'\n').enumerate() {
        let words = line.split(|byte| b" \t\r+-*<>=:".contains(byte));
        for word in words.filter(|word| !word.is_ascii()) {
            // A coefficient may touch its name.
            let start = word.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
            let (word, text) = (&word[start..], String::from_utf8_lossy(&word[start..]));
            if *spellings.entry(text.clone()).or_insert(word) != word {
                let fault = format!("two names read as {}: save the file as UTF-8", quote(&text));
                return Err(source.error_at(index + 1, fault));
            }
        }
    }
    Ok(())
}

/// The error for a file that does not start as `expected`.
fn foreign(source: &Source, text: &str, expected: &str, found: Option<Kind>) -> Error {
    let Some((line, first)) = words::lines(text, &['*', '\\']).next() else {
        return source.error("expected a model, but it is empty");
    };
    if found.is_none() && super::listing::is_entry(first) {
        let fault =
            "this lists the files of an SMPS problem: read it from a path that ends in .smps";
        return source.error_at(line, fault);
    }
    let found =
        found.map_or(quote(first.trim()), |kind| format!("what looks like {}", kind.name()));
    source.error_at(line, format!("expected {expected}, found {found}"))
}
