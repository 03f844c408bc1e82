//! α-clipping of edges (Blinn and Newell, "Clipping Using Homogeneous Coordinates", 1978).
//! The twin of `shaders/cut/edge.wgsl`. A triangle's three edges are the lanes of one vector.
//!
//! All that happens to an edge follows from its two original endpoints, taken in order of
//! position. So whichever primitive asks, and in whichever direction, the answer has the same bits.

use fearless_simd::{f32x4, prelude::*, u32x4};
use glam::{Mat4, Vec4, Vec4Swizzles};

use crate::geometry::columns::lanes;
use crate::geometry::strict::{Strict, between};
use crate::geometry::{Blend, NewVertex, PositionData, RoundedVolume, Stretch, set_bits};

/// No vertex: a mesh has fewer than this many.
pub(super) const NONE: u32 = u32::MAX;

/// A vertex of the source primitive.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub id: u32,
    pub position: Vec4,
    pub outcode: u32,
}

impl Vertex {
    #[inline(always)]
    pub fn new(points: &PositionData<'_>, id: u32, outcode: u32) -> Self {
        Self {
            id,
            position: points.at(id).flushed(),
            outcode,
        }
    }
}

/// One end of what is left of an edge.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub id: u32,
    /// The shares of the edge's start and of its end.
    pub weights: [f32; 2],
    /// The planes that cut the edge here.
    pub planes: u32,
}

/// Where new vertices go, after those of the mesh.
pub(super) struct NewVertices<'a> {
    pub stretch: &'a mut Stretch,
    pub vertex_count: usize,
}

/// How far each edge is shortened from either side. Edge `k` runs from vertex `k` to the next.
pub(super) struct Edges<S> {
    simd: S,
    /// A bit for each edge whose end comes before its start. The shares then count from its end.
    backwards: u32,
    /// The share of each edge at which it enters the volume, and at which it leaves.
    shares: [[f32; 4]; 2],
    planes: [[u32; 4]; 2],
}

/// By x, then y, z and w.
#[inline(always)]
pub(super) fn comes_before(a: Vec4, b: Vec4) -> bool {
    let (less, unequal) = (a.cmplt(b).bitmask(), a.cmpne(b).bitmask());
    less & unequal & unequal.wrapping_neg() != 0
}

impl<S: Simd> Edges<S> {
    /// Each plane that has one endpoint outside shortens the edge from that side.
    #[inline(always)]
    pub fn new(simd: S, [a, b, c]: &[Vertex; 3], volume: &RoundedVolume) -> Self {
        let starts = Mat4::from_cols(a.position, b.position, c.position, a.position).transpose();
        let mut backwards = glam::BVec4A::FALSE;
        for start in [starts.w_axis, starts.z_axis, starts.y_axis, starts.x_axis] {
            let end = start.yzxy();
            backwards = end.cmplt(start) | end.cmpeq(start) & backwards;
        }

        let none = u32x4::splat(simd, 0);
        let (mut enter, mut enter_planes) = (f32x4::splat(simd, 0.0), none);
        let (mut leave, mut leave_planes) = (f32x4::splat(simd, 1.0), none);
        for plane in set_bits(a.outcode | b.outcode | c.outcode) {
            let at_start = volume.distances(plane, &starts);
            let first = Vec4::select(backwards, at_start.yzxy(), at_start);
            let second = Vec4::select(backwards, at_start, at_start.yzxy());
            // As `strict::crossing_share`.
            let t = lanes(simd, (first.abs() / (first.abs() + second.abs())).flushed());
            let bit = u32x4::splat(simd, 1 << plane);

            let enters = lanes(simd, first).simd_lt(0.0);
            let later = enters & t.simd_gt(enter);
            enter = later.select(t, enter);
            enter_planes =
                later.select(none, enter_planes) | (enters & t.simd_eq(enter)).select(bit, none);

            let leaves = lanes(simd, second).simd_lt(0.0);
            let sooner = leaves & t.simd_lt(leave);
            leave = sooner.select(t, leave);
            leave_planes =
                sooner.select(none, leave_planes) | (leaves & t.simd_eq(leave)).select(bit, none);
        }
        Self {
            simd,
            backwards: backwards.bitmask(),
            shares: [enter.into(), leave.into()],
            planes: [enter_planes.into(), leave_planes.into()],
        }
    }

    /// Where an edge enters the volume and where it leaves. They are one vertex if it only touches,
    /// and [`NONE`] if it misses.
    #[inline(always)]
    pub fn clip(
        &self,
        edge: usize,
        vertices: &[Vertex; 3],
        volume: &RoundedVolume,
        made: &mut NewVertices<'_>,
    ) -> [u32; 2] {
        let (start, end) = (&vertices[edge], &vertices[[1, 2, 0][edge]]);
        if start.outcode | end.outcode == 0 {
            return [start.id, end.id];
        }
        let backwards = self.is_backwards(edge);
        let (first, second) = if backwards {
            (end, start)
        } else {
            (start, end)
        };
        let [enter, leave] = [self.shares[0][edge], self.shares[1][edge]];
        // An endpoint that is on one plane and outside another is no part of the volume.
        let past_first = (leave <= 0.0) & (first.outcode != 0);
        let past_second = (enter >= 1.0) & (second.outcode != 0);
        if (first.outcode & second.outcode != 0) | (enter > leave) | past_first | past_second {
            return [NONE; 2];
        }
        let near = vertex_at(
            self.simd,
            [first, second],
            enter,
            self.planes_at(edge, 0),
            volume,
            made,
        );
        let far = match enter == leave {
            true => near,
            false => vertex_at(
                self.simd,
                [first, second],
                leave,
                self.planes[1][edge],
                volume,
                made,
            ),
        };
        if backwards { [far, near] } else { [near, far] }
    }

    /// The planes that cut an edge where it enters the volume, for `side` 0, or where it leaves.
    #[inline(always)]
    pub fn planes(&self, edge: usize, side: usize) -> u32 {
        self.planes_at(edge, side ^ usize::from(self.is_backwards(edge)))
    }

    /// All that is known of that place, which is the vertex `id`.
    pub fn end(&self, edge: usize, side: usize, id: u32) -> End {
        let t = self.shares[side ^ usize::from(self.is_backwards(edge))][edge];
        End {
            id,
            weights: if self.is_backwards(edge) {
                [t, 1.0 - t]
            } else {
                [1.0 - t, t]
            },
            planes: self.planes(edge, side),
        }
    }

    #[inline(always)]
    fn is_backwards(&self, edge: usize) -> bool {
        self.backwards >> edge & 1 == 1
    }

    /// With `side` counted in order of position.
    #[inline(always)]
    fn planes_at(&self, edge: usize, side: usize) -> u32 {
        let touches = self.shares[0][edge] == self.shares[1][edge];
        self.planes[side][edge]
            | if touches {
                self.planes[1 - side][edge]
            } else {
                0
            }
    }
}

/// The vertex that is `t` of the way along an edge, on `planes`: one of its ends, or a new one.
#[inline(always)]
fn vertex_at(
    simd: impl Simd,
    [first, second]: [&Vertex; 2],
    t: f32,
    planes: u32,
    volume: &RoundedVolume,
    made: &mut NewVertices<'_>,
) -> u32 {
    if (t <= 0.0) & (first.outcode == 0) {
        return first.id;
    } else if (t >= 1.0) & (second.outcode == 0) {
        return second.id;
    }
    let (from, to) = (first.position, second.position);
    let position = between(from, to, t).max(from.min(to)).min(from.max(to));
    made.stretch.add_vertex(
        made.vertex_count,
        NewVertex {
            position: volume.snap_with(simd, position, planes).to_array(),
            blend: Blend::on_edge(first.id, second.id, t),
        },
    )
}
