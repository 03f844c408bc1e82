//! Cuts one primitive by the outline, and makes the new vertices.

mod leaning;
mod upright;

use glam::{DVec2, DVec3};

use super::contacts::{Contacts, Course, Stop};
use crate::geometry::{
    Blend, Keep, MeshData, NewVertex, Part, Primitive, Stretch, View, orient, shift,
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
        let positions = vertices.map(|vertex| self.mesh.position(vertex));
        let points @ [a, b, c] = positions.map(|position| self.view.flat(position));
        if self.mesh.primitive == Primitive::Points {
            return Some(side(self.contacts.plan.contains(a)));
        }
        self.contacts.look_at(points);
        if self.contacts.near.is_empty() {
            return Some(side(self.contacts.plan.contains(a)));
        }

        (self.source, self.vertices) = (source, vertices);
        self.positions.clear();
        self.positions.extend(positions);
        self.nodes.clear();
        self.nodes.extend([0, 1, 2].map(|vertex| Node {
            corner: vertices[vertex],
            place: self.contacts.place_of(vertex),
            sides: [0b101, 0b011, 0b110][vertex],
        }));
        match orient(a, b, c) {
            _ if self.mesh.primitive == Primitive::Lines => self.cut_line(),
            0.0 => self.cut_upright(),
            area => self.cut_leaning(area > 0.0),
        }
    }

    fn cut_line(&mut self) -> Option<Keep> {
        let (mut from, mut kept) = (0, side(self.first_course([0, 1]) != Course::Outside));
        self.contacts.stops([0, 1], &mut self.stops);
        for stop in 0..self.stops.len() {
            let next = side(self.stops[stop].course != Course::Outside);
            if next != kept {
                let to = self.add_stop([0, 1], stop);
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
    fn add_stop(&mut self, [first, second]: [usize; 2], stop: usize) -> u32 {
        let Stop { place, near, .. } = self.stops[stop];
        let key = |vertex: usize| (self.positions[vertex].to_array(), self.vertices[vertex]);
        let [from, to] = if key(first) < key(second) {
            [first, second]
        } else {
            [second, first]
        };
        let near = &self.contacts.near[near];
        let [start, end] = near.edge.ends;
        let (share, known) = match place {
            Place::Edge(_) => {
                let share = near.lefts[from] / (near.lefts[from] - near.lefts[to]);
                (
                    share,
                    [0, 1].map(|axis| (start[axis] == end[axis]).then_some(start[axis])),
                )
            }
            Place::Corner(_) => {
                let [a, b] = [from, to].map(|vertex| self.contacts.points[vertex]);
                let axis = (b - a).abs().max_position();
                (
                    (start - a)[axis] / (b - a)[axis],
                    start.to_array().map(Some),
                )
            }
        };
        let (a, b) = (self.positions[from], self.positions[to]);
        let node = self.add_node(
            self.snapped(a + share * (b - a), known),
            Blend::on_edge(self.vertices[from], self.vertices[to], share),
            Some(place),
        );
        self.nodes[node as usize].sides = self.nodes[from].sides & self.nodes[to].sides;
        node
    }

    /// Adds the node for a corner of the outline that is within the triangle.
    fn add_corner(&mut self, corner: u32) -> u32 {
        let spot = self.contacts.plan.corner(corner);
        let [a, b, c] = self.contacts.points.map(|point| point - spot);
        let areas = DVec3::new(cross(b, c), cross(c, a), cross(a, b)).abs();
        let (position, blend) = self.within(areas);
        let position = self.snapped(position, spot.to_array().map(Some));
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

    /// With those of its coordinates in the footprint's plane that are `known`, if they are coordinates of its own.
    fn snapped(&self, mut position: DVec3, known: [Option<f64>; 2]) -> DVec3 {
        for (across, known) in self.view.across.iter().zip(known) {
            if let Some(known) = known.filter(|_| self.view.is_aligned()) {
                let axis = across.abs().max_position();
                position[axis] = known * across[axis];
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

    fn add_piece(&mut self, part: Part, nodes: [u32; 3]) {
        if self.wanted[part as usize] {
            let corners = nodes.map(|node| self.nodes[node as usize].corner);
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

fn side(is_inside: bool) -> Keep {
    if is_inside {
        Keep::Inside
    } else {
        Keep::Outside
    }
}

/// Right to its last bits even where the two products nearly cancel, by Kahan's method.
fn cross(a: DVec2, b: DVec2) -> f64 {
    let product = a.y * b.x;
    a.x.mul_add(b.y, -product) + a.y.mul_add(-b.x, product)
}
