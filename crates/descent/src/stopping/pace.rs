//! How fast a run progresses. Only iterations count, so neither limits nor pauses change the verdict.

/// A run is too slow if it would need more iterations than this to gain a factor e, both in the
/// value and in the gradient. It would then need millions to reach the default tolerance.
const HORIZON: f64 = 1e5;

/// No shorter run is called too slow: quasi-Newton methods can cross plateaus of thousands of steps.
const LEAST_ITERATIONS: u64 = 8192;

/// A value that is this share of the first may be crawling towards zero, once the run has shed its start.
const TINY: f64 = 1e-12;

/// It crawls if it is not halved in so many iterations, nor in one part in so many of the run. One that has become
/// tiny at a steady rate is halved five times in that part.
const LINGERING: u64 = 8;

/// What the pace of a run is at an iterate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trend {
    /// There is no cause for concern.
    Steady,
    /// The iterations with neither a lower value nor a shorter gradient have just reached the patience.
    Idle,
    /// They have gone on for far longer.
    Stuck,
    /// The value is tiny beside the first, and has not been halved for some time.
    Crawling,
    /// At the pace of its later half, the run would need millions of iterations.
    TooSlow,
}

/// The least value and gradient norm of some iterates.
#[derive(Clone, Copy, Debug)]
struct Least {
    value: f64,
    gradient_norm: f64,
}

/// The watch on the progress of one run.
#[derive(Clone, Debug)]
pub struct Pace {
    patience: u64,
    iterations: u64,
    first_value: f64,
    /// Of the whole run, and of the run up to the last power of two.
    least: Least,
    earlier: Least,
    /// The last value that was clearly lower, the least norm since, and the iterations since either changed.
    plateau: Least,
    idle: u64,
    /// The size of the value when it was last halved, and the iteration since which it has had to be again.
    halved: f64,
    halved_at: u64,
}

impl Pace {
    /// The watch on a run that may improve nothing for `patience` iterations in a row.
    pub fn new(patience: u64) -> Self {
        let least = Least { value: f64::INFINITY, gradient_norm: f64::INFINITY };
        let (earlier, plateau) = (least, least);
        Self {
            patience,
            iterations: 0,
            first_value: 0.0,
            least,
            earlier,
            plateau,
            idle: 0,
            halved: f64::INFINITY,
            halved_at: 0,
        }
    }

    /// Judges each iterate in turn. A change of the value within `noise` is no progress.
    pub fn note(&mut self, value: f64, gradient_norm: f64, noise: f64) -> Trend {
        if self.iterations == 0 {
            self.first_value = value;
        }
        self.iterations += 1;
        self.idle += 1;
        self.least.value = self.least.value.min(value);
        self.least.gradient_norm = self.least.gradient_norm.min(gradient_norm);
        if value < self.plateau.value - noise {
            (self.plateau, self.idle) = (Least { value, gradient_norm }, 0);
        } else if gradient_norm < self.plateau.gradient_norm {
            (self.plateau.gradient_norm, self.idle) = (gradient_norm, 0);
        }
        if value.abs() < 0.5 * self.halved {
            (self.halved, self.halved_at) = (value.abs(), self.iterations);
        }
        let trend = self.trend();
        if trend == Trend::Crawling {
            self.halved_at = self.iterations;
        }
        if self.iterations.is_power_of_two() {
            self.earlier = self.least;
        }
        trend
    }

    fn trend(&self) -> Trend {
        let Self { least, earlier, iterations, idle, .. } = *self;
        let scale = least.value.abs().min(self.first_value - least.value);
        let value_gain = ((earlier.value - least.value) / scale).ln_1p();
        let gradient_gain = (earlier.gradient_norm / least.gradient_norm).ln();
        let is_slow = !(value_gain.max(gradient_gain) > 0.5 * iterations as f64 / HORIZON);
        let is_tiny = least.value.abs() <= TINY * self.first_value;
        if iterations.is_power_of_two() && iterations >= LEAST_ITERATIONS && is_slow {
            Trend::TooSlow
        } else if idle > self.patience + (iterations - idle) / 2 {
            // The longer a run, the worse its conditioning and the longer the plateaus that it may cross.
            Trend::Stuck
        } else if is_tiny && iterations - self.halved_at > LINGERING.max(iterations / LINGERING) {
            Trend::Crawling
        } else if idle == self.patience {
            Trend::Idle
        } else {
            Trend::Steady
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first iteration with this `trend`, if `value` is also the norm of the gradient.
    fn first(trend: Trend, value: impl Fn(f64) -> f64) -> Option<u32> {
        let mut pace = Pace::new(20);
        (1..20_000).find(|&k| pace.note(value(k.into()), value(k.into()), 0.0) == trend)
    }

    #[test]
    fn a_linear_rate_is_no_concern() {
        for trend in [Trend::Idle, Trend::Stuck, Trend::Crawling, Trend::TooSlow] {
            assert_eq!(first(trend, |k| 0.99f64.powf(k)), None);
        }
    }

    #[test]
    fn a_plateau_is_idle_before_it_is_stuck() {
        let value = |k: f64| 1.0 / k.min(100.0);
        assert_eq!(first(Trend::Idle, value), Some(120));
        assert_eq!(first(Trend::Stuck, value), Some(171));
    }

    #[test]
    fn only_a_tiny_value_is_given_up_early() {
        let after = |start: f64| move |k: f64| if k == 1.0 { start } else { 1.0 - 1e-7 * k };
        assert_eq!(first(Trend::Crawling, after(1e13)), Some(11));
        assert_eq!(first(Trend::Crawling, after(1e3)), None);
        assert_eq!(first(Trend::TooSlow, after(1e3)), Some(8192));
    }
}
