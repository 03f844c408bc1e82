//! Finds the first edge to the right of a point, among edges that cross nowhere, in log² time however
//! many are level with it. This is Bentley's segment tree (1977), with each node's edges in order.

use std::cmp::Ordering::{Greater, Less};

use geo_types::Coord;

use super::predicates::side;

/// An edge that is not level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    low: Coord,
    high: Coord,
    /// Whether it ran from `low` to `high`. What is on its left then faces the point.
    rises: bool,
    /// The number that it was given with.
    owner: u32,
}

pub(super) enum Found {
    OnEdge,
    /// The first edge that a ray towards +x meets, a hair above the point.
    LeftOf(Edge),
    Nothing,
}

impl Found {
    /// The owner of the first edge, if the point is on the inner side of that.
    pub fn shell(&self) -> Option<u32> {
        match self {
            Self::LeftOf(edge) if edge.rises => Some(edge.owner),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Locator {
    edges: Vec<Edge>,
    /// Every height at which an edge ends, in order. Between each two is a *slab*.
    heights: Vec<f64>,
    /// A node, and an edge that spans all of its slabs but not its parent's. They are in order of node,
    /// and then from left to right. Slab `k` is node `heights.len() + k`, and a node's parent is its half.
    entries: Vec<(usize, u32)>,
    /// What no slab holds: level edges and upper ends, as a height and a range of x. In order, and apart.
    tops: Vec<[f64; 3]>,
}

impl Edge {
    /// Exact, for two edges that span one slab.
    fn is_left_of(&self, other: &Self) -> bool {
        let of = |edge: &Self, other: &Self| match [edge.low, edge.high]
            .map(|end| side(other.low, other.high, end))
        {
            [Greater, Less] | [Less, Greater] => None,
            [first, second] => Some(first.then(second)),
        };
        match of(self, other) {
            Some(side) => side.is_gt(),
            None => of(other, self).is_some_and(|side| side.is_lt()),
        }
    }

    fn x_at(&self, height: f64) -> f64 {
        self.low.x
            + (self.high.x - self.low.x) * ((height - self.low.y) / (self.high.y - self.low.y))
    }
}

impl Locator {
    pub fn new(given: impl Iterator<Item = ([Coord; 2], u32)>) -> Self {
        let (mut edges, mut tops) = (Vec::new(), Vec::new());
        for ([from, to], owner) in given {
            let rises = from.y < to.y;
            let [low, high] = if rises { [from, to] } else { [to, from] };
            // Adding zero turns −0 into 0, so that they sort as one.
            if from.y == to.y {
                tops.push([from.y, from.x.min(to.x), from.x.max(to.x)].map(|value| value + 0.0));
            } else {
                tops.push([high.y, high.x, high.x].map(|value| value + 0.0));
                edges.push(Edge {
                    low,
                    high,
                    rises,
                    owner,
                });
            }
        }
        tops.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        tops.dedup_by(|later, earlier| {
            let joins = later[0] == earlier[0] && later[1] <= earlier[2];
            if joins {
                earlier[2] = earlier[2].max(later[2]);
            }
            joins
        });
        let mut heights = Vec::from_iter(edges.iter().flat_map(|edge| [edge.low.y, edge.high.y]));
        heights.sort_unstable_by(f64::total_cmp);
        heights.dedup();
        Self {
            entries: entries(&edges, &heights),
            edges,
            heights,
            tops,
        }
    }

    pub fn find(&self, point: Coord) -> Found {
        let before = self
            .tops
            .partition_point(|&[y, low, _]| (y, low) <= (point.y, point.x));
        if self.tops[..before]
            .last()
            .is_some_and(|&[y, _, high]| y == point.y && point.x <= high)
        {
            return Found::OnEdge;
        }
        let slab = self
            .heights
            .partition_point(|&height| height <= point.y)
            .checked_sub(1);
        let (mut node, mut first) = (
            slab.map_or(0, |slab| self.heights.len() + slab),
            None::<Edge>,
        );
        let mut entries = &self.entries[..];
        while node > 0 {
            let side_of = |edge: u32| {
                side(
                    self.edges[edge as usize].low,
                    self.edges[edge as usize].high,
                    point,
                )
            };
            let passed = entries.partition_point(|&(other, edge)| {
                other < node || other == node && side_of(edge).is_lt()
            });
            if let Some(&(_, edge)) = entries.get(passed).filter(|entry| entry.0 == node) {
                if side_of(edge).is_eq() {
                    return Found::OnEdge;
                }
                let edge = self.edges[edge as usize];
                first = first.filter(|first| !edge.is_left_of(first)).or(Some(edge));
            }
            (entries, node) = (&entries[..passed], node / 2);
        }
        first.map_or(Found::Nothing, Found::LeftOf)
    }
}

fn entries(edges: &[Edge], heights: &[f64]) -> Vec<(usize, u32)> {
    let mut placed = Vec::new();
    for (edge, number) in edges.iter().zip(0..) {
        let [mut start, mut end] = [edge.low.y, edge.high.y]
            .map(|y| heights.len() + heights.partition_point(|&height| height < y));
        let mut depth = 0;
        while start < end {
            for node in [start, end - 1]
                .into_iter()
                .zip([start, end])
                .filter_map(|(node, bound)| (bound % 2 == 1).then_some(node))
            {
                let slab = (node << depth) - heights.len();
                placed.push((
                    node,
                    edge.x_at(heights[slab].midpoint(heights[slab + (1 << depth)])),
                    number,
                ));
            }
            (start, end, depth) = (start.div_ceil(2), end / 2, depth + 1);
        }
    }
    placed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    // That order is right except for rounding. An insertion sort mends it, and unlike the standard sorts
    // does not panic if rounding has made two edges cross.
    let mut entries = Vec::from_iter(placed.into_iter().map(|(node, _, edge)| (node, edge)));
    for mut place in 1..entries.len() {
        while let [.., (node_before, before), (node, edge)] = entries[..=place]
            && node_before == node
            && edges[edge as usize].is_left_of(&edges[before as usize])
        {
            entries.swap(place - 1, place);
            place -= 1;
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use geo_types::LineString;

    use super::*;
    use crate::planar::predicates::encloses;
    use crate::planar::rings::Ring;
    use crate::planar::{FillRule, fill};

    /// Filled lattice scribbles have holes, level edges, and corners that touch.
    #[test]
    fn the_first_edge_tells_what_counting_all_of_them_does() {
        let (mut random, mut tally) = (fastrand::Rng::with_seed(1), [0; 3]);
        for round in 0..400 {
            let corner = |_| [(); 2].map(|()| f64::from(random.i8(-4..=4)));
            let scribble: LineString = (0..4 + round % 30).map(corner).collect();
            let polygons = fill(&[scribble], FillRule::EvenOdd).unwrap();
            let edges = Vec::from_iter(
                Ring::all(&polygons.0).flat_map(|ring| Vec::from_iter(ring.edges())),
            );
            let locator = Locator::new(edges.iter().map(|&edge| (edge, 0)));
            let lattice = (0..19 * 19)
                .map(|k| Coord::from([k % 19, k / 19].map(|step| f64::from(step - 9) / 2.0)));
            for point in lattice.chain(edges.iter().map(|&[from, to]| (from + to) / 2.0)) {
                let found = match locator.find(point) {
                    Found::OnEdge => None,
                    Found::LeftOf(edge) => Some(edge.rises),
                    Found::Nothing => Some(false),
                };
                assert_eq!(
                    found,
                    encloses(edges.iter().copied(), point),
                    "{point:?} in {polygons:?}"
                );
                tally[found.map_or(2, usize::from)] += 1;
            }
        }
        assert!(tally.iter().all(|&count| count > 1000), "{tally:?}");
    }
}
