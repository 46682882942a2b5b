//! The grammar of DIP's `.block` files, which do not say in which of three layouts they are.

use ottimo_model::{Blocks, Model};

use super::roster::Roster;
use super::words;
use crate::error::quote;
use crate::{Error, Source};

pub(crate) const COMMENTS: &[char] = &['#', '\\'];

pub(crate) fn parse(source: &Source, text: &str, model: &Model) -> Result<Blocks, Error> {
    let lines: Vec<_> =
        words::lines(text, COMMENTS).map(|(line, text)| (line, text.trim())).collect();
    let with_line = |(line, fault): (usize, String)| source.error_at(line, fault);
    let has_pairs_only = lines.iter().all(|(_, text)| text.split_whitespace().count() == 2);
    let is_numbered = |text: &str| whole(split(text).1).is_ok();
    let by_number = lines.iter().all(|(_, text)| is_numbered(text));
    // Rows may have numbers for names.
    let by_name = by_number.then(|| pairs(&lines, model, false).ok()).flatten();
    let as_pairs = match (pairs(&lines, model, by_number), by_name) {
        (Ok(numbered), Some(named)) if numbered.blocks != named.blocks => {
            let fault = "the rows can be read both as numbers and as names: write the blocks as a .dec file";
            return Err(source.error_at(lines[0].0, fault));
        }
        (_, Some(named)) => Ok(named),
        (outcome, None) => outcome,
    };
    let roster = match (as_pairs, lists(&lines, model)) {
        (Ok(pairs), Ok(lists)) if pairs.blocks != lists.blocks => {
            let fault = "the lines can be read both as pairs `block row` and as lists of rows: write the blocks as a .dec file";
            return Err(source.error_at(lines[0].0, fault));
        }
        (Ok(roster), _) | (_, Ok(roster)) => roster,
        (Err(pairs), Err(lists)) => {
            return Err(with_line(if has_pairs_only || pairs.0 > lists.0 { pairs } else { lists }));
        }
    };
    roster.finish(source)
}

/// Each line is a block and one of its rows, `by_number` or else by name.
fn pairs<'m>(
    lines: &[(usize, &str)],
    model: &'m Model,
    by_number: bool,
) -> Result<Roster<'m>, (usize, String)> {
    let mut roster = Roster::new(model);
    for &(line, text) in lines {
        let (block, row) = split(text);
        let mut read = || {
            let block = whole(block)?;
            let row = if by_number { whole(row) } else { roster.row(row) }?;
            roster.assign(row, Some(block), line)
        };
        read().map_err(|fault| (line, fault))?;
    }
    Ok(roster)
}

/// A block and the count of its rows are followed by those rows. The next block starts a new line.
fn lists<'m>(lines: &[(usize, &str)], model: &'m Model) -> Result<Roster<'m>, (usize, String)> {
    let mut roster = Roster::new(model);
    let (mut block, mut missing) = (0, 0);
    for &(line, text) in lines {
        let mut read = || {
            let mut numbers = text.split_whitespace().map(whole);
            if missing == 0 {
                let expected = || Err("expected a block and the count of its rows".into());
                block = numbers.next().unwrap_or_else(expected)?;
                missing = numbers.next().unwrap_or_else(expected)?;
                if missing == 0 || roster.blocks.contains_key(&block) {
                    return Err(format!("block {block} is empty, or is listed twice"));
                }
            }
            numbers.try_for_each(|row| {
                let too_many = || format!("block {block} has more rows than its count");
                missing = usize::checked_sub(missing, 1).ok_or_else(too_many)?;
                roster.assign(row?, Some(block), line)
            })
        };
        read().map_err(|fault| (line, fault))?;
    }
    match lines.last() {
        Some((line, _)) if missing > 0 => {
            Err((*line, words::truncated(&format!("{missing} more rows of block {block}"))))
        }
        _ => Ok(roster),
    }
}

fn split(pair: &str) -> (&str, &str) {
    let (block, row) = pair.split_once(char::is_whitespace).unwrap_or((pair, ""));
    (block, row.trim())
}

fn whole(word: &str) -> Result<usize, String> {
    word.parse().map_err(|_| format!("expected a whole number, found {}", quote(word)))
}
