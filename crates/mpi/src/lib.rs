//! A sum of oracles spread over the ranks of an MPI job. Each rank builds and holds only its own
//! terms. The root sees an ordinary [`Oracle`], and runs any bundle or subgradient method on it.
//!
//! ```
//! use ottimo_bundle::Proximal;
//! use ottimo_mpi::{Cluster, oracle};
//!
//! # // The time limit of this test.
//! # std::thread::spawn(|| { std::thread::sleep(std::time::Duration::from_secs(60)); std::process::exit(1) });
//! let mut cluster = Cluster::join()?;
//! // This rank's share of |x| + |x - 1| + ... + |x - 8|.
//! let terms = cluster.share(9).map(|k| {
//!     oracle::from_fn(1, move |x, g| {
//!         g[0] = (x[0] - k as f64).signum();
//!         (x[0] - k as f64).abs()
//!     })
//! });
//! // The other ranks stay in `sum` and evaluate, until the root drops `f`.
//! if let Some(mut f) = cluster.sum(terms)? {
//!     let report = Proximal::new().minimize(&mut f, &[0.0])?;
//!     assert!((report.point()[0] - 4.0).abs() < 1e-4);
//! }
//! # Ok::<(), ottimo_mpi::Error>(())
//! ```
//!
//! Start the program with `mpirun -n 4 program`. Started directly, it is a job of one rank.
//!
//! Building needs an MPI library and libclang: on Debian and Ubuntu, the packages `libopenmpi-dev`,
//! `openmpi-bin` and `libclang-dev`.

mod cluster;
mod exchange;
mod link;
mod outline;
mod record;
mod share;
mod sum;
mod total;
mod wire;

pub use cluster::Cluster;
pub use ottimo_core::{Error, Failure};
pub use ottimo_oracle as oracle;
pub use ottimo_oracle::Oracle;
pub use sum::DistributedSum;
