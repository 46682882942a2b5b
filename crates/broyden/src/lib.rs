//! Quasi-Newton methods: L-BFGS and the Broyden class on fast matrix algebras.
