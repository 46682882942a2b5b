//! Numbers as little-endian bytes. Only this crate writes what it reads, so reading cannot fail.

use ottimo_oracle::Sparse;

/// A message being written. Its buffer is reused.
#[derive(Debug, Default)]
pub(crate) struct Writer {
    pub(crate) bytes: Vec<u8>,
}

impl Writer {
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
    }

    pub(crate) fn flag(&mut self, flag: bool) {
        self.bytes.push(flag.into());
    }

    pub(crate) fn count(&mut self, count: usize) {
        self.bytes.extend((count as u64).to_le_bytes());
    }

    pub(crate) fn number(&mut self, number: f64) {
        self.bytes.extend(number.to_le_bytes());
    }

    pub(crate) fn numbers(&mut self, numbers: &[f64]) {
        self.count(numbers.len());
        self.bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }

    /// Writes `entries`, with `offset` added to each index.
    pub(crate) fn entries(&mut self, entries: Sparse<'_>, offset: usize) {
        self.numbers(entries.values());
        let indices = entries.indices().iter().map(|index| index + offset as u32);
        self.bytes.extend(indices.flat_map(u32::to_le_bytes));
    }

    /// Starts the message again, as one that says that all went well.
    pub(crate) fn succeed(&mut self) {
        self.clear();
        self.flag(true);
    }

    /// Replaces the message with the reason why there is none.
    pub(crate) fn fail(&mut self, reason: &impl ToString) {
        self.clear();
        self.flag(false);
        self.bytes.extend(reason.to_string().bytes());
    }
}

/// What is left to read of a message.
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    /// The body of a message begun by [`Writer::succeed`], or the reason given to [`Writer::fail`].
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let mut reader = Self(bytes);
        if reader.flag() { Ok(reader) } else { Err(String::from_utf8_lossy(reader.0).into_owned()) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn flag(&mut self) -> bool {
        self.words::<1>(1)[0] != [0]
    }

    pub(crate) fn count(&mut self) -> usize {
        u64::from_le_bytes(self.words(1)[0]) as usize
    }

    pub(crate) fn number(&mut self) -> f64 {
        f64::from_le_bytes(self.words(1)[0])
    }

    pub(crate) fn numbers(&mut self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        let count = self.count();
        self.words(count).iter().map(|word| f64::from_le_bytes(*word))
    }

    pub(crate) fn entries(&mut self) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let values = self.numbers();
        self.words(values.len()).iter().map(|word| u32::from_le_bytes(*word) as usize).zip(values)
    }

    fn words<const SIZE: usize>(&mut self, count: usize) -> &'a [[u8; SIZE]] {
        let (words, rest) = self.0.split_at(SIZE * count);
        self.0 = rest;
        words.as_chunks().0
    }
}
