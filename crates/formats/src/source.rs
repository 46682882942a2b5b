//! The one place where input is opened, decompressed and decoded.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use crate::Error;
use crate::error::quote;
use crate::unpack::{MAX_BYTES, read_all, unpack, unsupported};

/// The contents of a file, with its name for messages.
///
/// Opening undoes gzip, bzip2 and xz, and takes the file out of a zip or tar archive that holds only one.
/// The contents may have up to 8 GiB, and above 128 MiB up to 200 times the size of the packed file.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
    decimal_comma: bool,
}

impl Source {
    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (name, bytes) = if path == Path::new("-") {
            ("standard input".to_owned(), read_all(io::stdin().lock(), MAX_BYTES))
        } else {
            (
                path.display().to_string(),
                File::open(path).and_then(|file| read_all(file, MAX_BYTES)),
            )
        };
        let bytes = bytes.map_err(|error| unreadable(&name, &error))?;
        Self::from_bytes(name, bytes)
    }

    /// The first piece of the file at `path`, if that can be read in [`Pieces`]: it is a file on disk
    /// without zero bytes, which UTF-16 and archives have.
    pub(crate) fn head(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|_| path != Path::new("-"))?;
        if !metadata.is_file() || metadata.len() > MAX_BYTES {
            return None;
        }
        let mut head = Self::empty(path.display().to_string());
        head.refill(&mut BufReader::new(File::open(path).ok()?)).ok()?;
        (!head.bytes.contains(&0)).then_some(head)
    }

    /// A source that only lends its name to messages.
    pub(crate) fn empty(name: impl Into<String>) -> Self {
        Self { name: name.into(), bytes: Vec::new(), decimal_comma: false }
    }

    /// Replaces the contents by the next whole lines of a `file`. Returns whether there are any.
    fn refill(&mut self, file: &mut impl BufRead) -> io::Result<bool> {
        /// Small enough to stay in the processor's cache.
        const PIECE_BYTES: u64 = 128 << 10;
        self.bytes.clear();
        file.take(PIECE_BYTES).read_to_end(&mut self.bytes)?;
        file.read_until(b'\n', &mut self.bytes)?;
        Ok(!self.bytes.is_empty())
    }

    /// A source from `bytes` in memory.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let mut source = Self::empty(name);
        source.bytes = unpack(bytes.into()).map_err(|message| source.error(message))?;
        Ok(source)
    }

    /// Declares that a comma inside a number is its decimal mark. Readers find that out themselves
    /// where a file shows it, and refuse a file that leaves it open.
    #[must_use]
    pub fn decimal_comma(mut self, decimal_comma: bool) -> Self {
        self.decimal_comma = decimal_comma;
        self
    }

    /// The name used in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents, decompressed but not decoded.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn has_decimal_comma(&self) -> bool {
        self.decimal_comma
    }

    /// The contents as text, without a byte-order mark, and with lines that `str::lines` can split.
    ///
    /// Bytes of a legacy code page become U+FFFD. They occur in titles and labels, and in a number
    /// they cause an error.
    pub fn text(&self) -> Result<Cow<'_, str>, Error> {
        let mut text = match self.bytes[..] {
            [0xef, 0xbb, 0xbf, ..] => String::from_utf8_lossy(&self.bytes[3..]),
            [0xff, 0xfe, ..] => utf16(&self.bytes[2..], u16::from_le_bytes),
            [0xfe, 0xff, ..] => utf16(&self.bytes[2..], u16::from_be_bytes),
            [1..=255, 0, 1..=255, 0, ..] => utf16(&self.bytes, u16::from_le_bytes),
            [0, 1..=255, 0, 1..=255, ..] => utf16(&self.bytes, u16::from_be_bytes),
            _ => String::from_utf8_lossy(&self.bytes),
        };
        if text.contains('\0') {
            let found = unsupported(&self.bytes)
                .map_or("binary data".into(), |name| format!("data packed by {name}: unpack them"));
            return Err(self.error(format!("expected text in UTF-8 or UTF-16, found {found}")));
        }
        if text.contains('\r') {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
        }
        if !text.is_ascii() || text.ends_with('\x1a') {
            // What word processors put for a space and a minus, and the end mark of DOS.
            let spaced =
                text.trim_end_matches('\x1a').replace(['\u{a0}', '\u{202f}', '\u{feff}'], " ");
            text = spaced.replace('\u{2212}', "-").into();
        }
        Ok(text)
    }

    /// An error about the whole file.
    pub(crate) fn error(&self, message: impl Display) -> Error {
        Error { file: self.name.clone(), line: None, message: message.to_string() }
    }

    /// An error on a line, counted from 1.
    pub(crate) fn error_at(&self, line: usize, message: impl Display) -> Error {
        Error { line: Some(line), ..self.error(message) }
    }

    /// The error for a `field` such as `1,234`, in a file that does not show what its comma means.
    pub(crate) fn doubtful_comma(&self, line: usize, field: &str) -> Error {
        self.error_at(line, format!(
            "the comma in {} may be a decimal mark or group thousands: pass --decimal-comma, or write the numbers without grouping",
            quote(field)
        ))
    }
}

/// A text in pieces of whole lines, for a reader that need not hold it all.
#[derive(Clone, Copy)]
pub(crate) enum Pieces<'a> {
    /// A source and its text.
    Whole(&'a Source, &'a str),
    /// The [head](Source::head) of a file, and its path.
    File(&'a Source, &'a Path),
}

impl<'a> Pieces<'a> {
    /// The source for messages.
    pub(crate) fn source(self) -> &'a Source {
        let (Self::Whole(source, _) | Self::File(source, _)) = self;
        source
    }

    pub(crate) fn each(self, mut read: impl FnMut(&str) -> Result<(), Error>) -> Result<(), Error> {
        let (name, path) = match self {
            Self::Whole(_, text) => return read(text),
            Self::File(head, path) => (head.name(), path),
        };
        let failed = |error| unreadable(name, &error);
        let mut file = BufReader::new(File::open(path).map_err(failed)?);
        let mut piece = Source::empty(name);
        while piece.refill(&mut file).map_err(failed)? {
            read(&piece.text()?)?;
        }
        Ok(())
    }
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    Source::empty(name).error(format!("cannot read it: {error}"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.as_chunks::<2>().0.iter().map(|pair| unit(*pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
