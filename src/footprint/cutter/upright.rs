//! Cuts a triangle that the footprint sees edge on, as a segment. It falls into upright strips.
//!
//! One of its edges spans the whole segment, and the other two go by way of the middle vertex. Both ways meet
//! the outline at the same places, and each such place parts two strips.

use glam::DVec2;

use super::Cutter;
use crate::footprint::contacts::{Course, side};
use crate::geometry::{Keep, Part, orient};

impl Cutter<'_> {
    pub(super) fn cut_upright(&mut self) -> Option<Keep> {
        self.note_touching();
        let points = self.contacts.points;
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| {
            (points[a].x.total_cmp(&points[b].x)).then(points[a].y.total_cmp(&points[b].y))
        });
        let [first, middle, last] = order;
        let is_reversed = (first + 1) % 3 != last;

        let mut long = vec![(first as u32, self.first_course([first, last]))];
        long.extend(self.nodes_between([first, last]));
        let mut short = vec![first as u32];
        for ends in [[first, middle], [middle, last]] {
            short.extend(self.nodes_between(ends).into_iter().map(|(node, _)| node));
            short.push(ends[1] as u32);
        }

        // Which side of the way from the first vertex to the last the triangle faces.
        let axis = (points[last] - points[first]).abs().max_position();
        let upright = |vertex: usize| {
            DVec2::new(
                points[vertex][axis],
                self.view.height(self.positions[vertex]),
            )
        };
        let way =
            (points[last] - points[first])[axis].signum() * if is_reversed { -1.0 } else { 1.0 };
        let rightwards = way * orient(upright(first), upright(last), upright(middle));

        let mut rest = &short[..];
        for (at, &(from, course)) in long.iter().enumerate() {
            let to = long.get(at + 1).map_or(last as u32, |next| next.0);
            let place = |node: u32| self.nodes[node as usize].place;
            let across = rest.iter().position(|&node| place(node) == place(to));
            let across = across
                .filter(|_| at + 1 < long.len())
                .unwrap_or(rest.len() - 1);
            let mut strip = vec![to];
            strip.extend(rest[..=across].iter().rev().chain([&from]));
            strip.dedup();
            rest = &rest[across..];
            if is_reversed {
                strip.reverse();
            }

            let is_solid = self.wanted[Part::Rim as usize];
            let kept = side(match course {
                Course::Along if is_solid => rightwards >= 0.0,
                Course::Against if is_solid => rightwards <= 0.0,
                _ => course != Course::Outside,
            });
            let edges = strip.iter().zip(strip.iter().cycle().skip(1));
            for (&from, &to) in edges.filter(|_| kept == Keep::Inside) {
                let [start, end] = [from, to].map(|node| self.nodes[node as usize].place);
                if course != Course::Inside || start.is_some() && start == end {
                    self.add_rim([from, to]);
                }
            }
            if long.len() == 1 {
                return Some(kept);
            }
            self.add_fan(kept, &strip);
        }
        None
    }

    /// Adds those from one vertex to another, and returns each with the course from there on.
    fn nodes_between(&mut self, ends: [usize; 2]) -> Vec<(u32, Course)> {
        self.contacts.stops(ends, &mut self.stops);
        let count = self.stops.len();
        let node = |stop: usize| {
            (
                self.add_stop(ends, self.stops[stop]),
                self.stops[stop].course,
            )
        };
        (0..count).map(node).collect()
    }
}
