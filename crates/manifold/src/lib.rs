//! Optimization on Riemannian manifolds, with Frechet means and medians.
