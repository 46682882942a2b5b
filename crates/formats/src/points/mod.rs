//! Point clouds: delimited text, word2vec text and binary, and NumPy's `.npy`, told apart by content.
//! An `.npz` file of one array is an archive of one `.npy` file, which [`Source`] opens.
//!
//! ```
//! use ottimo_formats::{Source, points};
//!
//! let source = Source::from_bytes("example", "name;x;y\ncat;0,5;0,25\ndog;-0,5;0\n")?;
//! let cloud = points::read(&source)?;
//! assert_eq!((cloud.dimension(), cloud.coordinates()), (2, &[0.5, 0.25, -0.5, 0.0][..]));
//! # Ok::<(), ottimo_formats::Error>(())
//! ```

mod binary;
mod columns;
mod infer;
mod npy;
mod text;

pub use crate::table::Layout;
use crate::{Error, Source};

/// Reads a file of points, and works out its layout.
pub fn read(source: &Source) -> Result<Points, Error> {
    Layout::new().read(source)
}

impl Layout {
    /// Reads the points.
    pub fn read(&self, source: &Source) -> Result<Points, Error> {
        if source.bytes().starts_with(npy::MAGIC) {
            return npy::read(source, self);
        }
        match binary::Header::of(source) {
            Some(header) if header.has_control_bytes() => header.read(source, self),
            // A few numbers can happen to be printable.
            Some(header) => {
                text::read(source, self).or_else(|error| header.read(source, self).or(Err(error)))
            }
            None => text::read(source, self),
        }
    }
}

/// At least one point, with finite coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    file: String,
    dimension: usize,
    coordinates: Vec<f64>,
    weights: Vec<f64>,
    /// The line of each row; none if the file is binary.
    lines: Vec<usize>,
    remarks: Vec<String>,
}

impl Points {
    /// The number of points.
    pub fn count(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    /// The number of coordinates of each.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The coordinates, row after row.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The entries of the [weight column](Layout::weight_column), if one was asked for.
    pub fn weights(&self) -> Option<&[f64]> {
        (!self.weights.is_empty()).then_some(&self.weights)
    }

    /// What the reader decided that the user should know, such as the columns it left out.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// An error about `row`, counted from 0, that names the file, its line and the row from 1.
    pub fn error_in_row(&self, row: usize, message: impl std::fmt::Display) -> Error {
        Error {
            file: self.file.clone(),
            line: self.lines.get(row).copied(),
            message: format!("row {}: {message}", row.saturating_add(1)),
        }
    }
}
