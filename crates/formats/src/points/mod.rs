//! Readers of point clouds.
