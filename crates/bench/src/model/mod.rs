//! The suite `model`: linear models with blocks, from the division of the model to its bound.

mod instances;
mod peers;

use std::time::Duration;

use ottimo_core::{Deadline, Limits, Status};
use ottimo_decomposition::{Decomposition, Relaxation};

use self::instances::Instance;
use crate::convex::{Counted, Method, Task};
use crate::{Context, Error, Sample, Suite, Trace, convex_method};

pub(crate) const SUITES: &[Suite] = &[Suite {
    name: "model",
    about: "linear models with blocks, and two-stage stochastic programs",
    methods: || methods().iter().map(|method| method.name.to_owned()).collect(),
    run,
}];

/// The command's default, and the bundle methods that suit evaluations which cost so much.
fn methods() -> Vec<Method> {
    let is_suited = |method: &Method| ["level", "nonmonotone"].contains(&method.name);
    let others = crate::convex::methods().into_iter().filter(is_suited);
    [convex_method!("auto", ottimo_auto::Auto::new())].into_iter().chain(others).collect()
}

fn run(context: &mut Context) -> Result<(), Error> {
    for instance in instances::all(context)? {
        let multipliers = Decomposition::new(&instance.model, &instance.blocks)?.multipliers();
        let task = Task::new(context, &instance.name, vec![0.0; multipliers], instance.minimum);
        let time = Task::time_limit(context);
        let mut own_seconds = None;
        for method in methods() {
            let mut lp_bound = None;
            let record = context.measure(&task.case, method.name, |trace| {
                solve(&instance, &method, (task.tolerance, time), trace, &mut lp_bound)
            })?;
            if let Some(record) = record {
                let lp = lp_bound.map_or(f64::NAN, |bound| instance.model.sense().bound(bound));
                record
                    .figure("LP's error", (lp - instance.minimum) / (1.0 + instance.minimum.abs()));
                own_seconds.get_or_insert(record.seconds);
            }
        }
        if context.wants_peers(&task.case) {
            peers::measure(context, &task.case, &instance, time.as_secs_f64(), own_seconds)?;
        }
    }
    Ok(())
}

/// A whole run within one time limit: the division, the linear relaxation, the start, the method
/// and the checks of its ending.
fn solve(
    instance: &Instance,
    method: &Method,
    (tolerance, time): (f64, Duration),
    trace: &mut Trace,
    lp_bound: &mut Option<f64>,
) -> Result<Status, Error> {
    let deadline = Deadline::after(time);
    let dual =
        Decomposition::new(&instance.model, &instance.blocks)?.deadline(deadline.clone()).dual()?;
    let (start, left) = (dual.start(), deadline.remaining().unwrap_or(time));
    *lp_bound = dual.lp_bound();
    let mut counted = Counted { oracle: dual, trace };
    let outcome = (method.solve)(&mut counted, &start, tolerance, Limits::new().time_limit(left))?;
    // A run that the limit stops in its first evaluation fails, but the dual still has a bound.
    let Counted { oracle: mut dual, trace } = counted;
    dual.set_deadline(deadline.clone());
    let status = dual.conclude(outcome.status, &outcome.point, tolerance, u64::MAX)?.status();
    if let Some((bound, _)) = dual.best_bound() {
        let (evaluations, seconds) = (trace.evaluations(), trace.seconds());
        trace.note_sample(Sample { evaluations, seconds, value: dual.sense().bound(bound) });
    }
    let is_stopped = status == Status::EvaluationFailed && deadline.has_passed();
    Ok(if is_stopped { Status::TimeLimit } else { status })
}
