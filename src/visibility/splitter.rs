//! Choosing a node's plane: the best of a few candidates, tried on a sample of the fragments.

use glam::{DVec3, DVec4};

use super::fragment::{Fragment, Side};

/// Fragments' own planes to try, at most, and fragments to try each on. Small nodes, where a poor
/// choice costs little, try fewer.
const CANDIDATES: usize = 24;
const SAMPLE: usize = 256;

/// A split is as bad as this many fragments of imbalance.
const SPLIT_COST: usize = 12;

/// Above this many fragments, planes across the axes are tried too. No face of a convex mesh has
/// another in front of it, so its own planes alone would make a list, in quadratic time.
const LARGE: usize = 128;

/// The plane to split these fragments by, or zero if none of them has an area.
pub(super) fn choose(fragments: &[Fragment]) -> DVec4 {
    let sample = || spread(fragments, SAMPLE);
    let count = |plane: DVec4| {
        let mut counts = [0usize; 4];
        sample().for_each(|fragment| counts[fragment.side(plane) as usize] += 1);
        counts
    };
    let cost =
        |[_, behind, in_front, both]: [usize; 4]| SPLIT_COST * both + behind.abs_diff(in_front);

    let tries = CANDIDATES.min(2 + fragments.len() / 2);
    let own = spread(fragments, tries)
        .map(|fragment| fragment.plane)
        .filter(|&plane| plane != DVec4::ZERO);
    let own = own.map(|plane| (cost(count(plane)), plane));

    // Through the median of the first corners. It is of use only if both sides get a fair share.
    let across = |axis: usize| {
        let mut places: Vec<f64> = sample()
            .map(|fragment| fragment.corners[0].position[axis])
            .collect();
        let middle = places.len() / 2;
        let plane =
            DVec3::AXES[axis].extend(-*places.select_nth_unstable_by(middle, f64::total_cmp).1);
        let counts = count(plane);
        let fewer = counts[Side::Behind as usize].min(counts[Side::InFront as usize]);
        (fewer >= middle / 2).then(|| (cost(counts), plane))
    };
    let axes = if fragments.len() > LARGE { 0..3 } else { 0..0 };

    let best = own
        .chain(axes.filter_map(across))
        .min_by_key(|&(cost, _)| cost);
    let any_plane = || {
        fragments
            .iter()
            .map(|fragment| fragment.plane)
            .find(|&plane| plane != DVec4::ZERO)
    };
    best.map(|(_, plane)| plane)
        .or_else(any_plane)
        .unwrap_or_default()
}

/// Up to `count` of them, evenly spaced.
fn spread(fragments: &[Fragment], count: usize) -> impl Iterator<Item = &Fragment> {
    let count = count.min(fragments.len());
    (0..count).map(move |k| {
        // In u64, which a 32-bit target needs.
        let place = (2 * k as u64 + 1) * fragments.len() as u64 / (2 * count as u64);
        &fragments[place as usize]
    })
}
