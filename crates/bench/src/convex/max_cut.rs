//! The suite `max-cut`: the public graphs, and the experiment of d'Antonio's report.

use ottimo_formats::{Source, max_cut};
use ottimo_oracle::Relaxation;
use ottimo_problems::max_cut::{MaxCut, MaxCutDual, Weights};

use super::reference::{minimum_of_core, public_bounds};
use super::{Method, Task, methods, subgradient};
use crate::table::{Table, number, time};
use crate::{Context, Error, Record, Size, Suite, peers};

pub(super) const SUITE: Suite = Suite {
    name: "max-cut",
    about: "max-cut over the semimetric polytope, and d'Antonio's experiment",
    methods: || [methods::names(&methods::for_cores()), vec!["grid".into()]].concat(),
    run,
};

pub(super) const DANTONIO: Suite = Suite {
    name: "dantonio",
    about: "deflections and step rules beside the bundle method, on seven classes of graphs",
    methods: || vec!["proximal".into(), "grid".into()],
    run: experiment,
};

/// The tolerance of the bundle method in the experiment.
const BUNDLE_TOLERANCE: f64 = 1e-8;
/// The calls of a run in the grid.
const GRID_CALLS: u64 = 2000;
/// The rows and the columns of the report's tables.
const DEFLECTIONS: [&str; 5] = ["bva", "camerini-fratta", "deflected", "rva", "convergent"];
const STEPS: [&str; 4] = ["diminishing", "fumero", "kiwiel", "sherali"];

type Generator = fn(usize, u64) -> Result<MaxCut, ottimo_core::Error>;

/// Each class: its name, the sides or nodes of its sizes, its instances a size, and its generator.
const CLASSES: [(&str, &[usize], u64, Generator); 7] = [
    ("c", &[25, 50, 75, 100, 125, 150], 5, |nodes, seed| {
        Ok(MaxCut::clique(nodes, Weights::Uniform, seed))
    }),
    ("p", &[50, 100, 150], 15, |nodes, seed| Ok(MaxCut::planar(nodes, Weights::Uniform, seed))),
    // No triangle has 56 lattice points, but a tetrahedron does.
    ("s", &[6, 0, 13, 16], 5, |side, seed| {
        if side == 0 {
            MaxCut::simplex(6, 3, Weights::Uniform, seed)
        } else {
            MaxCut::simplex(side, 2, Weights::Uniform, seed)
        }
    }),
    ("g2g", &[5, 7, 9, 10, 12], 5, |side, seed| MaxCut::torus(side, 2, Weights::Gaussian, seed)),
    ("g2pm", &[5, 7, 9, 10, 12], 5, |side, seed| MaxCut::torus(side, 2, Weights::Signs, seed)),
    ("g3g", &[3, 4, 5], 5, |side, seed| MaxCut::torus(side, 3, Weights::Gaussian, seed)),
    ("g3pm", &[3, 4, 5], 5, |side, seed| MaxCut::torus(side, 3, Weights::Signs, seed)),
];

fn run(context: &mut Context) -> Result<(), Error> {
    // The last has ten times the nodes of the one before.
    for (size, side) in [(Size::Tour, 10), (Size::Usual, 20), (Size::Full, 64), (Size::Full, 202)] {
        let name = format!("torus {side}x{side}");
        if size <= context.size() && context.wants_problem(&name) {
            let graph = MaxCut::torus(side, 2, Weights::Gaussian, 1)?;
            let minimum = minimum_of_core(context, &name, size, graph.dual())?;
            compare(context, &name, &graph, minimum)?;
        }
    }
    for (name, path, bound) in public_bounds(context, "max-cut", "semimetric_bound")? {
        let graph = max_cut::read_noted(&Source::open(path)?)?.into_inner();
        compare(context, &name, &graph, bound)?;
    }
    experiment(context)
}

fn compare(context: &mut Context, name: &str, graph: &MaxCut, minimum: f64) -> Result<(), Error> {
    let mut task = Task::new(context, name, Vec::new(), minimum);
    task.case.size = graph.edges().len();
    task.run_all(context, &methods::for_cores(), || graph.dual())?;
    task.run(context, &methods()[0], "proximal/rooted", || graph.dual().roots(1), |_, _, _| {})?;
    if !context.peers_can_take(&task.case, graph.nodes()) {
        return Ok(());
    }
    let ends: Vec<f64> = graph.edges().iter().flat_map(|&(a, b)| [a as f64, b as f64]).collect();
    context.measure_bounding_peers(&task.case, &peers::HIGHS, "max-cut", &[&ends, graph.weights()])
}

/// The report's tables: mean gaps and times by class and size, for the grid and the bundle method.
fn experiment(context: &mut Context) -> Result<(), Error> {
    let is_in_report = |label: &str| matches!(label.split('/').collect::<Vec<_>>()[..], [_, deflection, step, _] if DEFLECTIONS.contains(&deflection) && STEPS.contains(&step));
    let grid: Vec<_> = subgradient::grid()
        .into_iter()
        .filter(|entry| is_in_report(&entry.label) && context.size() > Size::Tour)
        .collect();
    let mut rows = Vec::new();
    for (class, sizes, instances, generate) in CLASSES {
        for &size in &sizes[..if context.size() == Size::Full { sizes.len() } else { 1 }] {
            let name = format!("{class}{}", generate(size, 1)?.nodes());
            let first = context.records.len();
            let instances = match context.size() {
                _ if !context.wants_problem(&name) => 0,
                Size::Tour => 1,
                Size::Usual => 2,
                Size::Full => instances,
            };
            for seed in 1..=instances {
                let graph = generate(size, seed)?;
                let mut task = Task::new(context, &name, Vec::new(), certified_minimum(&graph)?);
                (task.case.size, task.tolerance) = (graph.edges().len(), BUNDLE_TOLERANCE);
                measure(context, &task, &methods()[0], "proximal", || graph.dual())?;
                task.limits = task.limits.max_evaluations(GRID_CALLS);
                for entry in &grid {
                    measure(context, &task, &entry.method(f64::NAN), &entry.label, || {
                        graph.dual().roots(1)
                    })?;
                }
            }
            // One record stands for all the instances of a size.
            let records = context.records.split_off(first);
            for label in
                ["proximal"].into_iter().chain(grid.iter().map(|entry| entry.label.as_str()))
            {
                let runs: Vec<&Record> =
                    records.iter().filter(|record| record.method == label).collect();
                let Some(worst) = runs
                    .iter()
                    .max_by(|a, b| a.figures["dual gap"].total_cmp(&b.figures["dual gap"]))
                else {
                    continue;
                };
                let mean = |measure: &dyn Fn(&Record) -> f64| {
                    runs.iter().map(|record| measure(record)).sum::<f64>() / runs.len() as f64
                };
                let gaps = ["dual gap", "primal gap"]
                    .map(|gap| number(mean(&|record| record.figures[gap])));
                rows.push(
                    [name.clone(), label.to_owned(), time(mean(&|record| record.seconds))]
                        .into_iter()
                        .chain(gaps)
                        .collect(),
                );
                context.records.push((*worst).clone());
            }
        }
    }
    if !rows.is_empty() {
        let header =
            ["graphs", "method", "time", "dual gap", "primal gap"].map(String::from).into();
        context.note(format!(
            "Means over the instances of each size, whose worst is the record above:\n{}",
            Table { header, rows, names: 2 }
        ));
    }
    Ok(())
}

/// The maximum over the polytope, from below: the value of a feasible point, so that no dual gap is
/// understated.
fn certified_minimum(graph: &MaxCut) -> Result<f64, Error> {
    let mut dual = graph.dual();
    let report = ottimo_bundle::Proximal::new().tolerance(1e-10).minimize(&mut dual, &[])?;
    Ok(dual.repair(&mut report.certificate().primal().to_vec()).ok_or("no primal solution")?)
}

fn measure<'a>(
    context: &mut Context,
    task: &Task,
    method: &Method,
    label: &str,
    make: impl Fn() -> MaxCutDual<'a>,
) -> Result<(), Error> {
    let minimum = task.case.minimum;
    // The instances of a size are its repeats.
    let repeats = std::mem::replace(&mut context.settings.repeats, 1);
    let outcome = task.run(context, method, label, make, |dual, primal, record| {
        let feasible = dual.make_feasible(primal).unwrap_or(0.0);
        record.figure("dual gap", record.error.unwrap_or(f64::MAX) * (1.0 + minimum) / minimum);
        record.figure("primal gap", (minimum - feasible).max(0.0) / minimum);
    });
    context.settings.repeats = repeats;
    outcome
}
