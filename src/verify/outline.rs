//! The reference for a footprint. It shares only the outline's edges with what cuts by one, and works another way.
//!
//! Each edge casts a *shadow*: the strip between it and infinity, in one direction across the page. The shadows of
//! the edges that run one way, less those of the others, cover the inside once. A shadow is convex, so
//! Sutherland–Hodgman gives a primitive's share of it.

use glam::{DVec2, DVec3, DVec4};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::geometry::View;
use crate::planar::Edge;
use crate::reference::clip_by;

/// Shadows fall at an angle that no model's faces or edges have.
const TURN: DVec2 = DVec2::new(0.839_192_302_420_654_1, 0.543_834_790_683_642_6);

pub(super) struct Outline<'a> {
    edges: &'a [Edge],
    pub view: View,
    /// Over the edges' boxes on a page that is turned so that shadows fall towards −y.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

impl<'a> Outline<'a> {
    pub fn new(edges: &'a [Edge], view: View) -> Self {
        let boxed = |(number, edge): (usize, &Edge)| {
            let [from, to] = edge.ends.map(|end| TURN.rotate(end));
            let slack = 8.0 * f64::EPSILON * from.abs().max(to.abs()).max_element();
            let [low, high] = [from.min(to) - slack, from.max(to) + slack];
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), number)
        };
        let tree = RTree::bulk_load(edges.iter().enumerate().map(boxed).collect());
        Self { edges, view, tree }
    }

    /// The edges that are within `error` of some points' box, or as far as `above` over it.
    fn search(&self, points: &[DVec3], error: f64, above: f64) -> impl Iterator<Item = [DVec2; 2]> {
        let turned = points
            .iter()
            .map(|&point| TURN.rotate(self.view.flat(point)));
        let low = turned.clone().fold(DVec2::MAX, DVec2::min) - 2.0 * error;
        let high = turned.fold(DVec2::MIN, DVec2::max) + 2.0 * error + DVec2::Y * above;
        let found = (self.tree)
            .locate_in_envelope_intersecting(AABB::from_corners(low.into(), high.into()));
        found.map(|found| self.edges[found.data].ends)
    }

    /// The plane through a point of the page whose inside is that way from it, about `origin`.
    fn plane(&self, through: DVec2, inwards: DVec2, origin: DVec3) -> DVec4 {
        let offset = inwards.dot(self.view.flat(origin) - through);
        self.view.point(inwards, 0.0).extend(offset)
    }

    /// The `measure` of what is inside of a convex shape: a polygon, a segment or a point.
    pub fn inside(&self, shape: &[DVec3], error: f64, measure: impl Fn(&[DVec3]) -> f64) -> f64 {
        let (origin, right) = (shape[0], DVec2::new(TURN.x, -TURN.y));
        let local = Vec::from_iter(shape.iter().map(|&corner| corner - origin));
        let share = |[from, to]: [DVec2; 2]| {
            let runs_left = (to - from).dot(right) < 0.0;
            let [first, last] = if runs_left { [to, from] } else { [from, to] };
            let shadow = [
                self.plane(first, right, origin),
                self.plane(last, -right, origin),
                self.plane(first, (first - last).perp(), origin),
            ];
            measure(&clip(&local, &shadow)) * if runs_left { 1.0 } else { -1.0 }
        };
        self.search(shape, error, 1e300).map(share).sum()
    }

    /// For each edge that a convex shape comes within `error` of: its normal into the footprint, and that part of the shape.
    pub fn near(&self, shape: &[DVec3], error: f64) -> impl Iterator<Item = (DVec3, Vec<DVec3>)> {
        let origin = shape[0];
        let local = Vec::from_iter(shape.iter().map(|&corner| corner - origin));
        self.search(shape, error, 0.0)
            .filter_map(move |[from, to]| {
                let along = (to - from).normalize_or_zero();
                let walls = [
                    (from, along),
                    (to, -along),
                    (from, along.perp()),
                    (from, -along.perp()),
                ];
                let band =
                    walls.map(|(end, inwards)| self.plane(end, inwards, origin) + DVec4::W * error);
                let part = Vec::from_iter(
                    clip(&local, &band)
                        .into_iter()
                        .map(|corner| corner + origin),
                );
                (!part.is_empty()).then(|| (self.view.point(along.perp(), 0.0), part))
            })
    }
}

/// What some planes keep of a convex polygon, a segment or a point. The last two are taken as thin triangles.
pub(super) fn clip(shape: &[DVec3], planes: &[DVec4]) -> Vec<DVec3> {
    let mut corners = shape.to_vec();
    for plane in planes {
        let Some(&last) = corners.last() else { break };
        corners.resize(corners.len().max(3), last);
        let distance = |corner: &DVec3| plane.dot(corner.extend(1.0));
        let cut = |from: &DVec3, to: &DVec3| {
            from.lerp(*to, distance(from) / (distance(from) - distance(to)))
        };
        corners = clip_by(&corners, distance, cut);
    }
    corners
}
