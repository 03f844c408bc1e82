//! Counts how often outlines cross, before the work of untangling them.

use geo_types::{Coord, LineString};

use crate::formats::limits::Budget;
use crate::model::error::Result;

/// What a crossing takes while it is untangled.
const BYTES: f64 = 1024.0;

/// Pairs of edges that are tried for each edge, at most.
const EFFORT: u64 = 4;

/// Pairs that each trial stands for, at least.
const WEIGHT: u64 = 256;

/// The count is from a sample of the pairs of edges, which is the same on every run.
pub fn charge<'a>(
    rings: impl IntoIterator<Item = &'a LineString>,
    budget: &mut Budget,
) -> Result<()> {
    let edges = Vec::from_iter(rings.into_iter().flat_map(|ring| ring.0.array_windows()));
    let count = edges.len() as u64;
    let pairs = count.saturating_mul(count) / 2;
    let trials = (pairs / WEIGHT).min(EFFORT * count);
    // Knuth's linear congruential generator, of which the high bits are good.
    let mut state = 0u64;
    let mut any_edge = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        *edges[((u128::from(state) * u128::from(count)) >> 64) as usize]
    };
    let hits = (0..trials)
        .map(|_| [any_edge(), any_edge()])
        .filter(|&[a, b]| parts(a, b) && parts(b, a))
        .count();
    let crossings = hits as f64 * (pairs / trials.max(1)) as f64;
    budget.spend(
        crossings * BYTES,
        "with its outlines split wherever they cross",
    )
}

/// Whether the line through one edge has the other's ends on different sides.
fn parts([from, to]: [Coord; 2], other: [Coord; 2]) -> bool {
    let [a, b] =
        other.map(|end| (to.x - from.x) * (end.y - from.y) - (to.y - from.y) * (end.x - from.x));
    a * b < 0.0
}
