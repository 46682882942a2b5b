//! The line search along a retraction. It is told the outcome of one trial at a time, so that a
//! run stopped in the middle of a search resumes exactly.

/// The usual fraction of the decrease that the slope promises, which a step must deliver.
pub(super) const SUFFICIENT_DECREASE: f64 = 1e-4;

/// A new trial keeps this fraction of the bracket from its ends, so that the bracket shrinks.
const MARGIN: f64 = 0.1;

/// A bracket this narrow, relative to its ends, has closed on a kink or on the edge of the domain.
const CLOSED: f64 = 1e-8;

/// The least and the most that a trial grows by while the cost keeps falling steeply.
const GROWTH: [f64; 2] = [1.5, 10.0];

/// A cost that still falls steeply at this distance is unbounded; soon its square would overflow.
const ENDLESS: f64 = 1e150;

/// What a step must do to be accepted.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    /// Nothing.
    Any,
    /// Armijo's: deliver this `fraction` of the promised decrease, or shrink by `contraction`.
    Armijo { fraction: f64, contraction: f64 },
    /// Grippo, Lampariello and Lucidi's: decrease sufficiently from the value `reference`.
    Nonmonotone { reference: f64 },
    /// Wolfe's, in the strong form: decrease, and end with at most `flatness` times the slope.
    Wolfe { flatness: f64 },
}

/// The cost at some distance along the direction. NaN stands for a point that cannot be used.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub(super) length: f64,
    pub(super) value: f64,
    pub(super) slope: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Accept,
    /// Try again, at the new [`Search::length`].
    Retry,
    /// No step that `f64` resolves passes the test.
    Fail,
    Unbounded,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    pub(super) length: f64,
    pub(super) origin: Trial,
    pub(super) retried: bool,
    test: Test,
    /// The shortest step worth trying.
    resolution: f64,
    /// Changes of value below this are rounding, and slopes judge in their place.
    level: f64,
    /// The longest step known to be too short, and the shortest known to be too long.
    short: Trial,
    long: Option<Trial>,
}

impl Search {
    pub(super) fn new(origin: Trial, length: f64, test: Test, resolution: f64, level: f64) -> Self {
        let resolution = resolution.max(f64::MIN_POSITIVE);
        Self { length, origin, retried: false, test, resolution, level, short: origin, long: None }
    }

    pub(super) fn judge(&mut self, value: f64, slope: f64) -> Verdict {
        let trial = Trial { length: self.length, value, slope };
        let start = self.origin.value;
        self.length = match self.test {
            Test::Any if value.is_finite() => return Verdict::Accept,
            Test::Any => return Verdict::Fail,
            Test::Armijo { fraction, contraction } => {
                if self.decreases(trial, start, fraction) {
                    return Verdict::Accept;
                }
                contraction * trial.length
            }
            Test::Nonmonotone { reference } => {
                if self.decreases(trial, reference, SUFFICIENT_DECREASE) {
                    return Verdict::Accept;
                }
                self.interpolate(self.origin, trial).min(0.5 * trial.length)
            }
            Test::Wolfe { flatness } => {
                let decreases = self.decreases(trial, start, SUFFICIENT_DECREASE)
                    && value <= self.short.value + self.level;
                if decreases && slope.abs() <= flatness * self.origin.slope.abs() {
                    return Verdict::Accept;
                }
                if decreases && slope < 0.0 {
                    self.short = trial;
                } else {
                    self.long = Some(trial);
                }
                match self.long {
                    Some(long) => self.narrow(long),
                    None if trial.length > ENDLESS => return Verdict::Unbounded,
                    None => self.extrapolate(trial),
                }
            }
        };
        self.retried = true;
        if self.length > self.resolution { Verdict::Retry } else { Verdict::Fail }
    }

    /// Where values are level, this is the approximate test of Hager and Zhang: what Armijo's
    /// would say of the parabola with these slopes.
    fn decreases(&self, trial: Trial, reference: f64, fraction: f64) -> bool {
        if (trial.value - reference).abs() < self.level {
            return trial.slope <= (2.0 * fraction - 1.0) * self.origin.slope;
        }
        trial.value <= reference + fraction * trial.length * self.origin.slope
    }

    fn narrow(&mut self, long: Trial) -> f64 {
        if long.length - self.short.length > self.resolution.max(CLOSED * long.length) {
            return self.interpolate(self.short, long);
        }
        // The short end is a decrease, unless it is the origin; its length of zero then fails.
        self.test = Test::Any;
        self.short.length
    }

    /// The minimum of the cubic through both trials, kept away from them.
    fn interpolate(&self, a: Trial, b: Trial) -> f64 {
        let width = b.length - a.length;
        // In units of the first slope, so that squares are safe at any scale of the cost.
        let (end, rise) = (b.slope / -a.slope, (b.value - a.value) / (-a.slope * width));
        let fraction = if (b.value - a.value).abs() < self.level {
            1.0 / (1.0 + end)
        } else {
            let bend = end - 1.0 - 3.0 * rise;
            let root = (bend * bend + end).sqrt();
            1.0 - (end + root - bend) / (end + 1.0 + 2.0 * root)
        };
        a.length
            + width * if fraction.is_nan() { MARGIN } else { fraction.clamp(MARGIN, 1.0 - MARGIN) }
    }

    /// Where the slope would vanish if it went on changing as it has.
    fn extrapolate(&self, trial: Trial) -> f64 {
        let flattened = 1.0 - trial.slope / self.origin.slope;
        trial.length / flattened.clamp(1.0 / GROWTH[1], 1.0 / GROWTH[0])
    }
}
