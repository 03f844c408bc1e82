//! What went wrong with a file, as one line.

use std::fmt;
use std::path::Path;

/// A failure to read, write or build a [`Model`](super::Model).
///
/// It displays as one line with the file, the place in it and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(super) fn new(path: &Path, fault: impl Into<Fault>) -> Self {
        Self(one_line(&format!("{}: {}", path.display(), fault.into())))
    }

    pub(super) fn without_file(fault: Fault) -> Self {
        Self(fault.to_string())
    }
}

pub(super) type Result<T, E = Fault> = std::result::Result<T, E>;

/// An [`Error`] that does not yet know its file.
#[derive(Debug)]
pub(super) struct Fault {
    offset: Option<usize>,
    cause: String,
}

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self {
            offset: None,
            cause: cause.into(),
        }
    }

    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self {
            offset: Some(offset),
            cause: cause.into(),
        }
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
        let Some(offset) = self.offset else {
            return self;
        };
        let breaks = memchr::memchr2_iter(b'\n', b'\r', &text[..offset.min(text.len())])
            .filter(|&at| !text[at..].starts_with(b"\r\n"));
        Self::new(self.cause).within(format_args!("line {}", breaks.count() + 1))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            Some(offset) => write!(f, "byte {offset}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// Distinct warnings, in the order they arose.
#[derive(Debug, Default)]
pub(super) struct Warnings(Vec<String>);

impl Warnings {
    /// A screenful. A file with more has one fault many times over.
    const MOST: usize = 24;

    pub fn add(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.0.len() > Self::MOST || self.0.contains(&warning) {
            return;
        }
        let full = self.0.len() == Self::MOST;
        self.0.push(if full {
            "further warnings are not shown".into()
        } else {
            warning
        });
    }

    pub fn about(self, path: &Path) -> Vec<String> {
        let line = |warning| one_line(&format!("{}: {warning}", path.display()));
        self.0.iter().map(line).collect()
    }
}

/// Replaces the characters that would break a line or drive a terminal.
pub(super) fn one_line(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
        " ",
    )
}

/// Text from a file, quoted for a message.
pub(super) fn quoted(text: &str) -> String {
    /// Enough to recognise a path, where a binary file's first "word" may be megabytes long.
    const LONGEST: usize = 80;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
