//! The methods. Each is its options, and a state that implements [`BundleMethod`](crate::BundleMethod).

mod custom;
#[cfg(feature = "lp")]
mod cutting_plane;
mod level;
mod nonmonotone;
mod proximal;
mod variable_metric;

pub use custom::Custom;
#[cfg(feature = "lp")]
pub use cutting_plane::CuttingPlane;
pub use level::Level;
pub use nonmonotone::Nonmonotone;
pub use proximal::Proximal;
pub use variable_metric::VariableMetric;
