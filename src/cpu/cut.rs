//! Stage 3: cuts one primitive that the outcodes could not settle. The twin of `shaders/cut.wgsl`.
//!
//! A triangle's three edges are clipped first, each on its own, which keeps neighbours watertight.
//! Where the triangle's border then leaves the volume there is a *gap*, which passes one to three outside
//! vertices. Sutherland–Hodgman finds the path across each gap, along the volume's walls.
//! The inside is a fan over the edges and paths. The outside is a strip between each path and the
//! vertices of its gap, so both sides have the same rim and neither has a T-junction.

use fearless_simd::{Level, Simd, dispatch};

use super::edge::{Edges, End, NONE, Vertex};
use super::path::{Path, PathCorner};
use super::precision::Coordinate;
use crate::geometry::columns::level;
use crate::geometry::strict::{product, quotient, total, within};
use crate::geometry::{Blend, Float, Gauge, Part, Primitive, Stretch, Vector, set_bits};

/// `T` is the mesh's precision.
pub(super) struct Cutter<'a, T: Float> {
    gauge: &'a Gauge<'a>,
    polygon: Path<T>,
    level: Level,
}

impl<'a, T: Coordinate> Cutter<'a, T> {
    pub fn new(gauge: &'a Gauge<'a>) -> Self {
        Self {
            gauge,
            polygon: Path::new(),
            level: level(),
        }
    }

    /// Adds one part of a primitive, with these vertices and outcodes, to a stretch.
    #[inline(always)]
    pub fn cut(
        &mut self,
        source: u32,
        ids: [u32; 3],
        codes: [u32; 3],
        part: Part,
        stretch: &mut Stretch,
    ) {
        dispatch!(self.level, simd => self.cut_with(simd, source, ids, codes, part, stretch));
    }

    #[inline(always)]
    fn cut_with<S: Simd>(
        &mut self,
        simd: S,
        source: u32,
        ids: [u32; 3],
        codes: [u32; 3],
        part: Part,
        stretch: &mut Stretch,
    ) {
        let gauge = self.gauge;
        let mut cut = Cut {
            gauge,
            stretch,
            source,
            part,
            vertices: [
                Vertex::new(gauge, ids[0], codes[0]),
                Vertex::new(gauge, ids[1], codes[1]),
                Vertex::new(gauge, ids[2], codes[2]),
            ],
            fan: [NONE; 2],
        };
        let edges = Edges::new(simd, &cut.vertices, gauge);
        match gauge.mesh.primitive {
            Primitive::Triangles => cut.triangle(&edges, &mut self.polygon),
            _ => cut.line(&edges),
        }
    }
}

/// The outside vertices that the border passes between leaving the volume and entering it again.
#[derive(Clone, Copy)]
struct Gap<T: Float> {
    first_vertex: usize,
    vertex_count: usize,
    /// Where it leaves and enters, unless no edge meets the volume.
    ends: Option<[(u32, PathCorner<T>); 2]>,
}

impl<T: Float> Gap<T> {
    fn pins(&self) -> Option<[PathCorner<T>; 2]> {
        self.ends.map(|[(_, leave), (_, enter)]| [leave, enter])
    }
}

struct Cut<'a, T: Float> {
    gauge: &'a Gauge<'a>,
    stretch: &'a mut Stretch,
    source: u32,
    part: Part,
    vertices: [Vertex<T>; 3],
    /// The inside fan's hub, and its latest corner.
    fan: [u32; 2],
}

impl<T: Coordinate> Cut<'_, T> {
    fn line(&mut self, edges: &Edges<impl Simd, T>) {
        let [start, end] = [self.vertices[0].id, self.vertices[1].id];
        let span = Some(self.edge(edges, 0)).filter(|[enter, leave]| enter != leave);
        let pieces = match (self.part, span) {
            (Part::Inside, Some(span)) => [Some(span), None],
            (Part::Outside, Some([enter, leave])) => [
                (start != enter).then_some([start, enter]),
                (leave != end).then_some([leave, end]),
            ],
            (Part::Outside, None) => [Some([start, end]), None],
            _ => [None, None],
        };
        for [from, to] in pieces.into_iter().flatten() {
            self.add_piece([from, to, to]);
        }
    }

    #[inline(always)]
    fn triangle(&mut self, edges: &Edges<impl Simd, T>, polygon: &mut Path<T>) {
        let spans = [
            self.edge(edges, 0),
            self.edge(edges, 1),
            self.edge(edges, 2),
        ];
        if spans[0][0] & spans[1][0] & spans[2][0] == NONE {
            let all_round = Gap {
                first_vertex: 0,
                vertex_count: 3,
                ends: None,
            };
            self.find_path(all_round, polygon);
            return self.cross(all_round, polygon);
        }
        self.walk_edge::<0>(edges, &spans, polygon);
        self.walk_edge::<1>(edges, &spans, polygon);
        self.walk_edge::<2>(edges, &spans, polygon);
    }

    /// Walks what is left of one edge, and then the path across the gap after it, if there is one.
    #[inline(always)]
    fn walk_edge<const EDGE: usize>(
        &mut self,
        edges: &Edges<impl Simd, T>,
        spans: &[[u32; 2]; 3],
        polygon: &mut Path<T>,
    ) {
        let [enter, leave] = spans[EDGE];
        if enter == NONE {
            return;
        }
        self.extend_fan(enter);
        self.extend_fan(leave);
        let mut behind = self.vertex(EDGE + 1).outcode;
        if behind == 0 {
            return;
        }
        // The gap ends at the next edge that meets the volume, which may be this one again.
        let (mut steps, mut next) = (1, (EDGE + 1) % 3);
        for later in [(EDGE + 2) % 3, EDGE] {
            if spans[next][0] == NONE {
                (steps, next, behind) = (steps + 1, later, behind & self.vertices[later].outcode);
            }
        }
        let entry = spans[next][0];

        // Most gaps are behind one plane, and the path is the straight line between their ends.
        let is_straight = behind & edges.planes(EDGE, 1) & edges.planes(next, 0) != 0;
        match self.part {
            Part::Inside if is_straight => {}
            Part::Rim if is_straight && leave == entry => {}
            Part::Rim if is_straight => self.add_piece([leave, entry, entry]),
            _ => {
                let gap = Gap {
                    first_vertex: EDGE + 1,
                    vertex_count: steps,
                    ends: Some([
                        pin(EDGE, edges.end(EDGE, 1, leave)),
                        pin(next, edges.end(next, 0, entry)),
                    ]),
                };
                match is_straight {
                    true => polygon.reset(gap.pins(), std::iter::empty()),
                    false => self.find_path(gap, polygon),
                }
                self.cross(gap, polygon);
            }
        }
    }

    /// Leaves the path across a gap in `polygon`.
    fn find_path(&self, gap: Gap<T>, polygon: &mut Path<T>) {
        let passed = gap.first_vertex..gap.first_vertex + gap.vertex_count;
        let corner = |vertex: usize| PathCorner {
            weights: T::Vector::AXES[vertex % 3],
            planes: 0,
        };
        polygon.reset(gap.pins(), passed.map(corner));
        let [a, b, c] = &self.vertices;
        let columns = T::Vector::columns([a.position, b.position, c.position]);
        for plane in set_bits(a.outcode | b.outcode | c.outcode) {
            let distances = T::distances(self.gauge, plane, [a.id, b.id, c.id], &columns);
            polygon.clip(1 << plane, distances);
            if !polygon.has_free_corners() {
                break;
            }
        }
    }

    /// Walks the path across a gap, adding its corners and the pieces that rest on it.
    fn cross(&mut self, gap: Gap<T>, polygon: &Path<T>) {
        let path = polygon.corners();
        let (mut apex, mut steps_left) = (gap.first_vertex, gap.vertex_count - 1);
        let (mut previous, last, sides) = match gap.ends {
            Some([(leave, _), (enter, _)]) => (leave, enter, path.len() - 1),
            None if path.len() < 3 => {
                if self.part == Part::Outside {
                    self.add_piece(self.vertices.map(|vertex| vertex.id));
                }
                return;
            }
            None => {
                // A closed path: start at the first vertex behind its first side, and go all round.
                let behind = |vertex| self.is_behind(vertex, path[0].planes & path[1].planes);
                apex = (0..3).find(|&v| behind(v) && !behind(v + 2)).unwrap_or(0);
                steps_left = 3;
                let start = self.interior_vertex(path[0]);
                self.extend_fan(start);
                (start, start, path.len())
            }
        };

        for side in 1..=sides {
            let corner = path[side % path.len()];
            let id = if side == sides {
                last
            } else {
                self.interior_vertex(corner)
            };
            if id == previous {
                continue;
            }
            match self.part {
                Part::Inside | Part::Meeting | Part::Within | Part::Near => self.extend_fan(id),
                Part::Rim => self.add_piece([previous, id, id]),
                Part::Outside => {
                    // A side faces the vertices that are behind its plane: move on to the first.
                    let planes = path[side - 1].planes & corner.planes;
                    let steps = (0..=steps_left).find(|&step| self.is_behind(apex + step, planes));
                    let mut steps = steps.unwrap_or(0);
                    // A side that runs along the triangle's edge must not be joined to that edge's far
                    // end. The neighbour could do so too, and four faces would share the diagonal.
                    if side == 1 && self.shares_edge_with_far_end(gap, previous) {
                        steps = steps.min(gap.vertex_count - 2);
                    }
                    if side == sides
                        && apex == gap.first_vertex
                        && self.shares_edge_with_far_end(gap, id)
                    {
                        steps = steps.max(1);
                    }
                    self.turn_about(previous, apex, steps);
                    (apex, steps_left) = (apex + steps, steps_left - steps);
                    self.add_piece([previous, self.vertex(apex).id, id]);
                }
            }
            previous = id;
        }
        if self.part == Part::Outside {
            self.turn_about(previous, apex, steps_left);
        }
    }

    /// Whether one end of a gap is on an edge that leads to the vertex at the gap's other end.
    fn shares_edge_with_far_end(&self, gap: Gap<T>, end: u32) -> bool {
        let is_third_vertex = end == self.vertex(gap.first_vertex + 2).id;
        gap.ends.is_some() && (gap.vertex_count == 3 || gap.vertex_count == 2 && is_third_vertex)
    }

    /// Joins `steps` whole edges of the triangle, from vertex `from` on, to a corner of the path.
    fn turn_about(&mut self, corner: u32, from: usize, steps: usize) {
        for vertex in from..from + steps {
            self.add_piece([self.vertex(vertex).id, self.vertex(vertex + 1).id, corner]);
        }
    }

    #[inline(always)]
    fn extend_fan(&mut self, id: u32) {
        let [hub, latest] = self.fan;
        if self.part != Part::Inside || id == hub || id == latest {
            return;
        }
        if latest != NONE {
            self.add_piece([hub, latest, id]);
        }
        self.fan = if hub == NONE { [id, NONE] } else { [hub, id] };
    }

    #[inline(always)]
    fn edge(&mut self, edges: &Edges<impl Simd, T>, edge: usize) -> [u32; 2] {
        edges.clip(edge, &self.vertices, self.gauge, self.stretch)
    }

    fn interior_vertex(&mut self, corner: PathCorner<T>) -> u32 {
        let scale = quotient(T::ONE, total(corner.weights));
        let weights = product(corner.weights, T::Vector::splat(scale));
        let [a, b, c] = self.vertices.map(|vertex| vertex.position);
        let position = within([a, b, c], [weights[1], weights[2]].map(T::Vector::splat));
        let position = position.max(a.min(b).min(c)).min(a.max(b).max(c));
        let blend = Blend {
            vertices: self.vertices.map(|vertex| vertex.id),
            weights: [0, 1, 2].map(|corner| weights[corner].into() as f32),
        };
        let made = (position, corner.planes);
        dispatch!(Level::baseline(), simd => T::add_vertex(simd, self.gauge, self.stretch, made, blend))
    }

    #[inline(always)]
    fn add_piece(&mut self, corners: [u32; 3]) {
        self.stretch.add_piece(self.source, corners);
    }

    #[inline(always)]
    fn vertex(&self, index: usize) -> &Vertex<T> {
        &self.vertices[index % 3]
    }

    fn is_behind(&self, vertex: usize, planes: u32) -> bool {
        self.vertex(vertex).outcode & planes != 0
    }
}

/// An end of a clipped edge, as a corner of the triangle.
fn pin<T: Float>(edge: usize, end: End<T>) -> (u32, PathCorner<T>) {
    let [from, to] = end.weights.map(T::Vector::splat);
    let corner = PathCorner {
        weights: T::Vector::AXES[edge % 3] * from + T::Vector::AXES[(edge + 1) % 3] * to,
        planes: end.planes,
    };
    (end.id, corner)
}
