//! The directions in which a program is unbounded.
//!
//! A feasible mixed-integer program with rational data has the rays of its linear relaxation (Meyer 1974).
//! They are found here by a bounded linear program, so that no solver needs to report any.

use ottimo_core::{Deadline, kernels};

use crate::lp::{Found, Lp};
use crate::presolve::scaling;
use crate::program::{Program, Range};
use crate::proof::{self, Costs, NEGLIGIBLE};
use crate::solution;

/// A ray improves if its cost is below this share of its terms. It is less than a proof neglects, so that costs
/// with no such ray have a bound.
const IMPROVING: f64 = NEGLIGIBLE / 8.0;
/// Passes over the rows in search of directions that they block. More would only make the cone smaller.
const PASSES: usize = 10;

/// The recession cone of a program.
pub(crate) struct Rays {
    /// The columns that may be part of a ray.
    open: Vec<usize>,
    /// The cone over those columns, and the same cut to the unit box.
    cone: Program,
    boxed: Lp,
}

impl Rays {
    /// `None` if the `program` is plainly bounded.
    pub(crate) fn new(program: &Program) -> Option<Self> {
        let ranges = open_ranges(program)?;
        let open: Vec<_> = (0..ranges.len()).filter(|&column| ranges[column] != [0.0; 2]).collect();
        let mut places = vec![None; ranges.len()];
        open.iter().enumerate().for_each(|(place, &column)| places[column] = Some(place));
        let bounds: Vec<_> = open.iter().map(|&column| ranges[column]).collect();
        let mut boxed = Program::new(bounds, vec![false; open.len()]);
        for (entries, sides) in program.rows() {
            let entries = entries.iter().filter_map(|entry| Some((places[entry.0]?, entry.1)));
            if entries.clone().next().is_some() {
                boxed.add_row(entries, sides.map(|side| if side.is_finite() { 0.0 } else { side }));
            }
        }
        scaling::scale_rows(&mut boxed);
        let mut cone = boxed.clone();
        let widen = |end: f64| if end == 0.0 { end } else { end * f64::INFINITY };
        cone.bounds.iter_mut().for_each(|range| *range = range.map(widen));
        (!open.is_empty()).then(|| Self { open, cone, boxed: Lp::new(boxed) })
    }

    /// A checked ray along which the `costs` fall, if one is found.
    pub(crate) fn improving(&mut self, costs: &Costs, deadline: &Deadline) -> Option<Vec<f64>> {
        let of_open = |all: &[f64]| self.open.iter().map(|&column| all[column]).collect();
        let mut own = Costs { values: of_open(&costs.values), sizes: of_open(&costs.sizes) };
        let gain = |(cost, range): (&f64, &Range)| -(cost * range[0]).min(cost * range[1]);
        let gains = own.values.iter().zip(&self.boxed.bounds).map(gain);
        // However small the costs that can gain are, a ray would cost the whole bound.
        let least = gains.filter(|gain| *gain > 0.0).reduce(f64::min)?;
        scaling::scale_costs(&mut own, least);
        self.boxed.set_costs(&own);
        for &attempt in self.boxed.attempts() {
            let found = self.boxed.solve(attempt, f64::INFINITY, deadline);
            let Lp { x, bounds, .. } = &self.boxed;
            let falls =
                |ray: &[f64]| kernels::dot(&own.values, ray) < -IMPROVING * own.size_at(ray);
            let quiet = solution::rounded(&self.cone.is_integer, bounds, x);
            let is_sound = |ray: &&Vec<f64>| falls(ray) && proof::is_ray(&self.cone, ray);
            if let Some(entries) = [&quiet, x].into_iter().find(is_sound) {
                let mut ray = vec![0.0; costs.values.len()];
                self.open.iter().zip(entries).for_each(|(&column, &entry)| ray[column] = entry);
                return Some(ray);
            } else if found == Found::Optimum && !falls(&quiet) {
                break;
            }
        }
        None
    }
}

/// The range of each entry of a ray in the unit box, unless all columns have two bounds. A side of a row blocks
/// all moves towards it, if no column can move away from it.
fn open_ranges(program: &Program) -> Option<Vec<Range>> {
    let end = |bound: f64| if bound.is_finite() { 0.0 } else { bound.signum() };
    let mut ranges: Vec<_> = program.bounds.iter().map(|range| range.map(end)).collect();
    ranges.iter().find(|range| **range != [0.0; 2])?;
    for _ in 0..PASSES {
        let before = ranges.clone();
        for (entries, [lower, upper]) in program.rows() {
            for (sign, _) in
                [(-1.0, lower), (1.0, upper)].into_iter().filter(|side| side.1.is_finite())
            {
                let towards = |factor: f64| usize::from(sign * factor > 0.0);
                let can_retreat =
                    |entry: &&(usize, f64)| ranges[entry.0][1 - towards(entry.1)] != 0.0;
                let retreating = entries.iter().filter(can_retreat).count();
                for &(column, factor) in entries {
                    if retreating == usize::from(ranges[column][1 - towards(factor)] != 0.0) {
                        ranges[column][towards(factor)] = 0.0;
                    }
                }
            }
        }
        if ranges == before {
            break;
        }
    }
    Some(ranges)
}
