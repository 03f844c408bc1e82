//! The two ways of putting JSON and binary data in a file: GLB chunks, and URIs.

use std::io;

use base64::Engine;
use base64::engine::DecodePaddingMode;
use base64::engine::general_purpose::{GeneralPurpose, GeneralPurposeConfig};
use serde_json::json;

use super::schema::ALIGNMENT;
use super::written::Document;
use crate::formats::output::Output;
use crate::model::error::{ErrorKind, Failure, Result};
use crate::model::scalar::Scalar;

const MAGIC: [u8; 4] = *b"glTF";
const VERSION: u32 = 2;
const JSON: [u8; 4] = *b"JSON";
const BIN: [u8; 4] = *b"BIN\0";
/// The magic, the version and the file's length.
const HEADER_SIZE: usize = 12;
/// The chunk's length and type.
const CHUNK_HEADER_SIZE: usize = 8;

/// Bytes in a row of output: a multiple of three, so that rows of base64 join without padding.
const ROW_SIZE: usize = 48;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Glb,
    Json,
    /// JSON, with the images beside it.
    Linked,
}

/// A file's JSON and its binary chunk, whatever its extension says.
pub fn split(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    if !bytes.starts_with(&MAGIC) {
        return Ok((bytes, None));
    }
    let word = |at: usize| match bytes.get(at..at + size_of::<u32>()) {
        Some(word) => Ok(Scalar::U32.get(word) as usize),
        None => Err(Failure::at(bytes.len(), "the file is cut short")),
    };
    let (version, length) = (word(MAGIC.len())?, word(2 * MAGIC.len())?);
    if version != VERSION as usize {
        return Err(Failure::at(
            MAGIC.len(),
            format!("this is GLB version {version}, and only 2 can be read"),
        )
        .of_kind(ErrorKind::Unsupported));
    }
    if length > bytes.len() {
        return Err(Failure::at(
            bytes.len(),
            format!("the file is cut short: its header promises {length} bytes"),
        ));
    }
    let chunk = |at: usize, kind: [u8; 4]| {
        let size = word(at)?;
        let data = bytes
            .get(at + CHUNK_HEADER_SIZE..)
            .and_then(|rest| rest.get(..size));
        let data = data
            .ok_or_else(|| Failure::at(at, format!("a chunk of {size} bytes runs past the end")))?;
        Ok::<_, Failure>(
            bytes[..at + CHUNK_HEADER_SIZE]
                .ends_with(&kind)
                .then_some(data),
        )
    };
    let json = chunk(HEADER_SIZE, JSON)?
        .ok_or_else(|| Failure::at(HEADER_SIZE, "the first chunk is not JSON"))?;
    let next = HEADER_SIZE + CHUNK_HEADER_SIZE + json.len();
    Ok((
        json,
        if next < length {
            chunk(next, BIN)?
        } else {
            None
        },
    ))
}

pub enum Uri {
    Data(Vec<u8>),
    File(String),
}

pub fn parse_uri(uri: &str) -> Result<Uri> {
    let Some(data) = uri.strip_prefix("data:") else {
        return Ok(Uri::File(
            percent_encoding::percent_decode_str(uri)
                .decode_utf8_lossy()
                .into(),
        ));
    };
    let (_, digits) = data
        .split_once(";base64,")
        .ok_or_else(|| Failure::unsupported("its data is not in base64"))?;
    BASE64
        .decode(digits)
        .map(Uri::Data)
        .map_err(|error| Failure::new(format!("its base64 is broken: {error}")))
}

/// Writes a document, adding `data` as its one buffer.
pub fn write(
    container: Container,
    mut document: Document<'_>,
    data: &[u8],
    output: &mut Output,
) -> Result<()> {
    let rows = 0..data.len().div_ceil(ROW_SIZE);
    let slice = |rows: std::ops::Range<usize>| {
        &data[rows.start * ROW_SIZE..data.len().min(rows.end * ROW_SIZE)]
    };
    output.rows_expected = rows.len();

    if container != Container::Glb {
        let text = serde_json::to_string_pretty(&document).map_err(io::Error::from)?;
        if data.is_empty() {
            return output.write(text + "\n");
        }
        // The buffer is streamed in as a last member, since it may be most of a gigabyte.
        output.write(text.strip_suffix('}').unwrap_or_default().trim_end())?;
        output.write(format!(
            ",\n  \"buffers\": [{{ \"byteLength\": {}, ",
            data.len()
        ))?;
        output.write("\"uri\": \"data:application/octet-stream;base64,")?;
        output.rows(rows, |rows, text| *text = BASE64.encode(slice(rows)).into())?;
        return output.write("\" }]\n}\n");
    }

    let mut length = HEADER_SIZE + CHUNK_HEADER_SIZE;
    if !data.is_empty() {
        document.buffers.push(json!({ "byteLength": data.len() }));
        length += CHUNK_HEADER_SIZE + data.len();
    }
    let mut text = serde_json::to_vec(&document).map_err(io::Error::from)?;
    text.resize(text.len().next_multiple_of(ALIGNMENT), b' ');
    let length = u32::try_from(length + text.len());
    let length = length.map_err(|_| {
        Failure::too_large("the model is over GLB's limit of 4 GiB: write it as .ply")
    })?;
    let size = |chunk: &[u8]| (chunk.len() as u32).to_le_bytes();
    output.write(
        [
            MAGIC,
            VERSION.to_le_bytes(),
            length.to_le_bytes(),
            size(&text),
            JSON,
        ]
        .as_flattened(),
    )?;
    output.write(text)?;
    if !data.is_empty() {
        output.write([size(data), BIN].as_flattened())?;
    }
    output.rows(rows, |rows, bytes| bytes.extend(slice(rows)))
}
