//! Merging the rows that forbid pairs of binary columns into rows for whole cliques (Padberg 1973). The points
//! stay the same, but there are far fewer rows, and the linear relaxation is far tighter.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{Entry, Program, Range};

/// The right side of a conflict `x + y <= limit`: 1, or a binary column that switches both off.
type Limit = Option<usize>;

/// The neighbours of each column.
type Graph = BTreeMap<usize, BTreeSet<usize>>;

/// The `program` with each conflict widened to a clique. One that an earlier clique covers is left empty.
pub(super) fn merge(program: Program) -> Program {
    let conflicts: Vec<_> =
        program.rows().map(|(entries, sides)| conflict(&program, entries, sides)).collect();
    let mut graphs = BTreeMap::<Limit, Graph>::new();
    for &(limit, [a, b]) in conflicts.iter().flatten() {
        let graph = graphs.entry(limit).or_default();
        graph.entry(a).or_default().insert(b);
        graph.entry(b).or_default().insert(a);
    }
    if graphs.is_empty() {
        return program;
    }
    let (mut merged, mut uncovered) = (program.without_rows(), graphs.clone());
    for ((entries, sides), conflict) in program.rows().zip(conflicts) {
        let Some((limit, [a, b])) = conflict else {
            merged.add_row(entries.iter().copied(), sides);
            continue;
        };
        let open = uncovered.get_mut(&limit).expect("it has this conflict");
        if !open[&a].contains(&b) {
            merged.add_row([], [f64::NEG_INFINITY, f64::INFINITY]);
            continue;
        }
        let clique = grow(&graphs[&limit], open, [a, b]);
        for member in &clique {
            open.entry(*member)
                .and_modify(|others| clique.iter().for_each(|other| _ = others.remove(other)));
        }
        let entries = clique
            .into_iter()
            .map(|column| (column, 1.0))
            .chain(limit.map(|column| (column, -1.0)));
        merged.add_row(entries, [f64::NEG_INFINITY, f64::from(limit.is_none())]);
    }
    merged
}

/// The limit and the pair of a row, if it is a conflict.
fn conflict(
    program: &Program,
    entries: &[Entry],
    [lower, upper]: Range,
) -> Option<(Limit, [usize; 2])> {
    let is_binary =
        |entry: &Entry| program.is_integer[entry.0] && program.bounds[entry.0] == [0.0, 1.0];
    if entries.len() > 3 || lower.is_finite() == upper.is_finite() || !entries.iter().all(is_binary)
    {
        return None;
    }
    let (sign, side) = if upper.is_finite() { (1.0, upper) } else { (-1.0, -lower) };
    let size = entries.first()?.1.abs();
    let with = |factor: f64| {
        entries.iter().filter(move |entry| sign * entry.1 == factor).map(|entry| entry.0)
    };
    match (&with(size).collect::<Vec<_>>()[..], with(-size).next(), entries.len()) {
        (&[a, b], None, 2) if side == size => Some((None, [a, b])),
        (&[a, b], Some(switch), 3) if side == 0.0 => Some((Some(switch), [a, b])),
        _ => None,
    }
}

/// A maximal clique of the `graph` around a `pair`. It prefers the columns that leave the most candidates, and then
/// those whose conflict with the pair is still `open`.
fn grow(graph: &Graph, open: &Graph, pair: [usize; 2]) -> Vec<usize> {
    /// Only so many candidates are compared, which keeps the work on a dense graph near that of its rows.
    const COMPARED: usize = 16;
    let mut clique = pair.to_vec();
    let mut candidates: Vec<_> = graph[&pair[0]].intersection(&graph[&pair[1]]).copied().collect();
    let merit = |column: &&usize, candidates: &[usize]| {
        let left =
            candidates.iter().take(COMPARED).filter(|other| graph[*column].contains(other)).count();
        (left, open[*column].contains(&pair[0]))
    };
    while let Some(&next) =
        candidates.iter().take(COMPARED).max_by_key(|column| merit(column, &candidates))
    {
        clique.push(next);
        candidates.retain(|other| graph[&next].contains(other));
    }
    clique
}
