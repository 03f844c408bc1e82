//! Fills outlines a group at a time, so that each is rounded by its neighbours' coordinates alone.

use geo_types::{Coord, LineString, MultiPolygon, Polygon};

use super::predicates::Extent;
use super::{FillRule, fill};
use crate::error::Result;

type Group = Vec<(Extent, LineString)>;

/// As [`fill`], but an outline that is far away changes no bit of the others.
pub(crate) fn fill_in_groups(outlines: Vec<LineString>, rule: FillRule) -> Result<MultiPolygon> {
    let boxed = |outline: LineString| Ok((Extent::of(&outline.0)?, outline));
    let all = outlines.into_iter().map(boxed).collect::<Result<Group>>()?;
    let (mut to_do, mut polygons) = (vec![all], Vec::new());
    while let Some(group) = to_do.pop() {
        let mut parts = split(group, |point| point.x);
        if parts.len() == 1 {
            parts = split(parts.remove(0), |point| point.y);
        }
        if parts.len() == 1 {
            let outlines = parts.remove(0).into_iter().map(|(_, outline)| outline);
            polygons.extend(fill(&Vec::from_iter(outlines), rule)?);
        }
        to_do.append(&mut parts);
    }
    // From left to right, as one fill lists them.
    let leftmost = |polygon: &Polygon| {
        let corners = polygon.exterior().coords().map(Coord::x_y);
        corners.fold(
            (f64::MAX, 0.0),
            |least, corner| if corner < least { corner } else { least },
        )
    };
    let mut keyed = Vec::from_iter(
        polygons
            .into_iter()
            .map(|polygon| (leftmost(&polygon), polygon)),
    );
    keyed.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    Ok(keyed.into_iter().map(|(_, polygon)| polygon).collect())
}

/// Parts a group wherever its boxes leave a gap along one axis.
fn split(mut group: Group, along: fn(Coord) -> f64) -> Vec<Group> {
    group.sort_by(|a, b| along(a.0.low).total_cmp(&along(b.0.low)));
    let (mut parts, mut reach) = (Vec::<Group>::new(), f64::MIN);
    for member in group {
        let (low, high) = (along(member.0.low), along(member.0.high));
        match parts.last_mut().filter(|_| low <= reach) {
            Some(part) => part.push(member),
            None => parts.push(vec![member]),
        }
        reach = reach.max(high);
    }
    parts
}
