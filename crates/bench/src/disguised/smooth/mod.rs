//! The quasi-Newton methods and the Riemannian descents on disguised problems.

mod curved;
mod flat;
mod methods;
mod task;

use self::methods::METHODS;
use self::task::Task;
use super::{Label, Verdict, labels};
use crate::smooth::Counted;
use crate::{Case, Context, Error};

pub(super) fn method_names() -> impl Iterator<Item = String> {
    METHODS.iter().map(|method| method.name.to_owned())
}

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    if !METHODS.iter().any(|method| context.wants_method(method.name)) {
        return Ok(());
    }
    for (family, draw) in flat::FAMILIES.iter().chain(curved::FAMILIES) {
        for label in labels(context, family) {
            run_task(context, label, draw(label.decades, &mut label.random())?)?;
        }
    }
    Ok(())
}

fn run_task(context: &mut Context, label: Label<'_>, mut task: Task) -> Result<(), Error> {
    let minimum = task.disguise.value(task.minimum);
    let case = Case { name: label.to_string(), size: task.start.len(), minimum };
    if context.settings.problems.contains(&case.name) {
        context.note(format!("{label}: {}.", task.disguise));
    }
    let (tolerance, tolerated) = (task.disguise.tolerance, task.tolerated());
    for method in METHODS.iter().filter(|method| task.is_flat || !method.needs_flat_space) {
        let mut outcome = None;
        let record = context.measure_once(&case, method.name, |trace| {
            let mut f = Counted { f: &mut *task.f, trace };
            let solved = (method.solve)(&*task.manifold, &mut f, &task.start, tolerance)?;
            Ok(outcome.insert(solved).0.name())
        })?;
        if let (Some(record), Some((status, value))) = (record, outcome) {
            let (gap, lower_bound) = (f64::INFINITY, f64::NEG_INFINITY);
            let (resolution, is_feasible) = (0.0, true);
            Verdict {
                status,
                value,
                minimum,
                tolerated,
                resolution,
                gap,
                lower_bound,
                is_feasible,
            }
            .write(record);
        }
    }
    Ok(())
}
