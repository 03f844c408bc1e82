//! Unpacks meshopt and Draco data into buffers of their own, and points the document at those.

use std::borrow::Cow;

use draco_core::decode_limits::DecodeLimits;
use draco_core::{DataType, DecoderBuffer, Mesh, MeshDecoder, PointAttribute, PointIndex};
use optimesh::{indexcodec, vertexcodec, vertexfilter};

use super::accessor::range;
use super::schema::{
    Accessor, COMPONENT_TYPES, Document, Draco, MeshPrimitive, MeshoptView, Mode, VECTOR_TYPES,
    View, item,
};
use crate::formats::limits::{self, Budget};
use crate::model::error::{Failure, Result, quoted};
use crate::model::scalar::Scalar;

pub const EXTENSIONS: [&str; 3] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
];

const CAUSE: &str = "with its compression undone";

/// About what Draco's decoder holds for each face or point, with the copy that we make.
const DRACO_BYTES: f64 = 96.0;

pub fn unpack(
    document: &mut Document,
    buffers: &mut Vec<Cow<'_, [u8]>>,
    budget: &mut Budget,
) -> Result<()> {
    for (index, view) in document.buffer_views.iter_mut().enumerate() {
        if let Some(packed) = view.extensions.meshopt.take() {
            let bytes = meshopt(&packed, buffers, budget)
                .map_err(|failure| failure.within(format_args!("buffer view {index}")))?;
            (view.buffer, view.byte_offset, view.byte_length) = (buffers.len(), 0, bytes.len());
            buffers.push(bytes.into());
        }
    }
    let mut store = Store {
        accessors: &mut document.accessors,
        views: &mut document.buffer_views,
        buffers,
        budget,
    };
    for (number, mesh) in document.meshes.iter_mut().enumerate() {
        for primitive in &mut mesh.primitives {
            if let Some(packed) = primitive.extensions.draco.take() {
                store
                    .draco(&packed, primitive)
                    .map_err(|failure| failure.within(format_args!("mesh {number}")))?;
            }
        }
    }
    Ok(())
}

fn meshopt(view: &MeshoptView, buffers: &[Cow<'_, [u8]>], budget: &mut Budget) -> Result<Vec<u8>> {
    let (count, stride) = (view.count, view.byte_stride);
    let packed = range(buffers, view.buffer, view.byte_offset, view.byte_length)?;
    budget.spend(2.0 * count as f64 * stride as f64, CAUSE)?;
    let broken = |cause: &dyn std::fmt::Debug| {
        Failure::new(format!("its meshopt data is broken ({cause:?})"))
    };
    let narrowed = |indices: Vec<u32>| {
        Vec::from_iter(
            indices
                .into_iter()
                .flat_map(|index| index.to_le_bytes().into_iter().take(stride)),
        )
    };
    match (&*view.mode, stride) {
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => {
            let mut bytes = limits::zeroed(count.saturating_mul(stride))?;
            vertexcodec::decode_vertex_buffer(&mut bytes, count, stride, packed)
                .map_err(|cause| broken(&cause))?;
            unfilter(&mut bytes, view.filter.as_deref().unwrap_or("NONE"), stride).map(|()| bytes)
        }
        ("TRIANGLES", 2 | 4) if count.is_multiple_of(3) => {
            let mut indices = limits::zeroed(count)?;
            indexcodec::decode_index_buffer(&mut indices, packed)
                .map_err(|cause| broken(&cause))?;
            Ok(narrowed(indices))
        }
        ("INDICES", 2 | 4) => {
            let mut indices = limits::zeroed(count)?;
            indexcodec::decode_index_sequence(&mut indices, packed)
                .map_err(|cause| broken(&cause))?;
            Ok(narrowed(indices))
        }
        (mode, _) => Err(Failure::new(format!(
            "meshopt has no mode {} for {count} elements of {stride} bytes",
            quoted(mode)
        ))),
    }
}

fn unfilter(bytes: &mut [u8], filter: &str, stride: usize) -> Result<()> {
    /// The bytes may not be aligned for `T`.
    fn apply<T: bytemuck::Pod>(bytes: &mut [u8], filter: fn(&mut [T])) {
        let mut values = bytemuck::pod_collect_to_vec(bytes);
        filter(&mut values);
        bytes.copy_from_slice(bytemuck::cast_slice(&values));
    }
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => apply(bytes, vertexfilter::decode_filter_oct8),
        ("OCTAHEDRAL", 8) => apply(bytes, vertexfilter::decode_filter_oct16),
        ("QUATERNION", 8) => apply(bytes, vertexfilter::decode_filter_quat),
        ("EXPONENTIAL", _) => apply(bytes, vertexfilter::decode_filter_exp),
        ("COLOR", 4) => apply(bytes, vertexfilter::decode_filter_color8),
        ("COLOR", 8) => apply(bytes, vertexfilter::decode_filter_color16),
        _ => {
            return Err(Failure::new(format!(
                "meshopt has no filter {} for elements of {stride} bytes",
                quoted(filter)
            )));
        }
    }
    Ok(())
}

struct Store<'a, 'b> {
    accessors: &'a mut Vec<Accessor>,
    views: &'a mut Vec<View>,
    buffers: &'a mut Vec<Cow<'b, [u8]>>,
    budget: &'a mut Budget,
}

impl Store<'_, '_> {
    fn draco(&mut self, packed: &Draco, primitive: &mut MeshPrimitive) -> Result<()> {
        let mesh = self.decode(packed.buffer_view)?;
        for (semantic, &id) in &packed.attributes {
            let missing = || {
                Failure::new(format!(
                    "its Draco data lacks the attribute {}",
                    quoted(semantic)
                ))
            };
            let attribute = mesh.attribute_by_unique_id(id).ok_or_else(missing)?;
            let declared = primitive
                .attributes
                .get(semantic)
                .and_then(|&accessor| self.accessors.get(accessor));
            let is_normalised = declared.is_some_and(|accessor| accessor.normalized);
            let accessor = self.attribute(attribute, mesh.num_points(), is_normalised);
            primitive.attributes.insert(
                semantic.clone(),
                accessor.map_err(|failure| failure.within(quoted(semantic)))?,
            );
        }
        if primitive.mode != Mode::Points {
            let corners = mesh
                .faces()
                .iter()
                .flatten()
                .flat_map(|corner| corner.0.to_le_bytes());
            primitive.indices = Some(self.add(corners.collect(), Scalar::U32, 1, false));
            primitive.mode = Mode::Triangles;
        }
        Ok(())
    }

    fn decode(&mut self, view: usize) -> Result<Mesh> {
        let view = item(self.views, view, "buffer view")?;
        let bytes = range(
            self.buffers,
            view.buffer,
            view.byte_offset,
            view.byte_length,
        )?;
        let (left, mut mesh) = (self.budget.left(), Mesh::new());
        let most = (left / DRACO_BYTES) as u64;
        let limits = DecodeLimits::default()
            .with_max_points(most)
            .with_max_faces(most)
            .with_max_decoded_bytes(left as u64 / 2);
        match MeshDecoder::new().decode(
            &mut DecoderBuffer::new(bytes).with_limits(limits),
            &mut mesh,
        ) {
            Err(error) if error.kind() == draco_core::ErrorKind::LimitExceeded => {
                return Err(self.budget.refusal(CAUSE));
            }
            Err(error) => return Err(Failure::new(format!("its Draco data is broken: {error}"))),
            Ok(()) => self
                .budget
                .spend((12 * mesh.num_faces() + mesh.num_points()) as f64, CAUSE)?,
        }
        Ok(mesh)
    }

    /// Draco holds each distinct value once. This gives every point its own.
    fn attribute(
        &mut self,
        attribute: &PointAttribute,
        points: usize,
        is_normalised: bool,
    ) -> Result<usize> {
        let (width, scalar) = match (
            usize::from(attribute.num_components()),
            attribute.data_type(),
        ) {
            (width @ 1..=4, DataType::Int8) => (width, Scalar::I8),
            (width @ 1..=4, DataType::Uint8) => (width, Scalar::U8),
            (width @ 1..=4, DataType::Int16) => (width, Scalar::I16),
            (width @ 1..=4, DataType::Uint16) => (width, Scalar::U16),
            (width @ 1..=4, DataType::Uint32 | DataType::Int32) => (width, Scalar::U32),
            (width @ 1..=4, DataType::Float32) => (width, Scalar::F32),
            _ => return Err(Failure::new("its Draco data has a type that glTF lacks")),
        };
        let (size, mut bytes) = (width * scalar.size(), Vec::new());
        self.budget.spend(points as f64 * size as f64, CAUSE)?;
        limits::reserve(&mut bytes, points * size)?;
        for point in 0..points as u32 {
            let start = (attribute.mapped_index(PointIndex(point)).0 as usize)
                .saturating_mul(attribute.byte_stride() as usize);
            let value = attribute
                .buffer()
                .data()
                .get(start..)
                .and_then(|rest| rest.get(..size));
            bytes
                .extend(value.ok_or_else(|| Failure::new("its Draco data lacks a point's value"))?);
        }
        Ok(self.add(bytes, scalar, width, is_normalised))
    }

    /// Returns the new accessor.
    fn add(&mut self, bytes: Vec<u8>, scalar: Scalar, width: usize, normalized: bool) -> usize {
        self.accessors.push(Accessor {
            buffer_view: Some(self.views.len()),
            byte_offset: 0,
            component_type: COMPONENT_TYPES
                .iter()
                .find(|known| known.1 == scalar)
                .map_or(0, |known| known.0),
            normalized,
            count: bytes.len() / (width * scalar.size()),
            shape: VECTOR_TYPES[width - 1].into(),
            sparse: None,
        });
        self.views.push(View {
            buffer: self.buffers.len(),
            byte_offset: 0,
            byte_length: bytes.len(),
            byte_stride: None,
            extensions: Default::default(),
        });
        self.buffers.push(bytes.into());
        self.accessors.len() - 1
    }
}
