//! Closes each wall's share of the rim with segments along the volume's creases.
//!
//! Where the rim passes from one wall to another, the crease between them enters the solid or leaves
//! it. That vertex is a *station*. Adding up the stations' steps along the creases gives the *depth* of
//! each segment: how many bodies it is in, but for one constant. A segment with a depth goes into both
//! of its walls, in opposite directions, so that their caps meet edge to edge.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::chain::{Chain, around};
use super::polytope::{Crease, FIRST_BOX_WALL, Polytope, WALLS};
use super::room::Room;
use super::vertices::Vertices;
use super::walls::Outlines;
use crate::geometry::position_key;

/// A rim vertex on a crease, and how the crease's depth changes there, going forwards.
#[derive(Clone, Copy)]
struct Station {
    vertex: u32,
    step: i32,
}

/// Which walls a loop of the rim is on.
enum Placed {
    /// It keeps clear of every crease.
    OnWall(usize),
    BySide(Vec<Side>),
}

#[derive(Clone, Copy)]
struct Side {
    from: u32,
    to: u32,
    wall: usize,
    walls_at_end: u64,
}

impl Placed {
    fn new(room: &Room<'_>, closed: &[u32], vertices: &Vertices) -> Self {
        let walls_at = |vertex: u32| room.walls_at(vertices, vertex);
        let on_walls = closed.iter().fold(0, |any, &vertex| any | walls_at(vertex));
        if on_walls.is_power_of_two() {
            return Self::OnWall(on_walls.trailing_zeros() as usize);
        }
        let side = |(from, to)| Side {
            from,
            to,
            wall: room.wall_of([vertices.at(from), vertices.at(to)]),
            walls_at_end: walls_at(to),
        };
        Self::BySide(around(closed).map(side).collect())
    }
}

pub(super) struct Creases<'a> {
    room: &'a Room<'a>,
    /// For each wall, the loops that keep clear of every crease.
    whole_loops: Vec<Vec<Vec<u32>>>,
    /// For each wall, its edges of the other loops.
    edges: Vec<Chain>,
    /// For each crease, in order along it.
    stations: Vec<Vec<Station>>,
    /// The depth of each corner, but for a constant.
    depths: Vec<i32>,
}

/// Each wall's closed outlines.
pub(super) struct Closed {
    pub walls: Vec<Vec<Vec<u32>>>,
    /// Whether bodies may overlap or touch on a crease, so that their outlines were joined.
    pub is_unclear: bool,
    /// Whether some segment has a depth below zero.
    pub is_negative: bool,
}

impl From<Closed> for Outlines {
    fn from(closed: Closed) -> Self {
        let walls = closed.walls.into_iter().enumerate();
        let walls = Vec::from_iter(walls.filter(|(_, outlines)| !outlines.is_empty()));
        Self {
            // No closed body reaches the enclosing box.
            is_unbounded: walls.last().is_some_and(|last| last.0 >= FIRST_BOX_WALL),
            is_unclear: closed.is_unclear,
            is_negative: closed.is_negative,
            walls,
        }
    }
}

impl<'a> Creases<'a> {
    pub fn new(room: &'a Room<'a>, loops: &[&Vec<u32>], vertices: &Vertices) -> Self {
        let mut creases = Self {
            room,
            whole_loops: vec![Vec::new(); WALLS],
            edges: vec![Chain::default(); WALLS],
            stations: vec![Vec::new(); room.polytope.creases.len()],
            depths: Vec::new(),
        };
        let each = loops.par_iter().with_min_len(vertices.least_per_task());
        let placed: Vec<_> = each
            .map(|closed| Placed::new(room, closed, vertices))
            .collect();
        for (closed, placed) in loops.iter().zip(placed) {
            creases.add_loop(closed, placed, vertices);
        }
        for (crease, stations) in room.polytope.creases.iter().zip(&mut creases.stations) {
            let direction = room.polytope.direction(crease);
            let along = |station: &Station| vertices.at(station.vertex).dot(direction) + 0.0;
            stations.sort_by(|a, b| along(a).total_cmp(&along(b)).then(a.vertex.cmp(&b.vertex)));
            stations.dedup_by(|later, earlier| {
                let is_same = later.vertex == earlier.vertex;
                earlier.step += i32::from(is_same) * later.step;
                is_same
            });
        }
        creases.spread_depths();
        creases
    }

    fn add_loop(&mut self, closed: &[u32], placed: Placed, vertices: &Vertices) {
        let sides = match placed {
            Placed::OnWall(wall) => return self.whole_loops[wall].push(closed.to_vec()),
            Placed::BySide(sides) => sides,
        };
        for (side, next) in around(&sides) {
            let point = vertices.at(side.to);
            self.edges[side.wall].add(side.from, side.to, 1);
            self.pass(side.to, point, side.wall, next.wall);
            self.touch(side.to, vertices, side.walls_at_end);
        }
    }

    fn distance(&self, crease: usize, point: DVec3) -> f64 {
        let polytope = &self.room.polytope;
        point.distance(polytope.nearest(&polytope.creases[crease], point))
    }

    /// Notes that the rim goes from wall `start` to wall `end` at a vertex. At a corner the two
    /// may have no crease in common: it then goes by the nearest creases that join them.
    fn pass(&mut self, vertex: u32, point: DVec3, start: usize, end: usize) {
        if start == end {
            return;
        }
        // Prim's algorithm, from `end` until it reaches `start`.
        let creases = &self.room.polytope.creases;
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
    fn touch(&mut self, vertex: u32, vertices: &Vertices, walls: u64) {
        if walls.count_ones() < 2 {
            return;
        }
        for (index, crease) in self.room.polytope.creases.iter().enumerate() {
            let is_on_both = walls >> crease.left & walls >> crease.right & 1 == 1;
            if is_on_both
                && self.distance(index, vertices.at(vertex)) <= 2.0 * vertices.rounding(vertex)
            {
                self.stations[index].push(Station { vertex, step: 0 });
            }
        }
    }

    /// Spreads the depths along the creases from one corner: on the enclosing box if there is one
    /// there, since that is outside the solid.
    fn spread_depths(&mut self) {
        let Polytope {
            corners, creases, ..
        } = &self.room.polytope;
        let mut depths = vec![None; corners.len()];
        let ends = creases.iter().flat_map(|crease| [crease.from, crease.to]);
        if let Some(seed) = ends.max_by_key(|&corner| corners[corner].walls >> FIRST_BOX_WALL) {
            depths[seed] = Some(0);
        }
        let rises: Vec<i32> = self
            .stations
            .iter()
            .map(|on| on.iter().map(|station| station.step).sum())
            .collect();
        let mut spreading = true;
        while std::mem::take(&mut spreading) {
            for (crease, rise) in creases.iter().zip(&rises) {
                match (depths[crease.from], depths[crease.to]) {
                    (Some(depth), None) => depths[crease.to] = Some(depth + rise),
                    (None, Some(depth)) => depths[crease.from] = Some(depth - rise),
                    _ => continue,
                }
                spreading = true;
            }
        }
        self.depths = depths.into_iter().map(Option::unwrap_or_default).collect();
    }

    /// The constant that leaves the least segment with a depth of zero.
    pub fn least_constant(&self) -> i32 {
        let of_crease = |(crease, stations): (&Crease, &Vec<Station>)| {
            let start = self.depths[crease.from];
            let walk = |(depth, least): (i32, i32), station: &Station| {
                (depth + station.step, least.min(depth + station.step))
            };
            stations.iter().fold((start, start), walk).1
        };
        let creases = self.room.polytope.creases.iter().zip(&self.stations);
        -creases.map(of_crease).min().unwrap_or(0)
    }

    /// Each wall's outlines, with `constant` added to every depth.
    pub fn close(&self, constant: i32, vertices: &mut Vertices) -> Closed {
        let (mut edges, mut is_unclear) = (self.edges.clone(), false);
        let mut corners = FxHashMap::default();
        for (crease, stations) in self.room.polytope.creases.iter().zip(&self.stations) {
            let mut add = |from, to, depth: i32| {
                edges[crease.left].add(from, to, depth.signum());
                edges[crease.right].add(to, from, depth.signum());
            };
            // Where each body that the crease is in now began, with the innermost last.
            let mut depth = self.depths[crease.from] + constant;
            let layers = 0..depth.unsigned_abs();
            let mut starts = Vec::from_iter(
                layers.map(|layer| self.corner(crease.from, layer, &mut corners, vertices)),
            );
            is_unclear |= !(0..=1).contains(&depth);
            for &Station { vertex, step } in stations {
                if let Some(start) = starts.first_mut().filter(|_| step == 0) {
                    add(std::mem::replace(start, vertex), vertex, depth);
                    is_unclear = true;
                }
                for _ in 0..step.abs() {
                    match starts.pop_if(|_| depth.signum() != step.signum()) {
                        Some(start) => add(start, vertex, depth),
                        None => starts.push(vertex),
                    }
                    depth += step.signum();
                }
                is_unclear |= !(0..=1).contains(&depth);
            }
            for (layer, start) in (0..).zip(starts) {
                add(
                    start,
                    self.corner(crease.to, layer, &mut corners, vertices),
                    depth,
                );
            }
        }
        let outlines =
            |(whole, edges): (&Vec<Vec<u32>>, Chain)| [whole.clone(), edges.walks().loops].concat();
        Closed {
            walls: self
                .whole_loops
                .par_iter()
                .zip(edges)
                .with_min_len(vertices.least_per_task())
                .map(outlines)
                .collect(),
            is_unclear,
            is_negative: constant < self.least_constant(),
        }
    }

    /// The vertex at a corner of the volume, for one of the bodies that it is in. If the rim passes
    /// through that corner, it is the rim's own vertex.
    fn corner(
        &self,
        corner: usize,
        layer: u32,
        known: &mut FxHashMap<([u64; 3], u32), u32>,
        vertices: &mut Vertices,
    ) -> u32 {
        let polytope = &self.room.polytope;
        let position = self.room.snapped(
            polytope.corners[corner].position,
            polytope.corners[corner].walls,
        );
        *known
            .entry((position_key(position.to_array()), layer))
            .or_insert_with(|| {
                let nearest =
                    polytope
                        .creases
                        .iter()
                        .zip(&self.stations)
                        .filter_map(|(crease, stations)| {
                            (stations.first().filter(|_| crease.from == corner))
                                .or(stations.last().filter(|_| crease.to == corner))
                        });
                let is_there = |&vertex: &u32| {
                    layer == 0
                        && vertices.at(vertex).distance(position) <= vertices.rounding(vertex)
                };
                let on_rim = nearest.map(|station| station.vertex).find(is_there);
                on_rim.unwrap_or_else(|| vertices.add_on_cap(position))
            })
    }
}
