//! Where the inside's surface ends, joined by position.

use glam::{DVec3, DVec4, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::chain::{Chain, Walks};
use crate::geometry::{Draft, MeshData, RoundedVolume, position_key};

/// Vertices that are told apart by position alone, so that soups and UV seams join up.
#[derive(Clone, Default)]
pub(super) struct Welded {
    pub positions: Vec<Vec3>,
    numbers: FxHashMap<[u64; 3], u32>,
}

impl Welded {
    pub fn number(&mut self, position: Vec3) -> u32 {
        *self
            .numbers
            .entry(position_key(position.to_array()))
            .or_insert_with(|| {
                self.positions.push(position);
                self.positions.len() as u32 - 1
            })
    }

    pub fn at(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize].as_dvec3()
    }
}

/// The rim, running as the caps of the inside do: anticlockwise about the solid, from outside.
pub(super) struct Rim {
    pub vertices: Welded,
    pub walks: Walks,
}

impl Rim {
    /// From the engine's rim, and the triangles that have since been moved to the outside.
    pub fn new(mesh: &MeshData<'_>, draft: &Draft, moved: &[[Vec3; 3]]) -> Self {
        let (mut vertices, mut chain) = (Welded::default(), Chain::default());
        for stretch in &draft.stretches {
            for &[from, to, _] in &stretch.pieces {
                let [from, to] =
                    [from, to].map(|corner| vertices.number(stretch.position(mesh, corner)));
                chain.add(to, from, 1);
            }
        }
        for triangle in moved {
            let [a, b, c] = triangle.map(|corner| vertices.number(corner));
            for (from, to) in [(a, b), (b, c), (c, a)] {
                chain.add(from, to, 1);
            }
        }
        Self {
            vertices,
            walks: chain.walks(),
        }
    }
}

/// Removes the pieces that have two corners in one place, as a vertex that is off a plane by mere
/// rounding leaves. Joined by position they are no triangles, and their two sides meet without them.
pub(super) fn drop_collapsed(mesh: &MeshData<'_>, draft: &mut Draft) {
    for stretch in &mut draft.stretches {
        let is_sound = |(_, piece): &(u32, [u32; 3])| {
            let [a, b, c] = piece.map(|corner| stretch.position(mesh, corner));
            a != b && b != c && c != a
        };
        let pieces = stretch
            .sources
            .iter()
            .copied()
            .zip(stretch.pieces.iter().copied());
        (stretch.sources, stretch.pieces) = pieces.filter(is_sound).unzip();
    }
}

/// The planes as the engines have them, scaled so that they give true distances.
/// One with no normal keeps everything or nothing, and is infinitely far from any point.
pub(super) fn unit_planes(walls: &RoundedVolume) -> Vec<DVec4> {
    let unit = |&plane: &[f32; 4]| {
        let plane = Vec4::from(plane).as_dvec4();
        plane / plane.truncate().length().max(f64::MIN_POSITIVE)
    };
    walls.planes().iter().map(unit).collect()
}

/// The plane, among the bits of `candidates`, that an edge lies closest to. The first wins a tie.
pub(super) fn nearest_plane(planes: &[DVec4], candidates: u32, ends: [DVec3; 2]) -> Option<usize> {
    let distance = |plane: usize| {
        ends.map(|end| planes[plane].dot(end.extend(1.0)).abs())
            .into_iter()
            .sum::<f64>()
    };
    let distances = crate::geometry::set_bits(candidates).map(|plane| (distance(plane), plane));
    distances
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, plane)| plane)
}
