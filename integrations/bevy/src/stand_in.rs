//! The main world's part: gives each clipped entity a mesh of its own, with room for the cut.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use bevy::log::warn_once;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use outcode::gpu::Capacity;

use crate::Clip;

#[derive(Component, Clone)]
pub struct StandIn {
    pub clip: Clip,
    /// What the entity showed before, and shows again when it is no longer clipped.
    pub source: Handle<Mesh>,
    pub mesh: Handle<Mesh>,
    pub triangles: u32,
    /// How many new vertices, and how many more triangles than the source's, it can hold.
    room: u32,
    /// The room that the latest reported cut needed. The render world sets it.
    pub room_needed: Arc<AtomicU32>,
}

impl StandIn {
    pub fn capacity(&self) -> Capacity {
        Capacity::new(self.triangles + self.room, self.room)
    }
}

pub fn follow_clips(
    mut commands: Commands,
    mut entities: Query<(Entity, &mut Mesh3d, Option<&mut StandIn>)>,
    clips: Query<&Clip>,
    parents: Query<&ChildOf>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut events: MessageReader<AssetEvent<Mesh>>,
) {
    let events = Vec::from_iter(events.read().copied());
    for (entity, mut shown, stand_in) in &mut entities {
        let mut lineage = std::iter::once(entity).chain(parents.iter_ancestors(entity));
        let clip = lineage.find_map(|entity| clips.get(entity).ok());
        let mut room_needed = 0;
        if let Some(mut stand_in) = stand_in {
            room_needed = stand_in.room_needed.load(Ordering::Relaxed);
            let is_shown = shown.0 == stand_in.mesh;
            let is_stale = events
                .iter()
                .any(|event| event.is_modified(&stand_in.source));
            if let Some(clip) =
                clip.filter(|_| is_shown && !is_stale && room_needed <= stand_in.room)
            {
                stand_in.clip.clone_from(clip);
                continue;
            }
            if is_shown {
                shown.0 = stand_in.source.clone();
            }
            commands.entity(entity).remove::<StandIn>();
        }

        let (Some(clip), Some(source)) = (clip, meshes.get(&shown.0)) else {
            continue;
        };
        match with_room(source, room_needed) {
            Ok((mesh, triangles, room)) => {
                let mesh = meshes.add(mesh);
                commands.entity(entity).insert(StandIn {
                    clip: clip.clone(),
                    source: std::mem::replace(&mut shown.0, mesh.clone()),
                    mesh,
                    triangles,
                    room,
                    room_needed: Arc::default(),
                });
            }
            Err(cause) => warn_once!("{entity} is drawn whole, because its mesh {cause}"),
        }
    }
}

/// A copy that draws nothing yet, the number of triangles in the source, and the room that was added.
fn with_room(source: &Mesh, room_needed: u32) -> Result<(Mesh, u32, u32), &'static str> {
    const NOT_ON_HOST: &str =
        "is kept only in the render world: load it with RenderAssetUsages::default()";
    let indices = source.try_indices_option().map_err(|_| NOT_ON_HOST)?;
    let positions = source
        .attribute(Mesh::ATTRIBUTE_POSITION)
        .and_then(|values| values.as_float3());
    let vertices = positions.ok_or("has no positions in plain floats")?.len() as u32;
    let triangles = indices.map_or(vertices, |indices| indices.len() as u32) / 3;
    if source.primitive_topology() != PrimitiveTopology::TriangleList || triangles == 0 {
        return Err("is not a list of triangles");
    } else if source.has_morph_targets() {
        return Err("has morph targets");
    }

    // With half to spare, so that a moving volume seldom asks for another copy.
    let room = (triangles / 16 + 64).max(room_needed + room_needed / 2);
    // The spare vertices repeat the first, which leaves the mesh's bounds as they were.
    let order = (0..vertices).chain(std::iter::repeat_n(0, room as usize));
    let mesh = source
        .clone()
        .with_inserted_indices(Indices::U32(order.collect()))
        .with_duplicated_vertices();
    let blank = Indices::U32(vec![0; 3 * (triangles + room) as usize]);
    Ok((mesh.with_inserted_indices(blank), triangles, room))
}
