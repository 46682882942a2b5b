//! The subproblems: the connected parts of the blocks, with identical ones merged.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap};
use ottimo_core::Error;
use ottimo_model::{Blocks, Model};

use super::expansion::Expansion;
use crate::Unsolvable;
use crate::presolve::{lattice, scaling};
use crate::program::{Program, Range};

/// A subproblem, and the parts of the model that it stands for.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// The rows of the expansion in its first member.
    rows: Vec<usize>,
    /// The columns of the expansion in each member, in corresponding order.
    pub(crate) members: Vec<Vec<usize>>,
}

impl Piece {
    /// The pieces of the `expansion`, in the order of their first rows.
    pub(crate) fn all(expansion: &Expansion) -> Vec<Self> {
        let model = &expansion.model;
        let is_left_out =
            |row: usize| row < expansion.multipliers || model.rows()[row].terms().is_empty();
        let (mut pieces, mut known) = (Vec::<Self>::new(), HashMap::<_, Vec<usize>>::new());
        let hasher = DefaultHashBuilder::default();
        for rows in Blocks::connected(model, is_left_out).rows() {
            let columns = ordered_columns(expansion, rows);
            // Only hashes are kept: the signatures would be a further copy of the model.
            let own = signature(expansion, rows, &columns);
            let alike = known.entry(hasher.hash_one(&own)).or_default();
            let is_same = |piece: &Self| signature(expansion, &piece.rows, piece.columns()) == own;
            let index = alike
                .iter()
                .copied()
                .find(|&index| is_same(&pieces[index]))
                .unwrap_or(pieces.len());
            if index == pieces.len() {
                alike.push(index);
                pieces.push(Self { rows: rows.to_vec(), members: Vec::new() });
            }
            pieces[index].members.push(columns);
        }
        pieces
    }

    pub(crate) fn columns(&self) -> &[usize] {
        &self.members[0]
    }

    /// The subproblem as it was written, but with each column in its unit.
    pub(crate) fn program(&self, expansion: &Expansion) -> Program {
        let columns = self.columns().iter().map(|&index| &expansion.model.columns()[index]);
        let (bounds, is_integer) =
            columns.map(|column| (lattice::attainable_bounds(column), column.is_integer())).unzip();
        let (mut program, places) = (Program::new(bounds, is_integer), places(self.columns()));
        for row in self.rows.iter().map(|&index| &expansion.model.rows()[index]) {
            let entries = row.terms().iter().map(|(column, entry)| (places[column], *entry));
            program.add_row(entries, [row.lower(), row.upper()]);
        }
        let units: Vec<_> =
            self.columns().iter().map(|&index| expansion.sizes.units[index]).collect();
        scaling::scale_columns(&mut program, &units);
        program
    }

    /// The bounds that the whole model implies for the columns of every member, in the same units.
    pub(crate) fn outer_bounds(&self, expansion: &Expansion) -> Vec<Range> {
        let of_place = |(place, &column): (usize, &usize)| {
            let ranges = self.members.iter().map(|member| expansion.sizes.bounds[member[place]]);
            let hull = |a: Range, b: Range| [a[0].min(b[0]), a[1].max(b[1])];
            let range = ranges.fold(expansion.sizes.bounds[column], hull);
            scaling::in_unit(range, expansion.sizes.units[column])
        };
        self.columns().iter().enumerate().map(of_place).collect()
    }

    /// A `program` that stands for the subproblem, as a model with its names.
    pub(crate) fn named(&self, expansion: &Expansion, program: &Program) -> Result<Model, Error> {
        let (columns, rows) = (expansion.model.columns(), expansion.model.rows());
        program.to_model(
            self.columns().iter().map(|&index| columns[index].name()),
            self.rows.iter().map(|&index| rows[index].name()),
        )
    }

    /// The error if the subproblem has no solution. It names the last row, since the first may be shared.
    pub(crate) fn infeasible(&self, expansion: &Expansion) -> Unsolvable {
        self.infeasible_at(expansion, self.rows.len() - 1)
    }

    /// The same error, which names the row at this `place`.
    pub(crate) fn infeasible_at(&self, expansion: &Expansion, place: usize) -> Unsolvable {
        let row = self.rows[place];
        let origin = expansion.row_origin(row).unwrap_or(0);
        Unsolvable::infeasible_block(origin, expansion.model.rows()[row].name())
    }
}

/// The columns of these `rows`, ordered by their data first, since files list like blocks in any order.
fn ordered_columns(expansion: &Expansion, rows: &[usize]) -> Vec<usize> {
    let terms = rows.iter().flat_map(|&row| expansion.model.rows()[row].terms());
    let mut columns: Vec<_> = terms.map(|term| term.0).collect();
    columns.sort_unstable();
    columns.dedup();
    columns.sort_by_cached_key(|&column| column_signature(expansion, column));
    columns
}

/// All the numbers of a subproblem, so that equal signatures mean equal subproblems at any multipliers.
fn signature(expansion: &Expansion, rows: &[usize], columns: &[usize]) -> Vec<Vec<u64>> {
    let places = places(columns);
    let of_row = |&index: &usize| {
        let row = &expansion.model.rows()[index];
        let mut terms: Vec<_> =
            row.terms().iter().map(|(column, entry)| (places[column], *entry)).collect();
        terms.sort_unstable_by_key(|term| term.0);
        bits(&terms).chain([row.lower(), row.upper()].map(f64::to_bits)).collect::<Vec<_>>()
    };
    let mut signature: Vec<_> = rows.iter().map(of_row).collect();
    signature.sort_unstable();
    signature.extend(columns.iter().map(|&column| column_signature(expansion, column)));
    signature.push(vec![rows.len() as u64]);
    signature
}

fn column_signature(expansion: &Expansion, index: usize) -> Vec<u64> {
    let column = &expansion.model.columns()[index];
    let numbers = [column.cost(), column.lower(), column.upper(), column.is_integer().into()];
    bits(&expansion.links[index]).chain(numbers.map(f64::to_bits)).collect()
}

fn bits(terms: &[(usize, f64)]) -> impl Iterator<Item = u64> {
    terms.iter().flat_map(|&(index, value)| [index as u64, value.to_bits()])
}

fn places(columns: &[usize]) -> HashMap<usize, usize> {
    columns.iter().enumerate().map(|(place, &column)| (column, place)).collect()
}
