//! Texture files, which are carried along and never decoded.

use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) struct Image {
    /// The file's name, without folder or extension.
    pub name: String,
    /// The usual extension for the encoding of `bytes`.
    pub extension: &'static str,
    pub bytes: Arc<[u8]>,
}

/// How each encoding begins.
const SIGNATURES: [(&[u8], &str); 12] = [
    (b"\x89PNG", "png"),
    (b"\xff\xd8\xff", "jpg"),
    (b"RIFF", "webp"),
    (b"\xabKTX 20", "ktx2"),
    (b"BM", "bmp"),
    (b"II*\0", "tif"),
    (b"MM\0*", "tif"),
    (b"GIF8", "gif"),
    (b"DDS ", "dds"),
    (b"v/1\x01", "exr"),
    (b"#?R", "hdr"),
    (b"8BPS", "psd"),
];

/// Encodings that only their extension gives away.
const UNSIGNED: [&str; 4] = ["tga", "ppm", "pgm", "avif"];

impl Image {
    /// `None` unless this is an image, so that a model cannot have just any file copied into the output.
    pub fn new(name: &str, bytes: &[u8]) -> Option<Self> {
        let path = Path::new(name);
        let signed = SIGNATURES
            .iter()
            .find(|(signature, _)| bytes.starts_with(signature));
        let unsigned = || {
            let extension = path.extension()?;
            UNSIGNED
                .into_iter()
                .find(|known| extension.eq_ignore_ascii_case(known))
        };
        Some(Self {
            extension: signed.map(|found| found.1).or_else(unsigned)?,
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            bytes: bytes.into(),
        })
    }
}
