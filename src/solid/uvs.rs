//! Lays texture coordinates over a wall's caps.

use glam::DVec3;

use super::bodies::Sets;

/// In doubles, a cap's UVs start from a multiple of this near it, since singles could not hold them otherwise.
/// They are then good to a 2,000th of a unit, and on an axis-aligned wall a texture that repeats in whole units still lines up.
const PERIOD: f64 = 4096.0;

/// Where the UVs start for each of `positions` from `first` on, which are those of `triangles`. One start serves
/// each connected cap.
pub(super) fn starts(positions: &[[f64; 3]], first: u32, triangles: &[[u32; 3]]) -> Vec<DVec3> {
    let positions = &positions[first as usize..];
    let mut sets = Sets::new(positions.len());
    for &[a, b, c] in triangles {
        sets.unite(a - first, b - first);
        sets.unite(a - first, c - first);
    }
    let (roots, mut lows) = (sets.into_roots(), vec![DVec3::MAX; positions.len()]);
    for (&root, &position) in roots.iter().zip(positions) {
        lows[root as usize] = lows[root as usize].min(position.into());
    }
    let start = |root: u32| (lows[root as usize] / PERIOD).round() * PERIOD;
    roots.into_iter().map(start).collect()
}
