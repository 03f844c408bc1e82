//! Sorts closed rings that cross nowhere into polygons.

use geo_types::{Coord, LineString, MultiPolygon, Polygon};
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use super::predicates::{Extent, ray_crosses};
use super::rings::is_anticlockwise;

/// Up to this many holes, trying every edge of the shells is quicker than building a tree of them.
const FEW_HOLES: usize = 64;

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

/// An edge, and the number of its shell.
type Edge = GeomWithData<Line<[f64; 2]>, usize>;

/// The smallest shell around each hole.
fn owners(shells: &[Polygon], holes: &[Vec<Coord>]) -> Option<Vec<usize>> {
    let areas = Vec::from_iter(shells.iter().map(|shell| double_area(&shell.exterior().0)));
    let edges = || {
        shells.iter().enumerate().flat_map(|(number, shell)| {
            let lines = shell.exterior().lines();
            lines.map(move |line| Edge::new(Line::new(line.start.into(), line.end.into()), number))
        })
    };
    let tree = (holes.len() > FEW_HOLES).then(|| RTree::bulk_load(edges().collect()));

    let around = |&point: &Coord| match &tree {
        None => shells_around(point, edges()),
        Some(tree) => {
            let ray = AABB::from_corners(point.into(), [f64::MAX, point.y]);
            shells_around(point, tree.locate_in_envelope_intersecting(ray).copied())
        }
    };
    let owner = |hole: &Vec<Coord>| {
        let around = hole.iter().find_map(around)?.into_iter();
        around.min_by(|&a, &b| areas[a].total_cmp(&areas[b]))
    };
    holes.iter().map(owner).collect()
}

/// None if the point is on one of them. `edges` has at least those that a ray towards +x meets.
fn shells_around(point: Coord, edges: impl Iterator<Item = Edge>) -> Option<Vec<usize>> {
    let mut crossed = Vec::new();
    for edge in edges {
        let Line { from, to } = *edge.geom();
        crossed.extend(ray_crosses(point, [from.into(), to.into()])?.then_some(edge.data));
    }
    crossed.sort_unstable();
    let odd = crossed.chunk_by(usize::eq).filter(|run| run.len() % 2 == 1);
    Some(odd.map(|run| run[0]).collect())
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
