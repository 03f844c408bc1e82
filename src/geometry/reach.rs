//! How near to a plane a vertex must be for a capped cut or a section to take it as on that plane.
//!
//! That follows from the vertex's *reach*: on each axis, the size of the largest coordinate of its own triangles.
//! The vertex's own coordinates nearly always give the same answer, so few need their triangles found.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Blend, ClippedData, MeshData, Precision, Verdict, position_key, survey};

/// Rounding a flat face's vertices, its plane and their distances can add up to 3 ε of the distance's terms.
const ROUNDINGS: f64 = 4.0;

/// Turning a model by a right angle or two leaves up to 0.73 ε of one coordinate in another. So each axis
/// counts as reaching this share of the farthest, which comes to 1 ε.
const FROM_OTHER_AXES: f64 = 1.0 / ROUNDINGS;

/// A triangle that reaches this many times as far as another of the same vertex leads to a stray, such as
/// a scanner's "no data". It counts as reaching no farther than that.
const STRAY: f64 = 256.0;

/// Vertices that one thread looks at, at least: about 0.1 ms of work.
pub(super) const FEW: usize = 1 << 11;

/// Hashing a vertex's triangles takes about as long as a pass over this many.
const HASHING: usize = 64;

/// The most that rounding can make of the product of `normal` and a vertex that has this reach.
#[inline]
pub(crate) fn tolerance(precision: Precision, normal: DVec3, reach: DVec3) -> f64 {
    let reach = reach.max(DVec3::splat(FROM_OTHER_AXES * reach.max_element()));
    ROUNDINGS * precision.epsilon() * normal.abs().dot(reach)
}

/// The reach of each vertex for which it makes a difference. For any other, its own coordinates stand in.
#[derive(Default)]
pub(crate) struct Reaches(FxHashMap<u32, DVec3>);

impl Reaches {
    /// `sides` tells where a vertex would be among the planes, if it had some reach. `near` must have, in order,
    /// each vertex for which that could matter, and `most` is a reach that none exceeds.
    pub fn new<T: PartialEq>(
        mesh: &MeshData<'_>,
        near: &[u32],
        most: DVec3,
        sides: impl Fn(u32, DVec3) -> T + Sync,
    ) -> Self {
        let matters =
            |vertex, reach| sides(vertex, reach) != sides(vertex, mesh.position(vertex).abs());
        let near = near.par_iter().with_min_len(FEW).copied();
        let mut doubtful: Vec<u32> = near.filter(|&vertex| matters(vertex, most)).collect();
        if doubtful.len() > mesh.len() / HASHING {
            doubtful = narrowed(mesh, doubtful, matters);
        }
        if doubtful.is_empty() {
            return Self::default();
        }
        // By position, so that both sides of a seam agree. Each has its largest reach, and its least.
        let key = |vertex| key(mesh, vertex);
        let nothing = (DVec3::ZERO, f64::INFINITY);
        let mut found = FxHashMap::from_iter(doubtful.iter().map(|&vertex| (key(vertex), nothing)));
        for triangle in triangles_around(mesh, &doubtful) {
            if mesh.is_finite(triangle as usize) != Ok(true) {
                continue;
            }
            let corners = mesh.vertices(triangle as usize);
            let [a, b, c] = corners.map(|vertex| mesh.position(vertex).abs());
            let reach = a.max(b).max(c);
            for vertex in corners.into_iter().filter(|_| reach != DVec3::ZERO) {
                if let Some((largest, least)) = found.get_mut(&key(vertex)) {
                    (*largest, *least) = (largest.max(reach), least.min(reach.max_element()));
                }
            }
        }
        let entry = |vertex: u32| {
            let (largest, least) = found[&key(vertex)];
            let reach = largest.min(DVec3::splat(STRAY * least));
            (reach != DVec3::ZERO && matters(vertex, reach)).then_some((vertex, reach))
        };
        Self(doubtful.into_iter().filter_map(entry).collect())
    }

    #[inline]
    pub fn at(&self, mesh: &MeshData<'_>, vertex: u32) -> DVec3 {
        let own = || mesh.position(vertex).abs();
        self.0.get(&vertex).copied().unwrap_or_else(own)
    }

    /// A new vertex reaches as far as those that it lies between, so it is on each plane that they are all on.
    #[inline]
    pub fn of_blend(&self, mesh: &MeshData<'_>, blend: &Blend) -> DVec3 {
        let [a, b, c] = blend.vertices;
        let on_edge = self.at(mesh, a).max(self.at(mesh, b));
        match blend.is_on_edge() {
            true => on_edge,
            false => on_edge.max(self.at(mesh, c)),
        }
    }

    /// For a vertex of what cuts have left of the mesh.
    pub fn in_part(&self, mesh: &MeshData<'_>, part: &ClippedData, vertex: u32) -> DVec3 {
        match (vertex as usize).checked_sub(part.kept.len()) {
            Some(new) => self.of_blend(mesh, &part.blends[new]),
            None => self.at(mesh, part.kept[vertex as usize]),
        }
    }
}

fn key(mesh: &MeshData<'_>, vertex: u32) -> [u64; 3] {
    position_key(mesh.position(vertex).to_array())
}

/// A far body casts doubt on all of a mesh's vertices. This keeps those at a position where some triangle reaches far
/// enough to matter.
fn narrowed(
    mesh: &MeshData<'_>,
    doubtful: Vec<u32>,
    matters: impl Fn(u32, DVec3) -> bool + Sync,
) -> Vec<u32> {
    // The bits of sizes are in the order of those.
    let largest: Vec<AtomicU32> = bytemuck::zeroed_vec(mesh.points.len);
    let triangles = (0..mesh.len()).into_par_iter().with_min_len(FEW);
    triangles
        .filter_map(|triangle| mesh.checked_vertices(triangle).ok())
        .for_each(|corners| {
            let [a, b, c] = corners.map(|vertex| mesh.position(vertex).abs());
            let size = (a.max(b).max(c).max_element() as f32)
                .next_up()
                .min(f32::MAX)
                .to_bits();
            for own in corners.map(|vertex| &largest[vertex as usize]) {
                if own.load(Relaxed) < size {
                    own.fetch_max(size, Relaxed);
                }
            }
        });
    let most =
        |vertex: u32| DVec3::splat(f32::from_bits(largest[vertex as usize].load(Relaxed)).into());
    let vertices = (0..mesh.points.len as u32)
        .into_par_iter()
        .with_min_len(FEW);
    let reached = vertices.filter(|&vertex| matters(vertex, most(vertex)));
    let places: FxHashSet<_> = reached.map(|vertex| key(mesh, vertex)).collect();
    doubtful
        .into_par_iter()
        .with_min_len(FEW)
        .filter(|&vertex| places.contains(&key(mesh, vertex)))
        .collect()
}

/// The triangles that have a corner at the position of one of `vertices`, and perhaps some more.
fn triangles_around(mesh: &MeshData<'_>, vertices: &[u32]) -> Vec<u32> {
    let Some(tree) = &mesh.tree else {
        return survey::with_corners_among(mesh, vertices, 1);
    };
    let local = |&vertex: &u32| mesh.points.at(vertex).truncate();
    let mut points = Vec::from_iter(vertices.iter().map(local));
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    tree.candidates(mesh, |bounds| match bounds.may_hold(&points) {
        true => Verdict::Crossing(0),
        false => Verdict::Outside,
    })
}
