//! Guesses the family of a file.

use crate::numbers::{Numbers, content_lines};
use crate::parse::graph;
use crate::parse::model::kind::Kind;
use crate::parse::{assignment, libsvm, set_cover, steiner, tsp};
use crate::{Error, Layout, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    SetCover,
    Assignment,
    MaxCut,
    /// A file of the same form with entries on its diagonal.
    Qubo,
    Tsp,
    Libsvm,
    Points,
    Model,
}

impl Family {
    fn name(self) -> &'static str {
        match self {
            Self::SetCover => "a set-covering instance",
            Self::Assignment => "a generalized assignment instance",
            Self::MaxCut => "a max-cut graph",
            Self::Qubo => "a QUBO",
            Self::Tsp => "a TSPLIB instance",
            Self::Libsvm => "a LIBSVM data set",
            Self::Points => "points",
            Self::Model => "a model in MPS or LP format",
        }
    }

    /// The name, and the command that reads such files.
    pub(crate) fn describe(self) -> String {
        let command = match self {
            Self::SetCover => "bound set-cover",
            Self::Assignment => "bound assignment",
            Self::MaxCut => "bound max-cut",
            Self::Qubo => {
                return "a QUBO, for `ottimo bound max-cut --qubo`, or a max-cut graph with loops"
                    .into();
            }
            Self::Tsp => "bound tsp",
            Self::Points => "mean",
            Self::Model => "bound model",
            Self::Libsvm => return self.name().to_owned(),
        };
        format!("{}, for `ottimo {command}`", self.name())
    }

    /// Puts before the `error` of this family's reader that the file was `found` to be of another.
    pub(crate) fn explain(self, error: Error, found: Option<Self>) -> Error {
        let Some(found) = found.filter(|found| *found != self) else { return error };
        let (expected, found, fault) = (self.name(), found.describe(), &error.message);
        let message = format!("expected {expected}, found what looks like {found} ({fault})");
        Error { message, ..error }
    }
}

/// The family, other than points, whose form the whole file has.
pub(crate) fn instance(source: &Source) -> Option<Family> {
    let text = source.text().ok()?;
    if matches!(Kind::of(&text), Some(Kind::Mps | Kind::Lp)) {
        return Some(Family::Model);
    }
    if content_lines(&text).any(|(_, line)| tsp::is_telltale(line)) {
        return Some(Family::Tsp);
    }
    // The sizes in a file can fit a family by chance, so its first line must be a header too.
    let numbers =
        Numbers::read(source).ok().filter(|numbers| numbers.line_lengths().next() != Some(3));
    let fits = |test: fn(&Numbers<'_>) -> bool| numbers.as_ref().is_some_and(test);
    let graph = || {
        graph::parse(source, &Layout::new())
            .ok()
            .filter(|read| read.value.kind != graph::Kind::BareList)
    };
    if fits(steiner::is_system) {
        Some(Family::SetCover)
    } else if fits(|numbers| assignment::parse(numbers).is_ok()) {
        Some(Family::Assignment)
    } else if let Some(entries) = graph().map(|read| read.value) {
        let has_diagonal = entries.is_weighted && entries.loops() > 0;
        let is_qubo = has_diagonal || entries.kind == graph::Kind::Qubo;
        // Damaged Steiner triples still read as a graph, to no purpose.
        (!entries.may_be_triples()).then_some(if is_qubo { Family::Qubo } else { Family::MaxCut })
    } else if fits(|numbers| set_cover::parse_either(numbers).is_ok()) {
        Some(Family::SetCover)
    } else {
        libsvm::parse(source).is_ok().then_some(Family::Libsvm)
    }
}
