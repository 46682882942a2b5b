//! The suite `polyhedral`.

use ottimo_oracle::{Oracle, Relaxation, Sense};
use ottimo_problems::assignment::{Assignment, Class};
use ottimo_problems::set_cover::SetCover;
use ottimo_problems::tsp::Tsp;
use ottimo_test_problems::generated;

use super::{Task, methods, tight_minimum};
use crate::{Context, Error, Size, Suite};

pub(super) const SUITE: Suite = Suite {
    name: "polyhedral",
    about: "five kinds of Lagrangian dual, with one cut a call",
    methods: || methods::names(&methods::unconfined()),
    run,
};

/// The numbers of multipliers.
const SIZES: [usize; 3] = [30, 100, 200];

fn run(context: &mut Context) -> Result<(), Error> {
    let sizes = if context.size() == Size::Tour { &SIZES[..1] } else { &SIZES };
    for seed in context.seeds() {
        for &n in sizes {
            let name = |family: &str| format!("{family}/{n}/{seed}");
            let tsp = Tsp::generate(n, seed)?;
            measure(context, &name("held-karp"), tsp.dual().start(), || tsp.dual())?;

            let assignment = Assignment::generate(Class::D, 5, n, seed)?;
            let dual = || assignment.dual(Sense::Minimize);
            measure(context, &name("assignment"), dual().start(), dual)?;

            let cover = SetCover::generate(n, 10 * n, 0.05, seed)?;
            measure(context, &name("covering"), cover.dual().start(), || cover.dual())?;

            let location = || generated::facility_location(n / 5, n, seed).expect("it has sites");
            measure(context, &name("location"), location().start(), location)?;

            let plan = || generated::unit_commitment(n / 2, 20, seed).expect("it has periods");
            measure(context, &name("commitment"), plan().start(), plan)?;
        }
    }
    Ok(())
}

fn measure<O: Oracle>(
    context: &mut Context,
    name: &str,
    start: Vec<f64>,
    make: impl Fn() -> O,
) -> Result<(), Error> {
    if !context.wants_problem(name) {
        return Ok(());
    }
    let minimum = tight_minimum(context, name, &mut make(), &start)?;
    let task = Task::new(context, name, start, minimum);
    task.run_all(context, &methods::unconfined(), || make().aggregated())
}
