//! The suite `tsp`.

use ottimo_formats::{Source, tsp};
use ottimo_oracle::Relaxation;
use ottimo_problems::tsp::Tsp;

use super::task::with_start;
use super::{Task, tight_minimum};
use crate::{Context, Error, Size, peers};

/// The generated and the public instances, each with its name and the minimum of its dual.
pub(super) fn instances(context: &mut Context) -> Result<Vec<(String, Tsp, f64)>, Error> {
    let mut instances = Vec::new();
    for (size, cities) in [(Size::Tour, 50), (Size::Usual, 100), (Size::Full, 1000)] {
        let name = format!("random {cities}");
        if size <= context.size() && context.wants_problem(&name) {
            let instance = Tsp::generate(cities, 1)?;
            let minimum =
                tight_minimum(context, &name, &mut instance.dual(), &instance.dual().start())?;
            instances.push((name, instance, minimum));
        }
    }
    for (name, path, bound) in context.references("tsp", "held_karp_bound")? {
        instances.push((name, tsp::read(&Source::open(path)?)?, -bound));
    }
    Ok(instances)
}

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    for (name, instance, minimum) in instances(context)? {
        let task = Task::new(context, &name, instance.dual().start(), minimum);
        task.run_all(context, || with_start(instance.dual()))?;
        if context.wants_peers(&task.case) {
            let n = instance.cities();
            let distances: Vec<f64> = (0..n * n).map(|k| instance.distance(k / n, k % n)).collect();
            context.measure_bounding_peers(&task.case, &peers::HIGHS, "tsp", &[&distances])?;
        }
    }
    Ok(())
}
