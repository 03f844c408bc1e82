//! Fills outlines that touch or cross themselves, which the quicker sweep gives up on.
//!
//! Their edges become constraints of a Delaunay triangulation, and each triangle is used as many times
//! as the outlines wind around it. Where an edge could not become one edge of the triangulation,
//! because it crosses another or passes through a vertex, triangles of no area join the two. So the
//! border of the result is exactly the outlines, vertex for vertex.

use glam::DVec3;
use rustc_hash::FxHashMap;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle as Handle};
use spade::{
    ConstrainedDelaunayTriangulation, HasPosition, HierarchyHintGenerator, Intersection,
    LineIntersectionIterator, Point2, Triangulation,
};

use super::chain::{Chain, Edge};
use super::flat::{Flat, orient};
use crate::geometry::{Precision, distance_to_segment};

/// Crossings to resolve for each edge of the outline, at most. Further ones are bridged by slivers
/// that may overlap, which bounds the time that a tangle takes.
const CROSSINGS_PER_EDGE: usize = 16;

/// A sliver seldom has more corners than this, and the limit keeps a long one from taking quadratic time.
const EARS_TRIED: usize = 32;

struct Node {
    point: Point2<f64>,
    vertex: u32,
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.point
    }
}

/// The triangles, wound as the outline is, and the vertices that it adds where edges cross. Those are
/// numbered after `flat`'s.
pub(super) fn fill(
    flat: Flat<'_>,
    precision: Precision,
    outline: Chain,
) -> (Vec<[u32; 3]>, Vec<DVec3>) {
    let edges = outline.edges();
    let mut sheet = Sheet {
        axes: flat.axes,
        precision,
        positions: flat.positions,
        crossings: Vec::new(),
        mesh: ConstrainedDelaunayTriangulation::new(),
        counts: FxHashMap::default(),
    };
    // Should spade refuse a point, the slivers below close whatever is left.
    sheet
        .load(&edges)
        .and_then(|constraints| sheet.constrain(constraints));

    let mut left_over = Chain::default();
    edges
        .iter()
        .for_each(|edge| left_over.add(edge.from, edge.to, edge.count));
    let steps = sheet.steps(&mut left_over);
    let mut triangles = sheet.fill(&steps);
    for sliver in left_over.walks().loops {
        sheet.fill_sliver(sliver, &mut triangles);
    }
    (triangles, sheet.crossings)
}

type Constraint = (Handle, Handle, i32);

struct Sheet<'a> {
    axes: [usize; 2],
    precision: Precision,
    positions: &'a [DVec3],
    /// Vertices made where edges cross, numbered after `positions`.
    crossings: Vec<DVec3>,
    mesh: ConstrainedDelaunayTriangulation<Node, (), (), (), HierarchyHintGenerator<f64>>,
    /// How many times the outline runs from one node to another, the lower one first.
    counts: FxHashMap<(Handle, Handle), i32>,
}

impl Sheet<'_> {
    fn position(&self, vertex: u32) -> DVec3 {
        let known = self.positions.get(vertex as usize).copied();
        known.unwrap_or_else(|| self.crossings[vertex as usize - self.positions.len()])
    }

    fn node(&self, vertex: u32) -> Node {
        let [x, y] = self.axes.map(|axis| self.position(vertex)[axis] + 0.0);
        let point = spade::mitigate_underflow(Point2::new(x, y));
        Node { point, vertex }
    }

    /// Triangulates the outline's vertices. Those that project to one point become one node.
    fn load(&mut self, edges: &[Edge]) -> Option<Vec<Constraint>> {
        // In a scattered order, the expected time is n log n. A sweep, or the order of the outline,
        // takes quadratic time on a smooth curve, which most outlines are.
        let mut vertices: Vec<u32> = edges.iter().map(|edge| edge.from).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices.sort_by_key(|&vertex| scrambled(vertex));
        // Points in a row make no triangle, and are slow to search. Start with the four extremes.
        for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let along = |&vertex: &u32| sign * self.position(vertex)[self.axes[axis]];
            let extreme = vertices
                .iter()
                .max_by(|a, b| along(a).total_cmp(&along(b)))?;
            self.mesh.insert(self.node(*extreme)).ok()?;
        }
        let insert = |vertex: u32| Some((vertex, self.mesh.insert(self.node(vertex)).ok()?));
        let nodes: FxHashMap<u32, Handle> =
            vertices.into_iter().map(insert).collect::<Option<_>>()?;
        let constraint =
            |edge: &Edge| Some((*nodes.get(&edge.from)?, *nodes.get(&edge.to)?, edge.count));
        edges.iter().map(constraint).collect()
    }

    fn constrain(&mut self, mut to_do: Vec<Constraint>) -> Option<()> {
        let mut crossings_left = CROSSINGS_PER_EDGE * to_do.len();
        while let Some((from, to, count)) = to_do.pop() {
            if from == to || count == 0 {
                continue;
            }
            match self.obstacle(from, to) {
                Some(Obstacle::Node(node)) => {
                    to_do.extend([(from, node, count), (node, to, count)])
                }
                Some(Obstacle::Constraint(edge)) if crossings_left > 0 => {
                    crossings_left -= 1;
                    let [start, end] = self
                        .mesh
                        .directed_edge(edge)
                        .vertices()
                        .map(|node| node.fix());
                    self.mesh.remove_constraint_edge(edge.as_undirected());
                    let other = self.count(start, end, 0);
                    self.count(start, end, -other);
                    let node = self.meeting([from, to], [start, end])?;
                    to_do.extend([
                        (start, node, other),
                        (node, end, other),
                        (from, node, count),
                        (node, to, count),
                    ]);
                }
                obstacle => {
                    if obstacle.is_none() {
                        self.mesh.add_constraint(from, to);
                    }
                    self.count(from, to, count);
                }
            }
        }
        Some(())
    }

    /// Adds to the count from one node to another, and returns it.
    fn count(&mut self, from: Handle, to: Handle, more: i32) -> i32 {
        let (key, sign) = if from < to {
            ((from, to), 1)
        } else {
            ((to, from), -1)
        };
        let count = self.counts.entry(key).or_default();
        *count += sign * more;
        sign * *count
    }

    /// The first thing in the way of a straight edge.
    fn obstacle(&self, from: Handle, to: Handle) -> Option<Obstacle> {
        if self.mesh.get_edge_from_neighbors(from, to).is_some() {
            return None;
        }
        LineIntersectionIterator::new_from_handles(&self.mesh, from, to).find_map(|met| match met {
            Intersection::VertexIntersection(node) if ![from, to].contains(&node.fix()) => {
                Some(Obstacle::Node(node.fix()))
            }
            Intersection::EdgeIntersection(edge) if edge.is_constraint_edge() => {
                Some(Obstacle::Constraint(edge.fix()))
            }
            _ => None,
        })
    }

    /// A node where two segments cross: one of their own ends, if that is there but for rounding.
    fn meeting(&mut self, first: [Handle; 2], second: [Handle; 2]) -> Option<Handle> {
        let at = |node: Handle| self.position(self.mesh.vertex(node).data().vertex);
        let side = |node: Handle| {
            let point = |node: Handle| <[f64; 2]>::from(self.mesh.vertex(node).position()).into();
            orient(point(second[0]), point(second[1]), point(node)).abs()
        };
        let t = side(first[0]) / (side(first[0]) + side(first[1])).max(f64::MIN_POSITIVE);
        let point = at(first[0]).lerp(at(first[1]), t);

        // How far each end is from the other segment. Bending that one through it moves it no more.
        let gap =
            |end: Handle, other: [Handle; 2]| (distance_to_segment(at(end), other.map(at)), end);
        let gaps = [
            gap(first[0], second),
            gap(first[1], second),
            gap(second[0], first),
            gap(second[1], first),
        ];
        let (gap, end) = gaps.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        if gap <= 4.0 * self.precision.epsilon() * point.abs().max_element() {
            return Some(end);
        }
        self.crossings.push(self.precision.round(point));
        let node = self.node((self.positions.len() + self.crossings.len() - 1) as u32);
        match self.mesh.locate_vertex(node.point) {
            Some(known) => Some(known.fix()),
            None => self.mesh.insert(node).ok(),
        }
    }

    /// How the winding number rises across each directed edge of the triangulation, from its right
    /// to its left. Takes those edges out of `left_over`.
    fn steps(&self, left_over: &mut Chain) -> Vec<i32> {
        let mut steps = vec![0; self.mesh.num_directed_edges()];
        for (&(from, to), &count) in self.counts.iter().filter(|(_, count)| **count != 0) {
            for edge in self.route(from, to) {
                steps[edge.index()] += count;
                steps[edge.rev().index()] -= count;
                let [from, to] = self
                    .mesh
                    .directed_edge(edge)
                    .vertices()
                    .map(|node| node.data().vertex);
                left_over.add(to, from, count);
            }
        }
        steps
    }

    /// Edges of the triangulation that lead from one node to another, close to the straight line.
    fn route(&self, from: Handle, to: Handle) -> Vec<FixedDirectedEdgeHandle> {
        let edge = |from, to| {
            self.mesh
                .get_edge_from_neighbors(from, to)
                .map(|edge| edge.fix())
        };
        if let Some(edge) = edge(from, to) {
            return vec![edge];
        }
        // One after another, these are the same node or two corners of one triangle.
        let passed =
            LineIntersectionIterator::new_from_handles(&self.mesh, from, to).map(|met| match met {
                Intersection::VertexIntersection(node) => node.fix(),
                Intersection::EdgeIntersection(edge) | Intersection::EdgeOverlap(edge) => {
                    edge.from().fix()
                }
            });
        let nodes: Vec<Handle> = [from].into_iter().chain(passed).chain([to]).collect();
        nodes
            .windows(2)
            .filter_map(|pair| edge(pair[0], pair[1]))
            .collect()
    }

    /// Fills a loop of no area, by taking off its smallest ear each time. Any other order could make two
    /// large triangles that lie back to back.
    fn fill_sliver(&self, mut sliver: Vec<u32>, triangles: &mut Vec<[u32; 3]>) {
        while sliver.len() >= 3 {
            let count = sliver.len();
            let ear =
                |tip: usize| [tip + count - 1, tip, tip + 1].map(|corner| sliver[corner % count]);
            let area = |&tip: &usize| {
                let [a, b, c] = ear(tip).map(|vertex| self.position(vertex));
                (b - a).cross(c - a).length_squared()
            };
            let tips = (0..count).rev().take(EARS_TRIED);
            let tip = tips.min_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or(0);
            triangles.push(ear(tip));
            sliver.remove(tip);
        }
    }

    /// Spreads the winding number inwards from the hull, and takes each triangle that many times.
    fn fill(&self, steps: &[i32]) -> Vec<[u32; 3]> {
        let mut visited = vec![false; self.mesh.num_all_faces()];
        let mut to_do: Vec<_> = self
            .mesh
            .convex_hull()
            .map(|edge| (edge.rev(), 0))
            .collect();
        let mut triangles = Vec::new();
        while let Some((edge, behind)) = to_do.pop() {
            let Some(face) = edge.face().as_inner() else {
                continue;
            };
            if std::mem::replace(&mut visited[face.index()], true) {
                continue;
            }
            let winding = behind + steps[edge.index()];
            let [a, b, c] = face.vertices().map(|node| node.data().vertex);
            let triangle = if winding > 0 { [a, b, c] } else { [a, c, b] };
            triangles.extend(std::iter::repeat_n(
                triangle,
                winding.unsigned_abs() as usize,
            ));
            to_do.extend([edge.next(), edge.prev()].map(|edge| (edge.rev(), winding)));
        }
        triangles
    }
}

enum Obstacle {
    Node(Handle),
    Constraint(FixedDirectedEdgeHandle),
}

/// A number's place in an order that looks random, and is the same on every system.
fn scrambled(number: u32) -> u32 {
    const GOLDEN_RATIO: u32 = 0x9e37_79b9;
    let mixed = number.wrapping_mul(GOLDEN_RATIO);
    (mixed ^ mixed >> 16).wrapping_mul(GOLDEN_RATIO)
}
