//! A window's rings, with boxes over their edges: to find what is near a segment or a small subject.

use geo_types::{Coord, MultiPolygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::predicates::{Extent, side};
use super::rings::Ring;

/// Edges under one box, at most.
const LEAF: usize = 8;

/// Up to this many slanted edges are each kept clear of short cuts. More get one box around them all.
const FEW_GUARDED: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Borders {
    rings: Vec<Border>,
    /// Each ring's box, with its number.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

#[derive(Clone, Debug)]
struct Border {
    /// Closed, with the window on its left.
    corners: Vec<Coord>,
    /// Hull 1 is around all of it, and the halves of hull `k` are `2k` and `2k + 1`.
    hulls: Vec<Hull>,
    /// The number of its first edge, counting through all the rings.
    first_edge: usize,
}

/// What a run of corners is within: a box, and a strip along its longest edge. The boxes of long, slanted
/// edges overlap, and their strips do not.
#[derive(Clone, Copy, Debug)]
struct Hull {
    extent: Extent,
    /// At right angles to the strip, and no longer than 1 along either axis.
    across: Coord,
    strip: [f64; 2],
}

impl Hull {
    fn around(corners: &[Coord]) -> Self {
        let size = |span: &Coord| span.x.abs().max(span.y.abs());
        let spans = corners.array_windows().map(|&[from, to]| to - from);
        let longest = spans
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .unwrap_or_default();
        let mut hull = Self {
            extent: Extent::of_pair(corners[0], corners[0]),
            across: Coord::from([-longest.y, longest.x]) / size(&longest).max(f64::MIN_POSITIVE),
            strip: [0.0; 2],
        };
        hull.extent = corners.iter().fold(hull.extent, |all, &corner| {
            all.with(&Extent::of_pair(corner, corner))
        });
        hull.strip = hull.range_of(corners);
        hull
    }

    /// How far across the strip some points reach, with room for rounding.
    fn range_of(&self, points: &[Coord]) -> [f64; 2] {
        points
            .iter()
            .fold([f64::MAX, f64::MIN], |[least, most], point| {
                let (place, rounding) = (
                    self.across.x * point.x + self.across.y * point.y,
                    4.0 * f64::EPSILON * (point.x.abs() + point.y.abs()),
                );
                [least.min(place - rounding), most.max(place + rounding)]
            })
    }

    fn strip_meets(&self, points: &[Coord]) -> bool {
        let [least, most] = self.range_of(points);
        least <= self.strip[1] && self.strip[0] <= most
    }

    fn may_meet_box(&self, extent: &Extent) -> bool {
        self.extent.meets(extent) && self.strip_meets(&extent.corners())
    }

    fn may_meet_segment(&self, segment @ [from, to]: [Coord; 2]) -> bool {
        self.extent.meets(&Extent::of_pair(from, to))
            && self.strip_meets(&segment)
            && line_meets(segment, &self.extent)
    }
}

/// A run of a ring's corners, in order.
enum Run<'a> {
    Near(&'a [Coord]),
    Far(&'a [Coord]),
}

impl Borders {
    pub fn new(polygons: &MultiPolygon) -> Self {
        let mut edges = 0;
        let border = |ring: Ring<'_>| {
            edges += ring.len();
            Border::new(ring.to_closed(), edges - ring.len())
        };
        let rings = Vec::from_iter(Ring::all(&polygons.0).map(border));
        let boxed = |(number, ring): (usize, &Border)| {
            let Extent { low, high } = ring.hulls[1].extent;
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), number)
        };
        Self {
            tree: RTree::bulk_load(rings.iter().enumerate().map(boxed).collect()),
            rings,
        }
    }

    fn rings_near(&self, extent: &Extent) -> impl Iterator<Item = &Border> {
        let near = self
            .tree
            .locate_in_envelope_intersecting(AABB::from_corners(
                extent.low.into(),
                extent.high.into(),
            ));
        near.map(|ring| &self.rings[ring.data])
    }

    /// Visits at least the edges that meet a box.
    pub fn for_each_edge(&self, extent: &Extent, mut visit: impl FnMut([Coord; 2])) {
        self.for_each_edge_where(extent, |_| true, |_, edge| visit(edge));
    }

    /// The same by their numbers, which are in the order of [`Ring::all`] and [`Ring::edges`].
    pub fn for_each_number(&self, extent: &Extent, mut visit: impl FnMut(usize)) {
        self.for_each_edge_where(extent, |_| true, |number, _| visit(number));
    }

    /// Visits the edges whose boxes meet `extent` and pass `is_near`.
    fn for_each_edge_where(
        &self,
        extent: &Extent,
        is_near: impl Fn(&Hull) -> bool,
        mut visit: impl FnMut(usize, [Coord; 2]),
    ) {
        let is_near = |hull: &Hull| hull.may_meet_box(extent) && is_near(hull);
        for ring in self.rings_near(extent) {
            ring.walk(1, &ring.corners, &is_near, &mut |run| {
                if let Run::Near(corners) = run {
                    let first = ring.corners.element_offset(&corners[0]).unwrap_or(0);
                    for (number, &edge) in (ring.first_edge + first..).zip(corners.array_windows())
                    {
                        if Extent::of_pair(edge[0], edge[1]).meets(extent) {
                            visit(number, edge);
                        }
                    }
                }
            });
        }
    }

    /// At least the edges that meet a segment.
    pub fn edges_along(&self, segment @ [from, to]: [Coord; 2]) -> Vec<[Coord; 2]> {
        let mut edges = Vec::new();
        self.for_each_edge_where(
            &Extent::of_pair(from, to),
            |hull| hull.may_meet_segment(segment),
            |_, edge| edges.push(edge),
        );
        edges
    }

    /// Whether an edge may meet a box.
    pub fn come_near(&self, extent: &Extent) -> bool {
        let found = std::cell::Cell::new(false);
        self.for_each_edge_where(
            extent,
            |_| !found.get(),
            |_, edge| found.set(found.get() || line_meets(edge, extent)),
        );
        found.get()
    }

    /// Closed outlines that wind around each point of a box as the window does, and have few corners
    /// far from it. A run whose hull is clear is cut short to its ends, which stays in that hull.
    pub fn outlines_near(&self, extent: &Extent) -> Vec<Vec<Coord>> {
        // A short cut must not cross a slanted edge that matters, since that would round it.
        let mut slanted = Vec::new();
        self.for_each_edge(extent, |edge @ [from, to]| {
            slanted.extend(
                (from.x != to.x && from.y != to.y && line_meets(edge, extent)).then_some(edge),
            );
        });
        let around = |all: Extent, &[from, to]: &[Coord; 2]| all.with(&Extent::of_pair(from, to));
        let guarded = slanted.iter().fold(*extent, around);
        let is_near = |hull: &Hull| match slanted.len() {
            0..=FEW_GUARDED => {
                hull.may_meet_box(extent) || slanted.iter().any(|&edge| hull.may_meet_segment(edge))
            }
            _ => hull.may_meet_box(&guarded),
        };
        let outline = |ring: &Border| {
            let mut outline = vec![ring.corners[0]];
            ring.walk(1, &ring.corners, &is_near, &mut |run| match run {
                Run::Near(corners) => outline.extend(&corners[1..]),
                Run::Far(corners) => outline.extend(corners.last()),
            });
            outline
        };
        self.rings_near(extent).map(outline).collect()
    }
}

impl Border {
    fn new(corners: Vec<Coord>, first_edge: usize) -> Self {
        let mut hulls =
            vec![Hull::around(&corners[..1]); 2 * corners.len().div_ceil(LEAF).next_power_of_two()];
        fit(1, &corners, &mut hulls);
        Self {
            corners,
            hulls,
            first_edge,
        }
    }

    fn walk<'a>(
        &self,
        node: usize,
        corners: &'a [Coord],
        is_near: &impl Fn(&Hull) -> bool,
        visit: &mut impl FnMut(Run<'a>),
    ) {
        match halves(corners) {
            _ if !is_near(&self.hulls[node]) => visit(Run::Far(corners)),
            None => visit(Run::Near(corners)),
            Some([first, second]) => {
                self.walk(2 * node, first, is_near, visit);
                self.walk(2 * node + 1, second, is_near, visit);
            }
        }
    }
}

/// They share a corner. None for a leaf.
fn halves(corners: &[Coord]) -> Option<[&[Coord]; 2]> {
    let middle = corners.len() / 2;
    (corners.len() > LEAF + 1).then(|| [&corners[..=middle], &corners[middle..]])
}

fn fit(node: usize, corners: &[Coord], hulls: &mut [Hull]) {
    hulls[node] = Hull::around(corners);
    for (half, corners) in halves(corners).into_iter().flatten().enumerate() {
        fit(2 * node + half, corners, hulls);
    }
}

/// Whether the line through two points meets a box.
fn line_meets([from, to]: [Coord; 2], extent: &Extent) -> bool {
    let [low, low_right, high, high_left] = extent.corners();
    let [a, b] = if (from.x < to.x) == (from.y < to.y) {
        [low_right, high_left]
    } else {
        [low, high]
    }
    .map(|corner| side(from, to, corner));
    a != b || a.is_eq()
}
