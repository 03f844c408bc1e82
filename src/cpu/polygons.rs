//! Sutherland–Hodgman on polygons with any number of corners. The twin of `shaders/polygons.wgsl`.

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use super::edge::comes_before;
use crate::geometry::strict::{Strict, between, crossing_share};
use crate::geometry::{ClippedPolygonData, PolygonData, PolygonFate, RoundedVolume, set_bits};

/// Polygons for each task.
const TASK: usize = 1 << 11;

pub(crate) fn clip_polygons(
    input: &PolygonData<'_>,
    volume: &RoundedVolume,
) -> Vec<ClippedPolygonData> {
    let task = |task: usize| {
        let (mut store, mut clipper) = (ClippedPolygonData::new(), PolygonClipper::default());
        for source in task * TASK..input.len().min((task + 1) * TASK) {
            store.add(input, source, clipper.clip(input, source, volume));
        }
        store
    };
    (0..input.len().div_ceil(TASK))
        .into_par_iter()
        .map(task)
        .collect()
}

#[derive(Clone, Copy)]
struct PolygonCorner {
    position: Vec4,
    /// The planes that it was cut by. With none, it is the input corner that `edge` starts at.
    planes: u32,
    /// The input edge that it is on, named by that edge's first corner.
    edge: u32,
    /// Whether the side that leaves it follows that edge. Otherwise the side runs along a plane.
    follows_edge: bool,
}

/// The memory for one polygon at a time.
#[derive(Default)]
pub(crate) struct PolygonClipper {
    corners: Vec<PolygonCorner>,
    kept: Vec<PolygonCorner>,
    result: Vec<[f32; 4]>,
}

impl PolygonClipper {
    pub fn clip(
        &mut self,
        input: &PolygonData<'_>,
        source: usize,
        volume: &RoundedVolume,
    ) -> PolygonFate<'_> {
        let range = input.corners(source..source + 1);
        let (mut some, mut every) = (0, u32::MAX);
        self.corners.clear();
        for corner in range.clone() {
            let position = input.points.at(corner);
            if !position.is_finite() {
                return PolygonFate::Dropped;
            }
            let code = volume.outcode(position);
            (some, every) = (some | code, every & code);
            self.corners.push(PolygonCorner {
                position: position.flushed(),
                planes: 0,
                edge: corner,
                follows_edge: true,
            });
        }
        if every != 0 || range.len() < 3 {
            return PolygonFate::Rejected;
        } else if some == 0 {
            return PolygonFate::Accepted;
        }
        set_bits(some).for_each(|plane| self.clip_by(plane, input, &range, volume));
        self.result.clear();
        // Snap only after the last plane. Snapping earlier could move a corner inside a plane that
        // should have removed it.
        let snapped = |corner: &PolygonCorner| match corner.planes {
            0 => input.points.at(corner.edge),
            planes => volume.snap(corner.position, planes),
        };
        self.result
            .extend(self.corners.iter().map(|corner| snapped(corner).to_array()));
        PolygonFate::Cut(&self.result)
    }

    fn clip_by(
        &mut self,
        plane: usize,
        input: &PolygonData<'_>,
        source: &Range<u32>,
        volume: &RoundedVolume,
    ) {
        let distance = |position| volume.distance(plane, position);
        // A cut on a source edge comes from that edge's own ends, in order of position, so that the
        // polygon beyond it gets the same bits.
        let cut = |here: &PolygonCorner, next: &PolygonCorner| {
            let ends = |edge: u32| {
                [
                    edge,
                    if edge + 1 == source.end {
                        source.start
                    } else {
                        edge + 1
                    },
                ]
                .map(|end| input.points.at(end).flushed())
            };
            let [start, end] = if here.follows_edge {
                ends(here.edge)
            } else {
                [here.position, next.position]
            };
            let [first, second] = if comes_before(end, start) {
                [end, start]
            } else {
                [start, end]
            };
            let (from, to) = (distance(first), distance(second));
            // Rounding can put both ends of a grazing edge on one side. The nearer is then the cut.
            let t = if from.min(to) < 0.0 && from.max(to) > 0.0 {
                crossing_share(from, to)
            } else {
                f32::from(from.abs() > to.abs())
            };
            let point = between(first, second, t);
            // It lies between the two corners, even if the edge grazes the plane.
            point
                .max(here.position.min(next.position))
                .min(here.position.max(next.position))
        };

        let (mut any_inside, mut any_outside) = (false, false);
        self.kept.clear();
        for (here, next) in self.corners.iter().zip(self.corners.iter().cycle().skip(1)) {
            let (near, far) = (distance(here.position), distance(next.position));
            let crosses = near.min(far) < 0.0 && near.max(far) > 0.0;
            (any_inside, any_outside) = (any_inside || near > 0.0, any_outside || near < 0.0);
            let goes_on = here.follows_edge && far >= 0.0;
            if near >= 0.0 {
                self.kept.push(PolygonCorner {
                    follows_edge: if crosses { here.follows_edge } else { goes_on },
                    ..*here
                });
            }
            if crosses {
                let planes = here.planes & next.planes | 1 << plane;
                self.kept.push(PolygonCorner {
                    position: cut(here, next),
                    planes,
                    edge: here.edge,
                    follows_edge: goes_on,
                });
            }
        }
        // What only touches the plane has no area.
        if self.kept.len() < 3 || (any_outside && !any_inside) {
            self.kept.clear();
        }
        std::mem::swap(&mut self.corners, &mut self.kept);
    }
}
