//! The suites for convex nonsmooth problems, and the methods that they compare.

mod assignment;
mod barbarino;
mod classic;
mod curved;
mod learning;
mod max_cut;
mod methods;
mod polyhedral;
mod reference;
mod set_cover;
mod subgradient;
mod task;
mod tsp;
mod zeffiro;

pub use methods::{Method, Outcome, Solve, methods, register};
pub use reference::tight_minimum;
pub use task::Task;
pub(crate) use task::{Counted, MAX_CALLS, seeded_name};

use crate::Suite;

pub(crate) const SUITES: &[Suite] = &[
    Suite {
        name: "classic",
        about: "the 18 classic nonsmooth problems",
        methods: || methods::names(&methods()),
        run: classic::run,
    },
    curved::SUITE,
    polyhedral::SUITE,
    Suite {
        name: "set-cover",
        about: "Lagrangian duals of set covering",
        methods: || methods::names(&methods::for_cores()),
        run: set_cover::run,
    },
    Suite {
        name: "assignment",
        about: "knapsack duals of generalized assignment",
        methods: || methods::names(&methods::for_duals()),
        run: assignment::run,
    },
    Suite {
        name: "tsp",
        about: "Held-Karp bounds for the travelling salesman problem",
        methods: || methods::names(&methods::for_cores()),
        run: tsp::run,
    },
    Suite {
        name: "learning",
        about: "support vector machines: the regularized hinge loss",
        methods: || methods::names(&methods()),
        run: learning::run,
    },
    max_cut::SUITE,
    subgradient::SUITE,
];

pub(crate) const SOURCE_WORKS: [Suite; 3] = [barbarino::SUITE, zeffiro::SUITE, max_cut::DANTONIO];
