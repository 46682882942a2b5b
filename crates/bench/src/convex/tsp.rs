//! The suite `tsp`.

use ottimo_formats::{Source, tsp};
use ottimo_oracle::Relaxation;
use ottimo_problems::tsp::Tsp;

use super::reference::{minimum_of_core, public_bounds};
use super::task::with_start;
use super::{Task, methods};
use crate::{Context, Error, Size, peers};

/// The generated and the public instances, each with its name and the minimum of its dual.
pub(super) fn instances(context: &mut Context) -> Result<Vec<(String, Tsp, f64)>, Error> {
    let mut instances = Vec::new();
    let full = [1000, 10_000, 100_000].map(|cities| (Size::Full, cities));
    for (size, cities) in [(Size::Tour, 50), (Size::Usual, 100)].into_iter().chain(full) {
        let name = format!("random {cities}");
        if size <= context.size() && context.wants_problem(&name) {
            let instance = Tsp::generate(cities, 1)?;
            let minimum = minimum_of_core(context, &name, size, instance.dual())?;
            instances.push((name, instance, minimum));
        }
    }
    for (name, path, bound) in public_bounds(context, "tsp", "held_karp_bound")? {
        instances.push((name, tsp::read_noted(&Source::open(path)?)?.into_inner(), -bound));
    }
    Ok(instances)
}

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    for (name, instance, minimum) in instances(context)? {
        let task = Task::new(context, &name, instance.dual().start(), minimum);
        task.run_all(context, &methods::for_cores(), || with_start(instance.dual()))?;
        // The peers are given only the distances.
        if instance.fixed_edges().is_empty()
            && context.peers_can_take(&task.case, instance.cities())
        {
            let n = instance.cities();
            let distances: Vec<f64> = (0..n * n).map(|k| instance.distance(k / n, k % n)).collect();
            context.measure_bounding_peers(&task.case, &peers::HIGHS, "tsp", &[&distances])?;
        }
    }
    Ok(())
}
