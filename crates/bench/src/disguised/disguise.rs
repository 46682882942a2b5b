//! Changes of variables and of values that leave a problem the same.

use std::fmt;

use faer::Mat;
use ottimo_core::kernels;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

/// A disguise is fair if the tolerated error is this many times the rounding that it causes.
const FAIR_MARGIN: f64 = 100.0;

/// What the drawing of a disguise must know about a problem.
#[derive(Clone, Debug)]
pub struct Original {
    /// The usual start.
    pub start: Vec<f64>,
    /// The least value; minus infinity if there is none.
    pub minimum: f64,
    /// How far that value may be off.
    pub uncertainty: f64,
    /// About the most that the value changes near a minimizer when every variable moves by 1.
    pub steepness: f64,
    /// Whether the domain allows a rotation.
    pub may_rotate: bool,
}

/// The problem `F(y) = scale f(x) + offset` in the place of `f`, where `x = R (units * (y - origin))`
/// for a rotation `R`.
#[derive(Clone, Debug)]
pub struct Disguise {
    /// The length, in the original problem, of a unit of each variable.
    pub units: Vec<f64>,
    /// The point that the original problem calls zero.
    pub origin: Vec<f64>,
    /// The factor on the values.
    pub scale: f64,
    /// The constant added to the values.
    pub offset: f64,
    /// The start, in the original variables.
    pub start: Vec<f64>,
    /// The relative tolerance to ask for.
    pub tolerance: f64,
    /// The columns of `R`; none for the identity.
    rotation: Vec<Vec<f64>>,
}

impl Disguise {
    /// The disguise that changes nothing.
    pub fn none(start: Vec<f64>, tolerance: f64) -> Self {
        let (units, origin) = (vec![1.0; start.len()], vec![0.0; start.len()]);
        Self { units, origin, scale: 1.0, offset: 0.0, start, tolerance, rotation: Vec::new() }
    }

    /// A random disguise with units spread over `10^decades`, whose rounding leaves its tolerance
    /// within reach.
    pub fn draw(original: &Original, decades: i32, random: &mut Pcg64) -> Self {
        loop {
            let disguise = Self::draw_any(original, decades, random);
            let minimum = disguise.value(original.minimum);
            let size = minimum.abs().max(disguise.scale.min(1.0));
            if disguise.tolerance * size >= FAIR_MARGIN * disguise.resolution(original) {
                return disguise;
            }
        }
    }

    fn draw_any(original: &Original, decades: i32, random: &mut Pcg64) -> Self {
        let n = original.start.len();
        let mut pick = |choices: &[f64]| *choices.choose(random).expect("there are choices");
        let distance = pick(&[0.0, 0.0, 1.0, 10.0]);
        let shift = pick(&[0.0, 0.0, 1e2, 1e4, 1e6]);
        let scale = pick(&[1.0, 1.0, 1.0, 1e-6, 1e-3, 1e3, 1e6]);
        let minimum = if original.minimum.is_finite() { original.minimum } else { 0.0 };
        let size = 1.0 + minimum.abs();
        let offset = scale * pick(&[0.0, 0.0, 0.0, -minimum, 1e2 * size, -1e2 * size, 1e4 * size]);
        let tolerance = pick(&[1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]);
        let units = Self::draw_units(n, decades, random);
        let origin = units.iter().map(|unit| shift * random.random_range(-1.0..1.0) / unit);
        let origin = origin.collect();
        let mut gaussian = || random.sample::<f64, _>(StandardNormal);
        let start = original.start.iter().map(|entry| entry + distance * gaussian()).collect();
        let mut rotation = Vec::new();
        if original.may_rotate && gaussian() > 0.0 {
            let matrix = Mat::from_fn(n, n, |_, _| gaussian()).qr().compute_Q();
            rotation.extend(matrix.col_iter().map(|column| column.iter().copied().collect()));
        }
        Self { units, origin, scale, offset, start, tolerance, rotation }
    }

    /// Units that are spread over `10^decades`: all of them, or only one that is smaller or larger
    /// than the others.
    pub fn draw_units(count: usize, decades: i32, random: &mut Pcg64) -> Vec<f64> {
        if count == 0 || random.random_bool(0.5) {
            return Self::spread_units(count, decades, random);
        }
        let mut units = vec![1.0; count];
        let sign = if random.random_bool(0.5) { 1 } else { -1 };
        units[random.random_range(0..count)] = 10f64.powi(sign * decades);
        units
    }

    /// Log-uniform units around 1, of which the largest is `10^decades` times the smallest.
    pub fn spread_units(count: usize, decades: i32, random: &mut Pcg64) -> Vec<f64> {
        let draws: Vec<f64> = (0..count).map(|_| random.random()).collect();
        let low = draws.iter().copied().fold(1.0, f64::min);
        let width = draws.iter().fold(f64::MIN_POSITIVE, |width, draw| width.max(draw - low));
        let power = |draw: &f64| f64::from(decades) * ((draw - low) / width - 0.5);
        draws.iter().map(|draw| 10f64.powf(power(draw))).collect()
    }

    /// Whether the variables are rotated.
    pub fn is_rotated(&self) -> bool {
        !self.rotation.is_empty()
    }

    /// The disguised value for an `original` one.
    pub fn value(&self, original: f64) -> f64 {
        self.scale * original + self.offset
    }

    /// About how far rounding, and the uncertainty of the reference, move a disguised value near the
    /// minimum.
    pub fn resolution(&self, original: &Original) -> f64 {
        let rounding = f64::EPSILON * original.steepness * (1.0 + self.shift());
        self.scale * (rounding + original.uncertainty) + f64::EPSILON * self.offset.abs()
    }

    /// The largest entry of the origin, in the original units.
    pub fn shift(&self) -> f64 {
        self.origin
            .iter()
            .zip(&self.units)
            .fold(0.0, |shift, (o, unit)| shift.max((o * unit).abs()))
    }

    /// The original point for the disguised point `y`.
    pub fn reveal(&self, y: &[f64]) -> Vec<f64> {
        let steps = (0..y.len()).map(|j| self.units[j] * (y[j] - self.origin[j]));
        if !self.is_rotated() {
            return steps.collect();
        }
        let mut x = vec![0.0; y.len()];
        steps.zip(&self.rotation).for_each(|(step, column)| kernels::axpy(step, column, &mut x));
        x
    }

    /// The disguised point for the original point `x`.
    pub fn hide(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|j| self.origin[j] + self.along(j, x) / self.units[j]).collect()
    }

    /// The slope in the disguised variables of `factor` times a function with this original `slope`.
    pub fn slope(&self, factor: f64, slope: &[f64]) -> Vec<f64> {
        (0..slope.len()).map(|j| factor * self.units[j] * self.along(j, slope)).collect()
    }

    fn along(&self, axis: usize, vector: &[f64]) -> f64 {
        self.rotation.get(axis).map_or(vector[axis], |column| kernels::dot(column, vector))
    }
}

impl fmt::Display for Disguise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { tolerance, scale, offset, units, .. } = self;
        let least = units.iter().copied().fold(f64::INFINITY, f64::min);
        let usual = units.iter().filter(|unit| **unit == 1.0).count();
        write!(f, "tolerance {tolerance:.0e}, {scale:.0e} f + {offset:.1e}, ")?;
        write!(
            f,
            "shift {:.0e}, units {least:.0e} to {:.0e}",
            self.shift(),
            kernels::max_norm(units)
        )?;
        f.write_str(if usual + 1 == units.len() { " (one odd)" } else { "" })?;
        f.write_str(if self.is_rotated() { ", rotated" } else { "" })
    }
}
