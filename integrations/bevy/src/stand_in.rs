//! The copy of a mesh that a cut is written into, and the order for the render world to write it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use bevy::mesh::Indices;
use bevy::prelude::*;
use outcode::gpu::Capacity;
use outcode::{Keep, Volume};

use crate::source::Source;

pub struct StandIn {
    pub source: Arc<Source>,
    pub mesh: Handle<Mesh>,
    /// How many new vertices, and how many more triangles than the source's, it can hold.
    room: u32,
    /// The most room that a cut has needed. The render world sets it.
    room_needed: AtomicU32,
}

/// One cut. It is made once, and stays in its stand-in until the next.
pub struct Job {
    pub stand_in: Arc<StandIn>,
    /// In the mesh's own space.
    pub volume: Volume,
    pub keep: Keep,
    pub is_done: AtomicBool,
}

impl StandIn {
    /// A copy that draws nothing yet, with half as much room again as `earlier` needed.
    pub fn new(
        source: Arc<Source>,
        mesh: Mesh,
        earlier: Option<&Self>,
        meshes: &mut Assets<Mesh>,
    ) -> Self {
        let (vertices, triangles) = (source.positions.len() as u32, source.triangles.len() as u32);
        let needed = earlier.map_or(0, |earlier| earlier.room_needed.load(Ordering::Relaxed));
        // A cut meets few triangles of a fine mesh, but may meet all of a coarse one.
        let room = (triangles / 16)
            .max(triangles.min(512) * 2 + 64)
            .max(needed + needed / 2);
        // The spare vertices repeat the first, which leaves the mesh's bounds as they were.
        let order = (0..vertices).chain(std::iter::repeat_n(0, room as usize));
        let mesh = mesh
            .with_inserted_indices(Indices::U32(order.collect()))
            .with_duplicated_vertices();
        let blank = Indices::U32(vec![0; 3 * (triangles + room) as usize]);
        Self {
            source,
            mesh: meshes.add(mesh.with_inserted_indices(blank)),
            room,
            room_needed: AtomicU32::new(0),
        }
    }

    pub fn capacity(&self) -> Capacity {
        Capacity::new(self.source.triangles.len() as u32 + self.room, self.room)
    }

    pub fn note_need(&self, need: Capacity) {
        let more_triangles = need
            .primitives
            .saturating_sub(self.source.triangles.len() as u32);
        self.room_needed
            .fetch_max(need.vertices.max(more_triangles), Ordering::Relaxed);
    }

    /// Whether a cut has not fitted.
    pub fn is_too_small(&self) -> bool {
        self.room_needed.load(Ordering::Relaxed) > self.room
    }
}
