//! The benchmark harness behind `cargo xtask bench`.
//!
//! Each family of methods has a module with two lists: its [`Suite`]s, and its methods. A method
//! added to that list shows in every suite of the family. A suite makes its problems at the
//! [`Size`] asked for, and hands each run to [`Context::measure`], which does the repeats, the
//! counting and the records. Suites of the same name, from several families, run as one.
//!
//! A method of another crate runs beside ours from a program that registers it:
//!
//! ```no_run
//! # use ottimo_bundle::Level as Mine;
//! fn main() -> std::process::ExitCode {
//!     ottimo_bench::convex::register(ottimo_bench::convex_method!("mine", Mine::new()));
//!     ottimo_bench::main()
//! }
//! ```

mod bounded;
mod command;
mod context;
pub mod convex;
pub mod disguised;
pub mod frechet;
pub mod manifolds;
mod model;
pub mod nonconvex;
pub mod peers;
mod record;
pub mod report;
pub mod smooth;
pub mod table;
mod trace;

pub use command::main;
pub use context::{Case, Context, Figure, Note, Settings, Size};
pub use record::{Record, Results};
pub use trace::{Sample, Trace};

/// Why a suite could not run.
pub type Error = Box<dyn std::error::Error>;

/// A named set of problems.
#[derive(Clone, Copy, Debug)]
pub struct Suite {
    /// The name on the command line.
    pub name: &'static str,
    /// What it measures, in a line.
    pub about: &'static str,
    /// The names of the methods that it can run.
    pub methods: fn() -> Vec<String>,
    /// Runs it.
    pub run: fn(&mut Context) -> Result<(), Error>,
}

/// All suites, in the order in which they run.
pub fn suites() -> Vec<Suite> {
    [
        convex::SUITES,
        nonconvex::SUITES,
        model::SUITES,
        smooth::SUITES,
        bounded::SUITES,
        frechet::SUITES,
        manifolds::SUITES,
        disguised::SUITES,
    ]
    .concat()
}

/// One suite for each of the five source works, under the name of its author. A tour leaves them out.
pub fn source_works() -> Vec<Suite> {
    [&convex::SOURCE_WORKS[..], &[smooth::IORI, frechet::MORONI]].concat()
}

/// The examples in the README and the manual run as tests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal),+ $(,)?) => {
            $(#[doc = include_str!(concat!("../../../", $path))] struct $name;)+
        };
    }

    pages! {
        Readme: "README.md",
        Bundle: "docs/bundle.md",
        Lagrangian: "docs/lagrangian.md",
        Manifolds: "docs/manifolds.md",
        MaxCut: "docs/max-cut.md",
        Models: "docs/models.md",
        PrimalDual: "docs/primal-dual.md",
        QuasiNewton: "docs/quasi-newton.md",
        Stopping: "docs/stopping.md",
        Subgradient: "docs/subgradient.md",
    }
}
