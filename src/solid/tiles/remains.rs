//! Dices what an earlier cut has left of a mesh, and describes each tile in the terms of that mesh.
//!
//! The earlier cut's caps are diced as a part of the surface. Their pieces then become caps again.

use glam::{DVec3, Vec3};

use crate::geometry::{Clipped, ClippedData, MeshData, OwnedDoubles};
use crate::samples::Sample;
use crate::solid::caps::{Caps, Seams};
use crate::solid::cutting::Solid;
use crate::solid::vertices::NONE;

pub(crate) struct Remains {
    solid: Solid,
    /// Its positions and triangles as one mesh, if it has caps.
    joined: Option<(Sample, Option<OwnedDoubles>)>,
    /// How many primitives the mesh has.
    total: usize,
    /// How many planes the earlier cut had. A cell's walls are numbered after those.
    planes: u8,
}

/// One triangle of a tile's caps.
struct Face {
    plane: u8,
    normal: [f32; 3],
    source: u32,
    /// In the tile's joined mesh.
    corners: [u32; 3],
}

impl Remains {
    pub fn new(solid: Solid, total: usize, planes: usize) -> Self {
        Self {
            joined: (!solid.caps.triangles().is_empty())
                .then(|| (solid.joined(Seams::Apart), solid.joined_doubles())),
            planes: planes as u8,
            solid,
            total,
        }
    }

    pub fn mesh(&self) -> MeshData<'_> {
        match &self.joined {
            Some((joined, doubles)) => MeshData {
                doubles: doubles.as_ref().map(OwnedDoubles::borrowed),
                ..joined.mesh().0
            },
            None => self.solid.surface.0.mesh(),
        }
    }

    /// `tile` was cut from [`mesh`](Self::mesh).
    pub fn restate(&self, tile: Solid) -> Solid {
        let (Clipped(mut surface), earlier) = (tile.surface, &self.solid.surface.0);
        let own = surface.mesh();
        let on_surface = (0..own.points.len as u32).map(|vertex| own.position(vertex));
        let all = Vec::from_iter(on_surface.chain(tile.caps.added_doubles().map(DVec3::from)));
        let faces = self.take_faces(&mut surface, &tile.caps);
        let mut joined = surface.drop_unused_vertices();
        joined.resize(all.len(), NONE);

        let mut caps = Caps::for_surface(&surface.mesh());
        for &(later, first) in &tile.caps.joint.welds {
            match [later, first].map(|vertex| joined[vertex as usize]) {
                [NONE, _] => {}
                // Only the earlier caps had the first of a seam's vertices.
                [later, NONE] => joined[first as usize] = later,
                weld => caps.joint.welds.push(weld.into()),
            }
        }
        let mut copies = vec![NONE; joined.len()];
        for wall in faces.chunk_by(|a, b| (a.plane, a.normal) == (b.plane, b.normal)) {
            let (normal, triangles) = (
                Vec3::from(wall[0].normal),
                wall.iter().map(|face| face.corners),
            );
            caps.add_wall(
                normal.as_dvec3(),
                triangles,
                &all,
                [&mut copies, &mut joined],
            );
        }
        (caps.planes, caps.sources) = faces.iter().map(|face| (face.plane, face.source)).unzip();
        caps.unclosed = self.solid.caps.unclosed + tile.caps.unclosed;
        caps.bridges = [self.solid.caps.bridges, tile.caps.bridges]
            .into_iter()
            .sum();

        let mut surface = surface.after(Some(earlier));
        surface.recount(self.total, earlier.counts.dropped);
        let surface = Clipped(surface);
        Solid { surface, caps }
    }

    /// Takes the pieces of the earlier caps out of a tile's surface, and returns them and then the tile's own `caps`.
    fn take_faces(&self, surface: &mut ClippedData, caps: &Caps) -> Vec<Face> {
        let (earlier, count) = (&self.solid.caps, self.solid.surface.len());
        let original = |source: u32| match (source as usize).checked_sub(count) {
            Some(cap) => earlier.sources()[cap],
            None => self.solid.surface.sources()[source as usize],
        };
        let face = |of: &Caps, number: usize, corners| Face {
            plane: of.planes()[number],
            normal: of.normals()[of.triangles()[number][0] as usize],
            source: of.sources()[number],
            corners,
        };
        let first = surface
            .sources
            .partition_point(|&source| (source as usize) < count);
        let mut indices = surface
            .indices
            .split_off(first * surface.primitive.corners());
        caps.joint.weld(&mut indices, 0);
        let pieces = surface
            .sources
            .split_off(first)
            .into_iter()
            .zip(indices.as_chunks().0);
        let pieces =
            pieces.map(|(source, &corners)| face(earlier, source as usize - count, corners));
        let walls = caps
            .joined_triangles()
            .enumerate()
            .map(|(number, corners)| {
                let own = face(caps, number, corners);
                Face {
                    plane: self.planes + own.plane,
                    source: original(own.source),
                    ..own
                }
            });
        pieces.chain(walls).collect()
    }
}
