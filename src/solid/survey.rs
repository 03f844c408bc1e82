//! Finds the triangles that have an edge in one of the volume's planes.

use fearless_simd::{dispatch, prelude::*};
use rayon::prelude::*;

use crate::geometry::columns::{BLOCK, Columns, TASK, distances, level};
use crate::geometry::strict::Strict;
use crate::geometry::{
    AHEAD, CLUSTER, MeshData, PositionData, RoundedVolume, STRETCH, look_up_cluster,
};

/// A bit for each plane that a vertex is on. One that is not finite, or does not exist, is on none.
pub(super) fn planes_at(mesh: &MeshData<'_>, volume: &RoundedVolume, vertex: u32) -> u32 {
    let point = mesh.points.get(vertex).filter(|point| point.is_finite());
    point.map_or(0, |point| {
        let bit = |plane| u32::from(volume.distance(plane, point.flushed()) == 0.0) << plane;
        (0..volume.planes().len()).map(bit).sum()
    })
}

/// In order, the triangles that have two vertices or more on planes, and are not wholly outside one.
pub(super) fn touching(mesh: &MeshData<'_>, volume: &RoundedVolume) -> Vec<u32> {
    let is_touching = |&triangle: &u32| {
        let vertices = mesh.vertices(triangle as usize);
        let outcode = |vertex| {
            mesh.points
                .get(vertex)
                .map_or(u32::MAX, |point| volume.outcode(point))
        };
        vertices
            .iter()
            .filter(|&&vertex| planes_at(mesh, volume, vertex) != 0)
            .count()
            >= 2
            && vertices
                .into_iter()
                .map(outcode)
                .fold(u32::MAX, |all, code| all & code)
                == 0
    };
    let candidates = match &mesh.tree {
        Some(tree) => tree.candidates(mesh, |bounds| bounds.against_or_touching(volume)),
        None => with_two_near_vertices(mesh, volume),
    };
    candidates
        .into_par_iter()
        .with_min_len(TASK / 8)
        .filter(is_touching)
        .collect()
}

fn with_two_near_vertices(mesh: &MeshData<'_>, volume: &RoundedVolume) -> Vec<u32> {
    let (points, level) = (mesh.points, level());
    let task = |task: usize| {
        let vertices = task * TASK..points.len.min((task + 1) * TASK);
        dispatch!(level, simd => near_vertices(simd, points, vertices, volume))
    };
    let near: Vec<u32> = (0..points.len.div_ceil(TASK))
        .into_par_iter()
        .flat_map_iter(task)
        .collect();
    if near.len() < 2 {
        return Vec::new();
    }
    // The last word stands for every vertex that does not exist.
    let mut is_near = vec![0u8; points.len + 4];
    near.iter().for_each(|&vertex| is_near[vertex as usize] = 1);
    let stretch = |stretch: usize| {
        let clusters = stretch * STRETCH..mesh.cluster_count().min((stretch + 1) * STRETCH);
        dispatch!(level, simd => with_two_marked(simd, mesh, clusters, &is_near))
    };
    let stretches = 0..mesh.cluster_count().div_ceil(STRETCH);
    stretches.into_par_iter().flat_map_iter(stretch).collect()
}

/// The triangles of some clusters that have two marked vertices or more.
#[inline(always)]
fn with_two_marked<S: Simd>(
    simd: S,
    mesh: &MeshData<'_>,
    clusters: std::ops::Range<usize>,
    marks: &[u8],
) -> Vec<u32> {
    let (mut found, mut widened) = (Vec::new(), [0; 3 * CLUSTER]);
    for cluster in clusters {
        mesh.indices.prefetch(cluster + AHEAD, 3);
        let vertices = mesh.indices.cluster(cluster, 3, &mut widened);
        let marked = look_up_cluster(simd, marks, vertices);
        if marked.iter().sum::<u32>() >= 2 {
            let triangles = marked[..vertices.len()]
                .as_chunks()
                .0
                .iter()
                .zip((cluster * CLUSTER) as u32..);
            found.extend(
                triangles.filter_map(|([a, b, c], triangle)| (a + b + c >= 2).then_some(triangle)),
            );
        }
    }
    found
}

/// The vertices that may be on a plane. One can be listed more than once.
#[inline(always)]
fn near_vertices<S: Simd>(
    simd: S,
    points: PositionData<'_>,
    vertices: std::ops::Range<usize>,
    volume: &RoundedVolume,
) -> Vec<u32> {
    let (mut columns, mut near, reach) =
        (Columns::new(), Vec::new(), 2.0 * volume.doubtful_up_to());
    for first in vertices.clone().step_by(BLOCK) {
        let count = BLOCK.min(vertices.end - first);
        columns.load(points, first, count);
        for row in (0..count).step_by(S::f32s::LEN) {
            let point = columns.vectors(simd, row);
            for &plane in volume.planes() {
                let is_near = distances::<S>(plane, point).abs().simd_le(reach);
                if is_near.any_true() {
                    let lanes =
                        (0..S::f32s::LEN.min(count - row)).filter(|&lane| is_near.test(lane));
                    near.extend(lanes.map(|lane| (first + row + lane) as u32));
                }
            }
        }
    }
    near
}
