//! What was wrong with a run, as its record keeps it.

use ottimo_core::Status;

use crate::Record;

/// An error of this many tolerances is wrong, and so is a gap this many times too small.
const WRONG: f64 = 10.0;

/// Something that a run should not do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It is `Converged` over ten tolerances off, or wrongly `Unbounded` or `Infeasible`.
    FalseEnding,
    /// Its point is outside the domain, or its value is below the minimum.
    Infeasible,
    /// Its proven lower bound is above the minimum.
    FalseBound,
    /// It is unfinished, and its gap is over ten times too small.
    SmallGap,
    /// It is over ten tolerances off, or it did not find that the problem is unbounded.
    Unsolved,
}

impl Fault {
    /// All faults, the gravest first.
    pub const ALL: [Self; 5] =
        [Self::FalseEnding, Self::Infeasible, Self::FalseBound, Self::SmallGap, Self::Unsolved];

    /// The name of the figure that is 1 in the record of a run with this fault.
    pub fn name(self) -> &'static str {
        match self {
            Self::FalseEnding => "false ending",
            Self::Infeasible => "infeasible",
            Self::FalseBound => "false bound",
            Self::SmallGap => "small gap",
            Self::Unsolved => "unsolved",
        }
    }

    /// Whether the run of this `record` had the fault.
    pub fn is_in(self, record: &Record) -> bool {
        record.figures.contains_key(self.name())
    }
}

/// The facts by which a run is judged. All values are those of the disguised problem.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// How the run ended.
    pub status: Status,
    /// Its value.
    pub value: f64,
    /// The least value; minus infinity if there is none.
    pub minimum: f64,
    /// The error that the run's tolerance allows.
    pub tolerated: f64,
    /// The error that rounding and the reference may cause.
    pub resolution: f64,
    /// The gap that it reported; infinite if none.
    pub gap: f64,
    /// The lower bound that it proved; minus infinity if none.
    pub lower_bound: f64,
    /// Whether its point is in the domain.
    pub is_feasible: bool,
}

impl Verdict {
    /// Whether the run has this `fault`.
    pub fn has(&self, fault: Fault) -> bool {
        let error = self.value - self.minimum;
        let is_unbounded = self.minimum == f64::NEG_INFINITY;
        let is_solved = match is_unbounded {
            true => self.status == Status::Unbounded,
            false => error <= WRONG * self.tolerated,
        };
        match fault {
            Fault::FalseEnding => match self.status {
                Status::Converged => !is_solved,
                Status::Unbounded => !is_unbounded,
                status => status == Status::Infeasible,
            },
            Fault::Infeasible => !self.is_feasible || error < -self.tolerated,
            Fault::FalseBound => self.lower_bound > self.minimum + WRONG * self.resolution,
            Fault::SmallGap => {
                !matches!(self.status, Status::Converged | Status::Unbounded)
                    && error > WRONG * (self.gap + self.resolution)
            }
            Fault::Unsolved => !is_solved,
        }
    }

    /// Writes the faults, and the error and the gap in tolerances, into the run's `record`.
    pub fn write(&self, record: &mut Record) {
        for fault in Fault::ALL.into_iter().filter(|fault| self.has(*fault)) {
            record.figure(fault.name(), 1.0);
        }
        record.figure(ERROR, (self.value - self.minimum) / self.tolerated);
        record.figure(GAP, self.gap / self.tolerated);
        record.error = record.error.filter(|error| error.is_finite());
        // Thousands of curves would fill megabytes, and no plot shows them.
        record.curve = Vec::new();
    }
}

/// The names of two figures of a record.
pub(super) const ERROR: &str = "error/tolerance";
pub(super) const GAP: &str = "gap/tolerance";

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_found_where_it_is() {
        use Fault::{FalseBound, FalseEnding, Infeasible, SmallGap, Unsolved};
        let right = Verdict {
            status: Status::Converged,
            value: 1.005,
            minimum: 1.0,
            tolerated: 1e-3,
            resolution: 1e-12,
            gap: 1e-3,
            lower_bound: 1.0,
            is_feasible: true,
        };
        let stalled = Verdict { status: Status::Stalled, value: 1.02, ..right };
        let endless =
            Verdict { minimum: f64::NEG_INFINITY, lower_bound: f64::NEG_INFINITY, ..right };
        let cases: [(Verdict, &[Fault]); 11] = [
            (right, &[]),
            (Verdict { value: 1.02, ..right }, &[FalseEnding, Unsolved]),
            (Verdict { status: Status::Unbounded, ..right }, &[FalseEnding]),
            (Verdict { status: Status::Infeasible, ..right }, &[FalseEnding]),
            (Verdict { is_feasible: false, ..right }, &[Infeasible]),
            (Verdict { value: 0.9, ..right }, &[Infeasible]),
            (Verdict { lower_bound: 1.0001, ..right }, &[FalseBound]),
            (stalled, &[SmallGap, Unsolved]),
            (Verdict { gap: f64::INFINITY, ..stalled }, &[Unsolved]),
            (endless, &[FalseEnding, Unsolved]),
            (Verdict { status: Status::Unbounded, gap: f64::INFINITY, ..endless }, &[]),
        ];
        for (verdict, expected) in cases {
            let found: Vec<Fault> = Fault::ALL.into_iter().filter(|f| verdict.has(*f)).collect();
            assert_eq!(found, expected, "{verdict:?}");
        }
    }
}
