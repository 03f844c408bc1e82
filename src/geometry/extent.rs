//! How far a whole mesh reaches.

use fearless_simd::{dispatch, prelude::*};
use glam::Vec3;
use rayon::prelude::*;

use super::columns::{BLOCK, Columns, TASK, finite, level};
use super::{MeshData, PositionData};

/// Vertices to sample for the typical coordinate.
const SAMPLE: usize = 255;

/// A coordinate that is this many times the typical one is a stray, such as a scanner's "no data".
const STRAY: f32 = 256.0;

/// For a capped cut, a vertex is on a plane if it is within this share of the mesh's largest coordinate.
/// Rounding a flat face's vertices, its plane and their distances can add up to 3 ε.
const ON_PLANE: f32 = 4.0 * f32::EPSILON;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The box around the finite vertices, which is inverted if there are none.
    pub low: Vec3,
    pub high: Vec3,
    /// How near a plane a vertex must be to count as on it, for a capped cut.
    pub on_plane: f32,
}

impl Extent {
    pub fn of(mesh: &MeshData<'_>) -> Self {
        match &mesh.tree {
            Some(tree) => tree.extent.get().copied().unwrap_or_else(|| {
                // Not within `get_or_init`, where a thread that steals such a task would wait for itself.
                let extent = Self::measure(mesh.points);
                *tree.extent.get_or_init(|| extent)
            }),
            None => Self::measure(mesh.points),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.low.x > self.high.x
    }

    fn measure(points: PositionData<'_>) -> Self {
        let level = level();
        let task = |task: usize| {
            let vertices = task * TASK..points.len.min((task + 1) * TASK);
            dispatch!(level, simd => corners(simd, points, vertices))
        };
        let widen = |a: [Vec3; 2], b: [Vec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let tasks = (0..points.len.div_ceil(TASK)).into_par_iter();
        let [low, high] = tasks.map(task).reduce(|| [Vec3::MAX, Vec3::MIN], widen);

        let sample = (0..points.len as u32).step_by(points.len.div_ceil(SAMPLE).max(1));
        let sizes = sample
            .map(|vertex| points.at(vertex).truncate())
            .filter(|point| point.is_finite());
        let mut sizes = Vec::from_iter(
            sizes
                .map(|point| point.abs().max_element())
                .filter(|&size| size > 0.0),
        );
        sizes.sort_by(f32::total_cmp);
        let typical = sizes.get(sizes.len() / 2).copied().unwrap_or(f32::MAX);
        let largest = (-low).max(high).max_element().max(0.0);
        Self {
            // Adding zero turns −0 into 0, whichever of the two a processor's `min` chose.
            low: low + 0.0,
            high: high + 0.0,
            on_plane: ON_PLANE * largest.min(STRAY * typical),
        }
    }
}

#[inline(always)]
fn corners<S: Simd>(
    simd: S,
    points: PositionData<'_>,
    vertices: std::ops::Range<usize>,
) -> [Vec3; 2] {
    let [mut low, mut high] = [f32::MAX, f32::MIN].map(|start| [S::f32s::splat(simd, start); 3]);
    let mut columns = Columns::new();
    for first in vertices.clone().step_by(BLOCK) {
        columns.load(points, first, BLOCK.min(vertices.end - first));
        for row in (0..BLOCK).step_by(S::f32s::LEN) {
            let point = columns.vectors(simd, row);
            let finite = finite::<S>(point);
            for axis in 0..3 {
                low[axis] = finite.select(low[axis].min(point[axis]), low[axis]);
                high[axis] = finite.select(high[axis].max(point[axis]), high[axis]);
            }
        }
    }
    [
        low.map(|axis| axis.reduce_min()).into(),
        high.map(|axis| axis.reduce_max()).into(),
    ]
}
