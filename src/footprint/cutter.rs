//! Cuts one primitive by the outline, and makes the new vertices.

mod leaning;
mod upright;

use glam::{BVec2, DVec2, DVec3};

use super::contacts::{Contacts, Course, Stop, side};
use crate::geometry::{
    Blend, Keep, MeshData, NewVertex, Part, Primitive, Stretch, View, orient, orient_closely, shift,
};
use crate::planar::{Place, Plan};

/// A corner of the primitive's pieces. The first three are its own vertices.
#[derive(Clone, Copy)]
struct Node {
    /// Its number in the stretch.
    corner: u32,
    place: Option<Place>,
    /// A bit for each of the triangle's sides that it is on. Side `k` leaves vertex `k`.
    sides: u8,
}

/// What one thread has cut.
#[derive(Default)]
pub(super) struct Pieces {
    /// The inside's, the outside's and the rim's, in the order of [`Part`]. The first has the new vertices of all three.
    pub stretches: [Stretch; 3],
    /// The triangles that meet the outline other than by crossing its edges.
    pub touching: Vec<u32>,
}

pub(super) struct Cutter<'a> {
    mesh: &'a MeshData<'a>,
    view: View,
    /// Whether each of the three parts is wanted. With the rim, a face in a wall goes with the solid behind it.
    wanted: [bool; 3],
    contacts: Contacts<'a>,
    pub pieces: Pieces,
    /// The latest primitive that was clear of the outline, and its side.
    clear: Option<([u32; 3], Keep)>,
    /// The primitive in hand.
    source: u32,
    vertices: [u32; 3],
    nodes: Vec<Node>,
    /// One for each node, rounded.
    positions: Vec<DVec3>,
    stops: Vec<Stop>,
    room: leaning::Room,
}

impl<'a> Cutter<'a> {
    pub fn new(mesh: &'a MeshData<'a>, plan: &'a Plan, view: View, parts: &[Part]) -> Self {
        Self {
            mesh,
            view,
            wanted: [Part::Inside, Part::Outside, Part::Rim].map(|part| parts.contains(&part)),
            contacts: Contacts::new(plan),
            pieces: Pieces::default(),
            clear: None,
            source: 0,
            vertices: [0; 3],
            nodes: Vec::new(),
            positions: Vec::new(),
            stops: Vec::new(),
            room: leaning::Room::default(),
        }
    }

    /// Adds the pieces of a primitive whose vertices are finite, or returns the side that has it whole.
    pub fn cut(&mut self, source: u32, vertices: [u32; 3]) -> Option<Keep> {
        let (mesh, view) = (self.mesh, &self.view);
        let positions = [
            mesh.position(vertices[0]),
            mesh.position(vertices[1]),
            mesh.position(vertices[2]),
        ];
        let points @ [a, b, c] = [
            view.flat(positions[0]),
            view.flat(positions[1]),
            view.flat(positions[2]),
        ];
        if mesh.primitive == Primitive::Points {
            return Some(side(self.contacts.plan.contains(a)));
        }
        let known = self.contacts.look_at(points);
        if self.contacts.near.is_empty() {
            let beside = self
                .clear
                .filter(|(last, _)| vertices.iter().any(|own| last.contains(own)));
            let known = known.or(beside.map(|(_, side)| side));
            let side = known.unwrap_or_else(|| side(self.contacts.plan.contains(a)));
            self.clear = Some((vertices, side));
            return Some(side);
        }

        (self.source, self.vertices) = (source, vertices);
        self.positions.clear();
        self.positions.extend_from_slice(&positions);
        self.nodes.clear();
        for (corner, sides) in vertices.into_iter().zip([0b101, 0b011, 0b110]) {
            self.nodes.push(Node {
                corner,
                place: None,
                sides,
            });
        }
        if let Some(lone) = self
            .contacts
            .lone_vertex()
            .filter(|_| mesh.primitive == Primitive::Triangles)
        {
            self.cut_off(lone);
            return None;
        }
        for (vertex, node) in self.nodes.iter_mut().enumerate() {
            node.place = self.contacts.place_of(vertex);
        }
        match orient(a, b, c) {
            _ if self.mesh.primitive == Primitive::Lines => self.cut_line(),
            0.0 => self.cut_upright(),
            area => self.cut_leaning(area > 0.0),
        }
    }

    /// Nearly always, one edge of the outline goes right across a triangle, as a plane would.
    fn cut_off(&mut self, lone: usize) {
        let (near, [next, last]) = (&self.contacts.near[0], [(lone + 1) % 3, (lone + 2) % 3]);
        let is_inside = near.lefts[lone] > 0.0;
        let stop = Stop {
            place: Place::Edge(near.number),
            near: 0,
            course: Course::Inside,
        };
        let (first, second) = (
            self.add_stop([lone, next], stop),
            self.add_stop([last, lone], stop),
        );
        self.add_fan(side(is_inside), &[lone as u32, first, second]);
        self.add_fan(side(!is_inside), &[first, next as u32, last as u32, second]);
        self.add_rim(if is_inside {
            [first, second]
        } else {
            [second, first]
        });
    }

    fn cut_line(&mut self) -> Option<Keep> {
        let (mut from, mut kept) = (0, side(self.first_course([0, 1]) != Course::Outside));
        self.contacts.stops([0, 1], &mut self.stops);
        for stop in 0..self.stops.len() {
            let next = side(self.stops[stop].course != Course::Outside);
            if next != kept {
                let to = self.add_stop([0, 1], self.stops[stop]);
                self.add_piece(std::mem::replace(&mut kept, next).into(), [from, to, to]);
                from = to;
            }
        }
        if from == 0 {
            return Some(kept);
        }
        self.add_piece(kept.into(), [from, 1, 1]);
        None
    }

    /// Where the way from one vertex to another starts.
    fn first_course(&self, [from, to]: [usize; 2]) -> Course {
        let [start, end] = [from, to].map(|vertex| self.contacts.points[vertex]);
        match self.nodes[from].place {
            None => self.contacts.course_at(from),
            Some(_) if start == end => Course::Inside,
            Some(_) => self.contacts.course_from(start, end),
        }
    }

    /// Adds the node for one of the stops between two vertices. It depends on their positions, and not on their order.
    fn add_stop(&mut self, [first, second]: [usize; 2], stop: Stop) -> u32 {
        let key = |vertex: usize| (self.positions[vertex].to_array(), self.vertices[vertex]);
        let [from, to] = if key(first) < key(second) {
            [first, second]
        } else {
            [second, first]
        };
        let (place, share) = (stop.place, self.contacts.share([from, to], &stop));
        let [start, end] = self.contacts.near[stop.near].edge.ends;
        let is_known = match place {
            Place::Edge(_) => start.cmpeq(end),
            Place::Corner(_) => BVec2::TRUE,
        };
        let (a, b) = (self.positions[from], self.positions[to]);
        let node = self.add_node(
            self.snapped(a + share * (b - a), start, is_known),
            Blend::on_edge(self.vertices[from], self.vertices[to], share),
            Some(place),
        );
        self.nodes[node as usize].sides = self.nodes[from].sides & self.nodes[to].sides;
        node
    }

    /// Adds the node for a corner of the outline that is within the triangle.
    fn add_corner(&mut self, corner: u32) -> u32 {
        let spot = self.contacts.plan.corner(corner);
        let [a, b, c] = self.contacts.points;
        let areas = [(b, c), (c, a), (a, b)].map(|(from, to)| orient_closely(from, to, spot).abs());
        let (position, blend) = self.within(areas.into());
        let position = self.snapped(position, spot, BVec2::TRUE);
        self.add_node(position, blend, Some(Place::Corner(corner)))
    }

    /// The point of the triangle where its vertices weigh in these proportions.
    fn within(&self, shares: DVec3) -> (DVec3, Blend) {
        let weights = Some(shares / shares.element_sum()).filter(|weights| weights.is_finite());
        let weights = weights.unwrap_or(DVec3::splat(1.0 / 3.0));
        let [a, b, c] = [0, 1, 2].map(|vertex| self.positions[vertex]);
        let blend = Blend {
            vertices: self.vertices,
            weights: weights.as_vec3().into(),
        };
        (a + weights.y * (b - a) + weights.z * (c - a), blend)
    }

    /// With the coordinates that it is known to share with `spot`, in the footprint's plane, if they are coordinates of its own.
    fn snapped(&self, mut position: DVec3, spot: DVec2, is_known: BVec2) -> DVec3 {
        for (number, across) in self.view.across.iter().enumerate() {
            if is_known.test(number) && self.view.is_aligned() {
                let axis = across.abs().max_position();
                position[axis] = spot[number] * across[axis];
            }
        }
        position
    }

    fn add_node(&mut self, position: DVec3, blend: Blend, place: Option<Place>) -> u32 {
        let position = self.mesh.precision().round(position) + 0.0;
        let ([x, y, z], stretch) = (
            shift(position, self.mesh.origin()),
            &mut self.pieces.stretches[0],
        );
        if self.mesh.doubles.is_some() {
            stretch.doubles.push(position.into());
        }
        let vertex = NewVertex {
            position: [x, y, z, place.map_or(1.0, Place::tag)],
            blend,
        };
        let corner = stretch.add_vertex(self.mesh.points.len, vertex);
        self.positions.push(position);
        self.nodes.push(Node {
            corner,
            place,
            sides: 0,
        });
        self.nodes.len() as u32 - 1
    }

    #[inline]
    fn add_piece(&mut self, part: Part, [a, b, c]: [u32; 3]) {
        if self.wanted[part as usize] {
            let corner = |node: u32| self.nodes[node as usize].corner;
            let corners = [corner(a), corner(b), corner(c)];
            self.pieces.stretches[part as usize].add_piece(self.source, corners);
        }
    }

    /// Adds a convex polygon.
    fn add_fan(&mut self, side: Keep, nodes: &[u32]) {
        for &[second, third] in nodes[1..].array_windows() {
            self.add_piece(side.into(), [nodes[0], second, third]);
        }
    }

    /// Notes an edge of the inside that is on a wall. If the next face is inside too, its own edge cancels this.
    fn add_rim(&mut self, [from, to]: [u32; 2]) {
        self.add_piece(Part::Rim, [from, to, to]);
    }

    fn note_touching(&mut self) {
        if self.wanted[Part::Rim as usize] {
            self.pieces.touching.push(self.source);
        }
    }
}
