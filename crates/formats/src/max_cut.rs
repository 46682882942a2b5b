//! Weighted graphs, and QUBO problems as graphs.
//!
//! | Format | Contents |
//! |---|---|
//! | Biq Mac and Gset | `nodes edges`, then `i j weight` for each edge, wrapped anywhere |
//! | A plain list | `i j` or `i j weight` on each line, with or without that header. NetworkX's `{'weight': w}` is a weight. |
//! | Biq Mac, dense | The number of nodes, then one row of the matrix on each line |
//! | DIMACS | `p edge nodes edges`, then `e i j` or `e i j weight` on each line |
//! | Matrix Market | A square matrix, `general` or `symmetric`, of `real`, `integer` or `pattern` entries |
//!
//! Nodes count from 0 if there is a node 0, and else from 1. Loops are left out. The weights of a repeated
//! edge are added, but an edge without a weight counts once, and so do the two equal halves of a `general`
//! matrix.
//!
//! ```
//! use ottimo_formats::{Source, max_cut};
//!
//! let graph = max_cut::read_noted(&Source::from_bytes("example", "p edge 3 2\ne 1 2\ne 2 3\n")?)?;
//! assert_eq!(graph.notes(), ["the file has no weights, so each of its 2 edges weighs 1"]);
//! assert_eq!(graph.into_inner().edges(), [(0, 1), (1, 2)]);
//! # Ok::<(), ottimo_formats::Error>(())
//! ```

use ottimo_problems::Sense;
use ottimo_problems::max_cut::MaxCut;

use crate::expect::expect;
use crate::family::{self, Family};
use crate::parse::{graph, max_cut, qubo};
use crate::{Error, Noted, Source};

/// Reads a graph in the format that its content shows.
pub fn read_noted(source: &Source) -> Result<Noted<MaxCut>, Error> {
    let entries = expect(source, Family::MaxCut, || graph::parse(source))?;
    let may_be_triples = entries.value.may_be_triples();
    let mut graph = max_cut::build(source, entries)?;
    if may_be_triples && family::instance(source) == Some(Family::SetCover) {
        let other = Family::SetCover.describe();
        graph
            .notes
            .push(format!("the lines are a Steiner triple system, so the file may be {other}"));
    }
    Ok(graph)
}

/// Reads the entries `i j value` of a matrix `Q`, as a graph whose largest cut is the maximum of `x'Qx` over
/// binary `x`, or minus its minimum, as the `sense` says.
///
/// The graph has a node for each variable, and a last one. A variable is 1 if the cut separates it from that
/// node. The file has a format of graphs, or that of qbsolv (`p qubo ...`). As in the Biq Mac Library, `Q` is
/// symmetric and an entry off the diagonal stands for its mirror image too. That is not so if the file lists
/// both triangles, is a `general` Matrix Market file, or is in qbsolv's format.
pub fn read_qubo(source: &Source, sense: Sense) -> Result<Noted<MaxCut>, Error> {
    qubo::build(source, expect(source, Family::MaxCut, || graph::parse(source))?, sense)
}
