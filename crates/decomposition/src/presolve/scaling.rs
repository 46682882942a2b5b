//! Scaling by powers of two, which changes no digit, to the sizes for which solvers' tolerances are made.

use ottimo_core::kernels;

use crate::program::{Entry, Program, Range, extremes};
use crate::proof::Costs;

/// No number is made larger than this, so that none passes for infinite in a model.
pub(crate) const HUGE: f64 = 1e18;
/// The widest ratio of two coefficients in a row that is left to a MIP solver. From ten times as much,
/// HiGHS is wrong at times.
pub(crate) const BALANCED: f64 = 1e5;
/// The furthest finite bound or side that is left to one. Solutions out there have no digits to spare.
const FURTHEST: f64 = 1e7;
/// A typical cost is at most this many times the least.
const ORDINARY: f64 = 100.0;
/// The size of the largest ordinary cost that a solver sees. Its absolute tolerances are then negligible.
const USUAL_COST: f64 = 1024.0;

/// The power of two that brings `size` nearest to 1, or 1 if there is none.
pub(crate) fn normalizer(size: f64) -> f64 {
    Some((-size.log2().round()).exp2()).filter(|factor| factor.is_normal()).unwrap_or(1.0)
}

/// The factor that centres a row's coefficients on 1. Dividing by the largest would let the small side of
/// a big-M row vanish in a solver's tolerance.
pub(crate) fn row_factor(coefficients: impl Iterator<Item = f64>) -> f64 {
    let [least, most] = extremes(coefficients);
    normalizer(least.sqrt() * most.sqrt())
}

/// Scales each row, and returns the factors.
pub(crate) fn scale_rows(program: &mut Program) -> Vec<f64> {
    let rows = 0..program.height();
    let scale = |row: usize| {
        let factor = row_factor(program.row(row).iter().map(|entry| entry.1));
        program.row_mut(row).iter_mut().for_each(|entry| entry.1 *= factor);
        program.sides[row] = program.sides[row].map(|side| factor * side);
        factor
    };
    rows.map(scale).collect()
}

/// Measures each column in its unit.
pub(crate) fn scale_columns(program: &mut Program, units: &[f64]) {
    for row in 0..program.height() {
        program.row_mut(row).iter_mut().for_each(|(column, factor)| *factor *= units[*column]);
    }
    program.bounds.iter_mut().zip(units).for_each(|(range, &unit)| *range = in_unit(*range, unit));
}

pub(crate) fn in_unit(range: Range, unit: f64) -> Range {
    range.map(|end| end / unit)
}

/// Whether a MIP solver can be trusted with the numbers of a `program` whose columns are scaled.
pub(crate) fn is_well_scaled(program: &Program) -> bool {
    program.bounds.iter().all(|&range| is_near(range, 1.0))
        && program.rows().all(|(entries, sides)| is_balanced(entries, sides))
}

/// Whether the coefficients and the sides of a row are of like size.
pub(super) fn is_balanced(entries: &[Entry], sides: Range) -> bool {
    let [least, most] = extremes(entries.iter().map(|entry| entry.1));
    most <= BALANCED * least && is_near(sides, most)
}

fn is_near(range: Range, unit: f64) -> bool {
    range.iter().all(|end| end.is_infinite() || end.abs() <= FURTHEST * unit)
}

/// The size of the ordinary ones among the `costs`: their lower quartile, unless so many are penalties that it is
/// far above the least. It is infinite if all are zero.
pub(crate) fn typical_cost(costs: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<_> = costs.map(f64::abs).filter(|size| *size > 0.0).collect();
    let Some(last) = sizes.len().checked_sub(1) else { return f64::INFINITY };
    let (lower, quartile, _) = sizes.select_nth_unstable_by(last / 4, f64::total_cmp);
    lower.iter().fold(*quartile, |typical, size| typical.min(ORDINARY * size))
}

/// Brings the largest cost to a thousand, unless the `typical` one would then be below 1. Returns the factor.
pub(crate) fn scale_costs(costs: &mut Costs, typical: f64) -> f64 {
    let factor = USUAL_COST * normalizer(kernels::max_norm(&costs.sizes).min(USUAL_COST * typical));
    kernels::scale(factor, &mut costs.values);
    kernels::scale(factor, &mut costs.sizes);
    factor
}
