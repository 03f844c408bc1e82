//! The number types that mesh files store, as little-endian bytes.

use serde::{Deserialize, Serialize};

/// Every value of these is exact in an `f64`, but for those of the two wide integers past 2⁵³.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
    I64,
    U64,
}

/// Evaluates `$body` with `$T` as the Rust type of `$scalar`.
macro_rules! typed {
    ($scalar:expr, $T:ident => $body:expr) => {
        typed!($scalar, $T, $body, I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, F32 f32, F64 f64, I64 i64, U64 u64)
    };
    ($scalar:expr, $T:ident, $body:expr, $($variant:ident $rust:ty),*) => {
        match $scalar {
            $(Scalar::$variant => {
                type $T = $rust;
                $body
            })*
        }
    };
}

#[allow(clippy::unnecessary_cast, reason = "one of the types is f64")]
impl Scalar {
    #[inline]
    pub fn size(self) -> usize {
        typed!(self, T => size_of::<T>())
    }

    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The value that stands for full intensity in a colour.
    #[inline]
    pub fn full(self) -> f64 {
        match self {
            Self::F32 | Self::F64 => 1.0,
            _ => typed!(self, T => T::MAX as f64),
        }
    }

    /// Whether [`put`](Self::put) keeps `value`, give or take a float's rounding.
    #[inline]
    pub fn holds(self, value: f64) -> bool {
        self.is_float() || typed!(self, T => value == value as T as f64)
    }

    /// The value at the start of `bytes`.
    #[inline]
    pub fn get(self, bytes: &[u8]) -> f64 {
        typed!(self, T => T::from_le_bytes(std::array::from_fn(|i| bytes[..size_of::<T>()][i])) as f64)
    }

    /// Stores the nearest value at the start of `bytes`.
    #[inline]
    pub fn put(self, value: f64, bytes: &mut [u8]) {
        let value = if self.is_float() {
            value
        } else {
            value.round()
        };
        typed!(self, T => bytes[..size_of::<T>()].copy_from_slice(&(value as T).to_le_bytes()))
    }

    #[inline]
    pub fn push(self, value: f64, bytes: &mut Vec<u8>) {
        let end = bytes.len();
        bytes.resize(end + self.size(), 0);
        self.put(value, &mut bytes[end..]);
    }
}

/// Copies `size` bytes from each source to its target.
///
/// The usual sizes get a loop of their own, where the copy is a move and not a call to `memcpy`.
#[inline]
pub(crate) fn copy_each<'a>(size: usize, pairs: impl Iterator<Item = (&'a [u8], &'a mut [u8])>) {
    #[inline(always)]
    fn copy<'a>(size: usize, pairs: impl Iterator<Item = (&'a [u8], &'a mut [u8])>) {
        for (source, target) in pairs {
            target[..size].copy_from_slice(&source[..size]);
        }
    }
    match size {
        1 => copy(1, pairs),
        3 => copy(3, pairs),
        4 => copy(4, pairs),
        8 => copy(8, pairs),
        12 => copy(12, pairs),
        _ => copy(size, pairs),
    }
}
