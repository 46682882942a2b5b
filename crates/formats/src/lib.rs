//! Readers of instance files for the [`problems`], and of a user's own [`model`].
//!
//! Each reader takes a [`Source`], which undoes compression and text encodings. Errors name the
//! file, the line and what was expected, and nothing is allocated on a header's word alone. Each
//! `read_noted` also returns [notes](Noted) on what it assumed or left out.
//!
//! ```
//! use ottimo_formats::{Source, set_cover};
//!
//! let source = Source::from_bytes("example", "2 3\n4 1 2\n2 1 2\n2 1 3\n")?;
//! let instance = set_cover::read_noted(&source, None)?.into_inner();
//! assert_eq!((instance.rows(), instance.costs()), (2, &[4.0, 1.0, 2.0][..]));
//! # Ok::<(), ottimo_formats::Error>(())
//! ```

pub mod assignment;
mod error;
mod expect;
mod family;
pub mod libsvm;
pub mod max_cut;
pub mod model;
mod noted;
pub mod numbers;
mod parse;
pub mod points;
pub mod set_cover;
mod source;
mod spelling;
mod table;
pub mod tsp;
mod unpack;

pub use error::Error;
pub use noted::Noted;
pub use ottimo_problems as problems;
pub use source::Source;
pub use table::Layout;
