//! Texture files, which are carried along and never decoded.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::stored::{self, Word};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Image {
    /// The file's name, without folder or extension.
    pub name: String,
    /// The usual extension for the encoding of `bytes`.
    #[serde(deserialize_with = "stored::word")]
    pub extension: Word,
    #[serde(with = "super::stored::array")]
    pub bytes: Arc<[u8]>,
}

/// The usual extension for an image, from enough of its header that no other file has it by chance.
fn recognise(bytes: &[u8]) -> Option<&'static str> {
    let has = |at: usize, part: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(part));
    Some(match bytes {
        _ if has(0, b"\x89PNG\r\n\x1a\n") && has(12, b"IHDR") => "png",
        [0xff, 0xd8, 0xff, 0xc0..=0xff, ..] => "jpg",
        _ if has(0, b"RIFF") && has(8, b"WEBPVP8") => "webp",
        _ if has(0, b"\xabKTX 20\xbb\r\n\x1a\n") => "ktx2",
        _ if has(0, b"BM")
            && [12, 40, 52, 56, 64, 108, 124]
                .iter()
                .any(|&size| has(14, &[size, 0, 0, 0])) =>
        {
            "bmp"
        }
        _ if has(0, b"II*\0") || has(0, b"MM\0*") => "tif",
        _ if has(0, b"GIF87a") || has(0, b"GIF89a") => "gif",
        _ if has(0, b"DDS |\0\0\0") => "dds",
        _ if has(0, b"v/1\x01\x02") => "exr",
        _ if has(0, b"#?RADIANCE\n") || has(0, b"#?RGBE\n") => "hdr",
        _ if has(0, b"8BPS\0\x01\0\0\0\0\0\0") => "psd",
        _ if has(4, b"ftypavif") || has(4, b"ftypavis") => "avif",
        _ => return None,
    })
}

/// Encodings whose headers are so slight that the file's extension must agree.
fn recognise_named(extension: &str, bytes: &[u8]) -> Option<&'static str> {
    let has_size = |rest: &[u8]| {
        let lines = rest
            .split(|&byte| byte == b'\n')
            .filter(|line| !line.starts_with(b"#"));
        let words = lines
            .flat_map(|line| line.split(u8::is_ascii_whitespace))
            .filter(|word| !word.is_empty());
        words
            .take(3)
            .filter(|word| word.iter().all(u8::is_ascii_digit))
            .count()
            == 3
    };
    match (extension, bytes) {
        ("tga", [_, 0 | 1, 1..=3 | 9..=11, rest @ ..])
            if matches!(rest.get(13), Some(8 | 15 | 16 | 24 | 32)) =>
        {
            Some("tga")
        }
        ("ppm", [b'P', b'3' | b'6', rest @ ..]) if has_size(rest) => Some("ppm"),
        ("pgm", [b'P', b'2' | b'5', rest @ ..]) if has_size(rest) => Some("pgm"),
        _ => None,
    }
}

impl Image {
    /// `None` unless this is an image, so that a model cannot have just any file copied into the output.
    pub fn new(name: &str, bytes: &[u8]) -> Option<Self> {
        let path = Path::new(name);
        let named = || recognise_named(&path.extension()?.to_str()?.to_ascii_lowercase(), bytes);
        Some(Self {
            extension: recognise(bytes).or_else(named)?,
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            bytes: bytes.into(),
        })
    }
}
