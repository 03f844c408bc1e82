//! A footprint's outline as numbered edges and corners.

use std::ops::Range;

use geo_types::{Coord, LineString, MultiPolygon};
use glam::DVec2;
use rustc_hash::FxHashMap;

use super::overlay::Corners;
use super::predicates::{Extent, side};
use super::region::Region;
use super::rings::Ring;
use super::window::{extent_of, valid};
use crate::error::Result;
use crate::geometry::{Edges, Precision, position_key};

/// Closed rings with their inside on the left. Their edges meet only at their ends.
pub(crate) struct Plan {
    /// Ring after ring.
    pub edges: Vec<Edge>,
    /// The first edge of each ring, and then the number of edges.
    ring_starts: Vec<u32>,
    extent: Extent,
    region: Region,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub ends: [DVec2; 2],
    /// A corner has the number of the first edge that leaves it. Where rings touch, several do.
    pub corners: [u32; 2],
}

/// Where a point is on the outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// Between this edge's ends.
    Edge(u32),
    Corner(u32),
}

impl Place {
    /// With these bits, and a number below [`Plan::MOST_EDGES`], a tag is a normal float.
    const TAG: u32 = 1 << 30;

    /// As the `w` of a new vertex, which a 3D mesh has no other use for. It also keeps the weld from joining two
    /// cuts of one edge that round alike.
    pub fn tag(self) -> f32 {
        f32::from_bits(match self {
            Self::Edge(edge) => Self::TAG | edge << 1,
            Self::Corner(corner) => Self::TAG | corner << 1 | 1,
        })
    }

    pub fn from_tag(tag: f32) -> Self {
        let bits = tag.to_bits() & !Self::TAG;
        [Self::Edge, Self::Corner][bits as usize & 1](bits >> 1)
    }
}

/// Valid polygons that cover what any of these does by the even-odd rule, with a corner wherever their rings touch.
pub(crate) fn mended(polygons: &MultiPolygon) -> Result<MultiPolygon> {
    Ok(valid(polygons, &extent_of(&polygons.0)?, Corners::All))
}

impl Plan {
    /// What a [`Place::tag`] has room for.
    pub const MOST_EDGES: usize = 1 << 28;

    /// With the corners rounded to a precision. That may leave no edges.
    pub fn new(polygons: &MultiPolygon, precision: Precision) -> Result<Self> {
        let round = |ring: &mut LineString| {
            for corner in &mut ring.0 {
                let most = DVec2::splat(precision.farthest());
                let rounded = precision.round(vector(*corner).clamp(-most, most).extend(0.0));
                *corner = coord(rounded.truncate());
            }
        };
        let mut rounded = polygons.clone();
        for polygon in &mut rounded {
            polygon.exterior_mut(round);
            polygon.interiors_mut(|holes| holes.iter_mut().for_each(round));
        }
        let polygons = mended(&rounded)?;

        let (mut edges, mut ring_starts) = (Vec::new(), vec![0]);
        let mut numbers = FxHashMap::default();
        for ring in Ring::all(&polygons.0) {
            let first = edges.len();
            for ends in ring.edges().map(|ends| ends.map(vector)) {
                let corner = numbers.entry(position_key(ends[0].to_array()));
                let corners = [*corner.or_insert(edges.len() as u32); 2];
                edges.push(Edge { ends, corners });
            }
            let mut next = edges[first].corners[0];
            for edge in edges[first..].iter_mut().rev() {
                edge.corners[1] = std::mem::replace(&mut next, edge.corners[0]);
            }
            ring_starts.push(edges.len() as u32);
        }
        Ok(Self {
            edges,
            ring_starts,
            extent: extent_of(&polygons.0)?,
            region: Region::new(&polygons),
        })
    }

    #[inline]
    pub fn corner(&self, corner: u32) -> DVec2 {
        self.edges[corner as usize].ends[0]
    }

    /// Whether a point is inside or on the outline.
    pub fn contains(&self, point: DVec2) -> bool {
        let point = coord(point);
        self.extent.meets(&Extent::of_pair(point, point)) && self.region.contains(point)
    }

    /// Visits the number of each edge that meets a box, and perhaps of some more.
    pub fn for_each_near(&self, [low, high]: [DVec2; 2], mut visit: impl FnMut(u32)) {
        let extent = Extent::of_pair(coord(low), coord(high));
        (self.region.borders).for_each_number(&extent, |edge| visit(edge as u32));
    }

    /// Visits each edge that a point is on, with its number.
    pub fn for_each_at(&self, point: DVec2, mut visit: impl FnMut(u32, &Edge)) {
        self.for_each_near([point; 2], |number| {
            let edge = &self.edges[number as usize];
            if side(coord(edge.ends[0]), coord(edge.ends[1]), coord(point)).is_eq() {
                visit(number, edge);
            }
        });
    }

    pub fn place_of(&self, point: DVec2) -> Option<Place> {
        let mut place = None;
        self.for_each_at(point, |number, edge| {
            place = Some(match edge.ends.iter().position(|&end| end == point) {
                Some(end) => Place::Corner(edge.corners[end]),
                None => Place::Edge(number),
            });
        });
        place
    }

    /// An edge that has both places, if there is one.
    #[inline]
    pub fn wall_between(&self, places: [Place; 2]) -> Option<u32> {
        let has_both = |edge: u32| {
            places.iter().all(|place| match place {
                Place::Edge(own) => *own == edge,
                Place::Corner(corner) => self.edges[edge as usize].corners.contains(corner),
            })
        };
        let numbers = places.map(|(Place::Edge(number) | Place::Corner(number))| number);
        let mut found = numbers.into_iter().find(|&edge| has_both(edge));
        if let (None, [Place::Corner(corner), Place::Corner(_)]) = (found, places) {
            self.for_each_at(self.corner(corner), |edge, _| {
                found = found.or(has_both(edge).then_some(edge));
            });
        }
        found
    }

    /// The corners that lie between two places, by the shorter way round. None if they are on different rings.
    pub fn corners_between(&self, places: [Place; 2]) -> Option<Vec<u32>> {
        // In steps of half an edge.
        let [from, to] = places.map(|place| match place {
            Place::Corner(corner) => 2 * corner,
            Place::Edge(edge) => 2 * edge + 1,
        });
        let ring = self.ring_starts.partition_point(|&start| 2 * start <= from);
        let steps @ Range { start, end } =
            &(2 * self.ring_starts[ring - 1]..2 * self.ring_starts[ring]);
        let way = |from: u32, to: u32| {
            let onwards = (from + 1..*end).chain(*start..from);
            let corners = onwards
                .take_while(move |&step| step != to)
                .filter(|step| step % 2 == 0);
            corners.map(|step| self.edges[step as usize / 2].corners[0])
        };
        let is_forwards = (from < to) == (from.abs_diff(to) <= (end - start) / 2);
        steps.contains(&to).then(|| match is_forwards {
            true => way(from, to).collect(),
            false => Vec::from_iter(way(to, from)).into_iter().rev().collect(),
        })
    }
}

impl Edges for Plan {
    fn count(&self) -> usize {
        self.edges.len()
    }

    fn ends(&self, edge: usize) -> [DVec2; 2] {
        self.edges[edge].ends
    }

    fn bounds(&self) -> [DVec2; 2] {
        match self.edges.is_empty() {
            true => [DVec2::ZERO; 2],
            false => [self.extent.low, self.extent.high].map(vector),
        }
    }
}

#[inline]
fn vector(Coord { x, y }: Coord) -> DVec2 {
    DVec2::new(x, y) + 0.0
}

#[inline]
fn coord(DVec2 { x, y }: DVec2) -> Coord {
    Coord { x, y }
}
