//! What the plugin knows of the meshes that it clips.

use std::sync::{Arc, Weak};

use bevy::log::warn;
use bevy::mesh::{MeshVertexBufferLayout, MeshVertexBufferLayouts, PrimitiveTopology};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

/// A mesh that is being cut, as the clipper takes it. All of its entities share one.
pub struct Source {
    pub layout: MeshVertexBufferLayout,
    /// As Bevy packs them.
    pub vertices: Vec<u8>,
    pub positions: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
}

impl Source {
    pub fn mesh(&self) -> Result<outcode::Mesh<'_>, outcode::Error> {
        outcode::Mesh::triangles(&self.positions, &self.triangles)
    }
}

/// A mesh that can be clipped.
pub struct Known {
    /// The corners of its box.
    pub bounds: [[f32; 3]; 2],
    source: Weak<Source>,
}

/// Each mesh that has been under a clip since it last changed. None if it cannot be clipped.
#[derive(Resource, Default)]
pub struct Sources {
    known: HashMap<AssetId<Mesh>, Option<Known>>,
    /// Those that have changed since the last frame.
    pub changed: Vec<AssetId<Mesh>>,
}

impl Sources {
    pub fn get(&mut self, id: AssetId<Mesh>, mesh: &Mesh) -> Option<&mut Known> {
        let know = || {
            Known::new(mesh)
                .inspect_err(|cause| warn!("{id} is drawn whole, because it {cause}"))
                .ok()
        };
        self.known.entry(id).or_insert_with(know).as_mut()
    }
}

pub fn forget_changed(mut sources: ResMut<Sources>, mut events: MessageReader<AssetEvent<Mesh>>) {
    sources.changed.clear();
    for event in events.read() {
        if let AssetEvent::Modified { id } | AssetEvent::Removed { id } = *event
            && sources.known.remove(&id).is_some()
        {
            sources.changed.push(id);
        }
    }
}

fn positions(mesh: &Mesh) -> Option<&[[f32; 3]]> {
    mesh.attribute(Mesh::ATTRIBUTE_POSITION)?.as_float3()
}

impl Known {
    fn new(mesh: &Mesh) -> Result<Self, &'static str> {
        const NOT_ON_HOST: &str =
            "is kept only in the render world: load it with RenderAssetUsages::default()";
        let indices = mesh.try_indices_option().map_err(|_| NOT_ON_HOST)?;
        let positions = positions(mesh).ok_or("has no positions in plain floats")?;
        let corners = indices.map_or(positions.len(), |indices| indices.len());
        if mesh.primitive_topology() != PrimitiveTopology::TriangleList || corners < 3 {
            return Err("is not a list of triangles");
        } else if mesh.has_morph_targets() {
            return Err("has morph targets");
        } else if mesh
            .attributes()
            .any(|(_, values)| values.len() != positions.len())
        {
            return Err("has attributes of different lengths");
        } else if indices.is_some_and(|all| all.iter().any(|index| index >= positions.len())) {
            return Err("has an index past its vertices");
        }
        let points = positions
            .iter()
            .copied()
            .map(Vec3::from)
            .filter(|point| point.is_finite());
        let (low, high) = (points.clone().reduce(Vec3::min), points.reduce(Vec3::max));
        Ok(Self {
            bounds: [low, high].map(|corner| corner.unwrap_or_default().into()),
            source: Weak::new(),
        })
    }

    /// `mesh` is the one that this knows.
    pub fn source(&mut self, mesh: &Mesh) -> Arc<Source> {
        self.source.upgrade().unwrap_or_else(|| {
            let positions = positions(mesh).unwrap_or_default().to_vec();
            let corners: Vec<u32> = match mesh.indices() {
                Some(indices) => indices.iter().map(|index| index as u32).collect(),
                None => (0..positions.len() as u32).collect(),
            };
            let layout =
                mesh.get_mesh_vertex_buffer_layout(&mut MeshVertexBufferLayouts::default());
            let source = Arc::new(Source {
                layout: (*layout.0).clone(),
                vertices: mesh.create_packed_vertex_buffer_data(),
                triangles: corners.as_chunks().0.to_vec(),
                positions,
            });
            self.source = Arc::downgrade(&source);
            source
        })
    }
}
