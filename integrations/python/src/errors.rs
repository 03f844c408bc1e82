//! The library's errors as Python's usual exceptions.

use outcode::formats::{self, ErrorKind};
use pyo3::PyErr;
use pyo3::exceptions::{
    PyFileNotFoundError, PyIndexError, PyMemoryError, PyRuntimeError, PyValueError,
};

/// Lets `?` take an error of the library's.
pub struct Error(PyErr);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn bad_value(cause: impl ToString) -> Self {
        Self(PyValueError::new_err(cause.to_string()))
    }
}

impl From<outcode::Error> for Error {
    fn from(error: outcode::Error) -> Self {
        use outcode::Error::{BadIndex, Device, NoAdapter, OutOfMemory};
        let cause = error.to_string();
        Self(match error {
            BadIndex { .. } => PyIndexError::new_err(cause),
            NoAdapter(_) | Device(_) => PyRuntimeError::new_err(cause),
            OutOfMemory => PyMemoryError::new_err(cause),
            _ => PyValueError::new_err(cause),
        })
    }
}

impl From<formats::Error> for Error {
    fn from(error: formats::Error) -> Self {
        let cause = error.to_string();
        Self(match (error.kind(), error.io_error()) {
            (ErrorKind::NotFound, _) => PyFileNotFoundError::new_err(cause),
            (ErrorKind::Io, Some(io)) => std::io::Error::new(io.kind(), cause).into(),
            (ErrorKind::Device, _) => PyRuntimeError::new_err(cause),
            (ErrorKind::Io, None) => std::io::Error::other(cause).into(),
            _ => PyValueError::new_err(cause),
        })
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<numpy::AsSliceError> for Error {
    fn from(error: numpy::AsSliceError) -> Self {
        Self(error.into())
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}
