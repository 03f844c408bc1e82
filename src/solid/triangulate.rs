//! Fills a closed outline in one plane with triangles whose boundary is exactly that outline.
//!
//! The outline's edges become constraints of a Delaunay triangulation, and each triangle is used as
//! many times as the outline winds around it. Wherever an edge could not become one edge of the
//! triangulation (rounding made it cross another, or pass through a vertex), slivers join the two.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle as Handle};
use spade::{
    ConstrainedDelaunayTriangulation, HasPosition, HierarchyHintGenerator, Intersection,
    LineIntersectionIterator, Point2, Triangulation,
};

use super::chain::{Chain, Edge};

/// Crossings to resolve for each edge of the outline, at most. Further ones are bridged by slivers
/// that may overlap, which bounds the time that a tangle takes.
const CROSSINGS_PER_EDGE: usize = 16;

/// Layers of cap on one spot, at most, from bodies that overlap. More is no solid, and is left open.
const MOST_LAYERS: i32 = 64;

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

/// The triangles, wound as the outline is. None if it is too tangled to be a solid's.
pub(super) fn triangulate(
    outline: Chain,
    normal: DVec3,
    positions: &[Vec3],
) -> Option<Vec<[Vec3; 3]>> {
    let edges = outline.edges();
    // Dropping a coordinate is exact, so the predicates see the true vertices.
    let axis = normal.abs().max_position();
    let mut sheet = Sheet {
        axes: [(axis + 1) % 3, (axis + 2) % 3],
        positions,
        crossings: Vec::new(),
        mesh: ConstrainedDelaunayTriangulation::new(),
        counts: FxHashMap::default(),
    };
    let constraints = sheet.load(&edges)?;
    sheet.constrain(constraints)?;

    let mut left_over = Chain::default();
    edges
        .iter()
        .for_each(|edge| left_over.add(edge.from, edge.to, edge.count));
    let steps = sheet.steps(&mut left_over);
    let mut triangles = sheet.fill(&steps)?;
    for sliver in left_over.walks().loops {
        triangles.extend(
            sliver[1..]
                .windows(2)
                .map(|pair| [sliver[0], pair[0], pair[1]]),
        );
    }
    Some(
        triangles
            .iter()
            .map(|corners| corners.map(|vertex| sheet.position(vertex)))
            .collect(),
    )
}

type Constraint = (Handle, Handle, i32);

struct Sheet<'a> {
    axes: [usize; 2],
    positions: &'a [Vec3],
    /// Vertices made where edges cross, numbered after `positions`.
    crossings: Vec<Vec3>,
    mesh: ConstrainedDelaunayTriangulation<Node, (), (), (), HierarchyHintGenerator<f64>>,
    /// How many times the outline runs from one node to another, the lower one first.
    counts: FxHashMap<(Handle, Handle), i32>,
}

impl Sheet<'_> {
    fn position(&self, vertex: u32) -> Vec3 {
        let known = self.positions.get(vertex as usize).copied();
        known.unwrap_or_else(|| self.crossings[vertex as usize - self.positions.len()])
    }

    fn node(&self, vertex: u32) -> Node {
        let [x, y] = self
            .axes
            .map(|axis| f64::from(self.position(vertex)[axis]) + 0.0);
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
        fastrand::Rng::with_seed(1).shuffle(&mut vertices);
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
        let at = |node: Handle| {
            self.position(self.mesh.vertex(node).data().vertex)
                .as_dvec3()
        };
        let side = |node: Handle| {
            let coord = |node: Handle| {
                let Point2 { x, y } = self.mesh.vertex(node).position();
                robust::Coord { x, y }
            };
            robust::orient2d(coord(second[0]), coord(second[1]), coord(node)).abs()
        };
        let t = side(first[0]) / (side(first[0]) + side(first[1])).max(f64::MIN_POSITIVE);
        let point = at(first[0]).lerp(at(first[1]), t);

        // How far each end is from the other segment. Bending that one through it moves it no more.
        let gap = |end: Handle, [from, to]: [Handle; 2]| {
            let (from, to) = (at(from), at(to));
            let t = (at(end) - from).dot(to - from) / from.distance_squared(to);
            (at(end).distance(from.lerp(to, t.clamp(0.0, 1.0))), end)
        };
        let gaps = [
            gap(first[0], second),
            gap(first[1], second),
            gap(second[0], first),
            gap(second[1], first),
        ];
        let (gap, end) = gaps.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        if gap <= 4.0 * f64::from(f32::EPSILON) * point.abs().max_element() {
            return Some(end);
        }
        self.crossings.push(point.as_vec3());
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

    /// Spreads the winding number inwards from the hull, and takes each triangle that many times.
    fn fill(&self, steps: &[i32]) -> Option<Vec<[u32; 3]>> {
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
            if winding.abs() > MOST_LAYERS {
                return None;
            }
            let [a, b, c] = face.vertices().map(|node| node.data().vertex);
            let triangle = if winding > 0 { [a, b, c] } else { [a, c, b] };
            triangles.extend(std::iter::repeat_n(
                triangle,
                winding.unsigned_abs() as usize,
            ));
            to_do.extend([edge.next(), edge.prev()].map(|edge| (edge.rev(), winding)));
        }
        Some(triangles)
    }
}

enum Obstacle {
    Node(Handle),
    Constraint(FixedDirectedEdgeHandle),
}
