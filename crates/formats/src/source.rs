//! The one place where input is opened, decompressed and decoded.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use crate::Error;
use crate::unpack::{MAX_BYTES, name_binary, read_all, unpack};

/// The contents of a file, with its name for messages.
///
/// Opening undoes gzip, bzip2 and xz, and takes the file out of a zip or tar archive that holds only one.
/// The contents may have up to 8 GiB, and above 128 MiB up to 200 times the size of the packed file.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
    mark: Option<Mark>,
}

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Point,
    Comma,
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
        Self { name: name.into(), bytes: Vec::new(), mark: None }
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

    /// Declares that the decimal mark is a comma, so that `1.234` has a point between thousands. Readers find
    /// the mark themselves where a file shows it, and refuse a file that leaves it open.
    #[must_use]
    pub fn decimal_comma(self, is_declared: bool) -> Self {
        self.declare(Mark::Comma, is_declared)
    }

    /// Declares that the decimal mark is a point, so that `1,234` in one field has a comma between thousands.
    #[must_use]
    pub fn decimal_point(self, is_declared: bool) -> Self {
        self.declare(Mark::Point, is_declared)
    }

    fn declare(self, mark: Mark, is_declared: bool) -> Self {
        let other = self.mark.filter(|other| *other != mark);
        Self { mark: if is_declared { Some(mark) } else { other }, ..self }
    }

    /// The name used in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents, decompressed but not decoded.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn mark(&self) -> Option<Mark> {
        self.mark
    }

    /// The contents as text, without a byte-order mark, and with lines that `str::lines` can split.
    ///
    /// It is UTF-8, unless a byte-order mark says UTF-16. Bytes of a legacy code page become U+FFFD. They
    /// occur in titles and labels, and in a number they cause an error.
    pub fn text(&self) -> Result<Cow<'_, str>, Error> {
        let (mut text, ..) = encoding_rs::UTF_8.decode(&self.bytes);
        if text.contains('\0') {
            return Err(self.error(format!(
                "expected text in UTF-8, or in UTF-16 with a byte-order mark, found {}",
                name_binary(&self.bytes)
            )));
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
