//! The oracle for "manifold in, manifold out".

use std::collections::HashSet;

/// Whether each edge is on exactly two triangles, once each way, by index.
pub fn is_manifold(triangles: &[[u32; 3]]) -> bool {
    let edges = HashSet::<_>::from_iter(
        triangles
            .iter()
            .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]),
    );
    let has_twin = |&(from, to): &(u32, u32)| from != to && edges.contains(&(to, from));
    edges.len() == 3 * triangles.len() && edges.iter().all(has_twin)
}
