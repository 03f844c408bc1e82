//! Finds the vertices that are on a volume's planes for a capped cut, and the triangles that have an edge there.

use fearless_simd::{dispatch, prelude::*};
use glam::DVec3;
use rayon::prelude::*;

use super::columns::{BLOCK, Columns, TASK, distances, level};
use super::{
    AHEAD, CLUSTER, Extent, Gauge, MeshData, PositionData, Reaches, RoundedVolume, STRETCH, Volume,
    look_up_cluster,
};
use crate::error::Result;

/// A volume as a capped cut sees it.
pub(crate) struct Survey<'a> {
    pub gauge: Gauge<'a>,
    /// In order, the vertices that may be on a plane.
    pub near: Vec<u32>,
    /// If the mesh is prepared, the triangles of the boxes that those were found in.
    candidates: Option<Vec<u32>>,
}

impl<'a> Survey<'a> {
    /// For a whole mesh. It also returns the reaches that it went by.
    pub fn new(
        mesh: &'a MeshData<'a>,
        volume: &'a Volume,
        extent: &Extent,
    ) -> Result<(Self, Reaches)> {
        let mut survey = Self::unsettled(mesh, volume, extent)?;
        let Self { gauge, near, .. } = &mut survey;
        let sides = |vertex, reach| gauge.planes_within(vertex, reach);
        let reaches = Reaches::new(mesh, near, extent.reach(), sides);
        gauge.settle(near, |vertex| reaches.at(mesh, vertex));
        Ok((survey, reaches))
    }

    /// For a part of a mesh. `extent` is that of the whole, and `reach` gives each vertex the reach that it has there.
    pub fn of_part(
        mesh: &'a MeshData<'a>,
        volume: &'a Volume,
        extent: &Extent,
        reach: impl Fn(u32) -> DVec3 + Sync,
    ) -> Result<Self> {
        let mut survey = Self::unsettled(mesh, volume, extent)?;
        survey.gauge.settle(&survey.near, reach);
        Ok(survey)
    }

    fn unsettled(mesh: &'a MeshData<'a>, volume: &'a Volume, extent: &Extent) -> Result<Self> {
        mesh.check_is_triangles()?;
        let gauge = Gauge::for_caps(mesh, volume, extent)?;
        let (volume, margin) = (
            gauge.rounded(),
            gauge.widest.max(RoundedVolume::CLEAR_OF_TINY),
        );
        let candidates = (mesh.tree.as_ref())
            .map(|tree| tree.candidates(mesh, |bounds| bounds.against_or_near(volume, margin)));
        let mut near: Vec<u32> = match &candidates {
            Some(triangles) => {
                let is_near = |&vertex: &u32| {
                    let is_near =
                        |plane| volume.distance(plane, mesh.points.at(vertex)).abs() <= margin;
                    gauge.is_sound(vertex) && (0..volume.planes().len()).any(is_near)
                };
                let triangles = triangles.par_iter().with_min_len(TASK / 8);
                let corners = triangles.flat_map_iter(|&triangle| mesh.vertices(triangle as usize));
                corners.filter(is_near).collect()
            }
            None => {
                let (points, level) = (mesh.points, level());
                let task = |task: usize| {
                    let vertices = task * TASK..points.len.min((task + 1) * TASK);
                    dispatch!(level, simd => near_vertices(simd, points, vertices, volume, margin))
                };
                let tasks = (0..points.len.div_ceil(TASK)).into_par_iter();
                tasks.flat_map_iter(task).collect()
            }
        };
        near.sort_unstable();
        near.dedup();
        Ok(Self {
            gauge,
            near,
            candidates,
        })
    }

    /// In order, the triangles that have two vertices or more on planes, and are not wholly outside one.
    pub fn touching(&mut self) -> Vec<u32> {
        let gauge = &self.gauge;
        let is_on = |&vertex: &u32| gauge.planes_at(vertex) != 0;
        let on_planes = Vec::from_iter(self.near.iter().copied().filter(is_on));
        if on_planes.len() < 2 {
            return Vec::new();
        }
        let is_touching = |&triangle: &u32| {
            let vertices = gauge.mesh.vertices(triangle as usize);
            let [a, b, c] = vertices.map(|vertex| gauge.outcode(vertex));
            a & b & c == 0 && vertices.into_iter().filter(is_on).count() >= 2
        };
        let candidates = self.candidates.take();
        let candidates =
            candidates.unwrap_or_else(|| with_corners_among(gauge.mesh, &on_planes, 2));
        let candidates = candidates.into_par_iter().with_min_len(TASK / 8);
        candidates.filter(is_touching).collect()
    }
}

/// In order, the triangles that have at least `least` of `vertices`, which are sorted.
pub(super) fn with_corners_among(mesh: &MeshData<'_>, vertices: &[u32], least: u32) -> Vec<u32> {
    // The last word stands for every vertex that does not exist.
    let (mut marks, level) = (vec![0u8; mesh.points.len + 4], level());
    vertices
        .iter()
        .for_each(|&vertex| marks[vertex as usize] = 1);
    let stretch = |stretch: usize| {
        let clusters = stretch * STRETCH..mesh.cluster_count().min((stretch + 1) * STRETCH);
        dispatch!(level, simd => with_marked(simd, mesh, clusters, (vertices, &marks), least))
    };
    let stretches = 0..mesh.cluster_count().div_ceil(STRETCH);
    stretches.into_par_iter().flat_map_iter(stretch).collect()
}

/// The triangles of some clusters that have at least `least` of the vertices that are `listed`, and so marked.
#[inline(always)]
fn with_marked<S: Simd>(
    simd: S,
    mesh: &MeshData<'_>,
    clusters: std::ops::Range<usize>,
    (listed, marks): (&[u32], &[u8]),
    least: u32,
) -> Vec<u32> {
    let (mut found, mut widened, mut unlisted) = (Vec::new(), [0; 3 * CLUSTER], 0..0);
    for cluster in clusters {
        mesh.indices.prefetch(cluster + AHEAD, 3);
        let vertices = mesh.indices.cluster(cluster, 3, &mut widened);
        // A tidy mesh's cluster uses a short range of vertices, and that is quicker to rule out.
        let (lowest, highest) = (vertices.iter()).fold((u32::MAX, 0), |(low, high), &vertex| {
            (low.min(vertex), high.max(vertex))
        });
        if !unlisted.contains(&lowest) {
            let next = listed.partition_point(|&vertex| vertex < lowest);
            let before = next.checked_sub(1).map_or(0, |before| listed[before] + 1);
            unlisted = before..listed.get(next).copied().unwrap_or(u32::MAX);
        }
        if highest < unlisted.end {
            continue;
        }
        let marked = look_up_cluster(simd, marks, vertices);
        if marked.iter().sum::<u32>() >= least {
            let triangles = marked[..vertices.len()]
                .as_chunks()
                .0
                .iter()
                .zip((cluster * CLUSTER) as u32..);
            found.extend(
                triangles
                    .filter_map(|([a, b, c], triangle)| (a + b + c >= least).then_some(triangle)),
            );
        }
    }
    found
}

/// The vertices that are within `margin` of a plane. One can be listed more than once.
#[inline(always)]
fn near_vertices<S: Simd>(
    simd: S,
    points: PositionData<'_>,
    vertices: std::ops::Range<usize>,
    volume: &RoundedVolume,
    margin: f32,
) -> Vec<u32> {
    let (mut columns, mut near) = (Columns::new(), Vec::new());
    for first in vertices.clone().step_by(BLOCK) {
        let count = BLOCK.min(vertices.end - first);
        columns.load(points, first, count);
        for row in (0..count).step_by(S::f32s::LEN) {
            let point = columns.vectors(simd, row);
            for &plane in volume.planes() {
                let is_near = distances::<S>(plane, point).abs().simd_le(margin);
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
