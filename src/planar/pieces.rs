//! Sorts closed rings that cross nowhere into polygons.

use std::cell::LazyCell;

use geo_types::{Coord, LineString, MultiPolygon, Polygon};

use super::locator::{Found, Locator};
use super::predicates::Extent;
use super::rings::is_anticlockwise;

#[derive(Default)]
pub(super) struct Pieces {
    shells: Vec<Polygon>,
    holes: Vec<Vec<Coord>>,
}

impl Pieces {
    pub fn add(&mut self, closed: Vec<Coord>, is_hole: bool) {
        if is_hole {
            self.holes.push(closed);
        } else {
            // Most polygons give one piece, and a `Vec` would start with room for four.
            self.shells
                .reserve_exact(usize::from(self.shells.is_empty()));
            self.shells
                .push(Polygon::new(LineString(closed), Vec::new()));
        }
    }

    /// Adds a ring as a shell or a hole by its direction. It is neither if rounding has left it no
    /// area, or has turned a sliver over.
    pub fn add_by_direction(&mut self, closed: impl AsRef<[Coord]> + Into<Vec<Coord>>) {
        let corners = closed.as_ref();
        let area = double_area(corners);
        if corners.len() > 3 && area != 0.0 {
            let is_hole = !is_anticlockwise(&corners[1..]);
            if !(is_hole && is_sliver(corners, area)) {
                self.add(closed.into(), is_hole);
            }
        }
    }

    /// Gives each hole to the smallest shell around it, and moves the polygons to `result`.
    /// None if a hole is in no shell.
    pub fn finish(mut self, result: &mut MultiPolygon) -> Option<()> {
        if !self.holes.is_empty() {
            let owners = match self.shells.len() {
                1 => vec![0; self.holes.len()],
                _ => owners(&self.shells, &self.holes)?,
            };
            for (hole, shell) in self.holes.into_iter().zip(owners) {
                self.shells[shell].interiors_push(hole);
            }
        }
        if result.0.is_empty() {
            result.0 = self.shells;
        } else {
            result.0.append(&mut self.shells);
        }
        Some(())
    }
}

/// The smallest shell around each hole.
fn owners(shells: &[Polygon], holes: &[Vec<Coord>]) -> Option<Vec<usize>> {
    let edges = |number: usize| {
        shells[number]
            .exterior()
            .0
            .array_windows()
            .map(move |&edge| (edge, number as u32))
    };
    let all = Locator::new((0..shells.len()).flat_map(edges));
    // Every piece meets the window's border. So if one is within another, that other goes all around the
    // window and the rest, and is the largest.
    let areas = Vec::from_iter(shells.iter().map(|shell| double_area(&shell.exterior().0)));
    let largest = (0..shells.len()).max_by(|&a, &b| areas[a].total_cmp(&areas[b]))?;
    let of_largest = LazyCell::new(|| Locator::new(edges(largest)));

    let owner = |hole: &Vec<Coord>| {
        let mut corners = hole.iter().map(|&corner| (corner, all.find(corner)));
        let (corner, found) = corners.find(|(_, found)| !matches!(found, Found::OnEdge))?;
        found
            .shell()
            .or_else(|| of_largest.find(corner).shell())
            .map(|shell| shell as usize)
    };
    holes.iter().map(owner).collect()
}

/// Twice the signed area of a closed ring.
pub(crate) fn double_area(closed: &[Coord]) -> f64 {
    let spokes = closed
        .windows(2)
        .map(|pair| (pair[0] - closed[0], pair[1] - closed[0]));
    spokes.map(|(a, b)| a.x * b.y - a.y * b.x).sum()
}

/// Whether it is no wider than the rounding of its corners.
fn is_sliver(closed: &[Coord], double_area: f64) -> bool {
    Extent::of(closed).is_ok_and(|extent| {
        let size = extent.high - extent.low;
        double_area.abs() <= extent.rounding() * (size.x + size.y)
    })
}
