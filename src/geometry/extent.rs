//! How far a whole mesh reaches. That may decide how a cut is found, and never what it is.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::columns::{BLOCK, Columns, TASK, finite, level};
use super::{MeshData, PositionData};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The box around the finite vertices, among the singles. It is inverted if there are none.
    low: Vec3,
    high: Vec3,
    /// Where the singles' zero lies.
    origin: DVec3,
}

impl Extent {
    pub fn of(mesh: &MeshData<'_>) -> Self {
        let [low, high] = match (mesh.doubles.and_then(|doubles| doubles.corners), &mesh.tree) {
            (Some(corners), _) => corners,
            (None, Some(tree)) => tree.corners.get().copied().unwrap_or_else(|| {
                // Not within `get_or_init`, where a thread that steals such a task would wait for itself.
                let corners = Self::measure(mesh.points);
                *tree.corners.get_or_init(|| corners)
            }),
            (None, None) => Self::measure(mesh.points),
        };
        let origin = mesh.origin();
        Self { low, high, origin }
    }

    /// The box's low and high corners in the caller's coordinates, but for the rounding of the singles.
    pub fn corners(&self) -> [DVec3; 2] {
        [self.low, self.high].map(|corner| corner.as_dvec3() + self.origin)
    }

    /// On each axis, the size of the largest of the singles.
    pub fn local_reach(&self) -> DVec3 {
        (-self.low).max(self.high).max(Vec3::ZERO).as_dvec3()
    }

    /// On each axis, a size that none of the caller's coordinates exceeds.
    pub fn reach(&self) -> DVec3 {
        self.origin.abs() + self.local_reach() * (1.0 + f64::from(f32::EPSILON))
    }

    pub fn is_empty(&self) -> bool {
        self.low.x > self.high.x
    }

    fn measure(points: PositionData<'_>) -> [Vec3; 2] {
        let level = level();
        let task = |task: usize| {
            let vertices = task * TASK..points.len.min((task + 1) * TASK);
            dispatch!(level, simd => corners(simd, points, vertices))
        };
        Self::around((0..points.len.div_ceil(TASK)).into_par_iter().map(task))
    }

    /// The corners of the box around some boxes.
    pub(super) fn around(boxes: impl ParallelIterator<Item = [Vec3; 2]>) -> [Vec3; 2] {
        let widen = |a: [Vec3; 2], b: [Vec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        // Adding zero turns −0 into 0, whichever of the two a processor's `min` chose.
        (boxes.reduce(|| [Vec3::MAX, Vec3::MIN], widen)).map(|corner| corner + 0.0)
    }
}

#[inline(always)]
fn corners<S: Simd>(simd: S, points: PositionData<'_>, vertices: Range<usize>) -> [Vec3; 2] {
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
