//! A small glTF document, and ways to add to it.

use base64::prelude::*;
use serde_json::{Value, json};

pub const FLOAT: u32 = 5126;
pub const UNSIGNED_BYTE: u32 = 5121;

/// A unit square as a strip, with positions and normals interleaved, then some bytes for indices.
pub fn data() -> Vec<u8> {
    let vertices = [[0.0_f32, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
        .map(|[x, y]| [x, y, 0.0, 0.6, 0.0, 0.8]);
    vertices
        .as_flattened()
        .iter()
        .flat_map(|x| x.to_le_bytes())
        .chain([0, 1, 3, 2])
        .collect()
}

pub fn uri(bytes: &[u8]) -> String {
    format!(
        "data:application/octet-stream;base64,{}",
        BASE64_STANDARD.encode(bytes)
    )
}

/// The square's document, after `change`.
pub fn square(change: impl FnOnce(&mut Value)) -> String {
    let mut document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1 }, "mode": 5 }] }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "count": 4, "type": "VEC3" },
            { "bufferView": 0, "byteOffset": 12, "componentType": FLOAT, "count": 4, "type": "VEC3" },
            { "bufferView": 1, "componentType": UNSIGNED_BYTE, "count": 4, "type": "SCALAR" },
            { "bufferView": 0, "byteOffset": 4, "componentType": FLOAT, "count": 4, "type": "VEC4" },
        ],
        "bufferViews": [
            { "buffer": 0, "byteLength": 96, "byteStride": 24 },
            { "buffer": 0, "byteOffset": 96, "byteLength": 4 },
        ],
        "buffers": [{ "byteLength": 100, "uri": uri(&data()) }],
    });
    change(&mut document);
    document.to_string()
}

pub fn primitive(document: &mut Value) -> &mut Value {
    &mut document["meshes"][0]["primitives"][0]
}

/// Adds an accessor with a buffer of its own, and returns its number.
pub fn add(document: &mut Value, bytes: &[u8], component: u32, kind: &str, count: usize) -> usize {
    let view = add_view(document, bytes);
    push(
        document,
        "accessors",
        json!({ "bufferView": view, "componentType": component, "type": kind, "count": count }),
    )
}

pub fn add_view(document: &mut Value, bytes: &[u8]) -> usize {
    let buffer = push(
        document,
        "buffers",
        json!({ "byteLength": bytes.len(), "uri": uri(bytes) }),
    );
    push(
        document,
        "bufferViews",
        json!({ "buffer": buffer, "byteLength": bytes.len() }),
    )
}

pub fn push(document: &mut Value, list: &str, item: Value) -> usize {
    let list = document[list].as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}
