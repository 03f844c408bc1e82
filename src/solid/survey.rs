//! Finds the triangles that have an edge in one of the volume's planes.

use fearless_simd::{dispatch, prelude::*};
use rayon::prelude::*;

use crate::geometry::columns::{BLOCK, Columns, TASK, distances, level};
use crate::geometry::strict::Strict;
use crate::geometry::{
    BoundsTree, CLUSTER, MeshData, PositionData, RoundedVolume, STRETCH, Verdict,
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
        Some(tree) => in_touching_boxes(mesh, volume, tree),
        None => with_two_near_vertices(mesh, volume),
    };
    candidates
        .into_par_iter()
        .with_min_len(TASK / 8)
        .filter(is_touching)
        .collect()
}

fn in_touching_boxes(mesh: &MeshData<'_>, volume: &RoundedVolume, tree: &BoundsTree) -> Vec<u32> {
    let mut candidates = Vec::new();
    tree.walk(
        |bounds| bounds.against_or_touching(volume),
        &mut |clusters, verdict| {
            if let Verdict::Crossing(_) = verdict {
                let end = mesh.len().min(clusters.end * CLUSTER);
                candidates.extend((clusters.start * CLUSTER) as u32..end as u32);
            }
        },
    );
    candidates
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
    let mut is_near = vec![false; points.len];
    near.iter()
        .for_each(|&vertex| is_near[vertex as usize] = true);
    let is_near = |vertex: u32| is_near.get(vertex as usize) == Some(&true);

    let stretch = |stretch: usize| {
        let (mut found, mut widened) = (Vec::new(), [0; 3 * CLUSTER]);
        for cluster in stretch * STRETCH..mesh.cluster_count().min((stretch + 1) * STRETCH) {
            let triangles = mesh.indices.cluster(cluster, 3, &mut widened).as_chunks().0;
            for (&[a, b, c], triangle) in triangles.iter().zip((cluster * CLUSTER) as u32..) {
                let (a, b) = (is_near(a), is_near(b));
                if (a | b) && (a & b || is_near(c)) {
                    found.push(triangle);
                }
            }
        }
        found
    };
    let stretches = 0..mesh.cluster_count().div_ceil(STRETCH);
    stretches.into_par_iter().flat_map_iter(stretch).collect()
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
