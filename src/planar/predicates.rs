//! Exact answers about points and segments, from Shewchuk's orientation test (1997).

use std::cmp::Ordering;

use geo_types::Coord;

use crate::error::{Error, Result};

/// Products of two coordinates must not overflow.
const LARGEST: f64 = 1e150;

/// Twice the area of a triangle, positive if it runs anticlockwise. Its sign is exact.
#[inline]
pub(super) fn orient(a: Coord, b: Coord, c: Coord) -> f64 {
    let point = |Coord { x, y }| robust::Coord { x, y };
    robust::orient2d(point(a), point(b), point(c))
}

/// Greater if `c` is on the left of the line from `a` to `b`.
#[inline]
pub(super) fn side(a: Coord, b: Coord, c: Coord) -> Ordering {
    orient(a, b, c).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
}

/// The mean of some points, at least one.
#[inline]
pub(super) fn mean(points: &[Coord]) -> Coord {
    points.iter().fold(Coord::zero(), |sum, &point| sum + point) / points.len() as f64
}

/// By x, then by y.
#[inline]
pub(super) fn compare(a: Coord, b: Coord) -> Ordering {
    (a.x, a.y)
        .partial_cmp(&(b.x, b.y))
        .unwrap_or(Ordering::Equal)
}

/// A segment's ends, the lesser first.
#[inline]
pub(super) fn sorted([a, b]: [Coord; 2]) -> [Coord; 2] {
    if compare(a, b).is_le() {
        [a, b]
    } else {
        [b, a]
    }
}

/// Whether two segments have any point in common.
#[inline]
pub(super) fn segments_meet([a, b]: [Coord; 2], [c, d]: [Coord; 2]) -> bool {
    let apart = |p: Ordering, q: Ordering| p == q && p.is_ne();
    Extent::of_pair(a, b).meets(&Extent::of_pair(c, d))
        && !apart(side(a, b, c), side(a, b, d))
        && !apart(side(c, d, a), side(c, d, b))
}

/// Where a segment crosses the line of a window's edge. It is the same in either direction, so
/// neighbouring polygons get one point, and it is exactly on an upright or level edge.
pub(super) fn crossing(segment: [Coord; 2], [from, to]: [Coord; 2]) -> Coord {
    let [a, b] = sorted(segment);
    let (d0, d1) = if from.x == to.x {
        (a.x - from.x, b.x - from.x)
    } else if from.y == to.y {
        (a.y - from.y, b.y - from.y)
    } else {
        (orient(from, to, a), orient(from, to, b))
    };
    // Multiplying first keeps a crossing at whole numbers exact, but it may overflow.
    let offset = |span: f64| {
        Some(span * d0 / (d0 - d1))
            .filter(|offset| offset.is_normal())
            .unwrap_or(span * (d0 / (d0 - d1)))
    };
    let point = Coord::from([a.x + offset(b.x - a.x), a.y + offset(b.y - a.y)]);
    Extent::of_pair(from, to).clamp(Extent::of_pair(a, b).clamp(point))
}

/// Whether a ray from `point` towards +x crosses an edge, or None if the point is on it.
#[inline]
fn ray_crosses(point: Coord, [a, b]: [Coord; 2]) -> Option<bool> {
    if point.y < a.y.min(b.y) || point.y > a.y.max(b.y) || point.x > a.x.max(b.x) {
        return Some(false);
    }
    match side(a, b, point) {
        Ordering::Equal if point.x >= a.x.min(b.x) => None,
        side => Some((a.y > point.y) != (b.y > point.y) && side.is_gt() == (b.y > a.y)),
    }
}

/// Whether some closed outlines wind around a point an odd number of times, or None if it is on one.
pub(super) fn encloses(mut edges: impl Iterator<Item = [Coord; 2]>, point: Coord) -> Option<bool> {
    edges.try_fold(false, |odd, edge| Some(odd != ray_crosses(point, edge)?))
}

/// A bounding box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub low: Coord,
    pub high: Coord,
}

impl Extent {
    /// The box of some points, which is inverted if there are none.
    #[inline]
    pub fn of<'a>(points: impl IntoIterator<Item = &'a Coord>) -> Result<Self> {
        let (mut low, mut high) = (Coord::from([f64::MAX; 2]), Coord::from([f64::MIN; 2]));
        for point in points {
            if !(point.x.abs() <= LARGEST && point.y.abs() <= LARGEST) {
                return Err(Error::BadCoordinate(point.x, point.y));
            }
            (low.x, low.y) = (lesser(low.x, point.x), lesser(low.y, point.y));
            (high.x, high.y) = (greater(high.x, point.x), greater(high.y, point.y));
        }
        Ok(Self { low, high })
    }

    #[inline]
    pub fn of_pair(a: Coord, b: Coord) -> Self {
        Self {
            low: [lesser(a.x, b.x), lesser(a.y, b.y)].into(),
            high: [greater(a.x, b.x), greater(a.y, b.y)].into(),
        }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (self.low.x <= other.high.x)
            & (other.low.x <= self.high.x)
            & (self.low.y <= other.high.y)
            & (other.low.y <= self.high.y)
    }

    /// The box around both.
    pub fn with(&self, other: &Self) -> Self {
        Self {
            low: Self::of_pair(self.low, other.low).low,
            high: Self::of_pair(self.high, other.high).high,
        }
    }

    pub fn corners(&self) -> [Coord; 4] {
        let Self { low, high } = *self;
        [low, [high.x, low.y].into(), high, [low.x, high.y].into()]
    }

    /// How far from its true place a crossing in this box may be: a few roundings, twice over.
    pub fn rounding(&self) -> f64 {
        let largest = greater(
            greater(-self.low.x, -self.low.y),
            greater(self.high.x, self.high.y),
        );
        16.0 * f64::EPSILON * largest
    }

    fn clamp(&self, point: Coord) -> Coord {
        [
            point.x.max(self.low.x).min(self.high.x),
            point.y.max(self.low.y).min(self.high.y),
        ]
        .into()
    }
}

// Unlike `f64::min` and `f64::max`, these need not look for NaN, and are one instruction each.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
