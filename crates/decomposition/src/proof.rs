//! The checks. Solvers propose multipliers, points and rays, and only what passes here is believed.
//!
//! Any multipliers `y` bound `min c'x` from below: with `d = c - A'y`, the bound is the least value of `y'(Ax)`
//! over the sides of the rows, plus that of `d'x` over the bounds of the columns (Neumaier and Shcherbina 2004).
//! So no tolerance of a solver can make a bound invalid. With `c = 0`, a positive bound proves that there is
//! no point.

use ottimo_core::kernels::{self, CompensatedSum};

use crate::program::{Entry, Program, Range};

/// A number below this share of its own terms counts as zero where nothing else would give a result, which is
/// then exact for data that differ in the twelfth digit.
pub(crate) const NEGLIGIBLE: f64 = 1e-12;
/// Such a slope is still charged for this many units of its column. Large multipliers that cancel then make a
/// bound weak, and cannot hide a small cost.
const REACH: f64 = 100.0;
/// A point may break a row by this share of its terms.
const FEASIBLE: f64 = 1e-9;
/// In that share, the integer terms count for at most this many times the row's least coefficient. Otherwise
/// a big-M would excuse a real violation.
const INTEGER_TERMS: f64 = 1e3;
/// The terms of a cost count for at most this many times their sum.
const CANCELLING: f64 = 1e3;
/// The relative error of one operation.
const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// The costs of the columns. Each is a sum, and its size is the sum of the sizes of its terms.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Costs {
    pub(crate) values: Vec<f64>,
    pub(crate) sizes: Vec<f64>,
}

impl Costs {
    /// Costs that are data, and no sums.
    pub(crate) fn exact(values: Vec<f64>) -> Self {
        Self { sizes: values.iter().map(|cost| cost.abs()).collect(), values }
    }

    /// The sum of the sizes of the terms of the cost of `x`.
    pub(crate) fn size_at(&self, x: &[f64]) -> f64 {
        self.sizes.iter().zip(x).map(|(size, x)| size * x.abs()).sum()
    }

    /// How far rounding may move the cost of `x`.
    pub(crate) fn rounding_at(&self, x: &[f64]) -> f64 {
        4.0 * f64::EPSILON * self.size_at(x)
    }

    /// This `share` of the terms of the cost of `x`, and its rounding. Typical costs must be at least 1. The terms
    /// of a point far along a ray cancel, and count for little more than their sum.
    pub(crate) fn slack_at(&self, x: &[f64], share: f64) -> f64 {
        let (cost, size) = (kernels::dot(&self.values, x), self.size_at(x));
        share * size.min(CANCELLING * (cost.abs() + 1.0)) + 8.0 * f64::EPSILON * size
    }
}

/// A bound, and the reduced costs behind it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    pub(crate) reduced: Costs,
    pub(crate) bound: f64,
    /// What has been taken off the bound for rounding.
    pub(crate) allowance: f64,
}

impl Proof {
    /// Bounds the `costs` from below within `bounds`, from any `multipliers` of rows. Empty costs are zero.
    pub(crate) fn build(
        &mut self,
        program: &Program,
        bounds: &[Range],
        costs: &Costs,
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) {
        let Costs { values: slopes, sizes } = &mut self.reduced;
        for (reduced, own) in [(&mut *slopes, &costs.values), (&mut *sizes, &costs.sizes)] {
            reduced.clone_from(own);
            reduced.resize(program.width(), 0.0);
        }
        let (mut sum, mut allowance) = (CompensatedSum::default(), 0.0);
        for (row, multiplier) in multipliers.filter(|(_, multiplier)| *multiplier != 0.0) {
            let term = multiplier * program.sides[row][usize::from(multiplier < 0.0)];
            if term.is_finite() {
                sum = sum.plus(term);
                for &(column, factor) in program.row(row) {
                    slopes[column] -= multiplier * factor;
                    sizes[column] += (multiplier * factor).abs();
                }
            }
        }
        let columns = slopes.iter().zip(&*sizes).zip(bounds.iter().zip(program.heights()));
        for ((&slope, &size), (&range, &height)) in columns {
            let error = (f64::from(height) + 1.0) * ROUNDOFF * size;
            let (end, extent) = cheapest_end(slope, size, range);
            if end != 0.0 {
                sum = sum.plus(slope * end);
            }
            allowance += error * extent;
        }
        allowance += 3.0 * ROUNDOFF * sum.magnitude;
        (self.bound, self.allowance) = match sum.value() - allowance {
            bound if bound.is_finite() => (bound, allowance),
            _ => (f64::NEG_INFINITY, 0.0),
        };
    }

    /// How far the bound rises, at least, if a `column` leaves its cheaper end by one unit.
    pub(crate) fn rise(&self, column: usize) -> f64 {
        self.reduced.values[column].abs() - NEGLIGIBLE * self.reduced.sizes[column]
    }
}

/// The end of a `range` at which a `slope` of this `size` costs least, and how far out its error acts.
#[inline]
pub(crate) fn cheapest_end(slope: f64, size: f64, range: Range) -> (f64, f64) {
    if slope.abs() <= NEGLIGIBLE * size {
        let ends = range.map(|end| end.clamp(-REACH, REACH));
        (ends[usize::from(slope < 0.0)], ends[0].abs().max(ends[1].abs()))
    } else {
        let end = range[usize::from(slope < 0.0)];
        (end, end.abs())
    }
}

/// Whether `x` satisfies the bounds, the integrality and the rows.
pub(crate) fn is_solution(program: &Program, x: &[f64]) -> bool {
    let suits = |((x, [lower, upper]), &is_integer): ((&f64, &Range), &bool)| {
        x.is_finite() && lower <= x && x <= upper && (!is_integer || x.fract() == 0.0)
    };
    x.len() == program.width()
        && x.iter().zip(&program.bounds).zip(&program.is_integer).all(suits)
        && broken_row(program, x).is_none()
}

/// The first row that `x` does not satisfy.
pub(crate) fn broken_row(program: &Program, x: &[f64]) -> Option<usize> {
    program.rows().position(|(entries, [lower, upper])| {
        let value: f64 = entries.iter().map(|&(column, factor)| factor * x[column]).sum();
        let violation = (lower - value).max(value - upper);
        !(violation <= 0.0 || violation <= tolerance(program, entries, x))
    })
}

fn tolerance(program: &Program, entries: &[Entry], x: &[f64]) -> f64 {
    let (mut sizes, mut least) = ([0.0; 2], f64::INFINITY);
    for &(column, factor) in entries {
        sizes[usize::from(program.is_integer[column])] += (factor * x[column]).abs();
        least = least.min(factor.abs());
    }
    let rounding = (entries.len() + 2) as f64 * ROUNDOFF * (sizes[0] + sizes[1]);
    rounding
        + FEASIBLE * (least.max(program.row_size) + sizes[0] + sizes[1].min(INTEGER_TERMS * least))
}

/// Whether no row or bound stops a move along `direction`.
pub(crate) fn is_ray(program: &Program, direction: &[f64]) -> bool {
    let is_free = |change: f64, slack: f64, [lower, upper]: Range| {
        (change >= -slack || lower.is_infinite()) && (change <= slack || upper.is_infinite())
    };
    direction.iter().zip(&program.bounds).all(|(&change, &range)| is_free(change, 0.0, range))
        && program.rows().all(|(entries, sides)| {
            let terms = entries.iter().map(|&(column, factor)| factor * direction[column]);
            let change = terms.fold(CompensatedSum::default(), CompensatedSum::plus);
            is_free(change.value(), NEGLIGIBLE * change.magnitude, sides)
        })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    const OPEN: Range = [0.0, f64::INFINITY];

    fn bound(program: &Program, costs: &[f64], multipliers: &[f64]) -> f64 {
        let (mut proof, costs) = (Proof::default(), Costs::exact(costs.to_vec()));
        proof.build(program, &program.bounds, &costs, multipliers.iter().copied().enumerate());
        proof.bound
    }

    #[test]
    fn no_multipliers_prove_more_than_the_cost_of_a_point() {
        let mut random = Pcg64::seed_from_u64(1);
        // Whole numbers keep the point and its cost exact, whatever their sizes.
        let mut whole = |most: u32| {
            (random.random_range(-9..=9) * 10_i64.pow(random.random_range(0..=most))) as f64
        };
        for _ in 0..2000 {
            let (x, costs) = ([(); 4].map(|()| whole(2)), [(); 4].map(|()| whole(8)));
            let mut program = Program::new(x.map(|x| [x, x + 1.0]).into(), vec![false; 4]);
            for _ in 0..3 {
                let row = [(); 4].map(|()| whole(9));
                program.add_row(row.into_iter().enumerate(), [kernels::dot(&row, &x); 2]);
            }
            let multipliers = [(); 3].map(|()| whole(9) / 7.0);
            assert!(bound(&program, &costs, &multipliers) <= kernels::dot(&costs, &x));
        }
    }

    #[test]
    fn a_slope_towards_a_missing_bound_is_judged_by_its_own_terms() {
        let mut program = Program::new(vec![OPEN; 2], vec![false; 2]);
        program.add_row([(0, 1.0), (1, 1.0)], [1.0, f64::INFINITY]);
        assert!((bound(&program, &[3.0, 1e9], &[3.0 + 1e-15]) - 3.0).abs() < 1e-12);
        assert_eq!(bound(&program, &[3.0, 1e9], &[3.0 + 1e-9]), f64::NEG_INFINITY);
        assert_eq!(bound(&program, &[-1e-30, 1e9], &[0.0]), f64::NEG_INFINITY);
        assert_eq!(bound(&program, &[3.0, 1e9], &[-1.0]), 0.0);
        assert_eq!(bound(&program, &[3.0, 1e9], &[f64::NAN]), 0.0);
    }

    #[test]
    fn a_big_m_excuses_no_violation() {
        let mut program = Program::new(vec![OPEN, [0.0, 1.0]], vec![false, true]);
        program.add_row([(0, 1.0), (1, 1e10)], [f64::NEG_INFINITY, 1e10 + 5.0]);
        assert!(is_solution(&program, &[5.0, 1.0]) && is_solution(&program, &[6.0, 0.0]));
        assert!(
            !is_solution(&program, &[5.001, 1.0]) && !is_solution(&program, &[6.0, 1.0 - 1e-9])
        );
        assert!(!is_ray(&program, &[1e-30, 0.0]));
    }
}
