//! Whether polygons are simple: no ring crosses or touches itself or another, each hole is in its
//! own shell, and no shell is in another polygon. The sweep is Shamos and Hoey's (1976).

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use geo_types::Coord;
use rayon::prelude::*;

use super::predicates::{Extent, compare, segments_meet, side, sorted};
use super::rings::Ring;
use crate::geometry::set_bits;

/// Up to this many edges, trying every pair is quicker than a sweep.
const FEW: usize = 32;

pub(super) fn are_simple(rings: &[Ring<'_>]) -> bool {
    if rings.iter().any(doubles_back) {
        return false;
    }
    match rings {
        [ring] if ring.len() <= FEW => !ring.is_hole && no_pair_meets(ring),
        _ => sweep(rings).is_some(),
    }
}

/// Whether two edges in a row overlap, which is the only way that they can meet past their corner.
fn doubles_back(ring: &Ring<'_>) -> bool {
    (0..ring.len()).any(|index| {
        let [a, b, c] = [0, 1, 2].map(|step| ring.at(index + step));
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

/// An edge under the sweep line, ordered from the bottom up.
#[derive(Clone, Copy)]
struct Edge {
    /// The left one first.
    ends: [Coord; 2],
    ring: u32,
    index: u32,
}

impl Ord for Edge {
    fn cmp(&self, other: &Self) -> Ordering {
        // Where the one that starts later is, against the other.
        let against = |[from, to]: [Coord; 2], [start, end]: [Coord; 2]| {
            side(from, to, start).then_with(|| side(from, to, end))
        };
        if self.ends == other.ends {
            Ordering::Equal
        } else if compare(self.ends[0], other.ends[0]).is_ge() {
            against(other.ends, self.ends)
        } else {
            against(self.ends, other.ends).reverse()
        }
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Edge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Edge {}

/// None at the first fault. Until then no two edges under the sweep line meet, so their order holds.
fn sweep(rings: &[Ring<'_>]) -> Option<()> {
    let corners = rings.iter().zip(0u32..).flat_map(|(ring, number)| {
        (0..ring.len()).map(move |index| (ring.at(index), number, index as u32))
    });
    let mut corners = Vec::from_iter(corners);
    corners.par_sort_unstable_by(|a, b| compare(a.0, b.0));
    if corners.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return None;
    }

    let are_apart = |a: Option<&Edge>, b: Option<&Edge>| match (a, b) {
        (Some(a), Some(b)) => {
            let steps = a.index.abs_diff(b.index) as usize;
            let neighbours =
                a.ring == b.ring && (steps == 1 || steps + 1 == rings[a.ring as usize].len());
            (neighbours || !segments_meet(a.ends, b.ends)).then_some(())
        }
        _ => Some(()),
    };
    let (mut active, mut seen) = (BTreeSet::<Edge>::new(), vec![false; rings.len()]);
    for (corner, number, index) in corners {
        let ring = &rings[number as usize];
        let edges =
            [index.checked_sub(1).unwrap_or(ring.len() as u32 - 1), index].map(|index| Edge {
                ends: sorted(ring.edge(index as usize)),
                ring: number,
                index,
            });
        for edge in edges.iter().filter(|edge| edge.ends[1] == corner) {
            active.remove(edge).then_some(())?;
        }

        // What is below and above the corner, and between them the edges that start there.
        let probe = Edge {
            ends: [corner; 2],
            ..edges[0]
        };
        let below = active.range(..=probe).next_back().copied();
        let above = active.range((Excluded(probe), Unbounded)).next().copied();
        if below.is_some_and(|below| below == probe) {
            return None;
        }
        if !std::mem::replace(&mut seen[number as usize], true) {
            // An edge that runs rightwards has its polygon above it.
            let filled =
                |edge: &Edge| rings[edge.ring as usize].at(edge.index as usize) == edge.ends[0];
            let within = below
                .filter(filled)
                .map(|edge| rings[edge.ring as usize].polygon);
            (within == ring.is_hole.then_some(ring.polygon)).then_some(())?;
        }
        let mut starting = edges
            .iter()
            .filter(|edge| edge.ends[0] == corner)
            .peekable();
        if starting.peek().is_none() {
            are_apart(below.as_ref(), above.as_ref())?;
        }
        for edge in starting {
            are_apart(below.as_ref(), Some(edge))?;
            are_apart(Some(edge), above.as_ref())?;
            active.insert(*edge).then_some(())?;
        }
    }
    Some(())
}
