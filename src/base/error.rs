//! The one error type of the library.

use std::fmt::Display;

/// What sort of thing went wrong; the message of an [`Error`] names the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument makes no sense.
    Argument,
    /// A file could not be read or written.
    Io,
    /// Data is malformed or contradicts itself.
    Malformed,
    /// Data or a request is well formed, but lrvis cannot serve it.
    Unsupported,
    /// Input is past one of the [`limits`](crate::limits).
    Limit,
    /// The GPU is missing, lost or out of memory.
    Device,
    /// The progress callback asked to stop.
    Cancelled,
}

/// A failure, with a message written for the user.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error of `kind` that displays as `message`.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { kind, message }
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Puts `place` (a file, a line, a patch) in front of the message.
    pub fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, cause.to_string())
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::new(ErrorKind::Limit, "out of memory")
    }
}

/// Makes an [`Error`] from a kind and `format!` arguments.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::Error::new($crate::ErrorKind::$kind, format!($($message)+))
    };
}

/// Returns an [`Error`] unless the condition holds. A comparison with NaN does not hold.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(error!($kind, $($message)+));
        }
    };
}
