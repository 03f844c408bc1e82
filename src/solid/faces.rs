//! Sorts a wall's outlines into faces: each anticlockwise outline, with the holes that are its own.
//!
//! Outlines of different bodies may overlap or cross, and each is still a face of its own. Only a hole
//! has to be given to one of them.

use glam::DVec2;

use super::flat::{Flat, winding_step};

/// The outlines of one wall, each by its number.
#[derive(Default)]
pub(super) struct Faces {
    /// Each face's outer outline, and then its holes.
    pub faces: Vec<Vec<usize>>,
    /// Holes that no outline goes around, in order.
    pub strays: Vec<usize>,
    /// Whether some hole is within two bodies, so that it could belong to either.
    pub is_unclear: bool,
}

struct Shape {
    /// Twice the area, which is negative for a hole.
    area: f64,
    low: DVec2,
    high: DVec2,
    /// The middle of the longest side, where another outline is least likely to touch it.
    probe: DVec2,
}

impl Shape {
    /// A loop that is no wider than `rounding` has no direction to speak of, and is not a hole.
    fn new(flat: Flat<'_>, outline: &[u32], rounding: f64) -> Self {
        let first = flat.at(outline[0]);
        let (mut area, mut low, mut high, mut longest, mut probe) = (0.0, first, first, 0.0, first);
        for [from, to] in flat.sides(outline) {
            area += (from - first).perp_dot(to - first);
            (low, high) = (low.min(to), high.max(to));
            if from.distance_squared(to) > longest {
                (longest, probe) = (from.distance_squared(to), from.midpoint(to));
            }
        }
        let is_sliver = area.abs() <= 4.0 * rounding * (high - low).max_element();
        Self {
            area: if is_sliver { 0.0 } else { area },
            low,
            high,
            probe,
        }
    }
}

/// What is known of the outlines around one hole.
struct Hole {
    outline: usize,
    probe: DVec2,
    winding: i32,
    smallest_around: Option<usize>,
}

pub(super) fn faces(flat: Flat<'_>, outlines: &[Vec<u32>], rounding: f64) -> Faces {
    let shapes = Vec::from_iter(
        outlines
            .iter()
            .map(|outline| Shape::new(flat, outline, rounding)),
    );
    let holes = shapes
        .iter()
        .enumerate()
        .filter(|(_, shape)| shape.area < 0.0);
    let mut holes = Vec::from_iter(holes.map(|(outline, shape)| Hole {
        outline,
        probe: shape.probe,
        winding: 0,
        smallest_around: None,
    }));
    holes.sort_by(|a, b| a.probe.y.total_cmp(&b.probe.y));
    for (number, outline) in outlines.iter().enumerate() {
        note_holes_within(flat, number, outline, &shapes, &mut holes);
    }

    // A hole is in its own body's outline. If all outlines wind around it once in total, and the
    // smallest of them is an outer one, no other body is there.
    let (mut members, mut faces) = (
        Vec::from_iter((0..outlines.len()).map(|outline| vec![outline])),
        Faces::default(),
    );
    for hole in holes {
        match hole.smallest_around {
            Some(outer) if shapes[outer].area > 0.0 && hole.winding == 1 => {
                members[outer].push(hole.outline)
            }
            None => faces.strays.push(hole.outline),
            Some(_) => faces.is_unclear = true,
        }
    }
    faces.strays.sort_unstable();
    faces.faces = members
        .into_iter()
        .filter(|face| shapes[face[0]].area >= 0.0)
        .collect();
    faces
}

/// `holes` is sorted by height, so each side of the outline looks only at those that are level with it.
fn note_holes_within(
    flat: Flat<'_>,
    number: usize,
    outline: &[u32],
    shapes: &[Shape],
    holes: &mut [Hole],
) {
    let level_with = |holes: &[Hole], low: f64, high: f64| {
        holes.partition_point(|hole| hole.probe.y < low)
            ..holes.partition_point(|hole| hole.probe.y <= high)
    };
    let shape = &shapes[number];
    let level = level_with(holes, shape.low.y, shape.high.y);
    let may_be_within = |hole: &&mut Hole| {
        hole.outline != number && (shape.low.x..=shape.high.x).contains(&hole.probe.x)
    };
    let mut near = Vec::from_iter(
        holes[level]
            .iter_mut()
            .filter(may_be_within)
            .map(|hole| (hole, 0)),
    );
    if near.is_empty() || shape.area == 0.0 {
        return;
    }
    for side @ [from, to] in flat.sides(outline) {
        let first = near.partition_point(|(hole, _)| hole.probe.y < from.y.min(to.y));
        let level = near[first..]
            .iter_mut()
            .take_while(|(hole, _)| hole.probe.y < from.y.max(to.y));
        level.for_each(|(hole, winding)| *winding += winding_step(side, hole.probe));
    }
    for (hole, winding) in near.into_iter().filter(|&(_, winding)| winding != 0) {
        hole.winding += winding;
        let is_smaller = |other: usize| shape.area.abs() < shapes[other].area.abs();
        if hole.smallest_around.is_none_or(is_smaller) {
            hole.smallest_around = Some(number);
        }
    }
}
