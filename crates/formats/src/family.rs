//! Names a file that was given to the wrong reader.

use crate::numbers::{Numbers, content_lines};
use crate::{Error, Source, assignment, libsvm, max_cut, points, set_cover, tsp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    SetCover,
    Assignment,
    MaxCut,
    Tsp,
    Libsvm,
    Points,
}

impl Family {
    fn name(self) -> &'static str {
        match self {
            Self::SetCover => "a set-covering instance",
            Self::Assignment => "a generalized assignment instance",
            Self::MaxCut => "a max-cut graph",
            Self::Tsp => "a TSPLIB instance",
            Self::Libsvm => "a LIBSVM data set",
            Self::Points => "points",
        }
    }

    /// The name, and the command that reads such files.
    pub(crate) fn describe(self) -> String {
        let command = match self {
            Self::SetCover => "bound set-cover",
            Self::Assignment => "bound assignment",
            Self::MaxCut => "bound max-cut",
            Self::Tsp => "bound tsp",
            Self::Points => "mean",
            Self::Libsvm => return self.name().to_owned(),
        };
        format!("{}, for `ottimo {command}`", self.name())
    }
}

/// Runs the reader of a family. If it fails on a file of another, the error says so first.
pub(crate) fn expect<T>(
    source: &Source,
    expected: Family,
    read: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    read().map_err(|error| {
        let is_table = || expected != Family::Points && has_points(source);
        let found = instance(source).or_else(|| is_table().then_some(Family::Points));
        let Some(found) = found.filter(|found| *found != expected) else { return error };
        let (expected, found, fault) = (expected.name(), found.describe(), &error.message);
        let message = format!("expected {expected}, found what looks like {found} ({fault})");
        Error { message, ..error }
    })
}

/// The family, other than points, whose form the whole file has.
pub(crate) fn instance(source: &Source) -> Option<Family> {
    if content_lines(&source.text().ok()?).any(|(_, line)| tsp::is_telltale(line)) {
        return Some(Family::Tsp);
    }
    match Numbers::read(source) {
        Ok(numbers) if assignment::parse(&numbers).is_ok() => Some(Family::Assignment),
        Ok(numbers) if max_cut::parse(&numbers).is_ok() => Some(Family::MaxCut),
        Ok(numbers) if set_cover::parse_either(&numbers).is_ok() => Some(Family::SetCover),
        _ => libsvm::parse(source).is_ok().then_some(Family::Libsvm),
    }
}

/// Nearly any table reads as points, so only several with a fraction among them count.
fn has_points(source: &Source) -> bool {
    points::read(source).is_ok_and(|points| {
        points.count() > 1 && points.coordinates().iter().any(|x| x.fract() != 0.0)
    })
}
