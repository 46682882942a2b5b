//! The native module of the Python package `ottimo`.
//!
//! The Python side converts arguments and results. This side calls the crates without the GIL, and
//! takes it again for each call of the user's functions. No algorithm lives in either.

mod arrays;
mod centres;
mod convex;
mod descent;
mod files;
mod function;
mod inverse;
mod job;
mod lagrangian;
mod local;
mod outcome;
mod sampled;
mod smooth;
mod space;
mod threads;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        centres::{centre, centres},
        convex::{convex_methods, minimize_convex},
        descent::minimize_on,
        files::bound,
        inverse::InverseHessian,
        lagrangian::lagrangian,
        local::minimize_local,
        smooth::minimize_smooth,
        space::Space,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
