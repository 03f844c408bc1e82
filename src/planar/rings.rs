//! Closed outlines: their direction, and sorting them into polygons.

use std::borrow::Cow;

use geo_types::{Coord, LineString, MultiPolygon, Polygon};

use super::predicates::{Extent, compare, encloses, side};

/// One outline of a subject, with no repeated neighbours and its first corner not repeated.
pub(super) struct Ring<'a> {
    corners: Cow<'a, [Coord]>,
    /// Whether they must be read backwards to have the polygon on the left.
    backwards: bool,
    /// The number of its polygon.
    pub polygon: usize,
    pub is_hole: bool,
}

impl<'a> Ring<'a> {
    /// Every ring of some polygons that has three corners or more.
    pub fn all(polygons: &'a [Polygon]) -> impl Iterator<Item = Self> {
        polygons.iter().enumerate().flat_map(|(number, polygon)| {
            let holes = polygon.interiors().iter().map(|hole| (hole, true));
            let lines = [(polygon.exterior(), false)].into_iter().chain(holes);
            lines.filter_map(move |(line, is_hole)| Self::new(line, number, is_hole))
        })
    }

    #[inline]
    pub fn new(line: &'a LineString, polygon: usize, is_hole: bool) -> Option<Self> {
        // A `Polygon` closes its rings.
        let corners = if line.0.windows(2).any(|pair| pair[0] == pair[1]) {
            let mut corners = line.0.clone();
            corners.dedup();
            corners.pop();
            Cow::Owned(corners)
        } else {
            Cow::Borrowed(line.0.split_last()?.1)
        };
        (corners.len() >= 3).then(|| Self {
            backwards: is_anticlockwise(&corners) == is_hole,
            corners,
            polygon,
            is_hole,
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.corners.len()
    }

    /// The corners in the input's direction, whichever that is.
    pub fn as_given(&self) -> &[Coord] {
        &self.corners
    }

    /// With the polygon on the left. `index` may be a lap or two past the end.
    #[inline]
    pub fn at(&self, mut index: usize) -> Coord {
        while index >= self.len() {
            index -= self.len();
        }
        let flipped = if index == 0 { 0 } else { self.len() - index };
        self.corners[if self.backwards { flipped } else { index }]
    }

    #[inline]
    pub fn edge(&self, index: usize) -> [Coord; 2] {
        [self.at(index), self.at(index + 1)]
    }

    pub fn edges(&self) -> impl Iterator<Item = [Coord; 2]> {
        (0..self.len()).map(|index| self.edge(index))
    }

    /// Closed, as a `LineString` is.
    pub fn to_closed(&self) -> Vec<Coord> {
        let mut closed = Vec::with_capacity(self.len() + 1);
        closed.extend_from_slice(&self.corners);
        closed.push(self.corners[0]);
        if self.backwards {
            closed.reverse();
        }
        closed
    }
}

/// By its area, or where rounding hides that, by the turn at its least corner. So it is exact for a
/// simple ring, and gives the main direction of one that crosses itself.
fn is_anticlockwise(corners: &[Coord]) -> bool {
    let count = corners.len();
    let (mut area, mut terms) = (0.0, 0.0);
    for pair in corners[1..].windows(2) {
        let (a, b) = (pair[0] - corners[0], pair[1] - corners[0]);
        area += a.x * b.y - a.y * b.x;
        terms += (a.x * b.y).abs() + (a.y * b.x).abs();
    }
    // A term has four roundings of half an ε, and the sum one more for each term.
    if f64::abs(area) > (count + 4) as f64 * f64::EPSILON * terms + f64::MIN_POSITIVE {
        return area > 0.0;
    }
    let least = (0..count)
        .min_by(|&a, &b| compare(corners[a], corners[b]))
        .unwrap_or(0);
    side(
        corners[(least + count - 1) % count],
        corners[least],
        corners[(least + 1) % count],
    )
    .is_gt()
}

/// Twice the signed area of a closed ring.
fn double_area(closed: &[Coord]) -> f64 {
    let spokes = closed
        .windows(2)
        .map(|pair| (pair[0] - closed[0], pair[1] - closed[0]));
    spokes.map(|(a, b)| a.x * b.y - a.y * b.x).sum()
}

/// Closed rings that cross nowhere, on their way to being polygons.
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

    /// Adds a ring as a shell or a hole by its direction, unless rounding has left it no area.
    pub fn add_by_direction(&mut self, closed: impl AsRef<[Coord]> + Into<Vec<Coord>>) {
        let corners = closed.as_ref();
        if corners.len() > 3 && double_area(corners) != 0.0 {
            let is_hole = !is_anticlockwise(&corners[1..]);
            self.add(closed.into(), is_hole);
        }
    }

    /// Gives each hole to the smallest shell around it, and moves the polygons to `result`.
    pub fn finish(mut self, result: &mut MultiPolygon) {
        if self.shells.len() == 1 {
            self.holes
                .into_iter()
                .for_each(|hole| self.shells[0].interiors_push(hole));
        } else if !self.holes.is_empty() {
            let describe = |(index, shell): (usize, &Polygon)| {
                let corners = &shell.exterior().0;
                Some((double_area(corners), Extent::of(corners).ok()?, index))
            };
            let mut smallest_first: Vec<_> = self
                .shells
                .iter()
                .enumerate()
                .filter_map(describe)
                .collect();
            smallest_first.sort_by(|a, b| a.0.total_cmp(&b.0));
            for hole in self.holes {
                let start = Extent::of_pair(hole[0], hole[0]);
                let holds = |&&(_, extent, index): &&(f64, Extent, usize)| {
                    let edges = || {
                        self.shells[index]
                            .exterior()
                            .lines()
                            .map(|line| [line.start, line.end])
                    };
                    extent.meets(&start)
                        && hole
                            .iter()
                            .find_map(|&corner| encloses(edges(), corner))
                            .unwrap_or(true)
                };
                if let Some(&(_, _, index)) = smallest_first.iter().find(holds) {
                    self.shells[index].interiors_push(hole);
                }
            }
        }
        if result.0.is_empty() {
            result.0 = self.shells;
        } else {
            result.0.append(&mut self.shells);
        }
    }
}
