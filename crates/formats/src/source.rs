//! The one place where input is opened, decompressed and decoded.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::Error;

/// The largest input, after decompression: a hundred times the largest public instance.
const MAX_BYTES: u64 = 8 << 30;
/// Real data compress a few times to a few dozen times. Far beyond that, a small file would exhaust
/// the memory, so output above `FREE_BYTES` must stay within this ratio.
const MAX_COMPRESSION: u64 = 200;
const FREE_BYTES: u64 = 128 << 20;

/// The contents of a file, with its name for messages. Gzip is undone on opening.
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
        match bytes {
            Ok(bytes) => Self::from_bytes(name, bytes),
            Err(error) => {
                Err(Error { file: name, line: None, message: format!("cannot read it: {error}") })
            }
        }
    }

    /// A source from `bytes` in memory.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let mut source = Self { name: name.into(), bytes: bytes.into(), decimal_comma: false };
        if source.bytes.starts_with(&[0x1f, 0x8b]) {
            let limit = (MAX_COMPRESSION * source.bytes.len() as u64).clamp(FREE_BYTES, MAX_BYTES);
            let bytes = read_all(MultiGzDecoder::new(&source.bytes[..]), limit);
            source.bytes =
                bytes.map_err(|error| source.error(format!("cannot decompress it: {error}")))?;
        }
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
            return Err(self.error("expected text in UTF-8 or UTF-16, found binary data"));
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
}

fn read_all(reader: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::Error::other(format!("it exceeds the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.as_chunks::<2>().0.iter().map(|pair| unit(*pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
