//! The default L-BFGS beside scipy's on the small problems of CUTEst, which a Python process evaluates.

use std::time::Instant;

use ottimo_broyden::{Failure, Lbfgs, Objective, objective};

use super::install::{Installed, Kit};
use super::served::serve;
use super::wire::Connection;
use crate::{Case, Context, Error, Record, Size, Trace};

/// An evaluation takes milliseconds, and few problems need this many.
const BUDGET: u64 = 2000;
const MEMORY: usize = 10;
const OURS: &str = "lbfgs/default";
const DEFAULTS: &str = "scipy/defaults";

/// A part of the collection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cutest {
    Unconstrained,
    Bounded,
}

/// The evaluations that we and scipy take on one problem; `None` for a run that does not solve it.
struct Counts {
    /// Until the error first falls to 1e-6.
    to_solve: [Option<u64>; 2],
    /// Until a run on its defaults ends.
    whole: [Option<u64>; 2],
}

struct Problem {
    process: Connection,
    dimension: usize,
}

impl Objective for Problem {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Failure> {
        let mut exchange = || -> Result<f64, Error> {
            self.process.send(&[x])?;
            let (value, found) = (self.process.array()?, self.process.array()?);
            ottimo_core::validate::length("the gradient", found.len(), gradient.len())?;
            gradient.copy_from_slice(&found);
            Ok(*value.first().ok_or("the problem sent no value")?)
        };
        exchange().map_err(|error| Failure::new(error.to_string()))
    }
}

impl Context {
    /// Measures both solvers on each problem, if peers are wanted. The lower of their values stands for
    /// the minimum, so a run that ends in a higher local minimum counts as unsolved.
    pub(crate) fn measure_cutest(&mut self, part: Cutest) -> Result<(), Error> {
        let problems = &self.settings.problems;
        let is_named = problems.is_empty() || problems.iter().any(|name| name.contains("cutest"));
        if !(self.settings.peers && self.size() > Size::Tour && is_named && self.wants_method(OURS))
        {
            return Ok(());
        }
        self.show("installing CUTEst");
        let (library, scipy) =
            match Kit::Cutest.install().and_then(|kit| Ok((kit, Kit::Scipy.install()?))) {
                Ok(kits) => kits,
                Err(cause) => {
                    self.note(format!("CUTEst is missing: {cause}"));
                    return Ok(());
                }
            };
        let kind = if part == Cutest::Bounded { "b" } else { "u" };
        let mut counts = Vec::new();
        for name in String::from_utf8(library.command("", kind).output()?.stdout)?.lines() {
            if self.wants_problem(&format!("cutest/{name}")) {
                self.show(&format!("cutest/{name}"));
                match self.compare_on(name, &library, &scipy) {
                    Ok(found) => counts.extend(found),
                    Err(error) => self.note(format!("Left out: cutest/{name}: {error}")),
                }
            }
        }
        let solved = |k: usize| counts.iter().filter(|c| c.to_solve[k].is_some()).count();
        let (both, ratio) = mean_ratio(counts.iter().map(|c| c.to_solve));
        let (whole_both, whole_ratio) = mean_ratio(counts.iter().map(|c| c.whole));
        self.note(format!(
            "CUTEst ({}): of {} problems we solve {} to 1e-6, and scipy {}. On the {both} that both solve, \
             we need {ratio:.2} of its evaluations (geometric mean). On the {whole_both} that both solve on \
             their defaults, our whole run takes {whole_ratio:.2} of its evaluations.",
            library.versions,
            counts.len(),
            solved(0),
            solved(1),
        ));
        Ok(())
    }

    /// Records our run, one of scipy that goes on for as long as it can, and one on its defaults. Returns
    /// their evaluations, unless the problem is too slow.
    fn compare_on(
        &mut self,
        name: &str,
        library: &Installed,
        scipy: &Installed,
    ) -> Result<Option<Counts>, Error> {
        let mut process = Connection::open(library.command("", name), &[])?;
        let start = process.array()?;
        if start.is_empty() {
            return Ok(None);
        }
        let (lower, upper) = (process.array()?, process.array()?);
        let (size, mut ours) = (start.len(), Trace::default());
        let mut f = Problem { process, dimension: size };
        let method = Lbfgs::new().bounds(&lower, &upper).max_evaluations(BUDGET);
        let report = method.minimize(
            &mut objective::try_from_fn(size, |x, gradient| {
                let began = Instant::now();
                f.evaluate(x, gradient).inspect(|&value| ours.note(began, value))
            }),
            &start,
        )?;
        let arrays = [&[MEMORY as f64], &start[..], &lower, &upper];
        let mut run_scipy = |mode: &str| {
            let mut peer = Connection::open(scipy.command(mode, ""), &arrays)?;
            serve(&mut peer, &mut f, (BUDGET, f64::NEG_INFINITY))
        };
        let (endless, usual) = (run_scipy("scipy/bounded")?, run_scipy(DEFAULTS)?);

        let minimum = ours.best().min(endless.0.best());
        let case = Case { name: format!("cutest/{name}"), size, minimum };
        let [endless, usual] = [endless, usual].map(|(trace, own_seconds)| {
            let seconds = own_seconds[own_seconds.len() - 1] + trace.evaluation_seconds;
            Record { status: "done".into(), is_peer: true, ..Record::new(&case, &trace, seconds) }
        });
        let mut ours = Record {
            status: report.status().to_string(),
            ..Record::new(&case, &ours, report.elapsed().as_secs_f64())
        };
        ours.figure("gradient", report.certificate().gradient_norm().min(f64::MAX));
        let to_solve = |record: &Record| record.evaluations_to["1e-6"];
        let counts = Counts {
            to_solve: [&ours, &endless].map(to_solve),
            whole: [&ours, &usual].map(|record| to_solve(record).map(|_| record.evaluations)),
        };
        for (method, record) in [(OURS, ours), ("scipy", endless), (DEFAULTS, usual)] {
            self.add(method, vec![record]);
        }
        Ok(Some(counts))
    }
}

/// The number of `pairs` that have both counts, and the geometric mean of the first over the second.
fn mean_ratio(pairs: impl Iterator<Item = [Option<u64>; 2]>) -> (usize, f64) {
    let logs: Vec<f64> = pairs.filter_map(|[a, b]| Some((a? as f64 / b? as f64).ln())).collect();
    (logs.len(), (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_counts_only_problems_that_both_solve() {
        let pairs = [[Some(8), Some(1)], [None, Some(1)], [Some(5), None], [Some(1), Some(2)]];
        let (both, ratio) = mean_ratio(pairs.into_iter());
        assert!(both == 2 && (ratio - 2.0).abs() < 1e-12, "{both}, {ratio}");
    }
}
