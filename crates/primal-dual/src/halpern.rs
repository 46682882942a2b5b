//! The iteration on a fixed core, with its restarts and its primal weight.
//!
//! With `z = (x, y)` and the step `z' = T(z)` of Chambolle and Pock (2011), the `k`-th iteration after a restart
//! at `z0` is `z = (k + 1)/(k + 2) (2 z' - z) + z0/(k + 2)`. This is the reflected and restarted form of Halpern's
//! iteration, due to Lu and Yang (2024).

use std::ops::RangeInclusive;

use ottimo_core::Status;

use crate::program::{Errors, Program};
use crate::side::Side;

/// Iterations between two looks at the residual and the clock. A look costs about half of one.
const STRIDE: u64 = 10;
/// A restart pays once the residual has fallen to this share.
const SUFFICIENT_FALL: f64 = 0.2;
/// The fewest iterations of a round, and between two restarts that the residual does not call for.
const SHORTEST: u64 = 40;
/// A restart is also due after this share of the round's iterations, so their distance grows threefold each time.
const LONG_SHARE: f64 = 0.7;
/// The powers to which a restart corrects the weight. Values from half to twice these did about as well.
const TRAVEL_POWER: f64 = 0.3;
const ERROR_POWER: f64 = 0.05;
/// The sizes of the rows are rough guesses, but the weight must not run away when one side stands still.
const WEIGHTS: RangeInclusive<f64> = 1e-2..=1e3;

#[derive(Clone, Debug)]
pub(crate) struct Halpern {
    /// The factor of the rows' steps, and the divisor of the columns'.
    weight: f64,
    since_restart: u64,
    in_round: u64,
    /// The length of the step `z' - z`, after the restart.
    first_residual: f64,
    /// The totals of all rounds.
    pub(crate) iterations: u64,
    pub(crate) work: u64,
}

impl Halpern {
    pub(crate) fn new() -> Self {
        Self {
            weight: 1.0,
            since_restart: 0,
            in_round: 0,
            first_residual: 0.0,
            iterations: 0,
            work: 0,
        }
    }

    /// Makes a round: iterates from the images of `program` until its error has fallen to the `goal`. If
    /// `check_time` interrupts it, the next call goes on as if it had not.
    pub(crate) fn improve(
        &mut self,
        program: &mut Program,
        goal: f64,
        check_time: impl Fn() -> Result<(), Status>,
    ) -> Result<Errors, Status> {
        // Rounds grow with the run. A slow tail needs long ones, and a time limit loses only the last.
        let longest = SHORTEST.max((self.iterations - self.in_round) / 2);
        loop {
            check_time()?;
            if self.since_restart == 0 {
                program.restart();
                self.first_residual = self.iterate_and_measure(program);
            }
            (1..STRIDE).for_each(|_| self.iterate::<false>(program));
            let residual = self.iterate_and_measure(program);
            let is_spent = self.in_round >= longest;
            if self.should_restart(residual) || is_spent {
                let errors = program.errors();
                self.work += program.work();
                self.balance(program, &errors);
                self.since_restart = 0;
                if is_spent || (errors.total() <= goal && self.in_round >= SHORTEST) {
                    self.in_round = 0;
                    return Ok(errors);
                }
            }
        }
    }

    fn iterate<const KEEPS: bool>(&mut self, program: &mut Program) {
        let pull = 1.0 / (self.since_restart + 2) as f64;
        program.primal.advance::<KEEPS>(&program.dual.iterate, 1.0 / self.weight, pull);
        program.dual.advance::<KEEPS>(&program.primal.reflection, self.weight, pull);
        self.since_restart += 1;
        self.in_round += 1;
        self.iterations += 1;
        self.work += program.work();
    }

    /// Makes an iteration that keeps `z'`, and returns the length of `z' - z`.
    fn iterate_and_measure(&mut self, program: &mut Program) -> f64 {
        self.iterate::<true>(program);
        let square =
            |side: &Side| side.sum(|block, k, _, moved| [in_metric(moved, block.step[k])])[0];
        (self.weight * square(&program.primal) + square(&program.dual) / self.weight).sqrt()
    }

    fn should_restart(&self, residual: f64) -> bool {
        let is_long =
            self.since_restart >= SHORTEST.max((LONG_SHARE * self.in_round as f64) as u64);
        residual <= SUFFICIENT_FALL * self.first_residual || is_long
    }

    /// Moves the weight towards the ratio of the distances that the two sides have travelled (Applegate et
    /// al. 2021), and in favour of the multipliers while the rows have the larger error.
    fn balance(&mut self, program: &Program, errors: &Errors) {
        let travel = |side: &Side| {
            side.sum(|block, k, image, _| [in_metric(image - block.anchor[k], block.step[k])])[0]
                .sqrt()
        };
        let travels = travel(&program.dual) / (self.weight * travel(&program.primal));
        let shares = (errors.violation + errors.slackness) / errors.regret;
        let factor = travels.powf(TRAVEL_POWER) * shares.powf(ERROR_POWER);
        // Where a side is exact, the ratios may say nothing.
        if !factor.is_nan() {
            self.weight = (self.weight * factor).clamp(*WEIGHTS.start(), *WEIGHTS.end());
        }
    }
}

/// The square of a `change` in the norm that the steps define. A line whose step is zero does not change.
#[inline(always)]
fn in_metric(change: f64, step: f64) -> f64 {
    change * (change / step.abs().max(f64::MIN_POSITIVE))
}
