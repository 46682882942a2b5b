//! The graph that the entries of a file stand for.

use std::collections::HashSet;

use ottimo_problems::max_cut::MaxCut;

use super::graph::{Entries, Kind};
use crate::noted::counted;
use crate::{Error, Noted, Source};

/// What it means that an edge is listed again with the same weight. Different weights always add up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// It is a parallel edge, so the weights add up.
    Add,
    /// It is the same edge, and counts once.
    Once,
}

pub(crate) fn build(
    source: &Source,
    entries: Noted<Entries>,
    drops_loops: bool,
    choice: Option<Repeats>,
) -> Result<Noted<MaxCut>, Error> {
    let Noted { value: entries, mut notes } = entries;
    let loops = entries.loops();
    if entries.kind == Kind::Qubo {
        return Err(source.error("expected a graph, but the file declares a QUBO: pass --qubo"));
    } else if let Some((i, ..)) = entries.list.iter().find(|(i, j, value)| i == j && *value != 0.0)
        && entries.is_weighted
        && !drops_loops
    {
        return Err(source.error(format!(
            "the file has {}, the first at node {}: pass --qubo if they are the diagonal of a QUBO, or --drop-loops if it is a graph",
            counted(loops, "loop"), i + 1
        )));
    }
    let note = || {
        format!("the graph is read without its {}, since no cut has one", counted(loops, "loop"))
    };
    notes.extend((loops > 0).then(note));
    let new = |edges: &[(usize, usize, f64)]| {
        MaxCut::new(entries.nodes, edges.iter().copied()).map_err(|error| source.error(error))
    };
    let mut graph = new(&entries.list)?;
    let edges = graph.edges().len();
    let repeats = entries.list.len() - loops - edges;
    if repeats == 0 {
        return Ok(Noted::new(graph, notes));
    }
    let mut seen = HashSet::new();
    let (distinct, copies): (Vec<_>, Vec<_>) =
        (entries.list.iter().copied()).partition(|&(i, j, value)| {
            i == j || value == 0.0 || seen.insert((i.min(j), i.max(j), value.to_bits()))
        });
    let sums = entries.by_direction();
    let is_mirrored =
        repeats == edges && sums.iter().all(|(&(i, j), sum)| sums.get(&(j, i)) == Some(sum));
    let choice = choice.or((is_mirrored || !entries.is_weighted).then_some(Repeats::Once));
    let repeats = counted(repeats, "repeat");
    notes.push(match (choice, copies.first()) {
        (None, Some((i, j, _))) => return Err(source.error(format!(
            "the edge between nodes {} and {} is listed again with the same weight: pass --repeats once if that is the same edge, or --repeats add if it is another",
            i + 1, j + 1
        ))),
        (Some(Repeats::Once), Some(_)) => {
            graph = new(&distinct)?;
            format!("the list has {repeats} of edges listed before; those of the same weight count once")
        }
        _ => format!("the list has {repeats} of edges listed before; their weights are added"),
    });
    Ok(Noted::new(graph, notes))
}
