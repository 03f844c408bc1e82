//! What went wrong with a model or its file, as one line.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::{fmt, io};

/// A failure to read, write or build a model or a drawing.
///
/// It displays as one line with the file, the place in it and the cause.
///
/// ```
/// use outcode::formats::{ErrorKind, Model};
///
/// let error = Model::read("no-such-file.ply", |_| {}).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NotFound);
/// assert_eq!(error.io_error().unwrap().kind(), std::io::ErrorKind::NotFound);
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// It is only ever read, so a panic cannot leave it half changed.
    cause: AssertUnwindSafe<Option<Cause>>,
}

/// The error that another was made from.
#[derive(Debug)]
enum Cause {
    Io(io::Error),
    Clip(Box<crate::Error>),
}

/// The kinds of [`Error`] that a caller may want to handle differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file, its folder, or another file that it needs does not exist.
    NotFound,
    /// The system could not read or write it for another reason: see [`Error::io_error`].
    Io,
    /// Its contents break the rules of its format, or are cut short.
    Corrupt,
    /// It may be sound, but needs a format, a version or an extension that is not supported.
    Unsupported,
    /// It is past a size limit, or there is not enough memory for it.
    TooLarge,
    /// The caller's own values do not make a model or a drawing.
    InvalidInput,
    /// The GPU is missing or has failed: see [`Error::clip_error`].
    Device,
}

impl Error {
    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The system's error, if there was one. Its text is in this error's own line already, so it is
    /// not given as the [`source`](std::error::Error::source) too.
    pub fn io_error(&self) -> Option<&io::Error> {
        match &*self.cause {
            Some(Cause::Io(error)) => Some(error),
            _ => None,
        }
    }

    /// The error of the clip, if that is what failed. It is not the source either, for the same reason.
    pub fn clip_error(&self) -> Option<&crate::Error> {
        match &*self.cause {
            Some(Cause::Clip(error)) => Some(error),
            _ => None,
        }
    }

    pub(crate) fn new(path: &Path, failure: impl Into<Failure>) -> Self {
        Self::from_failure(failure.into(), &format!("{}: ", path.display()))
    }

    /// For values that came from the caller, and not from a file.
    pub(crate) fn invalid_input(failure: Failure) -> Self {
        Self::of_job(failure.of_kind(ErrorKind::InvalidInput))
    }

    /// For a failure that is no one file's.
    pub(crate) fn of_job(failure: Failure) -> Self {
        Self::from_failure(failure, "")
    }

    /// For a clip of a model that failed.
    pub(crate) fn of_clip(error: crate::Error) -> Self {
        let kind = kind_of(&error, ErrorKind::InvalidInput);
        Self::of_job(Failure::from(error).of_kind(kind))
    }

    fn from_failure(failure: Failure, prefix: &str) -> Self {
        Self {
            kind: failure.kind,
            message: one_line(&format!("{prefix}{failure}")),
            cause: AssertUnwindSafe(failure.source),
        }
    }
}

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

/// An [`Error`] that does not yet know its file.
#[derive(Debug)]
pub(crate) struct Failure {
    kind: ErrorKind,
    offset: Option<usize>,
    cause: String,
    source: Option<Cause>,
}

impl Failure {
    /// The file is corrupt.
    pub fn new(cause: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Corrupt,
            offset: None,
            cause: cause.into(),
            source: None,
        }
    }

    /// The file is corrupt at this byte.
    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self {
            offset: Some(offset),
            ..Self::new(cause)
        }
    }

    pub fn unsupported(cause: impl Into<String>) -> Self {
        Self::new(cause).of_kind(ErrorKind::Unsupported)
    }

    pub fn too_large(cause: impl Into<String>) -> Self {
        Self::new(cause).of_kind(ErrorKind::TooLarge)
    }

    /// Says at which byte it is.
    pub fn placed(self, offset: usize) -> Self {
        Self {
            offset: Some(offset),
            ..self
        }
    }

    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Names the thing that was being read, such as `face 12`.
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self {
            cause: format!("{place}: {}", self.cause),
            ..self
        }
    }

    /// Turns the byte offset into a line of `text`. Lines are counted only here, off the hot path.
    pub fn on_line_of(self, text: &[u8]) -> Self {
        self.on_line_after(0, text)
    }

    /// The same for text that comes after so many lines.
    pub fn on_line_after(mut self, lines: usize, text: &[u8]) -> Self {
        let Some(offset) = self.offset.take() else {
            return self;
        };
        let (before, after) = text.split_at(offset.min(text.len()));
        let is_within_break = before.ends_with(b"\r") && after.starts_with(b"\n");
        let line = lines + line_breaks(before) + usize::from(!is_within_break);
        self.within(format_args!("line {line}"))
    }
}

pub(crate) fn line_breaks(text: &[u8]) -> usize {
    let breaks = memchr::memchr2_iter(b'\n', b'\r', text);
    breaks
        .filter(|&at| !text[at..].starts_with(b"\r\n"))
        .count()
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            Some(offset) => write!(f, "byte {offset}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self {
            kind: match error.kind() {
                io::ErrorKind::NotFound => ErrorKind::NotFound,
                io::ErrorKind::OutOfMemory => ErrorKind::TooLarge,
                _ => ErrorKind::Io,
            },
            offset: None,
            cause: error.to_string(),
            source: Some(Cause::Io(error)),
        }
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self {
            kind: kind_of(&error, ErrorKind::Corrupt),
            offset: None,
            cause: error.to_string(),
            source: Some(Cause::Clip(error.into())),
        }
    }
}

/// `of_bad_data` is for an error that blames the data, which may be a file's or the caller's.
fn kind_of(error: &crate::Error, of_bad_data: ErrorKind) -> ErrorKind {
    match error {
        crate::Error::TooLarge(_) | crate::Error::OutOfMemory => ErrorKind::TooLarge,
        crate::Error::Unsupported(_) => ErrorKind::Unsupported,
        crate::Error::Device(_) | crate::Error::NoAdapter(_) => ErrorKind::Device,
        _ => of_bad_data,
    }
}

/// Replaces the characters that would break a line or drive a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
        " ",
    )
}

/// Text from a file, quoted for a message.
pub(crate) fn quoted(text: &str) -> String {
    /// Enough to recognise a path, where a binary file's first "word" may be megabytes long.
    const LONGEST: usize = 80;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
