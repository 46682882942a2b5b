//! A user's own linear model: MPS, LP and two-stage SMPS, with blocks in `.dec` and `.block` files.
//!
//! ```
//! use ottimo_formats::{Source, model};
//!
//! let lp = "Minimize\n 3 x + 5 y\nSubject To\n both: x + y >= 1\n a: x <= 1\n b: y <= 1\nEnd\n";
//! let mut instance = model::read(&Source::from_bytes("example.lp", lp)?)?;
//! let dec = "NBLOCKS 2\nBLOCK 1\na\nBLOCK 2\nb\nMASTERCONSS\nboth\n";
//! instance.read_blocks(&Source::from_bytes("example.dec", dec)?)?;
//! assert_eq!(instance.model().columns()[1].cost(), 5.0);
//! assert_eq!(instance.blocks().map(|blocks| blocks.len()), Some(2));
//! # Ok::<(), ottimo_formats::Error>(())
//! ```
//!
//! What is not linear is refused with its line. What is assumed or left out becomes a
//! [note](Instance::notes).

mod extensions;
mod files;
mod instance;
mod listing;
mod pattern;
mod read;

pub use files::Files;
pub use instance::Instance;
pub use ottimo_model::{Blocks, Column, Model, Row, Sense};
pub use read::{read, read_smps};
