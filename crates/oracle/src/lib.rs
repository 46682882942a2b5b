//! Convex oracles, feasible sets and the Lagrangian adapter of Ottimo.
