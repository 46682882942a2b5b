//! Bad input, and evaluations that fail.

use std::fmt;
use std::sync::Arc;

/// Bad input, found before a run starts. How a run ended is a [`Status`](crate::Status).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option has a value that its rule forbids.
    #[error("option `{name}` is {value}, but must be {rule}")]
    #[non_exhaustive]
    InvalidOption {
        /// The name of the option's setter.
        name: &'static str,
        /// The value given.
        value: String,
        /// What a value must be.
        rule: String,
    },
    /// A vector has the wrong number of entries.
    #[error("{what} has length {found}, but must have length {expected}")]
    #[non_exhaustive]
    WrongLength {
        /// The vector meant.
        what: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The data of a problem make no sense, or do not suit the method.
    #[error("{message}")]
    #[non_exhaustive]
    InvalidInput {
        /// What is wrong, and where.
        message: String,
    },
}

impl Error {
    /// An option whose `value` breaks `rule`, which completes the words "must be".
    pub fn option(name: &'static str, value: impl fmt::Debug, rule: impl Into<String>) -> Self {
        Self::InvalidOption { name, value: format!("{value:?}"), rule: rule.into() }
    }

    /// Unusable problem data.
    pub fn input(message: impl Into<String>) -> Self {
        Self::InvalidInput { message: message.into() }
    }
}

/// Why an evaluation failed. It holds the user's own error, which `?` puts into it.
///
/// ```
/// use ottimo_core::Failure;
///
/// fn parse(text: &str) -> Result<f64, Failure> {
///     Ok(text.parse()?)
/// }
/// let failure = parse("one").unwrap_err().context("reading a cost");
/// assert_eq!(failure.to_string(), "reading a cost: invalid float literal");
/// assert!(failure.downcast_ref::<std::num::ParseFloatError>().is_some());
/// ```
#[derive(Clone, Debug)]
pub struct Failure {
    context: String,
    cause: Arc<dyn std::error::Error + Send + Sync>,
}

impl Failure {
    /// A failure from a message or a boxed error.
    pub fn new(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self { context: String::new(), cause: cause.into().into() }
    }

    /// Puts `context` before the message. The cause stays retrievable.
    #[must_use]
    pub fn context(mut self, context: impl fmt::Display) -> Self {
        self.context = format!("{context}: {}", self.context);
        self
    }

    /// The error that the evaluation returned.
    pub fn cause(&self) -> &(dyn std::error::Error + Send + Sync + 'static) {
        &*self.cause
    }

    /// The error that the evaluation returned, if it has type `E`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.cause.downcast_ref()
    }
}

// `Failure` is no `std::error::Error` itself: that would conflict with this conversion.
impl<E: std::error::Error + Send + Sync + 'static> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self::new(cause)
    }
}

impl From<Failure> for Box<dyn std::error::Error> {
    fn from(failure: Failure) -> Self {
        failure.to_string().into()
    }
}

impl From<Failure> for Box<dyn std::error::Error + Send + Sync> {
    fn from(failure: Failure) -> Self {
        failure.to_string().into()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.context, self.cause)
    }
}
