//! The dual of a model, against enumeration, closed forms and published values.

mod disguised;
mod endings;
mod enumeration;
mod hard_numbers;
mod instances;
mod random;
#[cfg(feature = "highs")]
mod reading;
mod shapes;
mod solvers;
mod support;
mod unbounded;
