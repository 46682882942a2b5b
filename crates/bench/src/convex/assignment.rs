//! The suite `assignment`.

use ottimo_formats::{Source, assignment};
use ottimo_oracle::{Relaxation, Sense};
use ottimo_problems::assignment::{Assignment, Class};

use super::reference::public_bounds;
use super::task::with_start;
use super::{Task, methods, tight_minimum};
use crate::{Context, Error, Size, peers};

/// The generated and the public instances, each with its name, its sense and the minimum of its dual.
pub(super) fn instances(
    context: &mut Context,
) -> Result<Vec<(String, Assignment, Sense, f64)>, Error> {
    let sizes = [
        (Size::Tour, Class::D, 5, 60),
        (Size::Usual, Class::C, 10, 200),
        (Size::Usual, Class::D, 10, 200),
        (Size::Usual, Class::E, 10, 200),
        (Size::Full, Class::D, 20, 1000),
    ];
    let mut instances = Vec::new();
    for (size, class, agents, jobs) in sizes {
        let name = format!("random {class:?} {agents}x{jobs}");
        if size <= context.size() && context.wants_problem(&name) {
            let instance = Assignment::generate(class, agents, jobs, 1)?;
            let mut dual = instance.dual(Sense::Minimize);
            let start = dual.start();
            let minimum = tight_minimum(context, &name, &mut dual, &start)?;
            instances.push((name, instance, Sense::Minimize, minimum));
        }
    }
    for (name, path, bound) in public_bounds(context, "assignment", "knapsack_bound")? {
        let instance = assignment::read_noted(&Source::open(path)?)?.into_inner().swap_remove(0)?;
        instances.push((name, instance, Sense::Minimize, -bound));
    }
    for index in 1.. {
        let references =
            context.references("assignment", &format!("max_knapsack_bound#{index}"))?;
        if references.is_empty() {
            break;
        }
        for (name, path, bound) in references {
            let problems = assignment::read_noted(&Source::open(path)?)?.into_inner();
            let instance = problems.into_iter().nth(index - 1);
            let instance = instance.ok_or_else(|| format!("{name} has no problem {index}"))??;
            instances.push((format!("{name}#{index}"), instance, Sense::Maximize, bound));
        }
    }
    Ok(instances)
}

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    for (name, instance, sense, minimum) in instances(context)? {
        let task = Task::new(context, &name, instance.dual(sense).start(), minimum);
        task.run_all(context, &methods::for_duals(), || with_start(instance.dual(sense)))?;
        task.run_aggregated(context, || instance.dual(sense))?;
        let costs: Vec<f64> = instance.costs().iter().map(|&cost| -sense.bound(cost)).collect();
        let arrays = [&costs, instance.weights(), instance.capacities()];
        context.measure_bounding_peers(&task.case, &peers::HIGHS, "assignment", &arrays)?;
    }
    Ok(())
}
