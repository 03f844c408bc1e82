//! Closes a rim on the walls of a footprint, each of which is a strip between two upright creases.
//!
//! The rim's vertices on a crease are its *stations*. They split the loops into *runs*, each on one wall. Going up
//! a crease, a wall's outline takes over where one of its runs ends, and hands back where one starts.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::chain::{Chain, around};
use super::groups::{Closer, Group};
use super::vertices::Vertices;
use super::walls::Outlines;
use crate::geometry::View;
use crate::planar::{Place, Plan};

pub(super) struct Strips<'a> {
    pub plan: &'a Plan,
    pub view: View,
    /// The heights at which the walls under and over an open surface end, if they do.
    pub ends: [Option<f64>; 2],
    /// One for each vertex of the loops.
    pub places: &'a [Place],
}

struct Run {
    wall: u32,
    /// The stations at its ends, each with its corner. None if it is a whole loop.
    ends: Option<[(u32, u32); 2]>,
    /// The vertices between those.
    within: Vec<u32>,
}

impl Closer for Strips<'_> {
    fn close(&self, group: &Group<'_>, vertices: &mut Vertices) -> Outlines {
        self.outlines(&self.runs(group), vertices)
    }

    /// Where the rim goes all the way round, another goes back round at the walls' end.
    fn close_surface(&self, surface: &Group<'_>, vertices: &mut Vertices) -> Outlines {
        let (mut runs, mut far) = (self.runs(surface), FxHashMap::default());
        let walls = runs.chunk_by(|a, b| a.wall == b.wall);
        for (wall, laps) in Vec::from_iter(walls.map(|runs| (runs[0].wall, self.laps(runs)))) {
            let is_over = laps > 0;
            let Some(height) = self.ends[usize::from(is_over)].filter(|_| laps != 0) else {
                continue;
            };
            let mut ends = self.plan.edges[wall as usize].corners.map(|corner| {
                let add = || vertices.add_on_cap(self.view.point(self.plan.corner(corner), height));
                (*far.entry((corner, is_over)).or_insert_with(add), corner)
            });
            if is_over {
                ends.reverse();
            }
            runs.extend((0..laps.abs()).map(|_| Run {
                wall,
                ends: Some(ends),
                within: Vec::new(),
            }));
        }
        runs.sort_by_key(|run| run.wall);
        self.outlines(&runs, vertices)
    }
}

impl Strips<'_> {
    /// In order of wall.
    fn runs(&self, group: &Group<'_>) -> Vec<Run> {
        let place = |vertex: u32| self.places[vertex as usize];
        let wall = |ends: [u32; 2]| self.plan.wall_between(ends.map(place)).unwrap_or_default();
        let mut runs = Vec::new();
        for closed in group.loops.iter().filter(|closed| closed.len() > 1) {
            let station = |(at, &vertex): (usize, &u32)| match place(vertex) {
                Place::Corner(corner) => Some((at, (vertex, corner))),
                Place::Edge(_) => None,
            };
            let stations = Vec::from_iter(closed.iter().enumerate().filter_map(station));
            if stations.is_empty() {
                runs.push(Run {
                    wall: wall([closed[0], closed[1]]),
                    ends: None,
                    within: closed.to_vec(),
                });
            }
            for ((start, from), (end, to)) in around(&stations) {
                let within = match start < end {
                    true => closed[start + 1..end].to_vec(),
                    false => [&closed[start + 1..], &closed[..end]].concat(),
                };
                runs.push(Run {
                    wall: wall([from.0, *within.first().unwrap_or(&to.0)]),
                    ends: Some([from, to]),
                    within,
                });
            }
        }
        runs.sort_by_key(|run| run.wall);
        runs
    }

    /// How many more of one wall's runs cross it forwards than backwards. For a closed body, none do.
    fn laps(&self, runs: &[Run]) -> i32 {
        let start = self.plan.edges[runs[0].wall as usize].corners[0];
        let lap =
            |[from, to]: [(u32, u32); 2]| i32::from(from.1 == start) - i32::from(to.1 == start);
        runs.iter().filter_map(|run| run.ends).map(lap).sum()
    }

    fn outlines(&self, runs: &[Run], vertices: &Vertices) -> Outlines {
        let mut stations = Vec::from_iter(runs.iter().filter_map(|run| run.ends).flatten());
        let height = |vertex| self.view.height(vertices.at(vertex)) + 0.0;
        stations.par_sort_unstable_by(|&(a, of_a), &(b, of_b)| {
            let upwards = || height(a).total_cmp(&height(b)).then(a.cmp(&b));
            of_a.cmp(&of_b).then_with(upwards)
        });
        stations.dedup();

        let close = |runs: &[Run]| self.close_wall(runs, &stations, vertices.len() as u32);
        let join = |mut all: Outlines, mut later: Outlines| {
            all.walls.append(&mut later.walls);
            all.is_unclear |= later.is_unclear;
            all.is_negative |= later.is_negative;
            all.is_unbounded |= later.is_unbounded;
            all
        };
        let walls = Vec::from_iter(runs.chunk_by(|a, b| a.wall == b.wall));
        let walls = walls
            .into_par_iter()
            .with_min_len(vertices.least_per_task());
        walls.map(close).reduce(Outlines::default, join)
    }

    /// `stations` are in order of corner and then of height. In the chain, the numbers from `first_run` on each
    /// stand for all that is within a run.
    fn close_wall(&self, runs: &[Run], stations: &[(u32, u32)], first_run: u32) -> Outlines {
        let (mut chain, mut loops, mut arrivals) = (Chain::default(), Vec::new(), Vec::new());
        for (run, number) in runs.iter().zip(first_run..) {
            let Some([(from, _), (to, _)]) = run.ends else {
                loops.push(run.within.clone());
                continue;
            };
            if from == to {
                loops.push([&[from], &run.within[..]].concat());
                continue;
            }
            let middle = if run.within.is_empty() { from } else { number };
            chain.add(from, middle, 1);
            chain.add(middle, to, 1);
            arrivals.extend([(from, -1), (to, 1)]);
        }
        arrivals.sort_unstable();

        // Seen from outside, an outline goes down the crease where its wall starts, and up the other.
        let (wall, mut closed) = (runs[0].wall as usize, Outlines::default());
        for (corner, way) in self.plan.edges[wall].corners.into_iter().zip([-1, 1]) {
            let from_here = &stations[stations.partition_point(|station| station.1 < corner)..];
            let (mut flow, mut below) = (0, 0);
            for &(vertex, _) in from_here.iter().take_while(|station| station.1 == corner) {
                chain.add(std::mem::replace(&mut below, vertex), vertex, flow);
                let here = &arrivals[arrivals.partition_point(|end| end.0 < vertex)..];
                let here = here.iter().take_while(|end| end.0 == vertex);
                let step: i32 = here.map(|end| end.1).sum();
                closed.is_unclear |= flow != 0 && flow + step != 0;
                flow += step;
                closed.is_negative |= way * flow < 0;
            }
            closed.is_unbounded |= flow != 0;
        }

        let spelt_out = |outline: &Vec<u32>| {
            let vertices = outline
                .iter()
                .flat_map(|step| match step.checked_sub(first_run) {
                    Some(run) => &runs[run as usize].within[..],
                    None => std::slice::from_ref(step),
                });
            Vec::from_iter(vertices.copied())
        };
        loops.extend(chain.walks().loops.iter().map(spelt_out));
        closed
            .walls
            .extend((!loops.is_empty()).then_some((wall, loops)));
        closed
    }
}
