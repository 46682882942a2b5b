//! The suite `disguised`: problems with known minima, in other units and from other origins.
//!
//! A [`Label`] names a run and seeds its [`Disguise`]. A family of methods solves the disguised
//! problem and writes a [`Verdict`] into the record, and [`tables`] counts the verdicts.

mod convex;
mod disguise;
mod figures;
mod label;
mod oracle;
mod reference;
mod smooth;
mod tally;
mod verdict;

pub use disguise::{Disguise, Original};
pub use label::{Label, labels};
pub use oracle::Disguised;
pub use reference::minimum;
pub use tally::tables;
pub use verdict::{Fault, Verdict};

use crate::Suite;

pub(crate) const NAME: &str = "disguised";

pub(crate) const SUITES: &[Suite] = &[Suite {
    name: NAME,
    about: "problems in other units and from other origins: false endings",
    methods: || {
        let convex = convex::methods().into_iter().map(|method| method.name.to_owned());
        convex.chain(smooth::method_names()).collect()
    },
    run: |context| [convex::run, smooth::run, figures::run].iter().try_for_each(|run| run(context)),
}];
