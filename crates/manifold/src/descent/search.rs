//! The line search along a retraction: the searches of `ottimo-core`, cut off at the resolution of
//! the manifold.

use ottimo_core::line_search::{Armijo, Line, LineSearch, Noise, StrongWolfe, Verdict};

/// The usual fraction of the decrease that the slope promises, which a step must deliver.
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// What a step must do to be accepted.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    /// Nothing.
    Any,
    /// Armijo's: deliver this `fraction` of the promised decrease, or shrink by `contraction`.
    /// Unless `by_values`, slopes judge where rounding hides the decrease.
    Armijo { fraction: f64, contraction: f64, by_values: bool },
    /// Grippo, Lampariello and Lucidi's: decrease sufficiently from the value `reference`.
    Nonmonotone { reference: f64 },
    /// Wolfe's, in the strong form: decrease, and end with at most `flatness` times the slope.
    Wolfe { flatness: f64 },
}

/// A search along a unit direction, so that its steps are lengths.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub(super) line: Line,
    pub(super) test: Test,
    /// The shortest step worth trying.
    pub(super) resolution: f64,
}

impl Search {
    /// Notes a trial and says what to do next. NaN stands for a point that cannot be used.
    pub(super) fn judge(
        &mut self,
        length: f64,
        value: f64,
        slope: f64,
        noise: &mut Noise,
    ) -> Verdict {
        self.line.push(length, value, slope);
        noise.learn(&mut self.line);
        let (line, origin) = (&self.line, self.line.origin());
        let below =
            |reference: f64, fraction: f64| value <= reference + fraction * length * origin.slope;
        let verdict = match self.test {
            Test::Any if value.is_finite() => return Verdict::Accept,
            Test::Any => return Verdict::Fail,
            Test::Armijo { fraction, contraction, by_values } => {
                let decreases = if by_values {
                    below(origin.value, fraction)
                } else {
                    line.decreases(&line.latest(), fraction)
                };
                if decreases { Verdict::Accept } else { Verdict::Try(contraction * length) }
            }
            Test::Nonmonotone { reference }
                if below(reference - line.noise(), SUFFICIENT_DECREASE) =>
            {
                Verdict::Accept
            }
            Test::Nonmonotone { .. } => Armijo::new().judge(line),
            Test::Wolfe { flatness } => StrongWolfe::new().curvature(flatness).judge(line),
        };
        match verdict {
            Verdict::Accept | Verdict::Unbounded => verdict,
            Verdict::Try(next) if (next - length).abs().min(next) > self.resolution => verdict,
            _ => self.settle(),
        }
    }

    /// No step passes the test, so go back to the lowest trial, if that is a clear decrease.
    fn settle(&mut self) -> Verdict {
        let ceiling = self.line.origin().value - self.line.noise();
        let lower = self.line.trials().iter().filter(|trial| trial.value < ceiling);
        match lower.min_by(|a, b| a.value.total_cmp(&b.value)) {
            Some(lowest) if matches!(self.test, Test::Wolfe { .. }) => {
                self.test = Test::Any;
                Verdict::Try(lowest.step)
            }
            _ => Verdict::Fail,
        }
    }
}
