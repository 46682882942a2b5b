//! The grammar of a LIBSVM file.

use ottimo_problems::learning::Dataset;

use crate::error::quote;
use crate::numbers::{Notation, content_lines};
use crate::spelling::Spelling;
use crate::{Error, Source};

/// The largest feature index. Solvers hold dense vectors of this length, so one stray index must not
/// decide the memory used. The largest public data sets have 55 million features.
const MAX_FEATURES: usize = 100_000_000;

pub(crate) fn parse(source: &Source) -> Result<Dataset, Error> {
    let text = source.text()?;
    let notation = Notation::detect(source, content_lines(&text));
    let mut spelling = Spelling::new(source);
    let (mut samples, mut labels, mut features) = (Vec::new(), Vec::new(), 0);
    for (line, content) in content_lines(&text) {
        let expected = |what: &str, field: &str| {
            source.error_at(line, format!("expected {what}, found {}", quote(field)))
        };
        let mut fields = notation.fields(content);
        let Some(first) = fields.next() else { continue };
        let label = match spelling.read(line, first) {
            Some(label) => label,
            None if samples.is_empty()
                && !fields.clone().any(|field| entry(&mut spelling, line, field).is_some()) =>
            {
                continue;
            }
            None => return Err(expected("a label", first)),
        };
        if !labels.contains(&label) {
            labels.push(label);
        }
        if let [a, b, _] = labels[..] {
            return Err(expected(&format!("one of two labels, {a} or {b}"), first));
        }
        let mut entries = Vec::new();
        for field in fields {
            let form = || {
                expected(&format!("`index:value` with an index from 1 to {MAX_FEATURES}"), field)
            };
            entries.push(entry(&mut spelling, line, field).ok_or_else(form)?);
        }
        entries.sort_by_key(|entry| entry.0);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(source.error_at(
                line,
                format!("expected each index once, found {} twice", pair[0].0 + 1),
            ));
        }
        features = features.max(entries.last().map_or(0, |entry| entry.0 + 1));
        samples.push((label, entries));
    }
    spelling.check(source, false)?;
    if features == 0 {
        return Err(
            source.error("expected lines of `label index:value ...`, found none with a feature")
        );
    }
    let threshold = if let [a, b] = labels[..] { f64::min(a, b) } else { 0.0 };
    let samples = samples.into_iter().map(|(label, entries)| (label > threshold, entries));
    Dataset::new(features, samples).map_err(|error| source.error(error))
}

fn entry(spelling: &mut Spelling, line: usize, field: &str) -> Option<(usize, f64)> {
    let (index, value) = field.split_once(':')?;
    let index = index.parse().ok().filter(|index| (1..=MAX_FEATURES).contains(index))?;
    Some((index - 1, spelling.read(line, value)?))
}
