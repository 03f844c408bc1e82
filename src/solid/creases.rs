//! Closes each wall's share of the rim with segments along the volume's creases.
//!
//! Where the rim passes from one wall to another, the crease between them enters the solid or
//! leaves it. Adding up those steps along the creases says how many times each stretch is within
//! the solid, but for one constant. Each such stretch goes into both of its walls, in opposite
//! directions, so the caps meet edge to edge.

use glam::{DVec3, DVec4};

use super::chain::{Chain, around};
use super::polytope::{FIRST_BOX_WALL, Polytope, WALLS};
use super::rim::{Welded, nearest_plane};
use crate::geometry::{RoundedVolume, distance_to_segment};

/// A rim vertex is on a crease if it is within this share of its own size from it: its rounding to
/// f32, and a little for the cut.
const ON_CREASE: f64 = 2.0 * f32::EPSILON as f64;

/// A rim vertex on a crease, and how the crease's count changes there, going forwards.
#[derive(Clone, Copy)]
struct Station {
    vertex: u32,
    step: i32,
}

pub(super) struct Creases<'a> {
    polytope: &'a Polytope,
    /// The rim's edges in each wall.
    rim: Vec<Chain>,
    /// For each crease, in order along it.
    stations: Vec<Vec<Station>>,
    /// How many times each corner is within the solid, but for a constant.
    counts: Vec<i32>,
}

impl<'a> Creases<'a> {
    /// The polytope must have a face in one of the planes at least.
    pub fn new(
        polytope: &'a Polytope,
        planes: &[DVec4],
        loops: &[Vec<u32>],
        vertices: &Welded,
    ) -> Self {
        let mut creases = Self {
            polytope,
            rim: vec![Chain::default(); WALLS],
            stations: vec![Vec::new(); polytope.creases.len()],
            counts: Vec::new(),
        };
        let faces = polytope.walls() as u32;
        for closed in loops {
            let wall_of = |(from, to)| {
                nearest_plane(planes, faces, [vertices.at(from), vertices.at(to)]).unwrap_or(0)
            };
            let sides: Vec<_> = around(closed).map(|edge| (edge, wall_of(edge))).collect();
            for (((from, vertex), before), (_, after)) in around(&sides) {
                creases.rim[before].add(from, vertex, 1);
                creases.pass(vertex, vertices.at(vertex), before, after);
                creases.touch(vertex, vertices.at(vertex), planes);
            }
        }
        for (crease, stations) in polytope.creases.iter().zip(&mut creases.stations) {
            let [from, to] = polytope.ends(crease);
            let along = |station: &Station| (vertices.at(station.vertex) - from).dot(to - from);
            stations.sort_by(|a, b| along(a).total_cmp(&along(b)).then(a.vertex.cmp(&b.vertex)));
        }
        creases.count_corners();
        creases
    }

    fn distance(&self, crease: usize, point: DVec3) -> f64 {
        distance_to_segment(point, self.polytope.ends(&self.polytope.creases[crease]))
    }

    /// Notes that the rim goes from wall `start` to wall `end` at a vertex. At a corner the two
    /// may have no crease in common: it then goes by the nearest creases that join them.
    fn pass(&mut self, vertex: u32, point: DVec3, start: usize, end: usize) {
        if start == end {
            return;
        }
        // Prim's algorithm, from `end` until it reaches `start`.
        let creases = &self.polytope.creases;
        let mut nearest_first: Vec<(f64, usize)> = (0..creases.len())
            .map(|crease| (self.distance(crease, point), crease))
            .collect();
        nearest_first.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut reached, mut way_on) = (1u64 << end, [0; WALLS]);
        while reached >> start & 1 == 0 {
            let has = |wall: usize| reached >> wall & 1 == 1;
            let frontier = |&&(_, crease): &&(f64, usize)| {
                has(creases[crease].left) != has(creases[crease].right)
            };
            let Some(&(_, crease)) = nearest_first.iter().find(frontier) else {
                return;
            };
            let wall = if has(creases[crease].left) {
                creases[crease].right
            } else {
                creases[crease].left
            };
            way_on[wall] = crease;
            reached |= 1 << wall;
        }

        let mut wall = start;
        while wall != end {
            // The left wall's outline runs forwards, and carries on from where its rim stops.
            let crease = &creases[way_on[wall]];
            let (step, next) = if crease.left == wall {
                (1, crease.right)
            } else {
                (-1, crease.left)
            };
            self.stations[way_on[wall]].push(Station { vertex, step });
            wall = next;
        }
    }

    /// Splits any crease that a rim vertex lies on, so that the cap beyond it has that vertex too.
    fn touch(&mut self, vertex: u32, point: DVec3, planes: &[DVec4]) {
        let reach = ON_CREASE * point.abs().max_element();
        let is_near = |wall: usize| {
            planes
                .get(wall)
                .is_some_and(|plane| plane.dot(point.extend(1.0)).abs() <= reach)
        };
        if (0..planes.len()).filter(|&wall| is_near(wall)).count() < 2 {
            return;
        }
        for (index, crease) in self.polytope.creases.iter().enumerate() {
            if is_near(crease.left) && is_near(crease.right) && self.distance(index, point) <= reach
            {
                self.stations[index].push(Station { vertex, step: 0 });
            }
        }
    }

    /// Spreads the counts along the creases from one corner: on the enclosing box if there is one
    /// there, since that is outside the solid.
    fn count_corners(&mut self) {
        let Polytope { corners, creases } = self.polytope;
        let mut counts = vec![None; corners.len()];
        let ends = creases.iter().flat_map(|crease| [crease.from, crease.to]);
        if let Some(seed) = ends.max_by_key(|&corner| corners[corner].walls >> FIRST_BOX_WALL) {
            counts[seed] = Some(0);
        }
        let rises: Vec<i32> = self
            .stations
            .iter()
            .map(|on| on.iter().map(|station| station.step).sum())
            .collect();
        let mut spreading = true;
        while std::mem::take(&mut spreading) {
            for (crease, rise) in creases.iter().zip(&rises) {
                match (counts[crease.from], counts[crease.to]) {
                    (Some(count), None) => counts[crease.to] = Some(count + rise),
                    (None, Some(count)) => counts[crease.from] = Some(count - rise),
                    _ => continue,
                }
                spreading = true;
            }
        }
        self.counts = counts.into_iter().map(Option::unwrap_or_default).collect();
    }

    /// Each wall's closed outline, with `constant` added to every count.
    pub fn outlines(
        &self,
        constant: i32,
        walls: &RoundedVolume,
        vertices: &mut Welded,
    ) -> Vec<Chain> {
        let mut outlines = self.rim.clone();
        for (crease, stations) in self.polytope.creases.iter().zip(&self.stations) {
            let [mut previous, last] = [crease.from, crease.to].map(|corner| {
                let corner = self.polytope.corners[corner];
                let position = corner
                    .position
                    .as_vec3()
                    .clamp(glam::Vec3::MIN, glam::Vec3::MAX);
                vertices.number(
                    walls
                        .snap(position.extend(1.0), corner.walls as u32)
                        .truncate(),
                )
            });
            let mut count = self.counts[crease.from] + constant;
            for &Station { vertex, step } in stations.iter().chain([&Station {
                vertex: last,
                step: 0,
            }]) {
                outlines[crease.left].add(previous, vertex, count);
                outlines[crease.right].add(vertex, previous, count);
                (previous, count) = (vertex, count + step);
            }
        }
        outlines
    }
}
