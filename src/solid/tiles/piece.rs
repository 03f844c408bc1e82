//! What is left of a mesh after several cuts, still described in that mesh's own terms.

use glam::Vec3;

use crate::geometry::{
    Blend, Clipped, ClippedData, Counts, IndexData, Keep, MeshData, PositionData,
};
use crate::solid::caps::Caps;
use crate::solid::cutting::Solid;
use crate::solid::fill::{CapTriangle, Filling};
use crate::solid::room::Room;
use crate::solid::vertices::{NONE, Vertices};

pub struct Piece {
    /// The surface, and then the caps as ordinary triangles, which the next cut takes with it. A vertex that
    /// only caps use has a blend that means nothing.
    data: ClippedData,
    /// For each of those last triangles, the wall of its cell that it lies on.
    walls: Vec<u8>,
    /// No triangles, but the open outlines and gaps of the cuts so far.
    faults: Caps,
}

impl Piece {
    /// One side of a cut through `parent`, or through the mesh itself. Its caps are on `wall`.
    pub fn new(side: Solid, wall: u8, parent: Option<&Self>) -> Self {
        let Solid {
            surface: Clipped(data),
            caps,
        } = side;
        let mut piece = Self {
            data,
            walls: Vec::new(),
            faults: Caps::default(),
        };
        piece.faults.inherit_faults(&caps);
        let mut cap_sources = caps.sources().to_vec();
        if let Some(parent) = parent {
            piece.trace_back(parent);
            cap_sources
                .iter_mut()
                .for_each(|source| *source = parent.data.sources[*source as usize]);
        }

        let (data, joint) = (&mut piece.data, &caps.joint);
        data.positions.extend(joint.added.as_flattened());
        data.blends
            .resize(data.blends.len() + joint.added.len(), Blend::default());
        data.indices.extend(
            caps.triangles()
                .as_flattened()
                .iter()
                .map(|&vertex| joint.indices[vertex as usize]),
        );
        data.sources.append(&mut cap_sources);
        piece
            .walls
            .resize(piece.walls.len() + caps.triangles().len(), wall);
        piece
    }

    pub fn mesh(&self) -> MeshData<'_> {
        let points = PositionData::tight(&self.data.positions, 3);
        MeshData::new(
            self.data.primitive,
            points,
            IndexData::U32(&self.data.indices),
        )
    }

    pub fn len(&self) -> usize {
        self.data.sources.len()
    }

    fn surface_len(&self) -> usize {
        self.len() - self.walls.len()
    }

    /// Makes its sources and blends name the original's primitives and vertices, and not its parent's.
    fn trace_back(&mut self, parent: &Self) {
        let (data, older, first_cap) = (&mut self.data, &parent.data, parent.surface_len());
        let caps = &data.sources[data
            .sources
            .partition_point(|&source| (source as usize) < first_cap)..];
        self.walls = caps
            .iter()
            .map(|&source| parent.walls[source as usize - first_cap])
            .collect();
        data.sources
            .iter_mut()
            .for_each(|source| *source = older.sources[*source as usize]);

        let made_earlier = data.kept.split_off(
            data.kept
                .partition_point(|&vertex| (vertex as usize) < older.kept.len()),
        );
        let made_now = data.blends.iter().map(|blend| parent.compose(blend));
        data.blends = made_earlier
            .into_iter()
            .map(|vertex| parent.blend_of(vertex))
            .chain(made_now)
            .collect();
        data.kept
            .iter_mut()
            .for_each(|vertex| *vertex = older.kept[*vertex as usize]);

        (data.source_vertex_count, data.counts.dropped) =
            (older.source_vertex_count, older.counts.dropped);
        self.faults.inherit_faults(&parent.faults);
    }

    fn blend_of(&self, vertex: u32) -> Blend {
        match self.data.kept.get(vertex as usize) {
            Some(&original) => Blend::on_edge(original, original, 0.0),
            None => self.data.blends[vertex as usize - self.data.kept.len()],
        }
    }

    /// A blend of its own vertices as one of the original's. On the surface they all lie in one source
    /// primitive, so three terms are enough.
    fn compose(&self, outer: &Blend) -> Blend {
        let (mut vertices, mut weights, mut count) = ([0; 3], [0.0; 3], 0);
        for (vertex, share) in outer.vertices.into_iter().zip(outer.weights) {
            let inner = self.blend_of(vertex);
            for (original, weight) in inner.vertices.into_iter().zip(inner.weights) {
                let place = vertices[..count]
                    .iter()
                    .position(|&known| known == original)
                    .unwrap_or(count);
                if share * weight > 0.0 && place < 3 {
                    (vertices[place], count) = (original, count.max(place + 1));
                    weights[place] += share * weight;
                }
            }
        }
        let first = vertices[0];
        vertices[count..].fill(first);
        Blend { vertices, weights }
    }

    /// Takes the caps apart from the surface again. `room` is that of any box, and `total` the number of
    /// primitives in the mesh.
    pub fn into_solid(mut self, room: &Room<'_>, total: usize) -> Solid {
        let (first_cap, corners) = (self.surface_len(), self.data.primitive.corners());
        let (indices, sources) = (
            self.data.indices.split_off(corners * first_cap),
            self.data.sources.split_off(first_cap),
        );
        let mut caps = Caps::default();
        if !sources.is_empty() {
            let positions = Vec::from_iter(self.data.positions.chunks(3).map(Vec3::from_slice));
            let triangles = indices.as_chunks().0.iter().zip(sources).zip(&self.walls);
            let mut filling = Filling {
                vertices: Vertices {
                    sources: vec![NONE; positions.len()],
                    positions,
                },
                triangles: triangles
                    .map(|((&corners, source), &plane)| CapTriangle {
                        corners,
                        plane,
                        source,
                    })
                    .collect(),
                ..Filling::default()
            };
            filling.triangles.sort_by_key(|triangle| triangle.plane);
            let numbers = self.drop_unused_vertices();
            let on_rim = indices
                .iter()
                .map(|&vertex| (numbers[vertex as usize], vertex));
            let on_rim = on_rim.filter(|&(number, _)| number != NONE).collect();
            caps = Caps::new(
                &filling,
                room,
                Keep::Inside,
                self.data.positions.as_chunks().0,
                on_rim,
            );
        }
        caps.inherit_faults(&self.faults);
        self.data.counts = self.count(total);
        Solid {
            surface: Clipped(self.data),
            caps,
        }
    }

    /// Returns each vertex's new number, or [`NONE`].
    fn drop_unused_vertices(&mut self) -> Vec<u32> {
        let data = &mut self.data;
        let mut numbers = vec![NONE; data.positions.len() / 3];
        data.indices
            .iter()
            .for_each(|&vertex| numbers[vertex as usize] = 0);
        let mut count = 0;
        for (vertex, number) in numbers
            .iter_mut()
            .enumerate()
            .filter(|(_, number)| **number != NONE)
        {
            data.positions
                .copy_within(3 * vertex..3 * vertex + 3, 3 * count);
            *number = count as u32;
            count += 1;
        }
        data.positions.truncate(3 * count);
        let mut is_used = numbers.iter().map(|&number| number != NONE);
        data.kept.retain(|_| is_used.next() == Some(true));
        data.blends.retain(|_| is_used.next() == Some(true));
        data.indices
            .iter_mut()
            .for_each(|vertex| *vertex = numbers[*vertex as usize]);
        numbers
    }

    fn count(&self, total: usize) -> Counts {
        let (data, mut whole, mut cut, mut previous) = (&self.data, 0, 0, None);
        for (corners, &source) in data
            .indices
            .chunks(data.primitive.corners())
            .zip(&data.sources)
        {
            if previous.replace(source) == Some(source) {
                continue;
            } else if corners
                .iter()
                .all(|&vertex| (vertex as usize) < data.kept.len())
            {
                whole += 1;
            } else {
                cut += 1;
            }
        }
        Counts::of(total as u64, whole, cut, data.counts.dropped)
    }
}
