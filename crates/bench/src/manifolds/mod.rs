//! The suite `manifolds`: smooth costs on frames, subspaces, rotations, matrices of fixed rank and powers.

mod completion;
mod graphs;
mod methods;
mod problem;
mod traces;
mod tree;

use std::cell::RefCell;
use std::time::Instant;

use ottimo_manifold::{cost, objective};
use rand::SeedableRng;
use rand_pcg::Pcg64;

pub use self::methods::{Method, methods, register};
pub use self::problem::{Function, Problem};
use crate::{Case, Context, Error, Suite, peers};

pub(crate) const SUITES: &[Suite] = &[Suite {
    name: "manifolds",
    about: "smooth costs on matrix manifolds and on powers, with known minima",
    methods: || methods().iter().map(|method| method.name.to_owned()).collect(),
    run,
}];

/// Makes a problem of a given size from random data.
pub type Generator = fn(&mut Pcg64, usize) -> Result<Problem, Error>;

/// The problems, each with its size on a tour, its usual size, and its full size.
pub const PROBLEMS: [(&str, Generator, [usize; 3]); 7] = [
    ("subspace", traces::subspace, [60, 500, 2000]),
    ("procrustes", traces::procrustes, [10, 50, 200]),
    ("brockett", traces::brockett, [40, 200, 1000]),
    ("synchronization", graphs::synchronization, [30, 300, 3000]),
    ("completion", completion::completion, [100, 500, 2000]),
    ("max-cut", graphs::max_cut, [60, 500, 2000]),
    ("tree", tree::tree, [40, 121, 364]),
];

fn run(context: &mut Context) -> Result<(), Error> {
    let seeds = context.seeds();
    for (seed, (kind, generate, sizes)) in
        seeds.flat_map(|seed| PROBLEMS.map(|entry| (seed, entry)))
    {
        let size = sizes[context.size() as usize];
        let name =
            if seed == 0 { format!("{kind} {size}") } else { format!("{kind} {size}/{seed}") };
        if context.wants_problem(&name) {
            context.show(&format!("preparing {name}"));
            let problem = generate(&mut Pcg64::seed_from_u64(seed), size)?;
            let case = Case { name, size: problem.start.len(), minimum: problem.minimum };
            compare(context, &case, &problem)?;
        }
    }
    context.note("A product with a Hessian counts as a call.");
    Ok(())
}

fn compare(context: &mut Context, case: &Case, problem: &Problem) -> Result<(), Error> {
    for method in methods() {
        context.measure(case, method.name, |trace| {
            let (trace, function) = (RefCell::new(trace), &problem.function);
            let mut f = objective::from_fn(case.size, |x, partials| {
                let (began, value) = (Instant::now(), function.evaluate(x, partials));
                trace.borrow_mut().note(began, value);
                value
            });
            let hessian = |x: &[f64], velocity: &[f64], change: &mut [f64]| {
                let began = Instant::now();
                function.hessian(x, velocity, change);
                trace.borrow_mut().note(began, f64::NAN);
            };
            let (manifold, start) = (&*problem.manifold, &problem.start);
            let report = match function.has_hessian() && method.takes_hessian {
                true => (method.solve)(manifold, &mut cost::with_hessian(f, hessian), start),
                false => (method.solve)(manifold, &mut f, start),
            };
            Ok(report?.status())
        })?;
    }
    if context.wants_peers(case) {
        let shape = problem.shape.iter().map(|&size| size as f64).collect();
        let arrays = [vec![shape, problem.start.clone()], problem.function.arrays()].concat();
        let header = [arrays.len() as f64];
        let arrays: Vec<&[f64]> =
            [&header[..]].into_iter().chain(arrays.iter().map(|array| &array[..])).collect();
        for peer in &peers::MANIFOLDS {
            context.measure_batch(case, peer, problem.kind, &arrays, |_, _| {})?;
        }
    }
    Ok(())
}
