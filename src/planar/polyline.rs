//! Polylines against a window, as connected runs.

use geo_types::{Coord, LineString};

use super::window::{Shape, Window};
use crate::geometry::Keep;

/// Adds the runs of `line` that are on the kept side.
pub(super) fn clip(line: &[Coord], window: &Window, keep: Keep, result: &mut Vec<LineString>) {
    let first_run = result.len();
    let mut run: Vec<Coord> = Vec::new();
    for segment in line.windows(2).filter(|segment| segment[0] != segment[1]) {
        let (segment, mut from) = ([segment[0], segment[1]], segment[0]);
        // Whether the run's last point is on this segment, and so may be moved along it.
        let mut is_straight = false;
        split(segment, window, |to, inside| {
            if to == from {
                return;
            }
            let is_kept = inside == (keep == Keep::Inside);
            match run.last_mut() {
                Some(last) if is_kept && is_straight => *last = to,
                Some(_) if is_kept => run.push(to),
                Some(_) => result.push(LineString(std::mem::take(&mut run))),
                None if is_kept => run.extend([from, to]),
                None => {}
            }
            (from, is_straight) = (to, is_kept);
        });
    }

    // A closed line is not broken where it starts.
    let joins = |first: &&mut LineString| {
        line.first() == line.last() && first.0.first() == line.first() && run.last() == line.last()
    };
    if let Some(first) = result.get_mut(first_run).filter(joins) {
        run.extend(&first.0[1..]);
        first.0 = run;
    } else if !run.is_empty() {
        result.push(LineString(run));
    }
}

/// Says of each part of a segment in turn where it ends and whether it is inside.
fn split(segment: [Coord; 2], window: &Window, mut part: impl FnMut(Coord, bool)) {
    match &window.shape {
        Shape::Convex(convex) => {
            if let Some(contact) =
                convex.contact(convex.locate(segment[0]), convex.locate(segment[1]))
            {
                part(contact.entry.point, false);
                part(contact.exit.point, true);
            }
            part(segment[1], false);
        }
        Shape::Any(region) => region.split(segment, part),
    }
}
