//! How large the values of a model's columns are.

use ottimo_model::Model;

use super::implied;
use super::scaling::{HUGE, in_unit, normalizer, typical_cost};
use crate::program::{Program, Range, extremes};

/// The horizon lies this many times as far out as a solution.
const HORIZON: f64 = 1e5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sizes {
    /// The bounds that the linear relaxation implies.
    pub(crate) bounds: Vec<Range>,
    /// The power of two in which each column is measured.
    pub(crate) units: Vec<f64>,
    /// The size of an ordinary cost of a unit. It is infinite if there are no costs.
    pub(crate) typical_cost: f64,
}

impl Sizes {
    pub(crate) fn of(model: &Model) -> Self {
        let program = Program::of(model);
        // Further sweeps would shrink the bounds of a column that must be zero without end.
        let units = column_units(&program, &implied::after_sweeps(&program, false, 1));
        let costs = model.columns().iter().zip(&units).map(|(column, unit)| column.cost() * unit);
        Self { typical_cost: typical_cost(costs), units, bounds: implied::bounds(&program, false) }
    }

    /// The size, in units, beyond which a bound only stands for "none", given a solution `x` of the linear
    /// relaxation. That stays optimal without such bounds. With them, blocks would have solutions so far out that
    /// rounding swamps their costs, where they should have rays.
    pub(crate) fn horizon(&self, x: &[f64]) -> f64 {
        HORIZON * x.iter().zip(&self.units).map(|(x, unit)| x.abs() / unit).fold(1.0, f64::max)
    }

    /// Adds a column.
    pub(crate) fn push(&mut self, bounds: Range, unit: f64) {
        self.bounds.push(bounds);
        self.units.push(unit);
    }

    /// The implied bounds of a `column`, in its unit.
    pub(crate) fn scaled_bounds(&self, column: usize) -> Range {
        in_unit(self.bounds[column], self.units[column])
    }
}

/// A unit for each column: 1 for an integer column, and for a real one the size that its rows and its
/// `bounds` suggest for its values. A column that is written in other units gets the same one.
///
/// Sizes spread from the right sides and the integer columns, from row to row. A column takes the least that
/// it is offered, and inequalities with an integer column come last, since a big-M offers far too much.
fn column_units(program: &Program, bounds: &[Range]) -> Vec<f64> {
    let mut spread = Spread::new(program, bounds);
    let is_plain = |row: usize| {
        let [lower, upper] = program.sides[row];
        lower == upper || program.row(row).iter().all(|entry| !program.is_integer[entry.0])
    };
    spread.through((0..program.height()).collect(), is_plain);
    spread.through((0..program.height()).collect(), |_| true);
    for column in 0..program.width() {
        if spread.sizes[column] == 0.0 {
            let extent = extent(bounds[column]);
            spread.sizes[column] = if extent.is_finite() { extent } else { 1.0 };
            spread.through(spread.rows_of(column).to_vec(), |_| true);
        }
    }
    spread.sizes.into_iter().map(|size| 1.0 / normalizer(size.clamp(1.0 / HUGE, HUGE))).collect()
}

/// The size of the larger end of a range, or infinity if that tells nothing.
fn extent([lower, upper]: Range) -> f64 {
    Some(lower.abs().max(upper.abs())).filter(|extent| *extent > 0.0).unwrap_or(f64::INFINITY)
}

/// The sizes of the columns, while they spread.
struct Spread<'a> {
    program: &'a Program,
    bounds: &'a [Range],
    /// Zero until it is known.
    sizes: Vec<f64>,
    is_used: Vec<bool>,
    /// The rows of each column, and where those of each start.
    rows: Vec<usize>,
    starts: Vec<usize>,
}

impl<'a> Spread<'a> {
    fn new(program: &'a Program, bounds: &'a [Range]) -> Self {
        let ends = program.heights().iter().scan(0, |end, &height| {
            *end += height as usize;
            Some(*end)
        });
        let mut starts: Vec<_> = ends.chain([program.nonzeros()]).collect();
        let mut rows = vec![0; program.nonzeros()];
        for (row, (entries, _)) in program.rows().enumerate() {
            for &(column, _) in entries {
                starts[column] -= 1;
                rows[starts[column]] = row;
            }
        }
        let sizes = program.is_integer.iter().map(|&is_integer| f64::from(is_integer)).collect();
        Self { program, bounds, sizes, is_used: vec![false; program.height()], rows, starts }
    }

    fn rows_of(&self, column: usize) -> &[usize] {
        &self.rows[self.starts[column]..self.starts[column + 1]]
    }

    /// Spreads from these `rows`, breadth first, over those that are `allowed`.
    fn through(&mut self, mut rows: Vec<usize>, is_allowed: impl Fn(usize) -> bool) {
        let mut offers = Vec::new();
        while !rows.is_empty() {
            rows.sort_unstable();
            rows.dedup();
            for row in rows.drain(..) {
                let size = if self.is_used[row] || !is_allowed(row) { 0.0 } else { self.size(row) };
                if size > 0.0 {
                    self.is_used[row] = true;
                    let open =
                        self.program.row(row).iter().filter(|entry| self.sizes[entry.0] == 0.0);
                    offers.extend(open.map(|&(column, factor)| (column, size / factor.abs())));
                }
            }
            for (column, offer) in offers.drain(..) {
                if self.sizes[column] == 0.0 {
                    self.sizes[column] = extent(self.bounds[column]);
                    rows.extend(self.rows_of(column));
                }
                self.sizes[column] = self.sizes[column].min(offer);
            }
        }
    }

    /// The size of a row's side, or else of its largest known term.
    fn size(&self, row: usize) -> f64 {
        let sides = self.program.sides[row].into_iter().filter(|side| side.is_normal());
        let terms =
            self.program.row(row).iter().map(|&(column, factor)| factor * self.sizes[column]);
        sides.map(f64::abs).reduce(f64::min).unwrap_or_else(|| extremes(terms)[1])
    }
}
