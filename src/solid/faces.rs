//! Sorts a wall's outlines into faces: each anticlockwise outline, with the holes that are its own.
//!
//! Outlines of different bodies may overlap or cross, and each is still a face of its own. Only a hole
//! has to be given to one of them.

use glam::DVec2;

use super::flat::{Flat, winding_step};
use super::vertices::Vertices;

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

pub(super) fn faces(flat: Flat<'_>, outlines: &[Vec<u32>], vertices: &Vertices) -> Faces {
    let shapes = Vec::from_iter(
        outlines
            .iter()
            .map(|outline| Shape::new(flat, outline, vertices.rounding_of(outline))),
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
    let mut by_x = Vec::from_iter(0..holes.len());
    by_x.sort_by(|&a, &b| holes[a].probe.x.total_cmp(&holes[b].probe.x));
    for (number, outline) in outlines
        .iter()
        .enumerate()
        .filter(|&(number, _)| shapes[number].area != 0.0)
    {
        let near = holes_in_box(&shapes[number], &holes, &by_x)
            .filter(|&hole| holes[hole].outline != number);
        note_holes_within(
            flat,
            number,
            outline,
            &shapes,
            &Vec::from_iter(near),
            &mut holes,
        );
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

/// The holes whose probes are in a shape's box, in order. `holes` is sorted by height, and `by_x` sorts
/// them the other way. It searches whichever has fewer in range, since shapes often stand in a row.
fn holes_in_box(
    shape: &Shape,
    holes: &[Hole],
    by_x: &[usize],
) -> impl Iterator<Item = usize> + use<> {
    let (low, high) = (shape.low, shape.high);
    let level = holes.partition_point(|hole| hole.probe.y < low.y)
        ..holes.partition_point(|hole| hole.probe.y <= high.y);
    let x = |hole: &usize| holes[*hole].probe.x;
    let upright = &by_x[by_x.partition_point(|hole| x(hole) < low.x)
        ..by_x.partition_point(|hole| x(hole) <= high.x)];
    let mut found = match upright.len() < level.len() {
        true => Vec::from_iter(upright.iter().copied().filter(|hole| level.contains(hole))),
        false => Vec::from_iter(level.filter(|hole| (low.x..=high.x).contains(&x(hole)))),
    };
    found.sort_unstable();
    found.into_iter()
}

/// `near` is sorted by height, so each side of the outline looks only at those that are level with it.
fn note_holes_within(
    flat: Flat<'_>,
    number: usize,
    outline: &[u32],
    shapes: &[Shape],
    near: &[usize],
    holes: &mut [Hole],
) {
    let (shape, mut windings) = (&shapes[number], vec![0; near.len()]);
    for side @ [from, to] in flat.sides(outline).take_while(|_| !near.is_empty()) {
        let first = near.partition_point(|&hole| holes[hole].probe.y < from.y.min(to.y));
        let probes = near[first..].iter().map(|&hole| holes[hole].probe);
        let level = probes.take_while(|probe| probe.y < from.y.max(to.y));
        level
            .zip(&mut windings[first..])
            .for_each(|(probe, winding)| *winding += winding_step(side, probe));
    }
    for (&hole, winding) in near
        .iter()
        .zip(windings)
        .filter(|&(_, winding)| winding != 0)
    {
        let hole = &mut holes[hole];
        hole.winding += winding;
        let is_smaller = |other: usize| shape.area.abs() < shapes[other].area.abs();
        if hole.smallest_around.is_none_or(is_smaller) {
            hole.smallest_around = Some(number);
        }
    }
}
