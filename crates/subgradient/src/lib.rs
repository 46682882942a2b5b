//! Subgradient and volume methods for nonsmooth convex minimization.
