//! The edges that a sweep line crosses, from the bottom up.
//!
//! One search finds a corner's place, its edges and its neighbours. A `BTreeSet` needs four.

use geo_types::Coord;

use super::predicates::side;

/// Edges in a block, at most. Moving half of them costs about as much as finding the block.
const BLOCK: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The left one first.
    pub ends: [Coord; 2],
    /// The number of the polygon that is just above it, if it bounds that from below.
    pub polygon_above: Option<u32>,
}

impl Edge {
    #[inline]
    pub fn is_below(&self, point: Coord) -> bool {
        side(self.ends[0], self.ends[1], point).is_gt()
    }
}

pub(super) struct SweepLine {
    /// Only the first may be empty.
    blocks: Vec<Vec<Edge>>,
    /// A copy of the first edge of each later block, so that a search stays in the cache.
    firsts: Vec<Edge>,
}

impl SweepLine {
    pub fn new() -> Self {
        Self {
            blocks: vec![Vec::new()],
            firsts: Vec::new(),
        }
    }

    /// Moves past a corner: takes out the edges that end there, and puts in those that start there,
    /// the lower first. Returns the edges below and above those, or None if the order has been lost.
    pub fn pass(&mut self, corner: Coord, starting: &[Edge]) -> Option<[Option<Edge>; 2]> {
        let block = self.firsts.partition_point(|edge| edge.is_below(corner));
        let at = count_below(&self.blocks[block], corner);
        for _ in starting.len()..2 {
            (self.remove(block, at)?.ends[1] == corner).then_some(())?;
        }

        let edges = &mut self.blocks[block];
        let below = edges[..at].last().copied();
        let above = edges.get(at).or(self.firsts.get(block)).copied();
        edges.splice(at..at, starting.iter().copied());
        if edges.len() > BLOCK {
            let upper = edges.split_off(BLOCK / 2);
            self.firsts.insert(block, upper[0]);
            self.blocks.insert(block + 1, upper);
        }
        Some([below, above])
    }

    /// The edge at a place that may be just past its block's end.
    fn remove(&mut self, block: usize, at: usize) -> Option<Edge> {
        if at < self.blocks[block].len() {
            return Some(self.blocks[block].remove(at));
        }
        let edge = self.blocks.get_mut(block + 1)?.remove(0);
        if let Some(&first) = self.blocks[block + 1].first() {
            self.firsts[block] = first;
        } else {
            self.blocks.remove(block + 1);
            self.firsts.remove(block);
        }
        Some(edge)
    }
}

/// Searches in two rounds of independent reads, which the processor can overlap. Each read of a binary
/// search would wait for the one before. The first edge of
/// a block is below the corner, unless it is the very first.
fn count_below(edges: &[Edge], corner: Coord) -> usize {
    const STRIDE: usize = BLOCK.isqrt();
    let is_below = |edge: &&Edge| edge.is_below(corner);
    let first = STRIDE
        * edges
            .iter()
            .step_by(STRIDE)
            .skip(1)
            .filter(is_below)
            .count();
    first + edges[first..].iter().take(STRIDE).filter(is_below).count()
}
