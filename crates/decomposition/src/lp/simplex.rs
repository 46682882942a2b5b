//! The dual simplex method with bound flipping (Maros 2003). Any basis can start it, after any change of
//! costs or bounds, since each nonbasic variable goes to the bound that its reduced cost asks for.

use ottimo_core::kernels;

use super::tableau::Tableau;
use crate::presolve::implied;
use crate::program::{Program, Range};

/// The violation of a bound that is accepted: absolute, and relative to the variable.
const FEASIBLE: (f64, f64) = (1e-9, 1e-11);
/// A reduced cost may have the wrong sign up to this. Typical costs are between one and a thousand.
const OPTIMAL: f64 = 1e-10;
/// Smaller entries are no pivots.
const LEAST_PIVOT: f64 = 1e-9;
/// Where a variable waits if the bound that it should go to is infinite.
const FAR: f64 = 1e7;
/// After a longer move the values are computed anew, since rounding has left its trace in them.
const LONG_MOVE: f64 = 1e4;
/// The pivots of one solve, for each variable, after which it is taken to cycle.
const PATIENCE: usize = 10;
/// A reduced cost counts as at least this in a quotient.
const LEAST_COST: f64 = 1e-12;

/// What the method believes. Errors add up in the tableau, so it proves nothing.
pub(super) enum Claim {
    Optimal,
    /// The optimum is at least the cutoff.
    CutOff,
    /// The basic variable of this row of the tableau cannot move far enough, down (1) or up (-1).
    Infeasible(usize, f64),
    /// The method seems to cycle.
    Nothing,
}

/// The variables are the program's columns, and then the value of each row.
pub(super) struct Simplex {
    pub(super) tableau: Tableau,
    /// The present bounds and the value of each variable.
    bounds: Vec<Range>,
    x: Vec<f64>,
    costs: Vec<f64>,
    is_stale: bool,
    breakpoints: Vec<Breakpoint>,
}

/// The dual step at which the reduced cost at a `place` reaches zero.
#[derive(Clone, Copy)]
struct Breakpoint {
    step: f64,
    pivot: f64,
    /// How far the whole range of its variable moves the basic one.
    reach: f64,
    place: usize,
    /// The bound towards which its variable moves.
    end: f64,
}

impl Simplex {
    pub(super) fn new(program: &Program) -> Self {
        // The method does best if all variables have two bounds.
        let sides =
            program.rows().map(|(entries, sides)| implied::sides(entries, sides, &program.bounds));
        let bounds: Vec<_> = program.bounds.iter().copied().chain(sides).collect();
        Self {
            tableau: Tableau::new(program),
            x: vec![0.0; bounds.len()],
            bounds,
            costs: Vec::new(),
            is_stale: false,
            breakpoints: Vec::new(),
        }
    }

    pub(super) fn set_costs(&mut self, costs: &[f64]) {
        costs.clone_into(&mut self.costs);
        self.tableau.set_costs(costs);
        self.is_stale = true;
    }

    /// Goes back to the first basis, whose tableau is exact.
    pub(super) fn restart(&mut self, program: &Program) {
        self.tableau = Tableau::new(program);
        self.tableau.set_costs(&self.costs);
        self.x.fill(0.0);
    }

    /// Computes the reduced costs and the values anew. A large cost leaves its rounding in the others.
    pub(super) fn recompute(&mut self) {
        self.tableau.set_costs(&self.costs);
        self.refresh();
    }

    /// Minimizes within these `bounds` of the columns.
    pub(super) fn solve(&mut self, bounds: &[Range], cutoff: f64) -> Claim {
        self.bounds[..bounds.len()].copy_from_slice(bounds);
        self.place_nonbasics();
        for _ in 0..PATIENCE * self.x.len() {
            if self.value() >= cutoff {
                return Claim::CutOff;
            }
            match self.leaving_row() {
                Some((row, target)) if self.exchange(row, target) => {}
                _ if self.is_stale => self.refresh(),
                Some((row, target)) => {
                    let direction = (self.x[self.tableau.basic[row]] - target).signum();
                    return Claim::Infeasible(row, direction);
                }
                None => return Claim::Optimal,
            }
        }
        Claim::Nothing
    }

    /// The values of the columns.
    pub(super) fn point(&self) -> &[f64] {
        &self.x[..self.tableau.nonbasic.len()]
    }

    /// The multipliers of the program's rows.
    pub(super) fn duals(&self) -> impl Iterator<Item = (usize, f64)> {
        let duals = self.tableau.reduced_costs().iter().copied();
        self.of_rows(self.tableau.nonbasic.iter().copied().zip(duals))
    }

    /// The multipliers of the program's rows behind a claim of infeasibility.
    pub(super) fn conflict(
        &self,
        row: usize,
        direction: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.tableau.nonbasic.iter().zip(self.tableau.row(row));
        let weights = entries.map(move |(&variable, entry)| (variable, direction * entry));
        self.of_rows(weights.chain([(self.tableau.basic[row], -direction)]))
    }

    /// For each basic column that is `wanted`: the rise of the objective for each unit by which a first pivot
    /// moves it down, and up (Driebeek 1966).
    pub(super) fn penalties(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<(usize, [f64; 2])> {
        // How far each nonbasic variable moves off its bound for a unit of cost, with its direction as the sign.
        let of_variable = |(&variable, cost): (&usize, &f64)| {
            let ([lower, upper], x) = (self.bounds[variable], self.x[variable]);
            (f64::from(x < upper) - f64::from(x > lower)) / cost.abs().max(LEAST_COST)
        };
        let Tableau { basic, nonbasic, .. } = &self.tableau;
        let yields: Vec<_> =
            nonbasic.iter().zip(self.tableau.reduced_costs()).map(of_variable).collect();
        let of_row = |(row, &column): (usize, &usize)| {
            let (mut down, mut up) = (0.0, 0.0);
            for change in
                self.tableau.row(row).iter().zip(&yields).map(|(entry, rate)| entry * rate)
            {
                down = if change < down { change } else { down };
                up = if change > up { change } else { up };
            }
            (column, [1.0 / f64::abs(down), 1.0 / up])
        };
        let rows = basic.iter().enumerate();
        rows.filter(|(_, column)| **column < nonbasic.len() && is_wanted(**column))
            .map(of_row)
            .collect()
    }

    fn of_rows(
        &self,
        by_variable: impl Iterator<Item = (usize, f64)>,
    ) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.tableau.nonbasic.len();
        by_variable.filter_map(move |(variable, y)| Some((variable.checked_sub(columns)?, y)))
    }

    fn value(&self) -> f64 {
        let terms = self.tableau.reduced_costs().iter().zip(&self.tableau.nonbasic);
        terms.map(|(cost, &variable)| cost * self.x[variable]).sum()
    }

    fn place_nonbasics(&mut self) {
        for place in 0..self.tableau.nonbasic.len() {
            let (variable, cost) =
                (self.tableau.nonbasic[place], self.tableau.reduced_costs()[place]);
            let ([lower, upper], x) = (self.bounds[variable], self.x[variable]);
            let target = match cost {
                OPTIMAL.. if lower.is_finite() => lower,
                OPTIMAL.. => upper.min(0.0) - FAR,
                _ if cost <= -OPTIMAL && upper.is_finite() => upper,
                _ if cost <= -OPTIMAL => lower.max(0.0) + FAR,
                _ if x == upper => upper,
                _ => [lower, upper].into_iter().find(|end| end.is_finite()).unwrap_or(0.0),
            };
            if target != x {
                self.shift(place, target);
            }
        }
    }

    /// Moves the nonbasic variable at a `place`, and the basic ones with it.
    fn shift(&mut self, place: usize, target: f64) {
        let change = target - std::mem::replace(&mut self.x[self.tableau.nonbasic[place]], target);
        for (&variable, entry) in self.tableau.basic.iter().zip(self.tableau.column(place)) {
            self.x[variable] += change * entry;
        }
        self.is_stale |= change.abs() > LONG_MOVE;
    }

    fn refresh(&mut self) {
        self.place_nonbasics();
        let values: Vec<_> =
            self.tableau.nonbasic.iter().map(|&variable| self.x[variable]).collect();
        for (row, &variable) in self.tableau.basic.iter().enumerate() {
            self.x[variable] = kernels::dot(self.tableau.row(row), &values);
        }
        self.is_stale = false;
    }

    /// The row with the steepest violation, and the bound that it violates.
    fn leaving_row(&mut self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for row in 0..self.tableau.basic.len() {
            let variable = self.tableau.basic[row];
            let ([lower, upper], x) = (self.bounds[variable], self.x[variable]);
            let (violation, target) =
                if x < lower { (lower - x, lower) } else { (x - upper, upper) };
            if violation > FEASIBLE.0 + FEASIBLE.1 * x.abs() && violation * violation > steepest {
                let slope = violation * violation / self.tableau.weight(row);
                if slope > steepest {
                    (best, steepest) = (Some((row, target)), slope);
                }
            }
        }
        best
    }

    /// Lists the nonbasic variables that can move the basic one of a `row` in a `direction`.
    fn list_breakpoints(&self, row: usize, direction: f64, points: &mut Vec<Breakpoint>) {
        points.clear();
        let entries = self.tableau.row(row).iter().zip(self.tableau.reduced_costs());
        for (place, ((&entry, &cost), &variable)) in entries.zip(&self.tableau.nonbasic).enumerate()
        {
            let (rises, pivot) = (entry * direction > 0.0, entry.abs());
            let (x, end) = (self.x[variable], self.bounds[variable][usize::from(rises)]);
            if (pivot > LEAST_PIVOT) & (x != end) {
                let price = if rises { cost } else { -cost };
                // One that waits far out may only come back.
                if price > -OPTIMAL || end.is_finite() || x.abs() < FAR {
                    let reach = pivot * (end - x).abs();
                    points.push(Breakpoint {
                        step: price.max(0.0) / pivot,
                        pivot,
                        reach,
                        place,
                        end,
                    });
                }
            }
        }
    }

    /// Brings the basic variable of a `row` to its `target`, if any nonbasic ones can.
    fn exchange(&mut self, row: usize, target: f64) -> bool {
        let leaving = self.tableau.basic[row];
        let mut points = std::mem::take(&mut self.breakpoints);
        self.list_breakpoints(row, (target - self.x[leaving]).signum(), &mut points);
        let flips = count_flips(&mut points, (target - self.x[leaving]).abs());
        if let Some(flips) = flips {
            points[..flips].iter().for_each(|point| self.shift(point.place, point.end));
            let place = largest_pivot(&points[flips..]);
            let change = (target - self.x[leaving]) / self.tableau.row(row)[place];
            self.shift(place, self.x[self.tableau.nonbasic[place]] + change);
            self.x[leaving] = target;
            self.tableau.pivot(row, place);
        }
        self.breakpoints = points;
        flips.is_some()
    }
}

/// The number of variables that just go to their other bound, since even that does not make up what is
/// `missing`. They come first in `points` afterwards. `None` if all together fall short.
fn count_flips(points: &mut [Breakpoint], mut missing: f64) -> Option<usize> {
    let by_step = |a: &Breakpoint, b: &Breakpoint| a.step.total_cmp(&b.step);
    let mut sorted = 0;
    (0..points.len()).find(|&index| {
        // Few are usually needed, so they are sorted in growing batches.
        if index == sorted {
            sorted = points.len().min(4 * sorted + 1);
            points[index..].select_nth_unstable_by(sorted - index - 1, by_step);
            points[index..sorted].sort_unstable_by(by_step);
        }
        missing -= points[index].reach;
        missing <= FEASIBLE.0
    })
}

/// The place of the largest pivot among the `points` that are tied, within the tolerance, with the first
/// (Harris 1973).
fn largest_pivot(points: &[Breakpoint]) -> usize {
    let limit_of = |point: &Breakpoint| point.step + OPTIMAL / point.pivot;
    let near = || points.iter().filter(|point| point.step <= limit_of(&points[0]));
    let limit = near().map(limit_of).fold(f64::INFINITY, f64::min);
    let tied = near().filter(|point| point.step <= limit);
    tied.fold(&points[0], |best, point| if point.pivot > best.pivot { point } else { best }).place
}
