//! Whether polygons are simple: no ring crosses or touches itself or another, each hole is in its
//! own shell, and no shell is in another polygon. The sweep is Shamos and Hoey's (1976).

use geo_types::Coord;
use rayon::prelude::*;

use super::predicates::{Extent, compare, mean, segments_meet, side};
use super::rings::Ring;
use super::sweep_line::{Edge, SweepLine};
use crate::geometry::set_bits;

/// Up to this many edges, trying every pair is quicker than a sweep.
const FEW: usize = 32;

/// Each hole must come after its shell, as from [`Ring::all`]. A ring on its own is then no hole.
pub(super) fn are_simple(rings: &[Ring<'_>]) -> bool {
    if let [ring] = rings
        && surrounds_its_middle(ring)
    {
        return true;
    }
    if rings.iter().any(doubles_back) {
        return false;
    }
    match rings {
        [ring] if ring.len() <= FEW => no_pair_meets(ring),
        _ => sweep(rings).is_some(),
    }
}

/// Whether a ring goes once around the mean of its corners and never turns back, which proves it
/// simple in one pass. Every convex ring does, and many that are not.
fn surrounds_its_middle(ring: &Ring<'_>) -> bool {
    let corners = ring.as_given();
    let middle = mean(corners);
    let mut from = corners[corners.len() - 1];
    let (mut turn, mut laps) = (None, 0);
    for &to in corners {
        let side = side(middle, from, to);
        if side.is_eq() || *turn.get_or_insert(side) != side {
            return false;
        }
        laps += usize::from((from.y <= middle.y) & (to.y > middle.y));
        from = to;
    }
    laps == 1
}

/// Whether two edges in a row overlap, which is the only way that they can meet past their corner.
fn doubles_back(ring: &Ring<'_>) -> bool {
    (0..ring.len()).any(|index| {
        let (a, b, c) = (ring.at(index), ring.at(index + 1), ring.at(index + 2));
        side(a, b, c).is_eq() && compare(a, b) == compare(c, b)
    })
}

fn no_pair_meets(ring: &Ring<'_>) -> bool {
    let mut extents = [Extent::of_pair(Coord::zero(), Coord::zero()); FEW];
    for (extent, [from, to]) in extents.iter_mut().zip(ring.edges()) {
        *extent = Extent::of_pair(from, to);
    }
    (2..ring.len()).all(|later| {
        // The last edge and the first are neighbours too. Boxes are tested with no branch.
        let earlier = usize::from(later == ring.len() - 1)..later - 1;
        let near =
            earlier.map(|earlier| u32::from(extents[earlier].meets(&extents[later])) << earlier);
        set_bits(near.sum()).all(|earlier| !segments_meet(ring.edge(earlier), ring.edge(later)))
    })
}

/// A ring's corner, as the sweep meets it.
#[derive(Clone, Copy)]
struct RingCorner {
    point: Coord,
    /// Copies of its neighbours. After sorting, looking them up in the ring would miss the cache.
    before: Coord,
    after: Coord,
    ring: usize,
}

/// Sweeps a line across the rings, and returns None as soon as they prove not to be simple. Up to that
/// point no two edges have met, so their order along the sweep line is well defined.
fn sweep(rings: &[Ring<'_>]) -> Option<()> {
    let mut corners = Vec::with_capacity(rings.iter().map(Ring::len).sum());
    for (ring, number) in rings.iter().zip(0..) {
        corners.extend((0..ring.len()).map(|index| RingCorner {
            point: ring.at(index),
            before: ring.at(index + ring.len() - 1),
            after: ring.at(index + 1),
            ring: number,
        }));
    }
    corners.par_sort_unstable_by(|a, b| compare(a.point, b.point));
    if corners
        .windows(2)
        .any(|pair| pair[0].point == pair[1].point)
    {
        return None;
    }

    // No two corners are at one point, so edges with an end in common are neighbours in a ring.
    let are_apart = |a: Option<&Edge>, b: Option<&Edge>| match (a, b) {
        (Some(a), Some(b)) if !a.ends.iter().any(|end| b.ends.contains(end)) => {
            (!segments_meet(a.ends, b.ends)).then_some(())
        }
        _ => Some(()),
    };
    let (mut line, mut seen) = (SweepLine::new(), vec![false; rings.len()]);
    let mut starting = Vec::new();
    for RingCorner {
        point,
        before,
        after,
        ring: number,
    } in corners
    {
        let ring = &rings[number];
        // An edge that runs rightwards has its polygon above it.
        let neighbours = [(before, None), (after, Some(ring.polygon as u32))];
        starting.clear();
        for (end, polygon_above) in neighbours {
            if compare(point, end).is_lt() {
                starting.push(Edge {
                    ends: [point, end],
                    polygon_above,
                });
            }
        }
        if let [lower, upper] = &mut starting[..]
            && upper.is_below(lower.ends[1])
        {
            std::mem::swap(lower, upper);
        }

        let [below, above] = line.pass(point, &starting)?;
        are_apart(below.as_ref(), starting.first().or(above.as_ref()))?;
        are_apart(starting.last(), above.as_ref())?;
        if !std::mem::replace(&mut seen[number], true) {
            let within = below.and_then(|edge| edge.polygon_above);
            (within == ring.is_hole.then_some(ring.polygon as u32)).then_some(())?;
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use geo_types::{LineString, Polygon};

    use super::*;

    /// Small lattice rings touch and overlap in every way, and long ones fill many blocks.
    #[test]
    fn each_short_cut_agrees_with_trying_every_pair() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut tally = [0; 2];
        for round in 0..40_000 {
            let line: LineString = if round % 200 == 0 {
                let mut teeth = Vec::from_iter((0..400).map(|k| {
                    let reach = f64::from(random.u8(1..40));
                    [if k % 2 == 0 { -reach } else { reach }, f64::from(k)]
                }));
                teeth[random.usize(..400)][1] += f64::from(random.i8(-2..=2));
                teeth.extend([[99.0, 410.0], [99.0, -9.0], [-50.0, -9.0]]);
                teeth.into()
            } else {
                let corner = |_| [(); 2].map(|()| f64::from(random.i8(-3..=3)));
                (0..3 + round % 6).map(corner).collect()
            };
            let polygon = Polygon::new(line, Vec::new());
            let Some(ring) = Ring::new(polygon.exterior(), 0, false) else {
                continue;
            };
            let count = ring.len();
            let meets_earlier = |later: usize| {
                (usize::from(later == count - 1)..later - 1)
                    .any(|earlier| segments_meet(ring.edge(earlier), ring.edge(later)))
            };
            let expected = !doubles_back(&ring) && !(2..count).any(meets_earlier);
            let rings = std::slice::from_ref(&ring);
            assert_eq!(are_simple(rings), expected, "{polygon:?}");
            assert_eq!(
                !doubles_back(&ring) && sweep(rings).is_some(),
                expected,
                "{polygon:?}"
            );
            tally[usize::from(expected)] += usize::from(count > FEW);
        }
        assert!(tally.iter().all(|&long_rings| long_rings > 20), "{tally:?}");
    }
}
