//! The convex suites.

use crate::Suite;

pub(crate) const SUITES: &[Suite] = &[];
