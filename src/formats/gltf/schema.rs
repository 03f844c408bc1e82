//! The parts of glTF's JSON that describe geometry, and the codes that they use.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::geometry::Primitive;
use crate::model::column::Role;
use crate::model::error::{Failure, Result};
use crate::model::scalar::Scalar;

/// OpenGL's code for each component type.
pub const COMPONENT_TYPES: [(u32, Scalar); 6] = [
    (5120, Scalar::I8),
    (5121, Scalar::U8),
    (5122, Scalar::I16),
    (5123, Scalar::U16),
    (5125, Scalar::U32),
    (5126, Scalar::F32),
];

/// The accessor types with one to four components.
pub const VECTOR_TYPES: [&str; 4] = ["SCALAR", "VEC2", "VEC3", "VEC4"];

/// Chunks, buffer views and vertex attributes start on a multiple of this many bytes.
pub const ALIGNMENT: usize = 4;

pub const POSITION: &str = "POSITION";

/// How indices form primitives. The discriminants are OpenGL's codes.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(try_from = "usize")]
pub enum Mode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    #[default]
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Mode {
    const ALL: [Self; 7] = [
        Self::Points,
        Self::Lines,
        Self::LineLoop,
        Self::LineStrip,
        Self::Triangles,
        Self::TriangleStrip,
        Self::TriangleFan,
    ];

    pub fn listing(kind: Primitive) -> Self {
        [Self::Points, Self::Lines, Self::Triangles][kind as usize]
    }

    pub fn kind(self) -> Primitive {
        match self {
            Self::Points => Primitive::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Primitive::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Primitive::Triangles,
        }
    }
}

impl TryFrom<usize> for Mode {
    type Error = String;

    fn try_from(code: usize) -> Result<Self, String> {
        Self::ALL
            .get(code)
            .copied()
            .ok_or_else(|| format!("there is no primitive mode {code}"))
    }
}

/// What an attribute means, if it is one that we carry.
pub fn role(semantic: &str) -> Option<Role> {
    match semantic.split_once('_') {
        None if semantic == "NORMAL" => Some(Role::Normal),
        None if semantic == "TANGENT" => Some(Role::Tangent),
        Some(("COLOR", set)) => set.parse().ok().map(Role::Colour),
        Some(("TEXCOORD", set)) => set.parse().ok().map(Role::Uv),
        Some(("", name)) if !name.is_empty() => Some(Role::Custom(name.into())),
        _ => None,
    }
}

pub fn semantic(role: &Role) -> String {
    match role {
        Role::Normal => "NORMAL".into(),
        Role::Tangent => "TANGENT".into(),
        Role::Colour(set) => format!("COLOR_{set}"),
        Role::Uv(set) => format!("TEXCOORD_{set}"),
        other => format!("_{}", other.name()),
    }
}

/// Follows an index into one of the document's lists.
pub fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    list.get(index)
        .ok_or_else(|| Failure::new(format!("there is no {what} {index}")))
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub extensions_used: Vec<String>,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<View>,
    pub buffers: Vec<Buffer>,
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    pub images: Vec<Image>,
    pub animations: Vec<IgnoredAny>,
    pub cameras: Vec<IgnoredAny>,
    pub skins: Vec<Skin>,
    extensions: DocumentExtensions,
}

/// Moves the whole scene by a vector of doubles.
pub const CENTRED: &str = "CESIUM_RTC";

#[derive(Default, Deserialize)]
struct DocumentExtensions {
    #[serde(rename = "CESIUM_RTC")]
    centred: Option<Centred>,
}

#[derive(Deserialize)]
struct Centred {
    center: [f64; 3],
}

impl Document {
    pub fn centre(&self) -> Option<DVec3> {
        Some(self.extensions.centred.as_ref()?.center.into())
    }

    pub fn world_from_scene(&self) -> DAffine3 {
        DAffine3::from_translation(self.centre().unwrap_or_default())
    }
}

/// The version and the required extensions, which are checked before the rest is parsed.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Preamble {
    pub asset: Asset,
    #[serde(default)]
    pub extensions_required: Vec<String>,
}

#[derive(Deserialize)]
pub struct Asset {
    pub version: String,
    pub copyright: Option<String>,
    #[serde(default, rename = "extras", deserialize_with = "is_filled")]
    pub has_extras: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<usize>,
    #[serde(default, rename = "extras", deserialize_with = "is_filled")]
    pub has_extras: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: Option<String>,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f64>>,
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub extensions: NodeExtensions,
    #[serde(default, rename = "extras", deserialize_with = "is_filled")]
    pub has_extras: bool,
}

#[derive(Default, Deserialize)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
}

#[derive(Deserialize)]
pub struct Instancing {
    pub attributes: BTreeMap<String, usize>,
}

#[derive(Deserialize)]
pub struct Mesh {
    pub name: Option<String>,
    pub primitives: Vec<MeshPrimitive>,
    #[serde(default)]
    pub weights: Vec<f64>,
    #[serde(default, rename = "extras", deserialize_with = "is_filled")]
    pub has_extras: bool,
}

#[derive(Deserialize)]
pub struct MeshPrimitive {
    pub attributes: BTreeMap<String, usize>,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    #[serde(default)]
    pub mode: Mode,
    #[serde(default)]
    pub targets: Vec<BTreeMap<String, usize>>,
    #[serde(default)]
    pub extensions: PrimitiveExtensions,
    #[serde(default, rename = "extras", deserialize_with = "is_filled")]
    pub has_extras: bool,
}

#[derive(Default, Deserialize)]
pub struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub draco: Option<Draco>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Draco {
    pub buffer_view: usize,
    /// Each attribute's number in the stream.
    pub attributes: BTreeMap<String, u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Skin {
    #[serde(default)]
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Accessor {
    pub buffer_view: Option<usize>,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: u32,
    #[serde(default)]
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub shape: String,
    pub sparse: Option<Sparse>,
}

#[derive(Deserialize)]
pub struct Sparse {
    pub count: usize,
    pub indices: SparseArray,
    pub values: SparseArray,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SparseArray {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
    /// Of indices alone.
    #[serde(default)]
    pub component_type: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
    #[serde(default)]
    pub extensions: Meshopt<MeshoptView>,
}

/// The extension has two names, and the same members under each.
#[derive(Deserialize)]
pub struct Meshopt<T> {
    #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
    pub meshopt: Option<T>,
}

impl<T> Default for Meshopt<T> {
    fn default() -> Self {
        Self { meshopt: None }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MeshoptView {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: usize,
    pub count: usize,
    pub mode: String,
    pub filter: Option<String>,
}

#[derive(Deserialize)]
pub struct MeshoptBuffer {
    /// Whether it is only for readers that lack the extension.
    #[serde(default)]
    pub fallback: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Buffer {
    pub uri: Option<String>,
    pub byte_length: Option<u64>,
    #[serde(default)]
    pub extensions: Meshopt<MeshoptBuffer>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Image {
    pub name: Option<String>,
    pub uri: Option<String>,
    pub buffer_view: Option<usize>,
}

/// Whether a value says anything. Some exporters give every mesh an empty `extras`.
fn is_filled<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    let value = Box::<RawValue>::deserialize(deserializer)?;
    Ok(value.get() != "null" && !value.get().trim_matches(['{', '}']).trim().is_empty())
}
