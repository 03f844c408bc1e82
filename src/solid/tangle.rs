//! Fills outlines that touch or cross themselves, which the quicker sweep gives up on.
//!
//! Their edges become constraints of a Delaunay triangulation, and each triangle is used as many times
//! as the outlines wind around it. An edge that crosses another, or passes through a vertex, is bent
//! through that point, and a triangle of no area fills the bend. So the border of the result is exactly
//! the outlines, vertex for vertex.

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle as Handle};
use spade::{
    ConstrainedDelaunayTriangulation, HasPosition, HierarchyHintGenerator, Intersection,
    LineIntersectionIterator, Point2, Triangulation,
};

use super::chain::{Chain, Edge};
use super::flat::Flat;
use crate::geometry::{Precision, distance_to_segment, orient};

/// Crossings to resolve for each edge of the outline, at most. Further ones are bridged by slivers
/// that may overlap, which bounds the time that a tangle takes.
const CROSSINGS_PER_EDGE: usize = 16;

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

pub(super) struct Tangle {
    /// Wound as the outline is.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices that it adds where edges cross. They are numbered after the known ones.
    pub crossings: Vec<DVec3>,
    /// Whether the outline runs clockwise around some of it.
    pub runs_backwards: bool,
}

pub(super) fn fill(flat: Flat<'_>, precision: Precision, outline: Chain) -> Tangle {
    let edges = outline.edges();
    let mut sheet = Sheet {
        axes: flat.axes,
        precision,
        positions: flat.positions,
        crossings: Vec::new(),
        mesh: ConstrainedDelaunayTriangulation::new(),
        counts: BTreeMap::new(),
        slivers: BTreeMap::new(),
    };
    let constrained = sheet
        .load(&edges)
        .and_then(|constraints| sheet.constrain(constraints));
    let inner = match constrained {
        Some(()) => {
            let steps = sheet.steps();
            sheet.fill(&steps)
        }
        // Spade refuses coordinates beyond 2²⁰¹. A fan still has the right border.
        None => {
            sheet.slivers.clear();
            for edge in &edges {
                sheet.bend([edge.from, edge.to], edges[0].from, edge.count);
            }
            Vec::new()
        }
    };
    Tangle {
        runs_backwards: inner.iter().any(|&(_, count)| count < 0),
        triangles: inner
            .into_iter()
            .chain(sheet.slivers)
            .flat_map(copies)
            .collect(),
        crossings: sheet.crossings,
    }
}

/// A triangle `count` times, and turned over if that is negative.
fn copies(([a, b, c], count): ([u32; 3], i32)) -> impl Iterator<Item = [u32; 3]> {
    let triangle = if count > 0 { [a, b, c] } else { [a, c, b] };
    std::iter::repeat_n(triangle, count.unsigned_abs() as usize)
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
    counts: BTreeMap<(Handle, Handle), i32>,
    /// How many times each triangle fills a bend. Its corners are in order, so that its reverse cancels it.
    slivers: BTreeMap<[u32; 3], i32>,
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
        let constraint = |&Edge { from, to, count }: &Edge| {
            let ends = [*nodes.get(&from)?, *nodes.get(&to)?];
            let [start, end] = ends.map(|node| self.vertex(node));
            self.bend([from, to], start, count);
            self.bend([start, to], end, count);
            Some((ends[0], ends[1], count))
        };
        edges.iter().map(constraint).collect()
    }

    fn vertex(&self, node: Handle) -> u32 {
        self.mesh.vertex(node).data().vertex
    }

    fn ends(&self, edge: FixedDirectedEdgeHandle) -> [Handle; 2] {
        self.mesh
            .directed_edge(edge)
            .vertices()
            .map(|node| node.fix())
    }

    /// How far a node is from a line, times that line's length.
    fn offset(&self, node: Handle, [from, to]: [Handle; 2]) -> f64 {
        let point = |node: Handle| <[f64; 2]>::from(self.mesh.vertex(node).position()).into();
        orient(point(from), point(to), point(node)).abs()
    }

    /// Notes that `count` copies of an edge now go by way of a third vertex.
    fn bend(&mut self, [from, to]: [u32; 2], through: u32, count: i32) {
        let mut corners = [from, to, through];
        let swaps =
            usize::from(from > to) + usize::from(from > through) + usize::from(to > through);
        corners.sort_unstable();
        if corners[0] != corners[1] && corners[1] != corners[2] {
            *self.slivers.entry(corners).or_default() += [count, -count][swaps % 2];
        }
    }

    /// The two halves of a constraint that is bent through a node.
    fn halves(&mut self, (from, to, count): Constraint, node: Handle) -> [Constraint; 2] {
        let ends = [from, to].map(|end| self.vertex(end));
        self.bend(ends, self.vertex(node), count);
        [(from, node, count), (node, to, count)]
    }

    fn constrain(&mut self, mut to_do: Vec<Constraint>) -> Option<()> {
        // Two edges that run together but for rounding could be bent through each other's ends for ever.
        let mut met = FxHashSet::default();
        let mut crossings_left = CROSSINGS_PER_EDGE * to_do.len();
        while let Some((from, to, count)) = to_do.pop() {
            if from == to || count == 0 {
                continue;
            }
            match self.obstacle(from, to) {
                Some(Obstacle::Node(node)) => to_do.extend(self.halves((from, to, count), node)),
                Some(Obstacle::Constraint(edge))
                    if crossings_left > 0 && met.insert((from, to, self.ends(edge))) =>
                {
                    crossings_left -= 1;
                    let [start, end] = self.ends(edge);
                    self.mesh.remove_constraint_edge(edge.as_undirected());
                    let other = self.count(start, end, 0);
                    self.count(start, end, -other);
                    let node = self.meeting([from, to], [start, end])?;
                    to_do.extend(self.halves((start, end, other), node));
                    to_do.extend(self.halves((from, to, count), node));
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
        let at = |node: Handle| self.position(self.vertex(node));
        let side = |node| self.offset(node, second);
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
    /// to its left.
    fn steps(&mut self) -> Vec<i32> {
        let mut steps = vec![0; self.mesh.num_directed_edges()];
        for ((from, to), count) in std::mem::take(&mut self.counts) {
            for edge in (count != 0)
                .then(|| self.route(from, to))
                .into_iter()
                .flatten()
            {
                steps[edge.index()] += count;
                steps[edge.rev().index()] -= count;
                let [start, end] = self.ends(edge);
                self.halves((start, to, count), end);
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
                    let [start, end] = self.ends(edge.fix());
                    let is_nearer = self.offset(end, [from, to]) < self.offset(start, [from, to]);
                    if is_nearer { end } else { start }
                }
            });
        let nodes: Vec<Handle> = [from].into_iter().chain(passed).chain([to]).collect();
        nodes
            .windows(2)
            .filter_map(|pair| edge(pair[0], pair[1]))
            .collect()
    }

    /// Spreads the winding number inwards from the hull, and returns each triangle with its own.
    fn fill(&self, steps: &[i32]) -> Vec<([u32; 3], i32)> {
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
            triangles.push((face.vertices().map(|node| node.data().vertex), winding));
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
