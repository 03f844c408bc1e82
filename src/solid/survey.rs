//! What caps need to know of a whole mesh: its box, and the faces that lie in a plane.

use fearless_simd::{dispatch, prelude::*};
use glam::Vec4;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geometry::columns::{BLOCK, Columns, TASK, distances, finite, level};
use crate::geometry::{Bounds, CLUSTER, MeshData, PositionData, RoundedVolume, STRETCH};

pub(super) struct Survey {
    /// Around the finite vertices.
    pub bounds: Bounds,
    /// In order, each triangle that lies in some planes, with a bit for each of those.
    pub in_planes: Vec<(u32, u32)>,
}

pub(super) fn survey(mesh: &MeshData<'_>, walls: &RoundedVolume) -> Survey {
    let (points, level) = (mesh.points, level());
    let task = |task: usize| {
        let vertices = task * TASK..points.len.min((task + 1) * TASK);
        dispatch!(level, simd => survey_vertices(simd, points, vertices, walls))
    };
    let tasks: Vec<_> = (0..points.len.div_ceil(TASK))
        .into_par_iter()
        .map(task)
        .collect();
    let boxes = tasks
        .iter()
        .map(|(bounds, _)| bounds)
        .filter(|bounds| bounds.low.x <= bounds.high.x);
    let on_planes = tasks
        .iter()
        .flat_map(|(_, on_planes)| on_planes.iter().copied());
    Survey {
        bounds: Bounds::around(boxes.flat_map(|bounds| [bounds.low, bounds.high])),
        in_planes: triangles_in_planes(mesh, on_planes.collect()),
    }
}

/// The box around some vertices, and those of them that are on a plane.
#[inline(always)]
fn survey_vertices<S: Simd>(
    simd: S,
    points: PositionData<'_>,
    vertices: std::ops::Range<usize>,
    walls: &RoundedVolume,
) -> (Bounds, Vec<(u32, u32)>) {
    let (mut low, mut high) = (
        [S::f32s::splat(simd, f32::MAX); 3],
        [S::f32s::splat(simd, f32::MIN); 3],
    );
    let (mut columns, mut on_planes) = (Columns::new(), Vec::new());
    for first in vertices.clone().step_by(BLOCK) {
        let count = BLOCK.min(vertices.end - first);
        columns.load(points, first, count);
        for row in (0..count).step_by(S::f32s::LEN) {
            let point = columns.vectors(simd, row);
            let finite = finite::<S>(point);
            for axis in 0..3 {
                low[axis] = finite.select(low[axis].min(point[axis]), low[axis]);
                high[axis] = finite.select(high[axis].max(point[axis]), high[axis]);
            }
            for (index, &plane) in walls.planes().iter().enumerate() {
                let on = distances::<S>(plane, point).simd_eq(0.0);
                if on.any_true() {
                    let lanes = (0..S::f32s::LEN.min(count - row)).filter(|&lane| on.test(lane));
                    on_planes.extend(lanes.map(|lane| ((first + row + lane) as u32, 1 << index)));
                }
            }
        }
    }
    let bounds = Bounds {
        low: Vec4::new(
            low[0].reduce_min(),
            low[1].reduce_min(),
            low[2].reduce_min(),
            1.0,
        ),
        high: Vec4::new(
            high[0].reduce_max(),
            high[1].reduce_max(),
            high[2].reduce_max(),
            1.0,
        ),
    };
    (bounds, on_planes)
}

fn triangles_in_planes(mesh: &MeshData<'_>, on_planes: Vec<(u32, u32)>) -> Vec<(u32, u32)> {
    // Three vertices on one plane are the least that it takes.
    let on_plane = |bit: u32| {
        on_planes
            .iter()
            .filter(|&&(_, on)| on == bit)
            .take(3)
            .count()
    };
    if (0..32).all(|plane| on_plane(1 << plane) < 3) {
        return Vec::new();
    }
    let (mut is_on, mut planes) = (
        vec![false; mesh.points.len],
        FxHashMap::<u32, u32>::default(),
    );
    for &(vertex, bit) in &on_planes {
        is_on[vertex as usize] = true;
        *planes.entry(vertex).or_default() |= bit;
    }
    let common_planes = |triangle: usize| {
        is_on
            .get(mesh.indices.at(3 * triangle) as usize)
            .filter(|&&on| on)?;
        let [a, b, c] = mesh.vertices(triangle).map(|vertex| planes.get(&vertex));
        Some((triangle as u32, a? & b? & c?)).filter(|&(_, common)| common != 0)
    };
    let (count, size) = (mesh.len(), STRETCH * CLUSTER);
    let task = |task: usize| {
        (task * size..count.min((task + 1) * size))
            .filter_map(&common_planes)
            .collect::<Vec<_>>()
    };
    (0..count.div_ceil(size))
        .into_par_iter()
        .flat_map_iter(task)
        .collect()
}
