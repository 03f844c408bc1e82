//! α-clipping of edges (Blinn and Newell, "Clipping Using Homogeneous Coordinates", 1978).
//! The twin of `shaders/cut/edge.wgsl`. A triangle's three edges are the lanes of one vector.
//!
//! All that happens to an edge follows from its two original endpoints, taken in order of
//! position. So whichever primitive asks, and in whichever direction, the answer has the same bits.

use fearless_simd::{mask32x4, prelude::*, u32x4};
use glam::Vec4;

use super::precision::Coordinate;
use crate::geometry::strict::{Strict, between};
use crate::geometry::{Blend, Float, Gauge, Stretch, Vector, set_bits};

/// No vertex: a mesh has fewer than this many.
pub(super) const NONE: u32 = u32::MAX;

/// A vertex of the source primitive.
#[derive(Clone, Copy)]
pub(super) struct Vertex<T: Float> {
    pub id: u32,
    pub position: T::Vector,
    pub outcode: u32,
}

impl<T: Coordinate> Vertex<T> {
    #[inline(always)]
    pub fn new(gauge: &Gauge<'_>, id: u32, outcode: u32) -> Self {
        Self {
            id,
            position: T::position(gauge, id),
            outcode,
        }
    }
}

/// One end of what is left of an edge.
#[derive(Clone, Copy)]
pub(super) struct End<T> {
    pub id: u32,
    /// The shares of the edge's start and of its end.
    pub weights: [T; 2],
    /// The planes that cut the edge here.
    pub planes: u32,
}

/// How far each edge is shortened from either side. Edge `k` runs from vertex `k` to the next.
pub(super) struct Edges<S, T> {
    simd: S,
    /// A bit for each edge whose end comes before its start. The shares then count from its end.
    backwards: u32,
    /// The share of each edge at which it enters the volume, and at which it leaves.
    shares: [[T; 4]; 2],
    planes: [[u32; 4]; 2],
}

/// By x, then y, z and w.
#[inline(always)]
pub(super) fn comes_before(a: Vec4, b: Vec4) -> bool {
    let (less, unequal) = (a.cmplt(b).bitmask(), a.cmpne(b).bitmask());
    less & unequal & unequal.wrapping_neg() != 0
}

impl<S: Simd, T: Coordinate> Edges<S, T> {
    /// Each plane that has one endpoint outside shortens the edge from that side.
    #[inline(always)]
    pub fn new(simd: S, [a, b, c]: &[Vertex<T>; 3], gauge: &Gauge<'_>) -> Self {
        let starts = T::Vector::columns([a.position, b.position, c.position]);
        let mut backwards = mask32x4::splat(simd, false);
        for start in [starts[3], starts[2], starts[1], starts[0]] {
            let end = start.rotated();
            backwards = end.less(simd, start) | end.equal(simd, start) & backwards;
        }

        let (zero, none) = (T::Vector::splat(T::ZERO), u32x4::splat(simd, 0));
        let (mut enter, mut enter_planes) = (zero, none);
        let (mut leave, mut leave_planes) = (T::Vector::splat(T::ONE), none);
        for plane in set_bits(a.outcode | b.outcode | c.outcode) {
            let at_start = T::distances(gauge, plane, [a.id, b.id, c.id], &starts);
            let first = T::Vector::select(simd, backwards, at_start.rotated(), at_start);
            let second = T::Vector::select(simd, backwards, at_start, at_start.rotated());
            // As `strict::crossing_share`.
            let t = (first.abs() / (first.abs() + second.abs())).flushed();
            let bit = u32x4::splat(simd, 1 << plane);

            let enters = first.less(simd, zero);
            let later = enters & enter.less(simd, t);
            enter = T::Vector::select(simd, later, t, enter);
            enter_planes = later.select(none, enter_planes)
                | (enters & t.equal(simd, enter)).select(bit, none);

            let leaves = second.less(simd, zero);
            let sooner = leaves & t.less(simd, leave);
            leave = T::Vector::select(simd, sooner, t, leave);
            leave_planes = sooner.select(none, leave_planes)
                | (leaves & t.equal(simd, leave)).select(bit, none);
        }
        Self {
            simd,
            backwards: backwards.to_bitmask() as u32,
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
        vertices: &[Vertex<T>; 3],
        gauge: &Gauge<'_>,
        made: &mut Stretch,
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
        let past_first = (leave <= T::ZERO) & (first.outcode != 0);
        let past_second = (enter >= T::ONE) & (second.outcode != 0);
        if (first.outcode & second.outcode != 0) | (enter > leave) | past_first | past_second {
            return [NONE; 2];
        }
        let near = vertex_at(
            self.simd,
            [first, second],
            enter,
            self.planes_at(edge, 0),
            gauge,
            made,
        );
        let far = match enter == leave {
            true => near,
            false => vertex_at(
                self.simd,
                [first, second],
                leave,
                self.planes[1][edge],
                gauge,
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
    pub fn end(&self, edge: usize, side: usize, id: u32) -> End<T> {
        let t = self.shares[side ^ usize::from(self.is_backwards(edge))][edge];
        End {
            id,
            weights: if self.is_backwards(edge) {
                [t, T::ONE - t]
            } else {
                [T::ONE - t, t]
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
fn vertex_at<T: Coordinate>(
    simd: impl Simd,
    [first, second]: [&Vertex<T>; 2],
    t: T,
    planes: u32,
    gauge: &Gauge<'_>,
    made: &mut Stretch,
) -> u32 {
    if (t <= T::ZERO) & (first.outcode == 0) {
        return first.id;
    } else if (t >= T::ONE) & (second.outcode == 0) {
        return second.id;
    }
    let (from, to) = (first.position, second.position);
    let position = between(from, to, t).max(from.min(to)).min(from.max(to));
    T::add_vertex(
        simd,
        gauge,
        made,
        (position, planes),
        Blend::on_edge(first.id, second.id, t),
    )
}
