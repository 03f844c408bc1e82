//! Text, however it was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const NOT_UTF8: &str = "it is not sound UTF-8 and was read as windows-1252, so check its names";

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Anything else, binary data too, is left alone.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..128, 0, 1..128, 0, ..] => (UTF_16LE, 0),
        [0, 1..128, 0, 1..128, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    if encoding == UTF_8 {
        return Cow::Borrowed(&bytes[mark..]);
    }
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    Cow::Owned(text.into_owned().into_bytes())
}

/// Reads UTF-8 or, failing that, Latin-1 as Windows extends it.
pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}
