//! α-clipping of one edge (Blinn and Newell, "Clipping Using Homogeneous Coordinates", 1978).
//! The twin of `shaders/cut/edge.wgsl`.
//!
//! All that happens to an edge follows from its two original endpoints, taken in order of
//! position. So whichever primitive asks, and in whichever direction, the answer has the same bits.

use glam::Vec4;

use crate::geometry::strict::{between, crossing_share};
use crate::geometry::{Blend, NewVertex, RoundedVolume, set_bits};

/// A vertex of the source primitive.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub id: u32,
    pub position: Vec4,
    pub outcode: u32,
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

/// By x, then y, z and w.
#[inline(always)]
pub(super) fn comes_before(a: Vec4, b: Vec4) -> bool {
    let (less, unequal) = (a.cmplt(b).bitmask(), a.cmpne(b).bitmask());
    less & unequal & unequal.wrapping_neg() != 0
}

/// Where the edge enters the volume and where it leaves. They are one vertex if it only touches.
#[inline(always)]
pub(super) fn clip_edge(
    start: &Vertex,
    end: &Vertex,
    volume: &RoundedVolume,
    mut add_vertex: impl FnMut(NewVertex) -> u32,
) -> Option<[End; 2]> {
    if start.outcode & end.outcode != 0 {
        return None;
    }
    let backwards = comes_before(end.position, start.position);
    let (first, second) = if backwards {
        (end, start)
    } else {
        (start, end)
    };

    // Each plane that has one endpoint outside shortens the edge from that side.
    let (mut enter, mut enter_planes) = (0.0, 0);
    let (mut leave, mut leave_planes) = (1.0, 0);
    for plane in set_bits(first.outcode | second.outcode) {
        let from = volume.distance(plane, first.position);
        let to = volume.distance(plane, second.position);
        let (t, bit) = (crossing_share(from, to), 1 << plane);
        if first.outcode & bit != 0 {
            if t > enter {
                (enter, enter_planes) = (t, 0);
            }
            enter_planes |= if t == enter { bit } else { 0 };
        } else {
            if t < leave {
                (leave, leave_planes) = (t, 0);
            }
            leave_planes |= if t == leave { bit } else { 0 };
        }
    }

    // An endpoint that is on one plane and outside another is no part of the volume.
    let past_first = leave <= 0.0 && first.outcode != 0;
    let past_second = enter >= 1.0 && second.outcode != 0;
    if enter > leave || past_first || past_second {
        return None;
    }

    let mut end_at = |t: f32, planes| {
        let id = vertex_at([first, second], t, planes, volume, &mut add_vertex);
        let weights = if backwards {
            [t, 1.0 - t]
        } else {
            [1.0 - t, t]
        };
        End {
            id,
            weights,
            planes,
        }
    };
    let [near, far] = if enter == leave {
        [end_at(enter, enter_planes | leave_planes); 2]
    } else {
        [end_at(enter, enter_planes), end_at(leave, leave_planes)]
    };
    Some(if backwards { [far, near] } else { [near, far] })
}

/// As [`clip_edge`], for an edge that has its ends on either side of one plane and is inside all others.
/// Returns the vertex where it is cut.
#[inline(always)]
pub(super) fn cut_once(
    ends: [&Vertex; 2],
    distances: [f32; 2],
    plane: u32,
    volume: &RoundedVolume,
    mut add_vertex: impl FnMut(NewVertex) -> u32,
) -> u32 {
    let first = usize::from(comes_before(ends[1].position, ends[0].position));
    let t = crossing_share(distances[first], distances[1 - first]);
    vertex_at(
        [ends[first], ends[1 - first]],
        t,
        plane,
        volume,
        &mut add_vertex,
    )
}

/// The vertex that is `t` of the way along an edge, on `planes`: one of its ends, or a new one.
#[inline(always)]
fn vertex_at(
    [first, second]: [&Vertex; 2],
    t: f32,
    planes: u32,
    volume: &RoundedVolume,
    add_vertex: &mut impl FnMut(NewVertex) -> u32,
) -> u32 {
    if t <= 0.0 && first.outcode == 0 {
        return first.id;
    } else if t >= 1.0 && second.outcode == 0 {
        return second.id;
    }
    let (from, to) = (first.position, second.position);
    let position = between(from, to, t).max(from.min(to)).min(from.max(to));
    add_vertex(NewVertex {
        position: volume.snap(position, planes).to_array(),
        blend: Blend::on_edge(first.id, second.id, t),
    })
}
