//! The suite `curved`.

use ottimo_test_problems::curved;

use super::{Task, methods, seeded_name};
use crate::{Context, Error, Size, Suite};

pub(super) const SUITE: Suite = Suite {
    name: "curved",
    about: "maxima of quadratics, largest eigenvalues, lasso and hinge, with one cut a call",
    methods: || methods::names(&methods::unconfined()),
    run,
};

fn run(context: &mut Context) -> Result<(), Error> {
    let sizes = if context.size() == Size::Tour { &curved::SIZES[..1] } else { &curved::SIZES };
    for seed in context.seeds() {
        for &n in sizes {
            for problem in curved::of_size(n, seed)? {
                let name = seeded_name(&problem, seed);
                let task = Task::new(context, &name, problem.start(), problem.minimum());
                task.run_all(context, &methods::unconfined(), || problem.clone())?;
            }
        }
    }
    Ok(())
}
