//! The faces that close a cut.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::filling::Filling;
use super::gaps::Bridges;
use super::uvs;
use super::vertices::NONE;
use super::walls::Walls;
use crate::geometry::{Keep, MeshData, OwnedDoubles, View, position_key, shift};

/// Flat faces, on the region's walls, that close a cut solid.
///
/// Each cap has its own vertices, for its normal's sake. Those on the rim have the same position,
/// bit for bit, as the surface's there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Caps {
    positions: Vec<[f32; 3]>,
    /// If the mesh had them.
    pub(crate) doubles: Option<OwnedDoubles>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    triangles: Vec<[u32; 3]>,
    pub(super) planes: Vec<u8>,
    pub(super) sources: Vec<u32>,
    pub(super) unclosed: usize,
    pub(crate) bridges: Bridges,
    pub(crate) joint: Joint,
}

/// How caps and their surface make one mesh, whose vertices are the surface's and then `added`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Joint {
    pub surface_vertex_count: usize,
    /// For each vertex of the caps, its index in that mesh.
    pub indices: Vec<u32>,
    /// The caps' vertices that the surface lacks, such as the volume's corners.
    pub added: Vec<u32>,
    /// Where the surface has several vertices for one of the rim's, as at a seam: each of the later
    /// ones, in order, with the first.
    pub welds: Vec<(u32, u32)>,
}

/// What joining does where the surface has several vertices for one of the rim's.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Seams {
    /// They become one, which closes the mesh by index.
    Welded,
    /// Each keeps its own attributes.
    Apart,
}

impl Joint {
    /// An index of the joined mesh as a number among the added vertices, if it is one of those.
    pub fn added_number(&self, index: u32) -> Option<usize> {
        (index as usize).checked_sub(self.surface_vertex_count)
    }

    /// The same vertex if it is the surface's, and otherwise its entry in `nearest`.
    pub fn or_nearest(&self, index: u32, nearest: &[Option<u32>]) -> Option<u32> {
        self.added_number(index)
            .map_or(Some(index), |added| nearest[added])
    }

    /// Gives every corner on the rim the first of its vertices. The surface's vertices start at `first`.
    pub(super) fn weld(&self, indices: &mut [u32], first: u32) {
        for index in indices.iter_mut().filter(|_| !self.welds.is_empty()) {
            if let Ok(found) = self
                .welds
                .binary_search_by_key(&index.wrapping_sub(first), |weld| weld.0)
            {
                *index = first + self.welds[found].1;
            }
        }
    }
}

impl Caps {
    /// Every vertex's position.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// Every vertex's unit normal, which points out of the solid.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Every vertex's place in its plane, in the mesh's units and not mirrored. For a mesh in doubles, each
    /// cap counts from the multiple of 4,096 that is nearest to it on each axis.
    pub fn uvs(&self) -> &[[f32; 2]] {
        &self.uvs
    }

    /// Indices into [`positions`](Self::positions), in order of plane.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// For each triangle, the number of the plane that made it. All the walls of a footprint have
    /// one number, after those of the planes.
    pub fn planes(&self) -> &[u8] {
        &self.planes
    }

    /// For each triangle, an input triangle of the body that it closes. Use it to give a cap that
    /// body's material or name.
    pub fn sources(&self) -> &[u32] {
        &self.sources
    }

    /// How many outlines got no cap, because the mesh is too far from closed there.
    pub fn unclosed(&self) -> usize {
        self.unclosed
    }

    /// How many gaps in the outlines were [bridged](crate::Clipper::with_gap_limit). A closed mesh has none.
    pub fn bridged(&self) -> usize {
        self.bridges.count
    }

    /// The width of the widest of those, in the mesh's units, or zero.
    pub fn widest_gap(&self) -> f64 {
        self.bridges.widest
    }

    /// Appends the triangles to their surface's `indices`. Among the vertices that those name, the surface's start at
    /// `first`, and the caller puts the joint's added ones at `first_added`.
    pub(crate) fn join(
        &self,
        indices: &mut Vec<u32>,
        seams: Seams,
        [first, first_added]: [u32; 2],
    ) {
        if seams == Seams::Welded {
            self.joint.weld(indices, first);
        }
        let place = |index: u32| match self.joint.added_number(index) {
            Some(added) => first_added + added as u32,
            None => first + index,
        };
        // Doubling a large surface's room for a few caps would waste as much again.
        indices.reserve_exact(3 * self.triangles.len());
        indices.extend(self.joined_triangles().flatten().map(place));
    }

    /// The values of the vertices that the surface lacks, given one for each vertex.
    pub(crate) fn added<T: Copy>(&self, values: &[T]) -> impl Iterator<Item = T> {
        self.joint
            .added
            .iter()
            .map(|&vertex| values[vertex as usize])
    }

    /// The positions of those in the caller's coordinates.
    pub(crate) fn added_doubles(&self) -> impl Iterator<Item = [f64; 3]> {
        self.joint
            .added
            .iter()
            .map(|&vertex| self.position(vertex as usize).into())
    }

    fn position(&self, vertex: usize) -> DVec3 {
        match &self.doubles {
            Some(doubles) => doubles.world[vertex].into(),
            None => self.positions[vertex].map(f64::from).into(),
        }
    }

    /// None so far, for this surface.
    pub(super) fn for_surface(surface: &MeshData<'_>) -> Self {
        Self {
            doubles: surface.doubles.as_ref().map(OwnedDoubles::like),
            joint: Joint {
                surface_vertex_count: surface.points.len,
                ..Joint::default()
            },
            ..Self::default()
        }
    }

    /// The triangles, with the indices of the joined mesh.
    pub(super) fn joined_triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        let joined = |corners: &[u32; 3]| corners.map(|vertex| self.joint.indices[vertex as usize]);
        self.triangles.iter().map(joined)
    }

    /// For each vertex that the caps add, one of the surface's that is near it on the same caps, to take
    /// attributes from. A cap that has no rim has none.
    pub(crate) fn nearest_on_rim(&self) -> Vec<Option<u32>> {
        let added_of = |corners: [u32; 3]| {
            let corners = corners.into_iter();
            corners.filter_map(|index| self.joint.added_number(index))
        };
        let mut nearest = vec![None; self.joint.added.len()];
        let has_added = |&corners: &[u32; 3]| added_of(corners).next().is_some();
        let mut waiting = Vec::from_iter(self.joined_triangles().filter(has_added));
        loop {
            let before = waiting.len();
            waiting.retain(|&corners| {
                let known = |&index: &u32| self.joint.or_nearest(index, &nearest);
                let known = corners.iter().find_map(known);
                added_of(corners).for_each(|added| nearest[added] = nearest[added].or(known));
                known.is_none()
            });
            if waiting.len() == before {
                return nearest;
            }
        }
    }

    /// `on_rim` has each vertex of `surface` that is on the rim, with its number there.
    pub(super) fn new(
        filling: &Filling,
        walls: &dyn Walls,
        keep: Keep,
        surface: &MeshData<'_>,
        on_rim: Vec<(u32, u32)>,
    ) -> Self {
        let mut caps = Self {
            unclosed: filling.unclosed,
            bridges: filling.bridges,
            ..Self::for_surface(surface)
        };
        let mut joined = caps.joint.anchor(filling, surface, on_rim);

        let mut copies = vec![NONE; filling.vertices.len()];
        for cap in filling.triangles.chunk_by(|a, b| a.wall == b.wall) {
            let outwards = walls.outwards(cap[0].wall as usize);
            let (normal, turn) = match keep {
                Keep::Inside => (outwards, [0, 1, 2]),
                Keep::Outside => (-outwards, [0, 2, 1]),
            };
            let triangles = cap
                .iter()
                .map(|triangle| turn.map(|corner: usize| triangle.corners[corner]));
            let positions = &filling.vertices.positions;
            caps.add_wall(normal, triangles, positions, [&mut copies, &mut joined]);
        }
        caps.planes = filling
            .triangles
            .iter()
            .map(|triangle| walls.plane(triangle.wall as usize))
            .collect();
        caps.sources = filling
            .triangles
            .iter()
            .map(|triangle| triangle.source)
            .collect();
        caps
    }

    /// Adds the triangles of one wall, whose corners are numbers of `positions`. For each of those, `copies` has its
    /// latest vertex here and `joined` its index in the joined mesh, or [`NONE`] so far.
    pub(super) fn add_wall(
        &mut self,
        normal: DVec3,
        triangles: impl Iterator<Item = [u32; 3]>,
        positions: &[DVec3],
        [copies, joined]: [&mut [u32]; 2],
    ) {
        let (first, first_triangle) = (self.positions.len() as u32, self.triangles.len());
        for mut corners in triangles {
            for corner in &mut corners {
                let vertex = *corner as usize;
                if copies[vertex] == NONE || copies[vertex] < first {
                    copies[vertex] = self.positions.len() as u32;
                    self.joint.add(&mut joined[vertex]);
                    self.add_position(positions[vertex]);
                }
                *corner = copies[vertex];
            }
            self.triangles.push(corners);
        }
        self.normals
            .resize(self.positions.len(), (normal.as_vec3() + 0.0).to_array());
        let starts = |doubles: &OwnedDoubles| {
            uvs::starts(&doubles.world, first, &self.triangles[first_triangle..])
        };
        let (axes, starts) = (
            View::along(normal).across,
            self.doubles.as_ref().map(starts).unwrap_or_default(),
        );
        for (number, vertex) in (first as usize..self.positions.len()).enumerate() {
            let place = self.position(vertex) - starts.get(number).copied().unwrap_or_default();
            self.uvs.push(axes.map(|axis| axis.dot(place) as f32));
        }
    }

    fn add_position(&mut self, position: DVec3) {
        let mut origin = DVec3::ZERO;
        if let Some(doubles) = &mut self.doubles {
            doubles.world.push(position.into());
            origin = doubles.origin;
        }
        self.positions.push(shift(position, origin));
    }
}

impl Joint {
    /// For each vertex of the filling, the surface's vertex that it is, or [`NONE`].
    fn anchor(
        &mut self,
        filling: &Filling,
        surface: &MeshData<'_>,
        on_rim: Vec<(u32, u32)>,
    ) -> Vec<u32> {
        let mut anchors = vec![NONE; filling.vertices.len()];
        for &(index, vertex) in &on_rim {
            anchors[vertex as usize] = anchors[vertex as usize].min(index);
        }
        let welds = on_rim
            .iter()
            .map(|&(index, vertex)| (index, anchors[vertex as usize]));
        self.welds = welds.filter(|(index, first)| index != first).collect();
        self.welds.sort_unstable();
        self.welds.dedup();

        // In a soup, a rim edge that lies along the mesh's own may come from the other side's triangle.
        let corners = filling
            .triangles
            .iter()
            .flat_map(|triangle| triangle.corners);
        let adrift = corners.filter(|&vertex| {
            anchors[vertex as usize] == NONE && filling.vertices.sources[vertex as usize] != NONE
        });
        let key =
            |vertex: u32| position_key(filling.vertices.positions[vertex as usize].to_array());
        let mut adrift = FxHashMap::from_iter(adrift.map(|vertex| (key(vertex), vertex)));
        for index in 0..surface.points.len as u32 {
            if adrift.is_empty() {
                break;
            } else if let Some(vertex) =
                adrift.remove(&position_key(surface.position(index).to_array()))
            {
                anchors[vertex as usize] = index;
            }
        }
        anchors
    }

    /// Notes the next vertex of the caps. Its `index` is [`NONE`] if the joined mesh lacks it so far.
    fn add(&mut self, index: &mut u32) {
        if *index == NONE {
            *index = (self.surface_vertex_count + self.added.len()) as u32;
            self.added.push(self.indices.len() as u32);
        }
        self.indices.push(*index);
    }
}
