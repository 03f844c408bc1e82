//! Cuts a triangle that has an area as the footprint sees it.
//!
//! A *chord* is the part of one of the outline's edges that is within the triangle. The border of each side's pieces is the
//! chords, and those parts of the triangle's own border that have that side next to them.

use glam::DVec3;

use super::Cutter;
use crate::footprint::contacts::{Course, are_opposite, side};
use crate::geometry::{Keep, orient, undirected_edges};
use crate::planar::Place;
use crate::solid::Sheet;

/// Lists that one triangle leaves for the next.
#[derive(Default)]
pub(super) struct Room {
    /// The nodes round the triangle, each with the course from there on if it is on the outline.
    border: Vec<(u32, Option<Course>)>,
    /// For each near edge, the nodes where it enters the triangle and where it leaves.
    passages: Vec<[Option<u32>; 2]>,
    /// The outline's corners that are in the triangle or on its border, each with its node.
    corners: Vec<(u32, u32)>,
    /// They run as the inside's pieces do.
    chords: Vec<[u32; 2]>,
    /// For each side, its parts of the triangle's border.
    edges: [Vec<[u32; 2]>; 2],
}

impl Cutter<'_> {
    pub(super) fn cut_leaning(&mut self, is_anticlockwise: bool) -> Option<Keep> {
        let mut room = std::mem::take(&mut self.room);
        self.go_round(&mut room, is_anticlockwise);
        self.find_chords(&mut room, is_anticlockwise);
        self.share_border(&mut room, is_anticlockwise);
        room.chords.iter().for_each(|&chord| self.add_rim(chord));

        let is_whole = self.nodes.len() == 3;
        let whole = is_whole.then(|| side(room.edges[Keep::Outside as usize].is_empty()));
        if !is_whole {
            let inside = self.fill(&mut room, Keep::Inside, &[]);
            if self.wanted[Keep::Outside as usize] {
                // Where rounding has folded a piece over, both sides could join the same two nodes.
                let mut taken = Vec::from_iter(inside.into_iter().flat_map(undirected_edges));
                taken.sort_unstable();
                self.fill(&mut room, Keep::Outside, &taken);
            }
        }
        self.room = room;
        whole
    }

    /// Finds the nodes on the triangle's border.
    fn go_round(&mut self, room: &mut Room, is_anticlockwise: bool) {
        room.border.clear();
        room.corners.clear();
        room.passages.clear();
        room.passages.resize(self.contacts.near.len(), [None; 2]);
        let mut is_touching = false;
        for [from, to, other] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let (node, place) = (from as u32, self.nodes[from].place);
            room.border
                .push((node, place.map(|_| self.first_course([from, to]))));
            is_touching |= place.is_some();
            if let Some(Place::Corner(corner)) = place {
                room.corners.push((corner, node));
            } else if let Some(Place::Edge(edge)) = place
                && let Ok(near) =
                    (self.contacts.near).binary_search_by_key(&edge, |near| near.number)
                && let lefts = self.contacts.near[near].lefts
                && are_opposite(lefts[to], lefts[other])
            {
                room.passages[near][usize::from((lefts[to] > 0.0) == is_anticlockwise)] =
                    Some(node);
            }

            self.contacts.stops([from, to], &mut self.stops);
            for number in 0..self.stops.len() {
                let stop = self.stops[number];
                let node = self.add_stop([from, to], stop);
                room.border.push((node, Some(stop.course)));
                let leaves = (stop.course == Course::Inside) == is_anticlockwise;
                match stop.place {
                    Place::Corner(corner) => room.corners.push((corner, node)),
                    Place::Edge(_) => room.passages[stop.near][usize::from(leaves)] = Some(node),
                }
            }
        }
        if is_touching || !room.corners.is_empty() {
            self.note_touching();
        }
    }

    fn find_chords(&mut self, room: &mut Room, is_anticlockwise: bool) {
        let [a, b, c] = self.contacts.points;
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let way = if is_anticlockwise { 1.0 } else { -1.0 };
        for near in &self.contacts.near {
            let corner = near.edge.ends[0];
            let is_beside = |&(from, to)| way * orient(from, to, corner) > 0.0;
            if (low.cmplt(corner) & corner.cmplt(high)).all()
                && [(a, b), (b, c), (c, a)].iter().all(is_beside)
            {
                room.corners.push((near.edge.corners[0], u32::MAX));
            }
        }
        room.corners.sort_unstable();
        room.corners.dedup();
        for (corner, node) in room
            .corners
            .iter_mut()
            .filter(|(_, node)| *node == u32::MAX)
        {
            *node = self.add_corner(*corner);
        }

        room.chords.clear();
        for (near, passage) in self.contacts.near.iter().zip(&room.passages) {
            let node = |end: usize| {
                let corners = &room.corners;
                let found = corners.binary_search_by_key(&near.edge.corners[end], |own| own.0);
                passage[end].or(found.ok().map(|found| corners[found].1))
            };
            if let (Some(from), Some(to)) = (node(0), node(1))
                && self.nodes[from as usize].sides & self.nodes[to as usize].sides == 0
            {
                room.chords.push(if is_anticlockwise {
                    [from, to]
                } else {
                    [to, from]
                });
            }
        }
    }

    /// Gives each part of the triangle's border to the side that is next to it, within the triangle.
    fn share_border(&mut self, room: &mut Room, is_anticlockwise: bool) {
        let last = room.border.iter().rev().find_map(|&(_, course)| course);
        let mut course = last.unwrap_or_else(|| self.contacts.course_at(0));
        room.edges.iter_mut().for_each(Vec::clear);
        for (at, &(from, own)) in room.border.iter().enumerate() {
            let edge = [from, room.border.get(at + 1).map_or(0, |next| next.0)];
            course = own.unwrap_or(course);
            let is_on_wall = matches!(course, Course::Along | Course::Against);
            let is_inside = match is_on_wall {
                true => (course == Course::Along) == is_anticlockwise,
                false => course == Course::Inside,
            };
            room.edges[side(is_inside) as usize].push(edge);
            if is_on_wall && is_inside {
                self.add_rim(edge);
            }
        }
    }

    /// Adds one side's pieces, and returns them. Within those there is no edge that is `taken`.
    fn fill(&mut self, room: &mut Room, side: Keep, taken: &[[u32; 2]]) -> Vec<[u32; 3]> {
        let edges = &mut room.edges[side as usize];
        let turned = |&[from, to]: &[u32; 2]| {
            if side == Keep::Inside {
                [from, to]
            } else {
                [to, from]
            }
        };
        edges.extend(room.chords.iter().map(turned));
        if edges.is_empty() {
            return Vec::new();
        }

        let [a, b, c] = [0, 1, 2].map(|vertex| self.positions[vertex]);
        let normal = (b - a).cross(c - a);
        let sheet = Sheet {
            precision: self.mesh.precision(),
            positions: &self.positions,
            normal,
        };
        let sides = |node: u32| self.nodes[node as usize].sides;
        // The triangle's neighbour may join two nodes of the side that they share.
        let is_taken = |edge @ [from, to]: [u32; 2]| {
            sides(from) & sides(to) != 0 || taken.binary_search(&edge).is_ok()
        };
        let (triangles, added) = sheet.fill(edges, is_taken);
        for position in added {
            let [a, b, c] = [a, b, c].map(|vertex| vertex - position);
            let areas = [b.cross(c), c.cross(a), a.cross(b)].map(|area| area.dot(normal).max(0.0));
            self.add_node(position, self.within(DVec3::from(areas)).1, None);
        }
        (triangles.iter()).for_each(|&nodes| self.add_piece(side.into(), nodes));
        triangles
    }
}
