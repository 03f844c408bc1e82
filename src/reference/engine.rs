//! The reference as an engine: one primitive at a time, on one thread, in f64.

use glam::{DVec3, DVec4};

use super::sutherland_hodgman::clip_by;
use crate::error::{Error, Result};
use crate::geometry::{Blend, CLUSTER, Draft, Gathered, Gauge, Part, Primitive, Stretch};

/// A cut is on a later plane if its distance is at most this share of the distance's terms. The
/// share is far above what f64 loses in 32 cuts, and far below what f32 can show.
const ROUNDING: f64 = 1e-13;

/// A corner of what is left of a primitive.
#[derive(Clone, Copy)]
struct WeightedCorner {
    position: DVec4,
    /// The share of each of the primitive's vertices.
    weights: DVec3,
    /// The planes that it was cut by.
    planes: u32,
}

pub(crate) fn draft(gauge: &Gauge<'_>, part: Part) -> Result<Draft> {
    if matches!(part, Part::Outside | Part::Rim) {
        let cause = "the reference engine keeps the inside only, with no caps: use gpu or cpu";
        return Err(Error::Unsupported(cause.into()));
    }
    let (mesh, planes) = (gauge.mesh, Vec::from_iter(gauge.planes()));
    let (mut stretch, mut cut, mut dropped) = (Stretch::default(), 0, 0);
    for source in 0..mesh.len() {
        let (cluster, member) = ((source / CLUSTER) as u32, 1 << (source % CLUSTER));
        let ids = mesh.checked_vertices(source)?;
        let positions = ids.map(|id| mesh.point(id));
        let outside = |plane: &DVec4| positions.map(|position| plane.dot(position) < 0.0);
        if !mesh.is_finite(source)? {
            dropped += 1;
        } else if planes.iter().all(|plane| outside(plane) == [false; 3]) {
            stretch.keep_whole(cluster, member);
        } else if planes.iter().all(|plane| outside(plane) != [true; 3]) {
            cut += 1;
            let primitive = Cut { ids, positions };
            let corners = primitive.clip(mesh.primitive, &planes);
            match part {
                Part::Inside => primitive.add(&corners, source as u32, gauge, &mut stretch),
                Part::Meeting if !corners.is_empty() => stretch.keep_whole(cluster, member),
                Part::Near => stretch.keep_whole(cluster, member),
                _ => {}
            }
        }
    }
    let stretches = vec![stretch];
    Ok(Gathered {
        stretches,
        cut,
        dropped,
    }
    .finish(mesh.len()))
}

struct Cut {
    ids: [u32; 3],
    positions: [DVec4; 3],
}

impl Cut {
    fn clip(&self, primitive: Primitive, planes: &[DVec4]) -> Vec<WeightedCorner> {
        let vertex = |k: usize| WeightedCorner {
            position: self.positions[k],
            weights: DVec3::AXES[k],
            planes: 0,
        };
        let mut corners: Vec<WeightedCorner> = (0..primitive.corners()).map(vertex).collect();
        for (index, &plane) in planes.iter().enumerate() {
            let distance = |corner: &WeightedCorner| self.distance(corner, plane);
            let cut =
                |from: &WeightedCorner, to: &WeightedCorner| self.cut(from, to, plane, 1 << index);
            corners = match corners[..] {
                [start, end] => match [distance(&start), distance(&end)] {
                    [a, b] if a >= 0.0 && b >= 0.0 => corners,
                    [a, _] if a > 0.0 => vec![start, cut(&start, &end)],
                    [_, b] if b > 0.0 => vec![cut(&start, &end), end],
                    _ => vec![],
                },
                _ => clip_by(&corners, distance, cut),
            };
        }
        corners
    }

    fn distance(&self, corner: &WeightedCorner, plane: DVec4) -> f64 {
        let distance = plane.dot(corner.position);
        let terms = |k: usize| {
            f64::from(corner.weights[k] > 0.0) * plane.abs().dot(self.positions[k].abs())
        };
        let terms = terms(0).max(terms(1)).max(terms(2));
        let lost = corner.planes != 0 && distance.abs() <= ROUNDING * terms;
        if lost { 0.0 } else { distance }
    }

    /// A cut on an edge of the primitive comes from that edge's own ends, in order of position, so
    /// that the neighbour's has the same bits.
    fn cut(
        &self,
        from: &WeightedCorner,
        to: &WeightedCorner,
        plane: DVec4,
        bit: u32,
    ) -> WeightedCorner {
        let planes = from.planes & to.planes | bit;
        let [(from, from_weights), (to, to_weights)] = match self.edge_of(from.weights + to.weights)
        {
            Some(edge) => edge.map(|k| (self.positions[k], DVec3::AXES[k])),
            None => [from, to].map(|corner| (corner.position, corner.weights)),
        };
        let t = plane.dot(from) / (plane.dot(from) - plane.dot(to));
        WeightedCorner {
            position: from + t * (to - from),
            // A weight must not round to zero, or the corner would be taken for a vertex of the primitive.
            weights: from_weights * (1.0 - t).max(f64::EPSILON) + to_weights * t.max(f64::EPSILON),
            planes,
        }
    }

    /// The two vertices that have a share, in order of position, if there are just two.
    fn edge_of(&self, weights: DVec3) -> Option<[usize; 2]> {
        let sharing: Vec<usize> = (0..3).filter(|&k| weights[k] > 0.0).collect();
        let [a, b] = sharing.try_into().ok()?;
        let in_order = self.positions[a].to_array() < self.positions[b].to_array();
        Some(if in_order { [a, b] } else { [b, a] })
    }

    fn add(
        &self,
        corners: &[WeightedCorner],
        source: u32,
        gauge: &Gauge<'_>,
        stretch: &mut Stretch,
    ) {
        let mesh = gauge.mesh;
        let number = |corner: &WeightedCorner| {
            if corner.planes == 0 {
                return self.ids[corner.weights.max_position()];
            }
            let blend = match self.edge_of(corner.weights) {
                Some([a, b]) => Blend::on_edge(self.ids[a], self.ids[b], corner.weights[b] as f32),
                None => Blend {
                    vertices: self.ids,
                    weights: corner.weights.as_vec3().to_array(),
                },
            };
            stretch.add_exact_vertex(gauge, corner.position, corner.planes, blend)
        };
        let mut ids: Vec<u32> = corners.iter().map(number).collect();

        // Two cuts of one edge can round to one vertex.
        let vertex = |id: u32| {
            (id as usize)
                .checked_sub(mesh.points.len)
                .map(|new| stretch.vertices[new])
        };
        let same = |a: u32, b: u32| vertex(a).is_some() && vertex(a) == vertex(b);
        ids.dedup_by(|a, b| same(*a, *b));
        if ids.len() > 1 && same(ids[0], ids[ids.len() - 1]) {
            ids.pop();
        }

        match (mesh.primitive, &ids[..]) {
            (Primitive::Lines, &[start, end]) => stretch.add_piece(source, [start, end, end]),
            (_, [hub, rest @ ..]) => {
                for pair in rest.windows(2) {
                    stretch.add_piece(source, [*hub, pair[0], pair[1]]);
                }
            }
            _ => {}
        }
    }
}
