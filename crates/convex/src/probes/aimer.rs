//! Aiming probes for a method that keeps no cuts: a level method on the cuts of the probes themselves.

use ottimo_core::kernels;

use super::nearest::{Contradiction, Nearest};
use crate::method::{Context, Probe};
use crate::stopping::{Estimate, Proof};
use crate::units::{divide, multiply};

/// The rows that hold a probe back have at most about this many numbers. Beyond that they are aggregated.
const NUMBERS: usize = 1 << 18;
/// A row is violated if it is by this share of its terms.
const VIOLATED: f64 = 1e-12;
/// The pivots of one aim, for each row and variable. It only ends cycling caused by rounding.
const PIVOTS: usize = 10;
/// The projections of one aim. Each adds the half-space that it shows the domain to lie in.
const PROJECTIONS: usize = 20;
/// A projection that moves a probe by this share of its length changes its cut too little to matter.
const NEARLY_INSIDE: f64 = 1e-6;
/// The error of a cut that is carried from a far probe to the centre, relative to its terms. An oracle's own
/// sums round too, and their terms can be much larger.
pub(super) const CARRIED: f64 = 64.0 * f64::EPSILON;
/// A probe that overflows is cut to this fraction.
const RETREAT: f64 = 0.1;

/// The linear function `height + norm * normal . step`, of a step from the centre in own units.
#[derive(Clone, Debug)]
struct Row {
    kind: Kind,
    normal: Vec<f64>,
    norm: f64,
    height: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// It lies below the function.
    Cut,
    /// It is a linear constraint or a feasibility cut, and is not positive on the domain.
    Constraint,
    /// It is not positive on the domain, but a proof does not use it.
    Fence,
    /// It is not positive where the cuts are below the present level.
    Aggregate,
}

#[derive(Clone, Debug)]
pub(crate) struct Aimer {
    centre: Vec<f64>,
    units: Vec<f64>,
    rows: Vec<Row>,
    level: f64,
    nearest: Nearest,
    /// The part of the next step that is taken: less than all after an overflow.
    fraction: f64,
}

impl Aimer {
    /// Starts from the aggregate of an `estimate`.
    pub(crate) fn new(estimate: &Estimate, context: &Context<'_>) -> Self {
        let centre = estimate.point();
        let mut aimer = Self {
            centre: centre.to_vec(),
            units: context.units().to_vec(),
            rows: Vec::new(),
            level: f64::NAN,
            nearest: Nearest::new(centre.len()),
            fraction: 1.0,
        };
        // The aggregate's slope no longer shows how much the values of its cuts have rounded.
        let mut own = centre.to_vec();
        divide(&mut own, context.units());
        let rounding = f64::EPSILON * estimate.steepness() * kernels::norm(&own);
        let height = estimate.value() - estimate.gap(0.0) - rounding;
        aimer.add(Kind::Cut, centre, height, estimate.slope());
        aimer
    }

    /// Writes the next probe into `point`, and returns its length. If there is none, the `context` gets
    /// whatever the cuts prove.
    pub(crate) fn aim(
        &mut self,
        context: &mut Context<'_>,
        probe: &Probe,
        project: &dyn Fn(&mut [f64]) -> bool,
        point: &mut Vec<f64>,
    ) -> Option<f64> {
        self.set_level(context.least_value(), probe.depth);
        let mut is_inside = false;
        for _ in 0..PROJECTIONS {
            if let Err(contradiction) = self.settle(context)? {
                self.proof(&contradiction).inspect(|proof| context.prove(proof));
                return None;
            }
            let wish = self.place(self.fraction);
            point.clone_from(&wish);
            is_inside = kernels::all_finite(point) && project(point);
            let mut outwards: Vec<f64> = wish.iter().zip(&*point).map(|(a, b)| a - b).collect();
            divide(&mut outwards, &self.units);
            if !is_inside
                || kernels::norm(&outwards) <= NEARLY_INSIDE * kernels::norm(&self.nearest.point)
            {
                break;
            }
            multiply(&mut outwards, &self.units);
            self.add(Kind::Fence, point, 0.0, &outwards);
        }
        let length = self.fraction * kernels::norm(&self.nearest.point);
        (is_inside && length <= probe.range).then_some(length)
    }

    /// Takes in the cut with this `value` and `slope` at `point`.
    pub(crate) fn learn(&mut self, point: &[f64], value: f64, slope: &[f64]) {
        self.fraction = 1.0;
        self.add(Kind::Cut, point, value, slope);
    }

    /// Takes in a feasibility cut.
    pub(crate) fn exclude(&mut self, point: &[f64], value: f64, slope: &[f64]) {
        self.add(Kind::Constraint, point, value, slope);
    }

    pub(crate) fn retreat(&mut self) {
        self.fraction *= RETREAT;
    }

    /// A new level costs a solve from scratch, so the old one stays while it is deep enough.
    fn set_level(&mut self, best: f64, depth: f64) {
        if !(best - depth <= self.level && self.level <= best - depth / 2.0) {
            self.rows.retain(|row| row.kind != Kind::Aggregate);
            (self.level, self.nearest) = (best - depth, Nearest::new(self.centre.len()));
        }
    }

    /// Finds the nearest step that all rows and the domain allow, unless rounding keeps it from that.
    fn settle(&mut self, context: &Context<'_>) -> Option<Result<(), Contradiction>> {
        for _ in 0..PIVOTS * (self.rows.len() + self.centre.len().min(self.capacity())) {
            self.make_room();
            let Some(name) = self.most_violated().or_else(|| self.add_violated_row(context)) else {
                return Some(Ok(()));
            };
            let (row, limit) = (&self.rows[name], self.limit(&self.rows[name]));
            if let Err(contradiction) = self.nearest.enforce(name, &row.normal, limit) {
                return Some(Err(contradiction));
            }
        }
        None
    }

    fn most_violated(&self) -> Option<usize> {
        let (step, length) = (&self.nearest.point, kernels::norm(&self.nearest.point));
        let excess = |row: &Row| {
            let limit = self.limit(row);
            kernels::dot(&row.normal, step) - limit - VIOLATED * (length + limit.abs())
        };
        let excesses = self.rows.iter().map(excess).enumerate().filter(|excess| excess.1 > 0.0);
        excesses.max_by(|a, b| a.1.total_cmp(&b.1)).map(|worst| worst.0)
    }

    /// Adds the constraint or the bound that the step violates most. With many variables, the bounds are left
    /// to the projections.
    fn add_violated_row(&mut self, context: &Context<'_>) -> Option<usize> {
        let (domain, point) = (context.region().domain(), self.place(1.0));
        let mut slope = vec![0.0; point.len()];
        let rows = domain.constraints().iter().map(|row| (row, row.violation(&point)));
        let beyond = |j: usize| point[j] - point[j].max(domain.lower()[j]).min(domain.upper()[j]);
        let distance = |j: &usize| beyond(*j).abs() / self.units[*j];
        let bound = (0..point.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        let least = VIOLATED * kernels::norm(&self.nearest.point);
        if let Some(j) = bound.filter(|j| distance(j) > least && point.len() < self.capacity()) {
            slope[j] = beyond(j).signum();
            self.add(Kind::Fence, &point, beyond(j).abs(), &slope);
        } else {
            let (row, excess) =
                rows.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|row| row.1 > 0.0)?;
            row.terms().add_to((row.terms().dot(&point) - row.right_side()).signum(), &mut slope);
            self.add(Kind::Constraint, &point, excess, &slope);
        }
        self.most_violated()
    }

    /// Drops the rows that are not active, and aggregates the others if they are too many.
    fn make_room(&mut self) {
        let (capacity, dimension) = (self.capacity(), self.centre.len());
        let newest = self.rows.len().saturating_sub(1);
        if self.nearest.active.len() >= capacity {
            let norm = kernels::norm(&self.nearest.point);
            let normal = self.nearest.point.iter().map(|entry| -entry / norm).collect();
            self.rows.drain(..newest);
            self.rows.insert(0, Row { kind: Kind::Aggregate, normal, norm: 1.0, height: norm });
            self.nearest = Nearest::new(dimension);
        } else if self.rows.len() > 3 * capacity {
            let mut rows: Vec<Row> = Vec::new();
            for (name, _) in &mut self.nearest.active {
                rows.push(self.rows[std::mem::replace(name, rows.len())].clone());
            }
            rows.extend(self.rows.pop());
            self.rows = rows;
        }
    }

    fn capacity(&self) -> usize {
        (NUMBERS / self.centre.len().max(1)).clamp(3, 2 * self.centre.len() + 3)
    }

    /// The cuts and constraints of a `contradiction`, if it has any cuts.
    fn proof(&self, contradiction: &Contradiction) -> Option<Proof> {
        let weighted =
            || contradiction.iter().map(|&(name, weight)| (&self.rows[name], weight.max(0.0)));
        let cuts = weighted().filter(|(row, _)| row.kind == Kind::Cut);
        let total: f64 = cuts.map(|(row, weight)| weight / row.norm).sum();
        let mut proof = Proof::new(&self.centre, &self.units);
        // The weights add up to 1 only but for rounding, so they weigh the heights above the level.
        proof.add(1.0, self.level, std::iter::empty());
        for (row, weight) in
            weighted().filter(|(row, _)| matches!(row.kind, Kind::Cut | Kind::Constraint))
        {
            let slope =
                row.normal.iter().zip(&self.units).map(|(entry, unit)| row.norm * entry / unit);
            proof.add(weight / row.norm / total, -self.limit(row) * row.norm, slope.enumerate());
        }
        (total > 0.0).then_some(proof)
    }

    fn add(&mut self, kind: Kind, point: &[f64], value: f64, slope: &[f64]) {
        let terms = || (0..point.len()).map(|j| slope[j] * (self.centre[j] - point[j]));
        // Lowering the row by its rounding keeps it valid at a distant centre.
        let rounding = f64::EPSILON * value.abs() + CARRIED * terms().map(f64::abs).sum::<f64>();
        let height = value + terms().sum::<f64>() - rounding;
        let mut normal = slope.to_vec();
        multiply(&mut normal, &self.units);
        let norm = Some(kernels::norm(&normal)).filter(|norm| norm.is_normal()).unwrap_or(1.0);
        kernels::scale(1.0 / norm, &mut normal);
        self.rows.push(Row { kind, normal, norm, height });
    }

    /// The most that the product of the row's normal with a step may be.
    fn limit(&self, row: &Row) -> f64 {
        (if row.kind == Kind::Cut { self.level } else { 0.0 } - row.height) / row.norm
    }

    fn place(&self, fraction: f64) -> Vec<f64> {
        let entry = |j: usize| self.centre[j] + fraction * self.units[j] * self.nearest.point[j];
        (0..self.centre.len()).map(entry).collect()
    }
}
