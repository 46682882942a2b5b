//! The test problems against published values, differences and other solvers.

mod classic;
mod curved;
mod nonconvex;
