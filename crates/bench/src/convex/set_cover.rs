//! The suite `set-cover`.

use ottimo_formats::{Source, set_cover};
use ottimo_oracle::Relaxation;
use ottimo_problems::set_cover::SetCover;

use super::reference::{minimum_of_core, public_bounds};
use super::task::with_start;
use super::{Task, methods};
use crate::{Context, Error, Size, peers};

/// The generated and the public instances, each with its name and the minimum of its dual.
pub(super) fn instances(context: &mut Context) -> Result<Vec<(String, SetCover, f64)>, Error> {
    let sizes = [
        (Size::Tour, 200, 2000, 0.02),
        (Size::Usual, 500, 5000, 0.02),
        (Size::Full, 5000, 50_000, 0.002),
    ];
    let mut instances = Vec::new();
    for (size, rows, columns, density) in sizes {
        let name = format!("random {rows}x{columns}");
        if size <= context.size() && context.wants_problem(&name) {
            let instance = SetCover::generate(rows, columns, density, 1)?;
            let minimum = minimum_of_core(context, &name, size, instance.dual())?;
            instances.push((name, instance, minimum));
        }
    }
    for (name, path, bound) in public_bounds(context, "set-cover", "lp_bound")? {
        let instance = set_cover::read_noted(&Source::open(path)?, None)?.into_inner();
        instances.push((name, instance, -bound));
    }
    Ok(instances)
}

/// Instances like those of railway crews, one ten times the size of the other.
fn crews(context: &mut Context) -> Result<Vec<(String, SetCover, f64)>, Error> {
    let mut instances = Vec::new();
    for (rows, columns) in [(250, 100_000), (2500, 1_000_000)] {
        let name = format!("crew {rows}x{columns}");
        if context.size() == Size::Full && context.wants_problem(&name) {
            let instance = SetCover::generate_crew(rows, columns, 1)?;
            let minimum = minimum_of_core(context, &name, Size::Full, instance.dual())?;
            instances.push((name, instance, minimum));
        }
    }
    Ok(instances)
}

pub(super) fn run(context: &mut Context) -> Result<(), Error> {
    for (name, instance, minimum) in instances(context)?.into_iter().chain(crews(context)?) {
        let task = Task::new(context, &name, instance.dual().start(), minimum);
        task.run_all(context, &methods::for_cores(), || with_start(instance.dual()))?;
        task.run_warm(context, || instance.dual())?;
        // One cut a call from zero is how the counts of other bundle codes were taken.
        Task { start: vec![0.0; instance.rows()], ..task.clone() }
            .run_aggregated(context, || instance.dual())?;
        measure_peers(context, &task, &instance)?;
    }
    Ok(())
}

fn measure_peers(context: &mut Context, task: &Task, instance: &SetCover) -> Result<(), Error> {
    if !context.wants_peers(&task.case) {
        return Ok(());
    }
    let (mut starts, mut entries) = (vec![0.0], Vec::new());
    for column in 0..instance.costs().len() {
        entries.extend(instance.column(column).iter().map(|&row| f64::from(row)));
        starts.push(entries.len() as f64);
    }
    let peers = [&peers::HIGHS[..], &peers::COVERING].concat();
    context.measure_bounding_peers(
        &task.case,
        &peers,
        "set-cover",
        &[instance.costs(), &starts, &entries, &task.start],
    )
}
