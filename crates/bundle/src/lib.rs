//! Cutting-plane and bundle methods for nonsmooth convex minimization.
