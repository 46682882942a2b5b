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

/// A part of the collection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cutest {
    Unconstrained,
    Bounded,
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
                    Ok(pair) => counts.extend(pair),
                    Err(error) => self.note(format!("Left out: cutest/{name}: {error}")),
                }
            }
        }
        let solved = |k: usize| counts.iter().filter(|pair| pair[k].is_some()).count();
        let logs: Vec<f64> = counts
            .iter()
            .filter_map(|[ours, peer]| Some((ours.as_ref()? / peer.as_ref()?).ln()))
            .collect();
        self.note(format!(
            "CUTEst ({}): of {} problems we solve {} to 1e-6, and scipy {}. On the {} that both solve, \
             we need {:.2} of its evaluations (geometric mean).",
            library.versions,
            counts.len(),
            solved(0),
            solved(1),
            logs.len(),
            (logs.iter().sum::<f64>() / logs.len() as f64).exp(),
        ));
        Ok(())
    }

    /// Records both runs, and returns their evaluations to 1e-6, unless the problem is too slow.
    fn compare_on(
        &mut self,
        name: &str,
        library: &Installed,
        scipy: &Installed,
    ) -> Result<Option<[Option<f64>; 2]>, Error> {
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
        let mut peer = Connection::open(scipy.command("scipy/bounded", ""), &arrays)?;
        let (theirs, own_seconds) = serve(&mut peer, &mut f, (BUDGET, f64::NEG_INFINITY))?;

        let case =
            Case { name: format!("cutest/{name}"), size, minimum: ours.best().min(theirs.best()) };
        let seconds = own_seconds[own_seconds.len() - 1] + theirs.evaluation_seconds;
        let mut records = [
            Record {
                status: report.status().to_string(),
                ..Record::new(&case, &ours, report.elapsed().as_secs_f64())
            },
            Record { status: "done".into(), is_peer: true, ..Record::new(&case, &theirs, seconds) },
        ];
        records[0].figure("gradient", report.certificate().gradient_norm().min(f64::MAX));
        let counts = records.each_ref().map(|record| Some(record.evaluations_to["1e-6"]? as f64));
        for (method, record) in [OURS, "scipy"].into_iter().zip(records) {
            self.add(method, vec![record]);
        }
        Ok(Some(counts))
    }
}
